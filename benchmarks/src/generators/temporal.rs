//! Families of `temporal` problems.
