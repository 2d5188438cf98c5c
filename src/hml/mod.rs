//! Hennessy-Milner equations as properties.
