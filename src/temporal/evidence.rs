//! Hands a witness to the checker.

use maymust_analysis::temporal::Witness;
use maymust_automata::Violations;
use maymust_base::{Limit, Limits, Result, unless_too_large};
use maymust_checker::temporal::Judge;
use maymust_checker::{format, temporal::witness as checker};

use super::{Runs, Subject};
use crate::check::{implements, rejected};

/// What the checker's tableau may explore when no certificate is asked for, in the units of [`Limit::Product`].
const MODEST_TABLEAU: usize = 20_000;
/// What is added to that for each state and transition of the implementation.
const TABLEAU_PER_ELEMENT: usize = 32;

/// The checker's name for `runs`.
pub(crate) fn stated(runs: Runs) -> format::Runs {
    match runs {
        Runs::Infinite => format::Runs::Infinite,
        Runs::DeadlockFree => format::Runs::DeadlockFree,
        _ => format::Runs::Maximal,
    }
}

impl Subject<'_> {
    fn confirm_implementation(&self, witness: &Witness, limits: &Limits) -> Result<()> {
        let pairs: Vec<_> = witness.implementation.state_ids().zip(witness.origins.iter().copied()).collect();
        implements(&witness.implementation, self.spec, &witness.valuation, &pairs, limits)?;
        checker::check_counts(&witness.implementation, stated(self.runs))
    }

    /// Returns whether the check owes nothing to the search. A formula is evaluated on the run by its definition,
    /// but only the search's own code can run an automaton.
    pub(super) fn confirm_counterexample(&self, witness: &Witness, limits: &Limits) -> Result<bool> {
        self.confirm_implementation(witness, limits)?;
        let Witness { implementation, origins, run, .. } = witness;
        let run = run.as_ref().ok_or_else(|| rejected("the counterexample", "it has no run"))?;
        let run = checker::Run { spec: self.spec, steps: &run.steps, loop_start: run.loop_start };
        let meaning = Subject { spec: implementation, ..*self }.meaning()?;
        let word = run.word_in(implementation, origins, &meaning, stated(self.runs))?;
        match self.property.holds_on(&word, limits)? {
            true => Err(rejected("the counterexample", "its run has the property")),
            false => Ok(self.property.formula().is_some()),
        }
    }

    /// Returns whether the check owes nothing to the search. The checker's own tableau is tried first. It is plain and
    /// can be large, so past a modest size the Büchi automaton of the search's translation takes its place.
    pub(super) fn confirm_solution(&self, witness: &Witness, limits: &Limits) -> Result<bool> {
        self.confirm_implementation(witness, limits)?;
        if self.property.formula().is_some() {
            let found = &witness.implementation;
            let size = found.states().len() + found.transition_count();
            let modest = limits.capped(Limit::Product, MODEST_TABLEAU + TABLEAU_PER_ELEMENT * size);
            let property = format::Property { ltl: self.property.source().text().into(), runs: stated(self.runs) };
            match unless_too_large(Judge::new(&property, self.spec, &modest)?.violation(found, &[]))? {
                Some(Some(_)) => return Err(rejected("the implementation", "one of its runs violates the property")),
                Some(None) => return Ok(true),
                None => {}
            }
        }
        let letters = Subject { spec: &witness.implementation, ..*self }.letters()?;
        let mut violations = Violations::new(self.property, &letters, limits)?;
        let step = &mut |state, letter, edges: &mut Vec<_>| violations.step(state, letter).map(|it| edges.extend(it));
        checker::check_no_run_is_accepted(&witness.implementation, &letters, step, limits).map(|()| false)
    }
}
