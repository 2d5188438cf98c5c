//! Modal Petri nets: components that talk through unbounded channels.
//!
//! [`Spec::load`](crate::Spec::load) reads a bounded net as the MTS of its markings. A [`Net`] is the net itself.
//!
//! ```
//! use maymust::Limits;
//! use maymust::net::{self, Net};
//!
//! let producer: Net = "place on = 1; must job!: on -> on".parse()?;
//! let consumer: Net = "place idle = 1, busy; must job?: idle -> busy; must done!: busy -> idle".parse()?;
//! let both = net::compose_async(&[&producer, &consumer])?;
//! assert_eq!(both.unfold(&Limits::default()).unwrap_err().growing_place(), Some("job"));
//! assert_eq!(both.with_capacity(2).unfold(&Limits::default())?.state_count(), 6);
//! # Ok::<(), maymust::Error>(())
//! ```

pub use maymust_analysis::net::compose_async;
use maymust_analysis::net::relabel;
use maymust_base::Result;
pub use maymust_model::PlaceId;
use maymust_model::net::TAU;
pub use maymust_model::net::{Marking, Net};

use crate::reduce;

/// `net` with `actions` called `tau`. A channel whose two ends are hidden becomes a plain place; one end alone fails.
pub fn hide(net: &Net, actions: &[impl AsRef<str>]) -> Result<Net> {
    rename(net, &Vec::from_iter(actions.iter().map(|action| (action, TAU))))
}

/// `net` with the first action of each pair called by the second, all at once.
///
/// Fails where that would change the steps: if an action became the end of a channel, or two channels became one.
pub fn rename(net: &Net, pairs: &[(impl AsRef<str>, impl AsRef<str>)]) -> Result<Net> {
    let new_names = reduce::new_names(&net.alphabet(), pairs)?;
    relabel(net, |name| new_names.get(name).copied().unwrap_or(name))
}
