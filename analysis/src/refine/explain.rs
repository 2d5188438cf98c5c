//! Why a pair fails: the order in which pairs failed, followed to a mismatch that needs no other pair.

use maymust_base::Result;
use maymust_model::StateId;

use super::search::{Guide, Rank, Search};
use super::{Binding, Challenge, Link, Pair};

/// A path from an initial pair to a mismatch. At each step the right side takes its best defence.
#[derive(Clone, Debug)]
pub struct Explanation {
    /// The initial pair.
    pub start: Pair,
    /// The transitions taken from there.
    pub steps: Vec<Link>,
    /// What is wrong at the last pair.
    pub mismatch: Mismatch,
    /// The right parameters, if the path depends on them.
    pub substitution: Option<Vec<Binding>>,
}

/// What is wrong with a pair, whatever its successors are.
#[derive(Clone, Debug)]
pub enum Mismatch {
    /// The labels differ.
    Labels,
    /// No admissible right set matches this admissible left set, given by positions.
    Set(Vec<usize>),
}

impl Explanation {
    /// The pairs of the path, from the initial one.
    pub fn pairs(&self) -> impl Iterator<Item = Pair> {
        std::iter::once(self.start).chain(self.steps.iter().map(|link| link.targets))
    }

    /// The pair with the mismatch.
    pub fn last(&self) -> Pair {
        self.steps.last().map_or(self.start, |link| link.targets)
    }
}

/// Explains why `initial` refines no right initial state, all of which `search` has refuted.
///
/// `None` if there is none, or if a search with free right parameters passed over the reason.
pub(super) fn explain<G: Guide>(
    search: &Search<G>,
    initial: StateId,
    substitution: Option<&[Binding]>,
) -> Result<Option<Explanation>> {
    let sides = search.matcher.sides;
    let roots = sides.right.initial().iter().map(|&partner| (initial, partner));
    let Some(start) = roots.rev().max_by_key(|&root| search.rank(root)) else { return Ok(None) };
    let (mut pair, mut steps) = (start, Vec::new());
    let mismatch = loop {
        search.matcher.limits.check_time()?;
        if !sides.labels_agree(pair) {
            break Mismatch::Labels;
        }
        if let Some(challenge) = challenge(search, pair, 0)? {
            break Mismatch::Set(challenge.set);
        }
        let Some(step) = next_step(search, pair)? else { return Ok(None) };
        pair = step.targets;
        steps.push(step);
    };
    Ok(Some(Explanation { start, steps, mismatch, substitution: substitution.map(<[_]>::to_vec) }))
}

/// A set that has no match once the pairs of a rank below `rank` have failed.
pub(super) fn challenge<G: Guide>(search: &Search<G>, pair: Pair, rank: Rank) -> Result<Option<Challenge>> {
    let mut appraise = |targets| Ok(search.rank(targets).is_none_or(|other| other >= rank).then_some(0));
    Ok(search.matcher.check(pair, &mut appraise, &mut Vec::new())?.err())
}

/// A link from the unmatched set to a pair that failed earlier.
fn next_step<G: Guide>(search: &Search<G>, pair: Pair) -> Result<Option<Link>> {
    let Some(rank) = search.rank(pair) else { return Ok(None) };
    let Some(challenge) = challenge(search, pair, rank)? else { return Ok(None) };
    let sides = search.matcher.sides;
    let links = || sides.links(pair).filter(|link| challenge.set.binary_search(&link.left).is_ok());
    let earlier = |link: &Link| search.rank(link.targets).filter(|&other| other < rank);
    let mut has_partner = [pair.0, pair.1].map(|_| rustc_hash::FxHashSet::default());
    for link in links().filter(|link| earlier(link).is_none()) {
        has_partner[0].insert(link.left);
        has_partner[1].insert(link.right);
    }
    // A transition that lost all its partners is the likeliest cause.
    let urgency =
        |link: &Link| (!has_partner[0].contains(&link.left), !has_partner[1].contains(&link.right), earlier(link));
    Ok(links().filter(|link| earlier(link).is_some()).max_by_key(urgency))
}
