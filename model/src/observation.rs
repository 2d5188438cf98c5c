//! Makes fluents, `ERROR` and `END` into labels, so that LTL can be checked as for any other specification.
//!
//! A state of the *observed* specification is a state of the original with the values of the fluents on arrival. It has
//! the same obligation, and the same transitions at the same positions, so the two have the same implementations but for
//! labels. A fluent's value at a position also counts that position's action; [`Meaning`](crate::ltl::Meaning) adds that.
//! There are at most as many states as before times the combinations of values that runs reach.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use maymust_base::{Limit, Limits, Result};
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use crate::declared::{END, Fluent, is_end};
use crate::{Id, Spec, SpecBuilder, StateId};

/// The atoms of a formula that are no labels or actions of the specification.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Observation {
    /// Fluents with distinct names.
    pub fluents: Vec<Fluent>,
    /// Atoms that hold in the state of their name, if there is one.
    pub states: Vec<String>,
    /// Actions that count as part of the alphabet.
    pub actions: Vec<String>,
}

impl Observation {
    /// The observed specification, and for each of its states the original one.
    pub fn apply(&self, spec: &Spec, limits: &Limits) -> Result<(Spec, Vec<StateId>)> {
        let mut builder = SpecBuilder::like(spec);
        builder.fluents.clone_from(&self.fluents);
        self.actions.iter().for_each(|action| _ = builder.actions.intern(action));
        let fluent_labels: Vec<_> = self.fluents.iter().map(|fluent| builder.labels.intern(&fluent.name)).collect();
        let state_labels: Vec<_> = self.states.iter().map(|name| (name, builder.labels.intern(name))).collect();
        let mut switches = vec![Vec::new(); spec.actions().len()];
        for (index, fluent) in self.fluents.iter().enumerate() {
            let known = fluent.switches().filter_map(|(name, value)| Some((spec.actions().find(name)?, value)));
            known.for_each(|(action, value)| switches[action.index()].push((index, value)));
        }

        // The combinations of values are numbered, and the effect of an action on one is worked out once.
        let mut first = FixedBitSet::with_capacity(self.fluents.len());
        first.extend((0..self.fluents.len()).filter(|&index| self.fluents[index].initially));
        let (mut values, mut effects) = (IndexSet::<_, FxBuildHasher>::from_iter([first]), FxHashMap::default());
        let mut pairs: IndexSet<_, FxBuildHasher> = spec.initial().iter().map(|&state| (state, 0)).collect();
        builder.initial = (0..pairs.len()).map(StateId::new).collect();
        let mut size = 0;
        while let Some(&(origin, held)) = pairs.get_index(builder.state_names().len()) {
            limits.check_time()?;
            let (name, mut state) = (spec.state_name(origin), spec.state(origin).into_owned());
            let holds_here = |atom: &str| if atom == END { is_end(&name) } else { atom == name };
            state.labels.extend(state_labels.iter().filter(|(atom, _)| holds_here(atom)).map(|&(_, label)| label));
            state.labels.extend(values[held].ones().map(|index| fluent_labels[index]));
            for step in &mut state.transitions {
                let after = *effects.entry((held, step.action)).or_insert_with(|| {
                    let mut after = values[held].clone();
                    switches[step.action.index()].iter().for_each(|&(index, value)| after.set(index, value));
                    values.insert_full(after).0
                });
                step.target = StateId::new(pairs.insert_full((step.target, after)).0);
            }
            size += state.transitions.len() + state.labels.len();
            limits.check(Limit::States, pairs.len(), "the process with its fluents")?;
            limits.check(Limit::Product, size, "the process with its fluents")?;
            let id = builder.fresh_state(&name);
            *builder.state_mut(id) = state;
        }
        Ok((builder.finish(), pairs.into_iter().map(|(origin, _)| origin).collect()))
    }
}
