//! `refine --semantics thorough`.
