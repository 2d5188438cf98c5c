//! Progress under fair choice.

use std::collections::BTreeSet;

use maymust_analysis::expansion::expand_for_progress;
use maymust_analysis::safety::{Goal, Trap, starving_traps};
use maymust_base::did_you_mean;
use maymust_checker::format::safety::{self as format, Proof, Subject};
use maymust_checker::safety::verify_traps;
use maymust_model::declared::{ProgressSet, is_end};
use maymust_model::{Id, StateId, admit};
use serde_json::Value;

use super::answer::{Ending, Verdict, Violation};
use super::{certify, json, whole};
use crate::certificate::{Certificate, accepted};
use crate::draw::Picture;
use crate::{Decide, Error, Instance, Limits, Options, Question, Result, Spec, question};

/// Whether, in every implementation, each reachable terminal set has an action of each progress set.
///
/// A terminal set is a set of states that reach each other and no others. Under fair choice every run ends up in one, and
/// takes all its transitions again and again.
#[derive(Clone, Debug)]
pub struct Progress<'a> {
    spec: &'a Spec,
    sets: Vec<ProgressSet>,
    wants_witness: bool,
}

impl<'a> Progress<'a> {
    /// The question for these sets. An action that the specification lacks never occurs, and a group stands for its actions.
    pub fn new(spec: &'a Spec, mut sets: Vec<ProgressSet>) -> Self {
        let concrete = |name: String| match spec.actions().find(&name) {
            Some(action) => spec.groups().concrete(action).iter().map(|&it| spec.actions()[it].to_string()).collect(),
            None => vec![name],
        };
        for names in sets.iter_mut().flat_map(|set| set.condition.iter_mut().chain([&mut set.actions])) {
            *names = std::mem::take(names).into_iter().flat_map(concrete).collect();
        }
        Self { spec, sets, wants_witness: false }
    }

    /// The question for the sets of the FSP file of `spec`: all, or those that `name` stands for.
    ///
    /// If there are none, each action but `tau` is a set of its own. `name` may always be an action.
    pub fn declared(spec: &'a Spec, name: Option<&str>, limits: &Limits) -> Result<Self> {
        let families = spec.declarations().map_or(Ok(Vec::new()), |declarations| declarations.progress(limits))?;
        let visible = spec.actions().ids().filter(|&action| &spec.actions()[action] != "tau");
        let alone = |action| ProgressSet::new(&spec.actions()[action], [&spec.actions()[action]]);
        let Some(name) = name else {
            let is_declared = !families.is_empty();
            let declared = families.into_iter().map(|(_, sets)| sets).collect::<Result<Vec<_>>>()?;
            let of_actions = visible.filter(|&action| !spec.groups().is_group(action)).map(alone);
            return Ok(Self::new(spec, if is_declared { declared.concat() } else { of_actions.collect() }));
        };
        // `P[1]` is `P.1`, and stands for `P.1.2` too.
        let dotted = name.replace('[', ".").replace([']', '\''], "");
        let is_meant =
            |full: &str| full.strip_prefix(&dotted).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
        let family = families.iter().find(|(family, _)| dotted.split('.').next() == Some(family));
        let mut sets = family.map_or(Ok(Vec::new()), |(_, sets)| sets.clone())?;
        sets.retain(|set| is_meant(&set.name));
        if sets.is_empty() {
            sets.extend(visible.map(alone).find(|set| set.name == name || set.name == dotted));
        }
        if sets.is_empty() {
            let known = families.iter().map(|(family, _)| family.as_str()).chain(spec.actions().iter());
            return Err(Error::input(format!("`{name}` is neither a progress set nor a visible action"))
                .help("without a name, --progress checks all sets")
                .with_help(did_you_mean(name, known)));
        }
        Ok(Self::new(spec, sets))
    }

    /// Has a no come with an implementation that shows it, which can be as large as the specification.
    #[must_use]
    pub fn with_witness(self, wants_witness: bool) -> Self {
        Self { wants_witness, ..self }
    }

    /// The sets that it checks.
    pub fn sets(&self) -> &[ProgressSet] {
        &self.sets
    }

