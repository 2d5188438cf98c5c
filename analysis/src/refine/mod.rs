//! Modal refinement as a greatest fixed point.
