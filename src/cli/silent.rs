//! `refine --semantics weak` and `branching`.
