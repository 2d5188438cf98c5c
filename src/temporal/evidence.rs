//! Checks a witness against the specification and against the property.

use maymust_base::{Limits, Result};
use maymust_encoders::temporal::{Product, Variant, Witness};
use maymust_model::ltl::{Meaning, Violations, Word};
use maymust_model::{Id, StateId};

use super::{Runs, Subject};
use crate::check::{implements, rejected};

impl Subject<'_> {
    fn confirm_implementation(&self, witness: &Witness, limits: &Limits) -> Result<()> {
        let pairs: Vec<_> = witness.implementation.state_ids().zip(witness.origins.iter().copied()).collect();
        implements(&witness.implementation, self.spec, &witness.valuation, &pairs, limits)?;
        let deadlocks = witness.implementation.states().iter().any(|state| state.transitions.is_empty());
        if deadlocks && self.runs == Runs::DeadlockFree { Err(rejected("the witness", "it deadlocks")) } else { Ok(()) }
    }

    /// The run must be one of the implementation that counts, and the property is evaluated on it directly.
    pub(super) fn confirm_counterexample(&self, witness: &Witness, limits: &Limits) -> Result<()> {
        self.confirm_implementation(witness, limits)?;
        let Witness { implementation, origins, run, .. } = witness;
        let fault = |why| Err(rejected("the counterexample", why));
        let Some(run) = run.as_ref().filter(|_| implementation.initial() == [StateId::new(0)]) else {
            return fault("it has no run from its initial state");
        };
        let (meaning, mut letters) = (Meaning::new(self.property, implementation)?, Vec::new());
        for (index, &(origin, step)) in run.steps.iter().enumerate() {
            let (state, next) = (&implementation.states()[index], run.after(index).map(StateId::new));
            let action = step.map(|position| self.spec[origin].transitions[position].action);
            let is_possible = match action {
                Some(action) => state.transitions.iter().any(|it| it.action == action && Some(it.target) == next),
                None => state.transitions.is_empty() && next.is_none() && self.runs == Runs::Maximal,
            };
            if !is_possible || origins[index] != origin {
                return fault("it does not have the run");
            }
            letters.push(meaning.letter(state, action));
        }
        let holds = self.property.holds_on(&Word { letters, loop_start: run.loop_start }, limits)?;
        if holds { fault("its run has the property") } else { Ok(()) }
    }

    /// No run of the implementation may be accepted by the Büchi automaton of the negation.
    pub(super) fn confirm_solution(&self, witness: &Witness, limits: &Limits) -> Result<()> {
        self.confirm_implementation(witness, limits)?;
        let letters = Subject { spec: &witness.implementation, ..*self }.letters()?;
        let mut violations = Violations::new(self.property, &letters, limits)?;
        let variants = [Variant::new(&witness.implementation, Vec::new(), self.runs, limits)?];
        match Product::new(&variants, &letters, &mut violations, limits)?.violation() {
            Some(_) => Err(rejected("the implementation", "one of its runs violates the property")),
            None => Ok(()),
        }
    }
}
