//! Refinement up to silent steps.
