//! Modal refinement as a quantified Boolean formula.
