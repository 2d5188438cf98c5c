//! Families of `common` problems.
