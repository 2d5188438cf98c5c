//! Common implementation as CNF.
