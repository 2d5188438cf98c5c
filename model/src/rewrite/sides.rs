//! The two sides of a refinement under one numbering of terms and actions.
//!
//! A state is a number: a [`Term`] on the side of a system, and the index of a state on the side of a specification.

use indexmap::IndexSet;
use maymust_base::{Limits, Result};
use rustc_hash::FxBuildHasher;

use super::steps::{Rule, RuleIndex, TermStep};
use super::system::System;
use super::terms::{Term, Terms};
use crate::format::Format;
use crate::spelling::Name;
use crate::{Id, Span, Spec, StateId};

/// One side of a refinement between rewrite systems.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Side<'a> {
    /// A finite specification.
    Spec(&'a Spec),
    /// A rewrite system, which may be infinite.
    System(&'a System),
}

impl<'a> From<&'a Spec> for Side<'a> {
    fn from(spec: &'a Spec) -> Self {
        Self::Spec(spec)
    }
}

impl<'a> From<&'a System> for Side<'a> {
    fn from(system: &'a System) -> Self {
        Self::System(system)
    }
}

impl<'a> Side<'a> {
    /// The system, if it is one.
    #[doc(hidden)]
    pub fn system(self) -> Option<&'a System> {
        if let Self::System(system) = self { Some(system) } else { None }
    }

    /// The specification, if it is one.
    #[doc(hidden)]
    pub fn spec(self) -> Option<&'a Spec> {
        if let Self::Spec(spec) = self { Some(spec) } else { None }
    }

    /// Whether its required and allowed transitions say all about the states that it reaches.
    #[doc(hidden)]
    pub fn is_mts(self) -> bool {
        self.spec().is_none_or(|spec| {
            let beyond = spec.flat().beyond_mts();
            beyond.is_empty() || spec.reachable().iter().all(|state| beyond.binary_search(state).is_err())
        })
    }

    /// Whether it is an MTS without labels, spans and groups.
    #[doc(hidden)]
    pub fn is_plain(self) -> bool {
        let is_bare = |spec: &Spec| {
            spec.groups().iter().next().is_none()
                && spec.flat().label_sets().len() == 1
                && spec.flat().letters().iter().all(|letter| letter.span == Span::UNIT)
        };
        self.is_mts() && self.spec().is_none_or(is_bare)
    }
}

/// What a transition shows.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Letter {
    /// The name of the action.
    pub action: String,
    /// The text of the span, if it has one.
    pub span: Option<String>,
}

#[derive(Clone, Debug)]
enum Moves<'a> {
    /// A specification, and the number here of each of its letters.
    Listed(&'a Spec, Vec<u32>),
    Rules(RuleIndex),
}

/// Two sides whose transitions are computed on demand.
#[derive(Clone, Debug)]
pub struct Sides<'a> {
    /// The sides as they were given.
    pub given: [Side<'a>; 2],
    /// The terms of both.
    pub terms: Terms,
    /// What the action of a [`TermStep`] stands for.
    pub letters: IndexSet<Letter, FxBuildHasher>,
    /// The initial states of each side.
    pub initial: [Vec<u32>; 2],
    /// The rules of each side that has any.
    pub rules: [Vec<Rule>; 2],
    moves: Vec<Moves<'a>>,
}

impl<'a> Sides<'a> {
    /// Numbers the actions and the terms of both sides.
    pub fn new(given: [Side<'a>; 2]) -> Result<Self> {
        let (terms, letters, initial, rules, moves) = Default::default();
        let mut sides = Self { given, terms, letters, initial, rules, moves };
        for (side, one) in given.into_iter().enumerate() {
            let mut number =
                |action: &str, span| sides.letters.insert_full(Letter { action: action.into(), span }).0 as u32;
            match one {
                Side::Spec(spec) => {
                    let letters = spec.flat().letters().iter().map(|letter| {
                        number(
                            &spec.actions()[letter.action],
                            (letter.span != Span::UNIT).then(|| letter.span.to_string()),
                        )
                    });
                    sides.moves.push(Moves::Listed(spec, letters.collect()));
                    sides.initial[side] = spec.initial().iter().map(|state| state.index() as u32).collect();
                }
                Side::System(system) => {
                    let actions: Vec<_> = system.actions.iter().map(|action| number(action, None)).collect();
                    let images = sides.terms.absorb(&system.terms)?;
                    let image = |&Rule { left, step }: &Rule| {
                        let (action, target) = (actions[step.action as usize], images[step.target as usize]);
                        Rule { left: images[left as usize], step: TermStep { action, target, ..step } }
                    };
                    sides.rules[side] = system.rules.iter().map(image).collect();
                    sides.moves.push(Moves::Rules(RuleIndex::new(&sides.rules[side], &sides.terms)));
                    sides.initial[side] = vec![images[system.start as usize]];
                }
            }
        }
        Ok(sides)
    }

    /// Replaces `steps` by those of a state, sorted by action and target.
    pub fn steps(&mut self, side: usize, state: u32, steps: &mut Vec<TermStep>, limits: &Limits) -> Result<()> {
        match &self.moves[side] {
            Moves::Rules(rules) => return rules.steps(state, &mut self.terms, steps, limits),
            Moves::Listed(spec, letters) => {
                steps.clear();
                steps.extend(spec.flat().steps(StateId::new(state as usize)).iter().map(|step| TermStep {
                    action: letters[step.letter()],
                    target: step.target().index() as Term,
                    is_required: step.is_required(),
                }));
            }
        }
        TermStep::merge(steps);
        Ok(())
    }

    /// The labels of a state, sorted. A term has none.
    pub fn labels(&self, side: usize, state: u32) -> Vec<&'a str> {
        self.given[side].spec().map_or_else(Vec::new, |spec| spec.label_names(StateId::new(state as usize)))
    }

    /// The name of a state, or the text of a term.
    pub fn name(&self, side: usize, state: u32) -> String {
        match self.given[side] {
            Side::Spec(spec) => spec.state_name(StateId::new(state as usize)).into(),
            Side::System(_) => self.terms.text(state),
        }
    }

    /// The same for people: a long term is cut off, and an odd name is in quotes.
    pub fn shown(&self, side: usize, state: u32) -> String {
        const MOST_BYTES: usize = 80;
        match self.given[side] {
            Side::Spec(spec) if spec.format() == Some(Format::Mprs) => self.name(side, state),
            Side::Spec(_) => Name(&self.name(side, state)).to_string(),
            Side::System(_) => self.terms.abridged(state, MOST_BYTES),
        }
    }

    /// About how long [`Self::name`] is, without making it.
    pub fn name_size(&self, side: usize, state: u32) -> usize {
        match self.given[side] {
            Side::Spec(spec) => spec.state_name(StateId::new(state as usize)).len(),
            Side::System(_) => self.terms.size(state),
        }
    }
}
