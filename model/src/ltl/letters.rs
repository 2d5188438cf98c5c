//! What a property's names mean in a specification, and the letters that its runs can show.

use indexmap::IndexSet;
use maymust_base::{Error, Result, Source, did_you_mean};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Letter, Proposition};
use crate::format::Format;
use crate::spelling::is_name_char;
use crate::{ActionId, Id, Spec, State, StateId};

/// The propositions that each label and each action of a specification makes true.
#[derive(Clone, Debug)]
pub struct Meaning {
    count: usize,
    of_label: Vec<Option<usize>>,
    of_action: Vec<Vec<usize>>,
    /// For each action, the values that it gives to the propositions that are fluents.
    switches: Vec<Vec<(usize, bool)>>,
}

impl Meaning {
    /// Fails if one of `propositions`, which were read from `source`, is neither a label nor an action of `spec`.
    pub fn new(source: &Source, propositions: &[Proposition], spec: &Spec) -> Result<Self> {
        let (mut of_label, mut of_action) = (vec![None; spec.labels().len()], vec![Vec::new(); spec.actions().len()]);
        for (index, proposition) in propositions.iter().enumerate() {
            let label = spec.labels().find(&proposition.name).filter(|_| !proposition.is_action);
            let action = spec.actions().find(&proposition.name);
            if label.is_none() && action.is_none() {
                return Err(unknown(source, proposition, spec));
            }
            label.into_iter().for_each(|label| of_label[label.index()] = Some(index));
            // The name of a group holds for each of its actions.
            let actions = action.map(|action| spec.groups().concrete(action)).unwrap_or_default();
            actions.iter().for_each(|action| of_action[action.index()].push(index));
        }
        let mut switches = vec![Vec::new(); spec.actions().len()];
        for fluent in spec.fluents() {
            let Some(index) = spec.labels().find(&fluent.name).and_then(|label| of_label[label.index()]) else {
                continue;
            };
            let known = fluent.switches().filter_map(|(name, value)| Some((spec.actions().find(name)?, value)));
            known.for_each(|(action, value)| switches[action.index()].push((index, value)));
        }
        Ok(Self { count: propositions.len(), of_label, of_action, switches })
    }

    /// What holds in `state` when it takes `action`, or when it takes none.
    pub fn letter(&self, state: &State, action: Option<ActionId>) -> Letter {
        let mut letter = Letter::with_capacity(self.count);
        letter.extend(state.labels.iter().filter_map(|label| self.of_label[label.index()]));
        letter.extend(action.iter().flat_map(|action| &self.of_action[action.index()]).copied());
        action
            .iter()
            .flat_map(|action| &self.switches[action.index()])
            .for_each(|&(index, value)| letter.set(index, value));
        letter
    }
}

fn unknown(source: &Source, proposition: &Proposition, spec: &Spec) -> Error {
    let Proposition { name, is_action, word, .. } = proposition;
    let others = || spec.labels().iter().chain(spec.params().iter()).chain(spec.state_names().iter());
    let names = || spec.actions().iter().chain(others().filter(|_| !is_action));
    let quoted = |name: &str| format!("put the name in quotes: \"{}\"", name.escape_debug());
    // `GFull` was read as `G F ull`, but may be meant as `G "Full"` or as one name.
    let tails = word.iter().flat_map(|word| (0..word.len() - name.len()).filter_map(|start| word.get(start..)));
    let extends = |known: &str| known.strip_prefix(name).is_some_and(|rest| rest.starts_with(|c| !is_name_char(c)));
    let help = match tails.take(100).find(|&tail| names().any(|known| known == tail)) {
        Some(whole) => format!("a leading F, G or X is an operator; {}", quoted(whole)),
        None if *is_action && spec.labels().find(name).is_some() => "it is a label: leave out the `@`".into(),
        None if spec.state_names().find(name).is_some() => "it is a state: leave out the `@`".into(),
        None if spec.params().find(name).is_some() => "it is a parameter: leave out the `@`".into(),
        None => (word.iter().find_map(|word| did_you_mean(word, names())))
            .or_else(|| {
                names().find(|known| extends(known)).map(|known| format!("did you mean \"{known}\", in quotes?"))
            })
            .or_else(|| did_you_mean(name, names()))
            .unwrap_or_else(|| match spec.format() {
                None | Some(Format::Mts | Format::Hml | Format::Proc) => {
                    "add it with `alphabet` if it never occurs".into()
                }
                Some(_) => "`maymust convert` shows the names; in its output, `alphabet` can add one".into(),
            }),
    };
    let fault = match is_action {
        true => "not an action of the specification",
        false => "neither a label nor an action of the specification, nor a parameter or a state",
    };
    source.error(proposition.offset, format!("`{}` is {fault}", name.escape_debug())).help(help)
}

/// A position in [`Letters::distinct`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LetterId(pub u32);

/// The distinct letters at the positions of a specification's runs.
#[derive(Clone, Debug, Default)]
pub struct Letters {
    distinct: Vec<(Letter, bool)>,
    /// For each state, where its entries of `ids` start: one for stopping, and one a transition.
    starts: Vec<usize>,
    ids: Vec<Option<LetterId>>,
}

impl Letters {
    /// The letters of all transitions and, `with_finite_runs`, of the states that might deadlock.
    pub fn new(spec: &Spec, meaning: &Meaning, with_finite_runs: bool) -> Self {
        let mut distinct = IndexSet::<_, FxBuildHasher>::default();
        let (mut letters, mut known) = (Self::default(), FxHashMap::default());
        for state in spec.states() {
            let mut id = |action: Option<ActionId>| {
                let mut intern = || distinct.insert_full((meaning.letter(state, action), action.is_none())).0;
                *known.entry((&state.labels, action)).or_insert_with(|| LetterId(intern() as u32))
            };
            letters.starts.push(letters.ids.len());
            letters.ids.push((with_finite_runs && state.musts().next().is_none()).then(|| id(None)));
            letters.ids.extend(state.transitions.iter().map(|step| Some(id(Some(step.action)))));
        }
        Self { distinct: distinct.into_iter().collect(), ..letters }
    }

    /// Each letter, with whether it is the last of a finite run.
    pub fn distinct(&self) -> &[(Letter, bool)] {
        &self.distinct
    }

    /// The letter of the transition at `position` of `state`.
    pub fn of_transition(&self, state: StateId, position: usize) -> LetterId {
        self.ids[self.starts[state.index()] + 1 + position].expect("every transition has a letter")
    }

    /// The letter that a run which ends in `state` repeats for ever, if such a run can count.
    pub fn of_stop(&self, state: StateId) -> Option<LetterId> {
        self.ids[self.starts[state.index()]]
    }
}
