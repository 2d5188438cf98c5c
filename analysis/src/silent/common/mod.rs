//! Is there one implementation that weakly refines several MTS, the *views*?
//!
//! A tuple of states, one of each view, is *live* if they have the same labels, and each required transition of one of
//! them can be followed weakly by all the others into a live tuple. The states that one state of an implementation
//! refines are a live tuple. Conversely the live tuples are an implementation, with one transition for each such joint
//! move. So the answer is yes exactly if some tuple of initial states is live.
//!
//! | file | job |
//! |---|---|
//! | `board.rs`, `game.rs` | the live tuples, by a game that takes one silent step at a time |
//! | `saturate.rs` | the same question as one about plain common implementations |

mod board;
mod game;
mod saturate;

pub use self::game::{Failure, Outcome, solve};
pub use self::saturate::saturate;
