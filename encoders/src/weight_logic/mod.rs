//! Properties of accumulated weights as games.
