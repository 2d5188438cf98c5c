//! The valuations under which a transition is of use, and conditions on parameters as formulas.

use maymust_base::Result;
use maymust_model::{Atom, Formula, Id, Logic, Obligation, ParamId, State};

use super::rewrite::{cover, present};
use crate::obligation::{Admissible, Bdd, Diagrams, Feasibility};

/// For each transition, the valuations under which an admissible set of `allowed` transitions has it.
pub(super) fn usable_conditions<'a>(
    state: &State,
    diagrams: &mut Diagrams,
    allowed: impl Fn(usize) -> &'a Bdd,
) -> Result<Vec<Bdd>> {
    let positions = 0..state.transitions.len();
    if state.obligation.params().is_empty() && positions.clone().all(|position| allowed(position).as_bool().is_some()) {
        let usable = Admissible::new(state, &[], |position| allowed(position).is_true()).usable(diagrams.limits())?;
        return Ok(positions.map(|position| diagrams.constant(usable.binary_search(&position).is_ok())).collect());
    }
    let condition = |position| {
        let with = Formula::and([state.obligation.clone(), present(position)]);
        Feasibility::new(&with, diagrams, 0)?.condition(diagrams, &allowed)
    };
    positions.map(condition).collect()
}

/// A short formula over the parameters that agrees with `condition` on the valuations that `matter`.
pub(super) fn condition_formula(diagrams: &Diagrams, condition: &Bdd, matter: &Bdd) -> Result<Obligation> {
    let (lower, upper) = (diagrams.both(matter, condition)?, diagrams.without(matter, condition)?.into_not());
    let most = cover::most_literals(diagrams.limits());
    // One of the two normal forms is often exponentially longer than the other, so the budget starts low.
    for budget in std::iter::successors(Some(most.min(64)), |&budget| (budget < most).then(|| most.min(8 * budget))) {
        if let Some(form) = cover::forms(diagrams, &lower, &upper, budget)?.into_iter().min_by_key(Formula::size) {
            return Ok(form.substitute(&mut |&variable| Formula::Atom(Atom::Param(ParamId::new(variable)))));
        }
    }
    Err(cover::too_long("a condition on the parameters", diagrams.limits()))
}
