//! Operations from nets to nets.

mod compose;
mod relabel;

pub use self::compose::compose_async;
pub use self::relabel::relabel;
