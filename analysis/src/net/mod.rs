//! Operations from nets to nets, and what the questions about nets share.

mod compose;
mod relabel;
pub(crate) mod turns;

pub use self::compose::compose_async;
pub use self::relabel::relabel;
