//! Deciding obligations: circuits, decision diagrams, admissible sets and consistency.
