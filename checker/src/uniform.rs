//! Uniform refinement: one relation that is a refinement relation under every left valuation and some right one.
//!
//! Both answers come down to modal refinement between two specifications that the checker builds from the evidence.
//! [`with_relation`] asks whether a given relation serves all left valuations. [`under_valuations`] asks whether any
//! relation serves some given ones.

use maymust_base::{Limit, Limits, Result};
use maymust_model::{Atom, Formula, Id, Names, Obligation, ParamId, Spec, SpecBuilder, State, StateId, Transition};

pub use crate::format::uniform::{Evidence, Sides};
use crate::format::{self, Answer, Question};
use crate::{Check, ensure, invalid, state, verify_on};

/// Whether there is only one choice of a right valuation to make, so that uniform refinement is modal refinement.
pub fn is_modal(left: &Spec, right: &Spec) -> bool {
    left.params().is_empty() && (left.initial().len() <= 1 || right.params().is_empty())
}

pub(crate) fn verify(specs: &[Spec], answer: Answer, evidence: &Evidence, limits: &Limits) -> Check {
    let (left, right) = (&specs[0], &specs[1]);
    let modal = |sides: &[Spec]| verify_on(&Question::Modal, sides, &answer, &evidence.modal, limits);
    match (&evidence.sides, answer) {
        (Sides::Given, Answer::No) => modal(specs),
        (Sides::Given, Answer::Yes) => {
            let is_one_case = matches!(&evidence.modal, format::Evidence::Relations(cases) if cases.len() == 1 && cases[0].premise.is_none());
            ensure(is_one_case || is_modal(left, right), "the relation may depend on the valuation")?;
            modal(specs)
        }
        (Sides::WithRelation(pairs), Answer::Yes) => {
            let pairs: Vec<_> =
                pairs.iter().map(|&(s, t)| Ok((state(left, s)?, state(right, t)?))).collect::<Check<_>>()?;
            modal(&with_relation(left, right, &pairs, limits)?)
        }
        (Sides::UnderValuations(valuations), Answer::No) => {
            let fit = valuations.iter().all(|valuation| valuation.len() == left.params().len());
            ensure(fit, "a valuation does not fit the left parameters")?;
            modal(&under_valuations(left, right, valuations, limits)?)
        }
        _ => Err(invalid("this evidence does not prove this answer to this question")),
    }
}

/// One side under construction. Its first states stand for those of the original, and have their labels.
struct Side {
    builder: SpecBuilder,
    /// No action of either original starts with this.
    prefix: String,
}

impl Side {
    /// With `count` states in all, of which the last is the initial one.
    fn new(spec: &Spec, other: &Spec, count: usize, limits: &Limits) -> Result<Self> {
        limits.check(Limit::States, count, "the question about one relation")?;
        let (mut builder, names) = (SpecBuilder::like(spec), spec.actions().iter().chain(other.actions().iter()));
        let marks = names.map(|name| name.len() - name.trim_start_matches('#').len()).max().unwrap_or(0);
        (0..count).for_each(|number| _ = builder.state(&number.to_string()));
        spec.state_ids().for_each(|id| builder.state_mut(id).labels.clone_from(&spec[id].labels));
        builder.initial.push(StateId::new(count - 1));
        Ok(Self { builder, prefix: "#".repeat(marks + 1) })
    }

    /// Adds a transition with the new action `name`.
    fn add(&mut self, source: usize, name: &str, target: usize, is_required: bool) {
        let step =
            Transition::new(self.builder.actions.intern(&format!("{}{name}", self.prefix)), StateId::new(target));
        let state = self.builder.state_mut(StateId::new(source));
        if is_required { state.must(step) } else { _ = state.may(step) }
    }
}

/// Two sides of which the first modally refines the second exactly if `pairs` relates each left initial state to a
/// right one, and is a refinement relation under every left valuation and some right one.
///
/// The initial states lead to the two states of each pair. Their transitions end in leaves, and one leaf refines another
/// exactly if their states are related.
pub fn with_relation(left: &Spec, right: &Spec, pairs: &[(StateId, StateId)], limits: &Limits) -> Result<[Spec; 2]> {
    let side = |spec: &Spec, other: &Spec, is_left: bool| {
        let count = spec.state_count();
        let (leaf, end, root) = (|id: StateId| count + id.index(), 2 * count, 2 * count + 1);
        let mut side = Side::new(spec, other, root + 1, limits)?;
        for id in spec.state_ids() {
            let to_leaf = |step: &Transition| Transition { target: StateId::new(leaf(step.target)), ..*step };
            *side.builder.state_mut(id) =
                State { transitions: spec[id].transitions.iter().map(to_leaf).collect(), ..spec[id].clone() };
            if is_left {
                side.add(leaf(id), &format!("is {}", id.index()), end, true);
            }
        }
        spec.initial().iter().for_each(|&id| side.add(root, "start", leaf(id), is_left));
        for (number, &(s, t)) in pairs.iter().enumerate() {
            limits.check_time()?;
            side.add(root, &format!("pair {number}"), if is_left { s } else { t }.index(), true);
            if !is_left {
                side.add(leaf(t), &format!("is {}", s.index()), end, false);
            }
        }
        Ok::<_, maymust_base::Error>(side.builder.finish())
    };
    Ok([side(left, right, true)?, side(right, left, false)?])
}

/// Two sides of which the first modally refines the second exactly if one relation serves all the left `valuations`,
/// each with a right valuation of its own. That relation is the part of the modal one between the original states.
///
/// Each original state leads to a copy of itself for each valuation, and the copies lead back to the originals.
pub fn under_valuations(left: &Spec, right: &Spec, valuations: &[Vec<bool>], limits: &Limits) -> Result<[Spec; 2]> {
    let side = |spec: &Spec, other: &Spec, is_left: bool| {
        let root = spec.state_count().saturating_mul(valuations.len() + 1);
        let size = spec.transition_count().saturating_mul(valuations.len());
        limits.check(Limit::Product, size, "the question about one relation")?;
        let mut side = Side::new(spec, other, root.saturating_add(1), limits)?;
        side.builder.params = Names::default();
        for (number, valuation) in valuations.iter().enumerate() {
            limits.check_time()?;
            let mut value = |param: ParamId| match is_left {
                true => Formula::Constant(valuation[param.index()]),
                false => Formula::Atom(Atom::Param(side.builder.params.intern(&format!("{number} {}", param.index())))),
            };
            let values: Vec<Obligation> = spec.params().ids().map(&mut value).collect();
            for id in spec.state_ids() {
                let copy = (number + 1) * spec.state_count() + id.index();
                let obligation = spec[id].obligation.map_params(|param| values[param.index()].clone());
                *side.builder.state_mut(StateId::new(copy)) =
                    State { labels: Vec::new(), transitions: spec[id].transitions.clone(), obligation };
                side.add(id.index(), &format!("under {number}"), copy, true);
            }
        }
        spec.initial().iter().for_each(|id| side.add(root, "start", id.index(), is_left));
        Ok::<_, maymust_base::Error>(side.builder.finish())
    };
    Ok([side(left, right, true)?, side(right, left, false)?])
}
