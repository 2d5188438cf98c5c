//! Checking and synthesis against LTL.
