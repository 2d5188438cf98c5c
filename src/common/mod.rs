//! Common implementations.
