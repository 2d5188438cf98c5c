//! `solve` on games.