    /// The violation whose trace leads into the first of `traps`.
    fn violation(&self, spec: &Spec, traps: &[Trap]) -> Violation {
        let Trap { path, steps, goals } = &traps[0];
        let ending = match steps[..] {
            [_, ..] => Ending::TerminalSet,
            [] if spec.error_state() == Some(path.last) => Ending::Error,
            [] if is_end(&spec.state_name(path.last)) => Ending::End,
            [] => Ending::Deadlock,
        };
        let names = |goals: BTreeSet<&usize>| goals.into_iter().map(|&goal| self.sets[goal].name.clone()).collect();
        let mut is_taken = vec![false; spec.flat().letters().len()];
        let distinct = steps
            .iter()
            .filter(|&&(state, at)| !std::mem::replace(&mut is_taken[spec.flat().steps(state)[at].letter()], true));
        let actions: BTreeSet<_> = distinct.map(|&step| whole::action(spec, step)).collect();
        Violation {
            violated: names(traps.iter().flat_map(|trap| &trap.goals).collect()),
            violated_here: names(goals.iter().collect()),
            terminal_actions: actions.into_iter().map(String::from).collect(),
            ..whole::violation(spec, path, ending)
        }
    }
}

fn stored(Trap { path, steps, goals }: &Trap) -> format::Trap {
    let step = |&(state, position): &(StateId, usize)| (state.index() as u32, position as u32);
    format::Trap { path: whole::stored(path), steps: steps.iter().map(step).collect(), violates: goals.clone() }
}

impl Question for Progress<'_> {
    type Answer = Verdict;

    fn ask(&self, options: &Options) -> Result<Verdict> {
        question::ask(self, options)
    }

    /// A parity game.
    fn instance(&self, options: &Options) -> Result<Instance> {
        self.admit()?;
        whole::instance(self.spec, Some(&self.sets), &options.limits)
    }

    fn certificate(&self, answer: &Verdict, options: &Options) -> Result<Certificate> {
        certify::of_spec(self.spec, Subject::Progress(self.sets.clone()), answer, &options.limits)
    }
}

impl Decide for Progress<'_> {
    fn admit(&self) -> Result<()> {
        admit::with_groups(&[self.spec])
    }

    fn find(&self, options: &Options) -> Result<Verdict> {
        let (limits, expanded) = (&options.limits, expand_for_progress(self.spec, &self.sets, &options.limits)?);
        let spec = expanded.as_ref().unwrap_or(self.spec);
        let goals: Vec<_> = self.sets.iter().map(|set| Goal::new(set, spec)).collect();
        let search = || starving_traps(spec, &goals, limits);
        let outcome = whole::beside_solver(self, options, search, |outcome| outcome.found.is_empty())?;
        let mut traps = outcome.found;
        if traps.is_empty() {
            return whole::holding(spec, Some(&self.sets), outcome.is_consistent, limits);
        }
        traps.sort_by_key(|trap| trap.path.steps.len());
        let stored: Vec<_> = traps.iter().map(stored).collect();
        accepted("the terminal set", verify_traps(spec, &self.sets, &stored, limits))?;
        let mut violation = self.violation(spec, &traps);
        if self.wants_witness {
            violation.witness = Some(whole::witness(spec, &traps[0].path, Some(&traps[0].steps), limits)?);
        }
        Verdict::failing(violation, Proof::Traps(stored), spec.declarations(), limits)
    }

    fn holds(&self, answer: &Verdict) -> bool {
        answer.holds()
    }

    fn is_checked(&self, answer: &Verdict) -> bool {
        answer.is_checked
    }

    fn json(&self, answer: &Verdict, _: &Limits) -> Result<Value> {
        let mut keys = json::keys(answer);
        keys["sets"] = self.sets.iter().map(|set| set.name.as_str()).collect();
        Ok(keys)
    }

    fn witness<'r>(&self, answer: &'r Verdict) -> Option<&'r Spec> {
        answer.violation()?.witness.as_ref()
    }

    fn picture<'r>(&'r self, answer: &'r Verdict) -> Option<Picture<'r>> {
        whole::picture(self.spec, answer)
    }

    fn warnings(&self, answer: &Verdict, _: &Limits) -> Result<Vec<String>> {
        /// Indexed sets tend to share their fault.
        const MOST: usize = 3;
        let is_foreign = |set: &&ProgressSet| set.actions.iter().all(|it| self.spec.actions().find(it).is_none());
        let foreign = self.sets.iter().filter(is_foreign).take(MOST);
        let foreign = foreign.map(|set| format!("the process has no action of the progress set `{}`", set.name));
        let nothing = self.sets.is_empty().then(|| "there is no visible action, and so no progress set".into());
        Ok(answer.warnings.iter().cloned().chain(foreign).chain(nothing).collect())
    }
}
