//! A composite process as its parts and their joints, for a search that does not build it whole.
//!
//! The operators do to the joints what [`parallel`](super::parallel) and [`Machine`] do to steps. An action that several
//! operands know has a joint for each choice of one from each, which is a single one unless a relabelling has merged
//! actions of a composition.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use maymust_base::{Error, Limit, Limits, Result};
use rustc_hash::FxBuildHasher;

use super::machine::{Machine, TAU, mark};
use crate::Id;
use crate::composition::{Joint, Wiring};

/// What a member of a joint counts towards [`Limit::Product`], since it holds a name.
const MEMBER_WEIGHT: usize = 16;

#[derive(Default)]
pub(super) struct Network {
    /// The processes, with their names.
    pub parts: Vec<(String, Rc<Machine>)>,
    /// The visible actions, with those that no joint has.
    alphabet: IndexSet<String, FxBuildHasher>,
    joints: Vec<Joint>,
    /// The parts that must be at END for the whole to be. None, if it has no END.
    ending: Vec<usize>,
    /// Whether it was made by composing, so that not all of its states need be reachable.
    pub is_composite: bool,
}

impl Network {
    /// One process alone.
    pub fn of(name: String, machine: Rc<Machine>) -> Self {
        let mut is_used = vec![false; machine.actions.len()];
        machine.all_steps().for_each(|step| is_used[step.action.index()] = true);
        let used = machine.actions.iter().zip(is_used).filter(|&(_, is_used)| is_used);
        let joint = |action: &str| Joint { action: action.into(), members: vec![(0, action.into())], is_low: false };
        Self {
            alphabet: machine.actions.iter().skip(1).map(String::from).collect(),
            joints: used.map(|(action, _)| joint(action)).collect(),
            ending: Vec::from_iter(machine.can_end().then_some(0)),
            parts: vec![(name, machine)],
            is_composite: false,
        }
    }

    /// Whether some state would count as END. If this is composite, that state need not be reachable.
    pub fn may_end(&self) -> bool {
        !self.ending.is_empty()
    }

    /// The parallel composition. If several operands may end, each of them must be able to.
    pub fn parallel(operands: Vec<Self>, limits: &Limits) -> Result<Self> {
        let mut result = Self { is_composite: true, ..Self::default() };
        /// The parts that take an action together, each with its own name for it.
        type Way = Vec<(usize, String)>;
        // For each action, the ways to take it so far, and whether an operand that may end knows it.
        let mut ways: IndexMap<String, (Vec<Way>, bool), FxBuildHasher> = IndexMap::default();
        let mut size = 0usize;
        for Self { parts, alphabet, joints, ending, .. } in operands {
            let (first, mut own) = (result.parts.len(), vec![Vec::new(); alphabet.len()]);
            for mut joint in joints {
                joint.members.iter_mut().for_each(|(part, _)| *part += first);
                match alphabet.get_index_of(&joint.action) {
                    Some(action) => own[action].push(joint.members),
                    None => result.joints.push(joint),
                }
            }
            for (action, own) in alphabet.into_iter().zip(own) {
                let (earlier, has_ender) = ways.entry(action).or_insert_with(|| (vec![Vec::new()], false));
                *has_ender |= !ending.is_empty();
                if let [only] = &own[..] {
                    size += earlier.len() * only.len();
                    earlier.iter_mut().for_each(|way| way.extend_from_slice(only));
                } else {
                    let members = |ways: &[Vec<_>]| ways.iter().map(Vec::len).sum::<usize>();
                    size += members(earlier) * own.len() + members(&own) * earlier.len();
                    limits.check(Limit::Product, size.saturating_mul(MEMBER_WEIGHT), "the list of joint actions")?;
                    *earlier = earlier.iter().flat_map(|way| own.iter().map(|it| [&way[..], it].concat())).collect();
                }
                limits.check(Limit::Product, size.saturating_mul(MEMBER_WEIGHT), "the list of joint actions")?;
            }
            limits.check_time()?;
            result.ending.extend(ending.into_iter().map(|part| part + first));
            result.parts.extend(parts);
        }
        for (action, (ways, has_ender)) in ways {
            if !has_ender {
                result.ending.clear();
            }
            result.joints.extend(ways.into_iter().map(|members| Joint {
                action: action.clone(),
                members,
                is_low: false,
            }));
            result.alphabet.insert(action);
        }
        Ok(result)
    }

    /// Gives the joints whose actions are not high a low priority.
    pub fn prioritise(&mut self, is_high: impl Fn(&str) -> bool) -> Result<()> {
        if self.parts.iter().any(|(_, part)| part.has_maybe()) {
            return Err(Error::limit("priority beside optional steps needs the whole composition"));
        }
        self.joints.iter_mut().for_each(|joint| joint.is_low = !is_high(&joint.action));
        Ok(())
    }

    /// As [`Machine::renamed`]. A renaming that treats optional steps in a way of their own needs the whole composition.
    pub fn renamed(mut self, limits: &Limits, rename: impl Fn(&str, bool) -> Result<Vec<String>>) -> Result<Self> {
        let (old, mut images, mut size) = (std::mem::take(&mut self.alphabet), Vec::new(), 0);
        for action in &old {
            let labels = rename(action, false)?;
            let marked = labels.iter().map(|label| mark(label, true));
            if labels.iter().any(|label| label.contains('?')) || !marked.eq(rename(action, true)?) {
                return Err(Error::limit("a renaming with `?` needs the whole composition"));
            }
            self.alphabet.extend(labels.iter().filter(|&label| label != TAU).cloned());
            size += labels.len();
            limits.check(Limit::Product, size * MEMBER_WEIGHT, "the alphabet")?;
            images.push(labels);
        }
        for joint in std::mem::take(&mut self.joints) {
            let Some(action) = old.get_index_of(&joint.action) else {
                self.joints.push(joint);
                continue;
            };
            size += images[action].len() * joint.members.len();
            limits.check(Limit::Product, size * MEMBER_WEIGHT, "the list of joint actions")?;
            self.joints.extend(images[action].iter().map(|action| Joint { action: action.clone(), ..joint.clone() }));
        }
        Ok(self)
    }

    /// The parts, and how they are connected.
    pub fn into_parts(self) -> (Vec<(String, Rc<Machine>)>, Wiring) {
        (self.parts, Wiring { joints: self.joints, ending: self.ending })
    }
}
