//! Hiding, renaming and minimising.
