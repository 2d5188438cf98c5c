//! Families of `refine` problems.
