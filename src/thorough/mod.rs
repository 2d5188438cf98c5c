//! Thorough refinement.
