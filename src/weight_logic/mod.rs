//! Properties of accumulated weights.
