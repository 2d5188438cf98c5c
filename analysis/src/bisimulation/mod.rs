//! Bisimulation by partition refinement.
