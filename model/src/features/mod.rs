//! Product lines: choosing some of a specification's valuations, and parameters that two specifications share.

mod selection;
mod tie;

pub use selection::FeatureModel;
pub use tie::{check_fixed, tie, tie_ahead, without_markers};
