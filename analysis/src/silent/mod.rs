//! Refinement and minimisation of MTS up to silent steps.
//!
//! Both sides are first reduced together by branching bisimilarity, which settles most questions
//! about implementations at once. What is left is a game on pairs of classes, explored on demand.

mod game;
mod minimize;
mod play;
mod search;
mod system;
#[cfg(test)]
mod tests;

use maymust_base::{ErrorKind, Limit, Limits, Result};
use maymust_model::formats::Format;
use maymust_model::{Id, Spec, StateId};

use self::game::Game;
pub use self::minimize::minimize;
pub use self::play::{Hop, Play, Reply, Round};
use self::system::System;
pub use self::system::ensure_mts;
use crate::bisimulation::graph::offsets;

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
pub struct Silent(Option<Vec<String>>);

impl Silent {
    /// Exactly the actions with these names.
    pub fn named(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(Some(names.into_iter().map(Into::into).collect()))
    }

    /// Whether the action of `spec` called `action` is silent.
    pub fn contains(&self, spec: &Spec, action: &str) -> bool {
        match &self.0 {
            Some(names) => names.iter().any(|name| name == action),
            None => action == TAU || (action == "i" && spec.format() == Some(Format::Aut)),
        }
    }

    /// Whether each action of `spec` is silent, in the order of their ids.
    pub fn mask(&self, spec: &Spec) -> Vec<bool> {
        spec.actions().iter().map(|action| self.contains(spec, action)).collect()
    }

    /// A name that is silent in every format.
    fn spelling(&self) -> &str {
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

/// A refinement relation, in a form that stays small where the set of its pairs is quadratic.
#[derive(Clone, Debug)]
pub struct Relation {
    /// For each side, the class of each state. States of a class are branching bisimilar.
    pub class_of: [Vec<u32>; 2],
    /// The left states of the first class are related to the right states of the second.
    pub pairs: Vec<[u32; 2]>,
}

/// The answer with its evidence.
#[derive(Clone, Debug)]
pub enum Outcome {
    /// The left side refines the right.
    Refines(Relation),
    /// It does not, from this left initial state.
    Fails {
        /// The state that refines no initial state of the right side.
        initial: StateId,
        /// Why. Absent if the right side has no initial state, or if both sides are implementations
        /// that are not bisimilar and too large to explain.
        play: Option<Play>,
    },
}

/// The most work, as [`Limit::Product`] counts it, that is spent on a step that the answer can do without.
const OPTIONAL_WORK: usize = 8_000_000;

/// The result of `work` under a tight limit, or nothing if it is too large.
fn if_small<T>(limits: &Limits, work: impl FnOnce(&Limits) -> Result<T>) -> Result<Option<T>> {
    match work(&limits.clone().with(Limit::Product, limits.bound(Limit::Product).min(OPTIONAL_WORK))) {
        Err(error) if error.kind() == ErrorKind::Limit => Ok(None),
        result => result.map(Some),
    }
}

/// Decides whether `specs[0]` refines `specs[1]`. The reachable part of each must be an MTS.
pub fn refines(specs: [&Spec; 2], observation: Observation, silent: &Silent, limits: &Limits) -> Result<Outcome> {
    let whole = System::new(&specs, silent, limits)?;
    let class_of = whole.branching_classes(limits)?;
    let question = Reduced { specs, merged: whole.merged(&class_of), whole, class_of, offsets: offsets(&specs) };
    let kin = question.kin(observation, limits)?;
    let alike = |kin: &[u32], s: u32, t: u32| kin[s as usize] == kin[t as usize];
    // Between implementations, refinement is bisimilarity: a no is known, and only its explanation is open.
    if let Some(kin) = kin.as_deref().filter(|_| question.merged.is_all_required()) {
        let unmatched = |&(_, s): &(StateId, u32)| !question.initial(Side::Right).any(|(_, t)| alike(kin, s, t));
        if let Some((initial, _)) = question.initial(Side::Left).find(unmatched) {
            let explained = if_small(limits, |limits| question.decide(observation, Some(kin), limits))?;
            return Ok(explained.unwrap_or(Outcome::Fails { initial, play: None }));
        }
    }
    question.decide(observation, kin.as_deref(), limits)
}

/// Both sides as one system, before and after merging branching bisimilar states.
struct Reduced<'a> {
    specs: [&'a Spec; 2],
    offsets: Vec<usize>,
    whole: System,
    class_of: Vec<u32>,
    merged: System,
}

impl Reduced<'_> {
    fn number(&self, side: Side, state: StateId) -> u32 {
        (self.offsets[side.index()] + state.index()) as u32
    }

    fn class(&self, side: Side, state: StateId) -> u32 {
        self.class_of[self.number(side, state) as usize]
    }

    fn initial(&self, side: Side) -> impl Iterator<Item = (StateId, u32)> {
        self.specs[side.index()].initial().iter().map(move |&state| (state, self.class(side, state)))
    }

    /// For each class, a number that exactly the bisimilar classes share, if that is cheap and of use.
    fn kin(&self, observation: Observation, limits: &Limits) -> Result<Option<Vec<u32>>> {
        let is_settled = self.initial(Side::Left).all(|(_, s)| self.initial(Side::Right).any(|(_, t)| s == t));
        match observation {
            _ if is_settled => Ok(None),
            Observation::Branching => Ok(Some((0..self.merged.len() as u32).collect())),
            Observation::Weak => if_small(limits, |limits| self.merged.weak_classes(limits)),
        }
    }

    /// For each class, that of a right state with the name of one of its left states: a good first guess.
    fn namesakes(&self) -> Vec<Option<u32>> {
        let [left, right] = self.specs;
        let mut namesakes = vec![None; self.merged.len()];
        for (state, other) in left.state_ids().zip(left.state_names().translate(right.state_names())) {
            let guess = &mut namesakes[self.class(Side::Left, state) as usize];
            *guess = guess.or(other.map(|other| self.class(Side::Right, other)));
        }
        namesakes
    }

    fn decide(&self, observation: Observation, kin: Option<&[u32]>, limits: &Limits) -> Result<Outcome> {
        let mut game = Game::new(&self.merged, observation, kin, self.namesakes(), limits);
        let mut roots = Vec::new();
        for (initial, s) in self.initial(Side::Left) {
            let mut partners: Vec<_> = self.initial(Side::Right).collect();
            partners.sort_by_key(|&(_, t)| t != s);
            let holding = partners.iter().map(|&(_, t)| Ok(game.holds([s, t])?.then_some([s, t])));
            match holding.filter_map(Result::transpose).next() {
                Some(root) => roots.push(root?),
                None => {
                    let best = partners.iter().max_by_key(|&&(_, t)| game.removal([s, t]));
                    let play = best.map(|&(partner, _)| play::explain(self, &game, [initial, partner], limits));
                    return Ok(Outcome::Fails { initial, play: play.transpose()? });
                }
            }
        }
        let (left, right) = self.class_of.split_at(self.offsets[1]);
        Ok(Outcome::Refines(Relation { class_of: [left.to_vec(), right.to_vec()], pairs: game.relation(roots)? }))
    }
}
