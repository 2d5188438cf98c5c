//! Product lines: choosing some of a specification's valuations, and parameters that two specifications share.

mod tie;

pub use tie::tie;
