//! Operations that make specifications from specifications.
