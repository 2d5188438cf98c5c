//! Numbers for the actions and spans of transitions, so that the bit matrix needs to compare only numbers.
//!
//! Each label and span on the left is one *letter*. A right transition has the letters of all left ones that fit it.

use std::collections::hash_map::Entry;

use indexmap::IndexSet;
use maymust_model::{ActionId, Letter, Span, Spec, StateId};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Sides;
use super::sides::{Edge, Edges, letter};

/// Spans and groups are left out if a right transition would have more letters than this on average.
const MOST_LETTERS: usize = 16;
/// They are also left out if it takes more comparisons than this to find each of those.
const TESTS_PER_LETTER: usize = 16;

pub(super) struct Letters<'a> {
    sides: &'a Sides<'a>,
    /// `None` if a letter is just an action, or a family of them.
    spans: Option<Spans>,
}

/// The family, the span and the label of a transition.
type Key = (u32, Span, ActionId);

struct Spans {
    left: IndexSet<Key, FxBuildHasher>,
    right: FxHashMap<Key, Vec<u32>>,
}

fn key(spec: &Spec, state: StateId, edge: Edge) -> Key {
    let Letter { action, span } = letter(spec, state, edge);
    (edge.action, span, action)
}

fn keys<'a>(spec: &'a Spec, edges: &'a Edges) -> impl Iterator<Item = Key> {
    spec.state_ids().flat_map(move |state| edges.of(state).iter().map(move |&edge| key(spec, state, edge)))
}

impl<'a> Letters<'a> {
    pub fn new(sides: &'a Sides) -> Self {
        Self { sides, spans: sides.compares_letters.then(|| Spans::new(sides)).flatten() }
    }

    /// Whether a shared letter means that two transitions fit, spans and groups included.
    pub fn are_exact(&self) -> bool {
        self.spans.is_some() || !self.sides.compares_letters
    }

    pub fn of_left(&self, state: StateId, edge: Edge) -> u32 {
        let letter = |spans: &Spans| spans.left.get_index_of(&key(self.sides.left, state, edge));
        self.spans.as_ref().and_then(letter).map_or(edge.action, |letter| letter as u32)
    }

    pub fn of_right<'e>(&'e self, state: StateId, edge: &'e Edge) -> &'e [u32] {
        match &self.spans {
            Some(spans) => &spans.right[&key(self.sides.right, state, *edge)],
            None => std::slice::from_ref(&edge.action),
        }
    }
}

impl Spans {
    fn new(sides: &Sides) -> Option<Self> {
        let mut left: IndexSet<_, FxBuildHasher> = keys(sides.left, &sides.left_edges).collect();
        left.sort_unstable();
        let mut allowance = MOST_LETTERS * (sides.right_edges.all().len() + left.len());
        let (mut right, mut tests_left) = (FxHashMap::default(), TESTS_PER_LETTER.saturating_mul(allowance));
        for (family, span, action) in keys(sides.right, &sides.right_edges) {
            // The letters are sorted by family and first lower bound, so those that can fit are in a range.
            let entry = right.entry((family, span, action));
            if let Entry::Vacant(_) = entry {
                let from = left.partition_point(|&(other, ours, _)| (other, ours.low()) < (family, span.low()));
                let highest = if span.is_controllable() { span.high() } else { span.low() };
                let to = left.partition_point(|&(other, ours, _)| (other, ours.low()) <= (family, highest));
                tests_left = tests_left.checked_sub(to - from)?;
                let fits =
                    |&at: &usize| sides.fits(Letter { action: left[at].2, span: left[at].1 }, Letter { action, span });
                entry.or_insert((from..to).filter(fits).map(|at| at as u32).collect::<Vec<_>>());
            }
            allowance = allowance.checked_sub(right[&(family, span, action)].len())?;
        }
        Some(Self { left, right })
    }
}
