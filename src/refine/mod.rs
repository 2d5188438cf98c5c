//! Modal refinement.
