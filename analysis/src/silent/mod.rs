//! Refinement and minimisation of MTS up to silent steps.
//!
//! Both sides are first reduced together by branching bisimilarity, which settles most questions about implementations
//! at once. What is left is a greatest fixed point over pairs of classes. Two ways to find it take turns: a game that
//! explores pairs on demand, and a bit matrix of all pairs.
//!
//! | file | job |
//! |---|---|
//! | `system.rs`, `glance.rs` | the classes as one MTS, and the pairs that plainly fail |
//! | `portfolio.rs` | the turns, and the outcome |
//! | `game.rs`, `paths.rs` | the game, and its search for one answer |
//! | `fixpoint.rs`, `strip.rs` | the matrix, and its search for 512 answers |
//! | `play.rs` | the explanation of a no |
//! | `minimize.rs` | merging bisimilar states |
//! | `common/` | one implementation that weakly refines several MTS |

pub mod common;
mod fixpoint;
mod game;
mod glance;
mod minimize;
mod paths;
mod play;
mod portfolio;
mod strip;
mod system;
#[cfg(test)]
mod tests;

use indexmap::IndexSet;
use maymust_base::{Error, Limits, Result};
use maymust_model::formats::Format;
use maymust_model::formats::mts::Name;
use maymust_model::{Id, Spec, StateId};
use rustc_hash::{FxBuildHasher, FxHashSet};

pub use self::minimize::minimize;
pub use self::play::{Hop, Play, Reply, Round};
pub use self::portfolio::Routes;
use self::system::System;
use crate::bisimulation::alphabet::Alphabet;
use crate::bisimulation::branching::Reduction;
use crate::bisimulation::graph::Graph;

/// The action that is silent unless others are named.
pub const TAU: &str = "tau";

/// How one side may follow a step of the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Observation {
    /// With any silent steps before and after it.
    Weak,
    /// With silent steps before it only, through states that are related to the step's source.
    Branching,
}

impl Observation {
    /// `weak` or `branching`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Weak => "weak",
            Self::Branching => "branching",
        }
    }
}

/// Which actions are silent. By default `tau` is, and `i` in a specification read from an `.aut` file.
#[derive(Clone, Debug, Default)]
pub struct Silent(Option<IndexSet<String, FxBuildHasher>>);

impl Silent {
    /// Exactly the actions with these names.
    pub fn named(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(Some(names.into_iter().map(Into::into).collect()))
    }

    /// Whether the action of `spec` called `action` is silent.
    pub fn contains(&self, spec: &Spec, action: &str) -> bool {
        match &self.0 {
            Some(names) => names.contains(action),
            None => action == TAU || (action == "i" && spec.format() == Some(Format::Aut)),
        }
    }

    /// Whether each action of `spec` is silent, in the order of their ids.
    pub fn mask(&self, spec: &Spec) -> Vec<bool> {
        spec.actions().iter().map(|action| self.contains(spec, action)).collect()
    }

    /// A name that is silent in every format.
    #[doc(hidden)]
    pub fn spelling(&self) -> &str {
        self.0.iter().flatten().next().map_or(TAU, String::as_str)
    }
}

/// One of the two specifications of a refinement question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The one that should refine. The other follows each of its transitions.
    Left,
    /// The one that should be refined. The other follows its required transitions, over required ones.
    Right,
}

impl Side {
    /// The position in a pair.
    pub fn index(self) -> usize {
        self as usize
    }

    /// The opposite side.
    #[must_use]
    pub fn other(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }

    /// The pair that has `own` on this side.
    pub fn pair<T>(self, own: T, other: T) -> [T; 2] {
        if self == Self::Left { [own, other] } else { [other, own] }
    }
}

/// The answer with its evidence.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// For each side, the class of each state. States of a class are branching bisimilar.
    pub class_of: [Vec<u32>; 2],
    /// What shows the answer between the classes.
    pub proof: Proof,
    /// Present exactly for a no.
    pub failure: Option<Failure>,
}

