//! Checks of witnesses against the definitions.
