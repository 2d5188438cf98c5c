//! What the questions about unbounded nets share: turns of growing work, and finite cut-off graphs.

use maymust_base::{Limit, Limits, Result, unless_too_large};
use maymust_model::Id;
use maymust_model::net::{Explored, Graph, Net, Scope, explore};

/// The work that making or comparing a marking counts for, besides its places.
pub(crate) const MARKING_WORK: usize = 8;

/// The numbers of the turns with their work, which grows fourfold until it passes the limit on a search.
pub(crate) fn turns(nets: &[&Net], limits: &Limits) -> impl Iterator<Item = (u32, usize)> + use<> {
    const FIRST_WORK: usize = 20_000;
    const FEWEST_TURNS: u32 = 3;
    let size: usize = nets.iter().map(|net| net.places().len() + net.transitions().len()).sum();
    let (works, most) =
        (std::iter::successors(Some(FIRST_WORK + 100 * size), |it| it.checked_mul(4)), limits.bound(Limit::Product));
    (0..).zip(works).take_while(move |&(turn, work)| turn < FEWEST_TURNS || work / 4 <= most)
}

/// How much to raise a cut-off in `turn`. Every other turn keeps it, since a finer graph may be too large to build.
pub(crate) fn finer_by(turn: u32) -> u64 {
    u64::from(turn % 2 * turn.div_ceil(2))
}

/// What `job` gives, unless it needs more than `work` or reaches a size limit.
pub(crate) fn attempt<T>(work: usize, limits: &Limits, job: impl FnOnce(&Limits) -> Result<T>) -> Result<Option<T>> {
    Ok(unless_too_large(limits.within_work(work, job))?.flatten())
}

/// The graph of `net` with `cuts`, in which each place that turns out to grow has got the cut-off `cut`.
pub(crate) fn cut_graph(net: &Net, cuts: &mut [u64], cut: u64, limits: &Limits) -> Result<Box<Graph>> {
    loop {
        match explore(net, Scope::whole(net, cuts), limits)? {
            Explored::Finite(graph) => return Ok(graph),
            Explored::Growing(growth) => growth.places.iter().for_each(|place| cuts[place.index()] = cut),
        }
    }
}