/// Evidence about classes. Each pair has a left class and a right one.
#[derive(Clone, Debug)]
pub enum Proof {
    /// Yes: each left initial state is in the class of a right one.
    Alike,
    /// Yes: these pairs are a refinement relation.
    Related(Vec<[u32; 2]>),
    /// Yes: these rows of bits are one. Rows and columns are the classes that each side reaches, in ascending order.
    Matrix(Vec<u64>),
    /// No: these pairs fail in this order, after those that fail at a glance.
    Failing(Vec<[u32; 2]>),
    /// No: the greatest relation does not serve some left initial state.
    FixedPoint,
    /// No: both sides are implementations, and they are not bisimilar.
    NotBisimilar,
}

/// Why the left side does not refine the right.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The state that refines no initial state of the right side.
    pub initial: StateId,
    /// Absent if the right side has no initial state, or if both sides are implementations too large to explain.
    pub play: Option<Play>,
}

/// Fails unless the reachable part of each of `specs`, one or the two sides of a question, is an MTS.
pub fn ensure_mts(specs: &[&Spec]) -> Result<()> {
    for (side, spec) in specs.iter().enumerate().filter(|(_, spec)| !spec.flat().beyond_mts().is_empty()) {
        let is_beyond = |id: &StateId| spec.flat().beyond_mts().binary_search(id).is_ok();
        let Some(id) = spec.reachable().into_iter().find(is_beyond) else { continue };
        let whose = if specs.len() == 1 { "the specification" } else { ["the left side", "the right side"][side] };
        let (name, kind) = (Name(&spec.state_names()[id]), spec.kind().name().to_uppercase());
        return Err(Error::input(format!(
            "weak and branching semantics are defined for MTS only, but {whose} is of kind {kind}: \
             the obligation of state {name} is no conjunction of transitions"
        ))
        .help(
            "use --semantics modal, which works on every kind and treats a silent action like any other; \
             `prune --where` makes an MTS of one product",
        ));
    }
    Ok(())
}

/// The letters of `specs`, and the classes of branching bisimilarity of their states, numbered one after another.
fn reduce(specs: &[&Spec], silent: &Silent, limits: &Limits) -> Result<(Alphabet, Reduction)> {
    ensure_mts(specs)?;
    let alphabet = Alphabet::new(specs, |spec, action| silent.contains(spec, action));
    let reduction = Reduction::new(Graph::side_by_side(specs, &alphabet, limits)?, limits)?;
    Ok((alphabet, reduction))
}

/// Decides whether `specs[0]` refines `specs[1]`. The reachable part of each must be an MTS.
pub fn refines(
    specs: [&Spec; 2],
    observation: Observation,
    silent: &Silent,
    routes: Routes,
    limits: &Limits,
) -> Result<Outcome> {
    let (alphabet, reduction) = reduce(&specs, silent, limits)?;
    let (left, right) = reduction.class_of.split_at(specs[0].state_count());
    let class_of = [left.to_vec(), right.to_vec()];
    let initial =
        |side: usize| specs[side].initial().iter().map(|state| class_of[side][state.index()]).collect::<FxHashSet<_>>();
    if initial(0).is_subset(&initial(1)) {
        return Ok(Outcome { class_of, proof: Proof::Alike, failure: None });
    }
    let graph = reduction.into_quotient(limits)?.0.pruned(initial(0).into_iter().chain(initial(1)));
    let question = Reduced { specs, observation, system: System::new(&graph, &alphabet), alphabet, class_of };
    let (proof, failure) = portfolio::decide(&question, graph, routes, limits)?;
    Ok(Outcome { class_of: question.class_of, proof, failure })
}

/// A question of refinement, with the branching bisimilar states of both sides merged.
struct Reduced<'a> {
    specs: [&'a Spec; 2],
    observation: Observation,
    alphabet: Alphabet,
    class_of: [Vec<u32>; 2],
    system: System,
}

impl Reduced<'_> {
    fn class(&self, side: Side, state: StateId) -> u32 {
        self.class_of[side.index()][state.index()]
    }

    /// The initial states of one side, each with its class.
    fn initial(&self, side: Side) -> impl Iterator<Item = (StateId, u32)> {
        self.specs[side.index()].initial().iter().map(move |&state| (state, self.class(side, state)))
    }
}
