//! Weak and branching refinement.
