//! The cheapest implementation.
