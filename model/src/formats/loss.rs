//! What a format that holds only plain transition systems would lose of a specification.

use maymust_base::{Error, Result};

use super::Format;
use super::mts::{Name, transition_text};
use crate::{Id, Kind, Span, Spec, SpecBuilder, StateId, Step};

/// The parts of a specification that a writer cannot express, each with an example.
pub(super) struct Losses<'a> {
    spec: &'a Spec,
    found: Vec<String>,
}

impl<'a> Losses<'a> {
    /// The losses of a format that holds only actions, and obligations of `kind`.
    pub fn beyond(spec: &'a Spec, kind: Kind) -> Self {
        let mut losses = Self { spec, found: Vec::new() };
        let flat = spec.flat();
        let state = |id: StateId| Name(&spec.state_name(id)).to_string();
        let first_step = |wanted: &dyn Fn(Step) -> bool| {
            spec.state_ids().find_map(|id| Some((id, *flat.steps(id).iter().find(|&&step| wanted(step))?)))
        };

        losses.add(spec.params().iter().next().map(|name| format!("the parameters, such as `{}`", Name(name))));
        let general = flat.beyond_mts().first();
        losses.add(general.map(|&id| format!("obligations other than `must`, as in state `{}`", state(id))));
        if kind == Kind::Lts {
            let has_optional = |id: &StateId| {
                flat.steps(*id).iter().any(|step| !step.is_required()) && flat.beyond_mts().binary_search(id).is_err()
            };
            let optional = spec.state_ids().find(has_optional);
            losses.add(optional.map(|id| format!("that transitions are optional, as in state `{}`", state(id))));
        }
        losses.add(first_step(&|step| flat.transition(step).span != Span::UNIT).map(|(id, step)| {
            format!("the spans, such as `{}` in state `{}`", transition_text(spec, &flat.transition(step)), state(id))
        }));
        losses.add(spec.names_its_weights().then(|| "the names of the weights".into()));
        let group = spec.groups().iter().next();
        losses.add(group.map(|(group, _)| format!("the groups, such as `{}`", Name(&spec.actions()[group]))));
        let labelled = spec.state_ids().find(|&id| !flat.labels(id).is_empty());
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

/// The actions of the alphabet that no transition or group uses, other than the silent ones.
pub fn unused_actions(spec: &Spec) -> Vec<&str> {
    let mut used = vec![false; spec.actions().len()];
    spec.flat().letters().iter().for_each(|letter| used[letter.action.index()] = true);
    for (group, members) in spec.groups().iter() {
        members.iter().chain([&group]).for_each(|action| used[action.index()] = true);
    }
    spec.actions().iter().zip(used).filter(|&(name, used)| !used && name != "tau").map(|(name, _)| name).collect()
}

/// The specification without the actions that no transition or group uses.
pub fn trim_alphabet(spec: Spec) -> Spec {
    let mut builder = spec.into_builder();
    let old = std::mem::take(&mut builder.actions);
    let SpecBuilder { states, actions, .. } = &mut builder;
    for step in states.iter_mut().flat_map(|state| &mut state.transitions) {
        step.action = actions.intern(&old[step.action]);
    }
    builder.groups = builder.groups.mapped(|action| builder.actions.intern(&old[action]));
    builder.finish()
}
