//! The answer, in the user's names.

use std::sync::OnceLock;

use maymust_analysis::bounded_game::{self, Pair};
use maymust_analysis::rewrite::{Duel, Proof};
use maymust_base::{Limit, Limits, Result};
use maymust_checker::rewrite::format::RewriteEvidence;
use maymust_model::rewrite::{Side, Sides};
use maymust_model::{Id, Spec, SpecBuilder, StateId};

use super::evidence;
use super::play::{AttackNode, MOST_TEXT, Told};
use crate::refine::Refinement;
use crate::relation::NamedPairs;

/// Whether one side refines or birefines the other, and why.
#[derive(Clone, Debug)]
pub struct Answer<'a> {
    pub(super) route: &'static str,
    pub(super) told: Option<Told>,
    pub(super) basis: Basis<'a>,
}

/// What an answer rests on.
#[derive(Clone, Debug)]
pub(super) enum Basis<'a> {
    /// Modal refinement between the unfolded sides.
    Unfolded(Box<Refinement<'a>>),
    /// The sides that were compared, evidence that has passed the checker, and a finite relation if there is one.
    Game(Box<([Side<'a>; 2], RewriteEvidence, Option<Relation<'a>>)>),
}

type StatePairs = Vec<(StateId, StateId)>;

/// Finitely many related pairs.
#[derive(Clone, Debug)]
pub(super) enum Relation<'a> {
    /// Pairs over two specifications that hold nothing but the names.
    Listed(Box<[Spec; 2]>, StatePairs),
    /// Some pairs within the classes of a partition. They are picked and checked when first asked for.
    Within { specs: [&'a Spec; 2], class_of: [Vec<u32>; 2], limits: Limits, picked: OnceLock<Result<StatePairs>> },
}

impl<'a> Relation<'a> {
    /// `None` if the names are too long to list.
    pub fn listed(sides: &Sides, pairs: &[Pair]) -> Option<Self> {
        let size = pairs.iter().map(|pair| sides.name_size(0, pair[0]) + sides.name_size(1, pair[1])).sum::<usize>();
        (size <= MOST_TEXT).then(|| {
            let mut names = [SpecBuilder::default(), SpecBuilder::default()];
            let pairs =
                pairs.iter().map(|pair| [0, 1].map(|side| names[side].state(&sides.name(side, pair[side]))).into());
            let pairs = pairs.collect();
            Self::Listed(Box::new(names.map(SpecBuilder::finish)), pairs)
        })
    }

    pub fn within(class_of: [Vec<u32>; 2], sides: [Side<'a>; 2], limits: &Limits) -> Option<Self> {
        // The pairs may be asked for long after the deadline.
        let limits = Limits::default().with(Limit::Product, limits.bound(Limit::Product));
        Some(Self::Within { specs: [sides[0].spec()?, sides[1].spec()?], class_of, limits, picked: OnceLock::new() })
    }

    fn named_pairs(&self) -> Result<NamedPairs<'_>> {
        let (specs, class_of, limits, picked) = match self {
            Self::Listed(names, pairs) => return Ok(NamedPairs { left: &names[0], right: &names[1], pairs }),
            Self::Within { specs, class_of, limits, picked } => (specs, class_of, limits, picked),
        };
        let picked = picked.get_or_init(|| {
            let mut duel = Duel::new(specs.map(Side::Spec), true)?;
            let share_class = |[s, t]: Pair| class_of[0][s as usize] == class_of[1][t as usize];
            let pairs = bounded_game::relation(&mut duel, share_class, limits)?;
            let states = pairs.iter().map(|pair| pair.map(|state| StateId::new(state as usize)).into()).collect();
            evidence::check(&duel, &Proof::Relation { pairs, trusts_equal_terms: false }, limits).map(|_| states)
        });
        Ok(NamedPairs { left: specs[0], right: specs[1], pairs: picked.as_ref().map_err(Clone::clone)? })
    }
}

impl<'a> Answer<'a> {
    /// Whether the answer is yes.
    pub fn holds(&self) -> bool {
        match &self.basis {
            Basis::Unfolded(refinement) => refinement.holds(),
            Basis::Game(parts) => parts.1.proof.holds(),
        }
    }

    /// How it was found: `saturation`, `classes`, `search`, or the name of a [`Route`](crate::refine::Route).
    pub fn route(&self) -> &'static str {
        self.route
    }

    /// If both sides were finite, the answer of modal refinement between their unfoldings.
    pub fn unfolded(&self) -> Option<&Refinement<'a>> {
        if let Basis::Unfolded(refinement) = &self.basis { Some(refinement) } else { None }
    }

    /// For a no, how the attacker wins, unless that takes more than 10,000 nodes. The play starts at the first.
    pub fn attack(&self) -> Option<&[AttackNode]> {
        self.told.as_ref()?.nodes.as_deref()
    }

    /// For a no, one play in words.
    pub fn explanation(&self) -> Option<String> {
        match (&self.told, self.unfolded()) {
            (Some(told), _) => Some(told.play.clone()),
            (None, Some(refinement)) => refinement.explanation().map(|explanation| explanation.to_string()),
            (None, None) => (!self.holds()).then(|| {
                "the system reaches a term that behaves like no state of the finite side; \
                 the attack is too long to search for\n"
                    .into()
            }),
        }
    }

    pub(super) fn named_pairs(&self) -> Option<Result<NamedPairs<'_>>> {
        match &self.basis {
            Basis::Unfolded(refinement) => refinement.named_pairs(),
            Basis::Game(parts) => parts.2.as_ref().map(Relation::named_pairs),
        }
    }
}
