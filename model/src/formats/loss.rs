//! What a format that holds only plain transition systems would lose of a specification.

use maymust_base::{Error, Result};

use super::Format;
use super::mts::{Name, transition_text};
use crate::{Id, Kind, Span, Spec, SpecBuilder, StateId, Transition};

/// The parts of a specification that a writer cannot express, each with an example.
pub(super) struct Losses<'a> {
    spec: &'a Spec,
    found: Vec<String>,
}

impl<'a> Losses<'a> {
    /// What goes beyond actions and obligations of `kind`.
    pub fn beyond(spec: &'a Spec, kind: Kind) -> Self {
        let mut losses = Self { spec, found: Vec::new() };
        let state = |id: StateId| Name(&spec.state_names()[id]);
        let first_step = |wanted: &dyn Fn(&Transition) -> bool| {
            spec.state_ids().find_map(|id| Some((id, spec[id].transitions.iter().find(|step| wanted(step))?)))
        };
        let of_kind = |wanted: &dyn Fn(Kind) -> bool| spec.state_ids().find(|&id| wanted(Kind::of_state(&spec[id])));

        losses.add(spec.params().iter().next().map(|name| format!("the parameters, such as `{}`", Name(name))));
        let general = of_kind(&|found| found > Kind::Mts);
        losses.add(general.map(|id| format!("obligations other than `must`, as in state `{}`", state(id))));
        let optional = of_kind(&|found| found == Kind::Mts && kind == Kind::Lts);
        losses.add(optional.map(|id| format!("that transitions are optional, as in state `{}`", state(id))));
        losses.add(first_step(&|step| step.span != Span::UNIT).map(|(id, step)| {
            format!("the spans, such as `{}` in state `{}`", transition_text(spec, step), state(id))
        }));
        let labelled = spec.state_ids().find(|&id| !spec[id].labels.is_empty());
        losses.add(labelled.map(|id| format!("the labels, as in state `{}`", state(id))));
        losses.add((!spec.costs().is_empty()).then(|| "the prices and hardware".into()));
        losses
    }

    pub fn add(&mut self, loss: Option<String>) {
        self.found.extend(loss);
    }

    /// Fails if `format` would lose anything, the alphabet included.
    pub fn refuse(mut self, format: Format) -> Result<()> {
        let help = match self.found.is_empty() {
            true => "write .mts or .json, or drop such actions with `convert --trim-alphabet`",
            false => "write .mts or .json, which hold everything",
        };
        let unused = unused_actions(self.spec).first().copied();
        self.add(unused.map(|name| format!("the actions that no transition uses, such as `{}`", Name(name))));
        if self.found.is_empty() {
            return Ok(());
        }
        Err(Error::input(format!("the .{format} format would lose {}", self.found.join("; "))).help(help))
    }
}

/// The actions of the alphabet that no transition uses. Silent ones mean nothing there.
pub fn unused_actions(spec: &Spec) -> Vec<&str> {
    let mut used = vec![false; spec.actions().len()];
    spec.states().iter().flat_map(|state| &state.transitions).for_each(|step| used[step.action.index()] = true);
    spec.actions().iter().zip(used).filter(|&(name, used)| !used && name != "tau").map(|(name, _)| name).collect()
}

/// The specification without the actions that no transition uses.
pub fn trim_alphabet(spec: Spec) -> Spec {
    let mut builder = spec.into_builder();
    let old = std::mem::take(&mut builder.actions);
    let SpecBuilder { states, actions, .. } = &mut builder;
    for step in states.iter_mut().flat_map(|state| &mut state.transitions) {
        step.action = actions.intern(&old[step.action]);
    }
    builder.finish()
}
