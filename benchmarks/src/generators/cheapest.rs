//! Families of `cheapest` problems.
