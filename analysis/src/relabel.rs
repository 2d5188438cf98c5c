//! Hiding and renaming actions.
