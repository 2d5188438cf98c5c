//! The answer to a temporal question, in the user's names.

use std::fmt;
use std::sync::Arc;

use maymust_analysis::temporal::{self, Witness};
use maymust_encoders::temporal::Play as Rounds;
use maymust_model::Spec;
use maymust_model::formats::mts::transition_text;

use super::Runs;
use super::play::{Play, write_state};
use crate::draw::Picture;

/// Whether all implementations, or some, have a property, and the one that shows it.
#[derive(Clone, Debug)]
pub struct Verdict<'a> {
    spec: &'a Spec,
    /// What the witness and the play speak of, if `spec` has groups.
    expanded: Option<Arc<Spec>>,
    holds: bool,
    is_consistent: bool,
    /// Whether the checker has judged the witness without the automata of the search.
    pub(super) is_checked: bool,
    pub(super) witness: Option<Witness>,
    pub(super) play: Option<Rounds>,
}

impl<'a> Verdict<'a> {
    pub(super) fn of_check(spec: &'a Spec, witness: Option<Witness>, is_consistent: bool, is_checked: bool) -> Self {
        Self { spec, expanded: None, holds: witness.is_none(), is_consistent, is_checked, witness, play: None }
    }

    pub(super) fn of_synth(
        spec: &'a Spec,
        witness: Option<Witness>,
        play: Option<Rounds>,
        is_consistent: bool,
        is_checked: bool,
    ) -> Self {
        Self { spec, expanded: None, holds: witness.is_some(), is_consistent, is_checked, witness, play }
    }

    pub(super) fn on(self, expanded: Option<Arc<Spec>>) -> Self {
        Self { expanded, ..self }
    }

    /// The same answer for another specification, to whose states the caller maps the witness and the play.
    pub(super) fn about<'b>(self, spec: &'b Spec) -> Verdict<'b> {
        let Self { holds, is_consistent, is_checked, witness, play, .. } = self;
        Verdict { witness, play, holds, ..Verdict::of_check(spec, None, is_consistent, is_checked) }
    }

    fn searched(&self) -> &Spec {
        self.expanded.as_deref().unwrap_or(self.spec)
    }

    pub(super) fn warnings(&self, runs: Runs) -> Vec<String> {
        let kind = if runs == Runs::DeadlockFree { "deadlock-free implementation" } else { "implementation" };
        Vec::from_iter((!self.is_consistent).then(|| format!("the specification has no {kind} at all")))
    }

    /// Whether the answer is yes.
    pub fn holds(&self) -> bool {
        self.holds
    }

    /// Whether the specification has any implementation that counts.
    pub fn has_implementations(&self) -> bool {
        self.is_consistent
    }

    /// The counterexample of a failed check, or the result of a successful synthesis.
    pub fn witness(&self) -> Option<&Spec> {
        self.witness.as_ref().map(|witness| &witness.implementation)
    }

    /// The parameters and their values under which the witness refines the specification.
    pub fn params(&self) -> Option<impl Iterator<Item = (&str, bool)>> {
        self.witness.as_ref().map(|witness| self.spec.params().iter().zip(witness.valuation.iter().copied()))
    }

    /// The run of the counterexample that violates the property.
    pub fn run(&self) -> Option<Run<'_>> {
        Some(Run { spec: self.searched(), run: self.witness.as_ref()?.run.as_ref()? })
    }

    /// How the environment wins, if a synthesis fails although the specification has implementations.
    pub fn play(&self) -> Option<Play<'_>> {
        Some(Play { spec: self.searched(), play: self.play.as_ref()? })
    }
}

/// A run that ends in a loop or in a deadlock, in the names of the specification.
#[derive(Clone, Copy, Debug)]
pub struct Run<'a> {
    spec: &'a Spec,
    run: &'a temporal::Run,
}

impl<'a> Run<'a> {
    /// Each state with the action that it takes. The last state of a finite run takes none.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = (&'a str, Option<&'a str>)> + use<'a> {
        let spec = self.spec;
        self.run.steps.iter().map(move |&(state, step)| {
            (&spec.state_names()[state], step.map(|at| &spec.actions()[spec[state].transitions[at].action]))
        })
    }

    /// The index of the step that follows the last one, unless the run is finite.
    pub fn loop_start(&self) -> Option<usize> {
        self.run.loop_start
    }

    /// The specification with this run highlighted.
    pub fn picture(&self) -> Picture<'a> {
        let steps: Vec<_> = self.run.steps.iter().filter_map(|&(state, step)| Some((state, step?))).collect();
        match steps.is_empty() {
            true => Picture::Around { spec: self.spec, states: self.run.steps.iter().map(|step| step.0).collect() },
            false => Picture::Run { spec: self.spec, steps, loop_start: self.run.loop_start },
        }
    }
}

/// One indented line a step, and a line before those that repeat.
impl fmt::Display for Run<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, &(state, step)) in self.run.steps.iter().enumerate() {
            write_state(f, self.spec, state, index, self.run.loop_start)?;
            match step {
                Some(at) => writeln!(f, ": {}", transition_text(self.spec, &self.spec[state].transitions[at]))?,
                None => writeln!(f, ": deadlock")?,
            }
        }
        Ok(())
    }
}
