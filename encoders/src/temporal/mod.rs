//! LTL checking and synthesis as parity games.
