//! Equations that are read on a specification's states, as a quantified Boolean formula.
//!
//! There is a bit for each claim, and a variable for each transition. The bits of the initial claims are set, and no
//! set bit has a violation. So the formula is linear in the specification times the equations.
//!
//! | question | prefix |
//! |---|---|
//! | does every valuation satisfy the equations? | ∀ parameters ∃ bits ∀ transitions |
//! | does some product? | ∃ parameters, an implementation, bits ∀ transitions |

use maymust_analysis::obligation::Gates;
use maymust_analysis::satisfaction::Claims;
use maymust_base::{Error, Limit, Limits, Result};
use maymust_model::formats::hml::{Goals, Semantics};
use maymust_model::{Atom, Id, Spec};
use maymust_solvers::{Circuit, Lit, Prefix, QuantifiedCircuit};

/// Which valuations have to satisfy the equations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Valuations {
    /// All of them.
    All,
    /// One under which the specification has an implementation.
    SomeProduct,
}

/// The formula, and the literal of each parameter, which is in its outermost block.
pub fn encode(spec: &Spec, goals: &Goals, which: Valuations, limits: &Limits) -> Result<(QuantifiedCircuit, Vec<Lit>)> {
    if goals.semantics == Semantics::Thorough {
        let error = Error::input("in the thorough semantics, this question has no solver instance");
        return Err(error.help("add --semantics modal, whose yes implies that of the thorough semantics"));
    }
    let (claims, mut circuit) = (Claims::new(spec, goals, limits)?, Circuit::new());
    let [params, bits] = [spec.params().len(), claims.iter().len()].map(|count| inputs(&mut circuit, count));
    // The claims of a state share its variables, since ∀ distributes over the conjunction of their constraints.
    let mut sets: Vec<Option<Vec<Lit>>> = vec![None; spec.state_count()];
    let initial = claims.roots().iter().map(|roots| circuit.or(roots.iter().map(|&root| bits[root])));
    let mut constraints: Vec<_> = initial.collect();
    for (claim, (state, _)) in claims.iter().enumerate() {
        let ((violation, degree), premises) = (claims.violation(claim), claims.premises(claim));
        let set = sets[state.index()].get_or_insert_with(|| inputs(&mut circuit, degree));
        let is_violated = Gates(&mut circuit).build(violation, |atom| match *atom {
            Atom::Transition(position) if position < degree => set[position],
            Atom::Transition(variable) => !bits[premises[variable - degree] as usize],
            Atom::Param(param) => params[param.index()],
        });
        constraints.push(circuit.implies(bits[claim], !is_violated));
        check(&circuit, limits)?;
    }
    let prefix = match which {
        Valuations::All => Prefix::new().forall(params.iter().copied()).exists(bits),
        Valuations::SomeProduct => {
            let chosen = require_implementation(spec, &params, &mut circuit, &mut constraints, limits)?;
            Prefix::new().exists(params.iter().copied().chain(chosen).chain(bits))
        }
    };
    let output = circuit.and(constraints);
    Ok((QuantifiedCircuit::new(prefix.forall(sets.into_iter().flatten().flatten()), circuit, output), params))
}

/// Some initial state is used, and a used state has an admissible set into used states. Gives the new variables.
fn require_implementation(
    spec: &Spec,
    params: &[Lit],
    circuit: &mut Circuit,
    constraints: &mut Vec<Lit>,
    limits: &Limits,
) -> Result<Vec<Lit>> {
    let is_used = inputs(circuit, spec.state_count());
    let mut variables = is_used.clone();
    constraints.push(circuit.or(spec.initial().iter().map(|id| is_used[id.index()])));
    for id in spec.reachable() {
        let set = inputs(circuit, spec[id].transitions.len());
        let is_admissible = Gates(circuit).build(&spec[id].obligation, |atom| match *atom {
            Atom::Transition(position) => set[position],
            Atom::Param(param) => params[param.index()],
        });
        constraints.push(circuit.implies(is_used[id.index()], is_admissible));
        let steps = set.iter().zip(&spec[id].transitions);
        constraints.extend(steps.map(|(&is_taken, step)| circuit.implies(is_taken, is_used[step.target.index()])));
        variables.extend(set);
        check(circuit, limits)?;
    }
    Ok(variables)
}

fn inputs(circuit: &mut Circuit, count: usize) -> Vec<Lit> {
    (0..count).map(|_| circuit.input()).collect()
}

fn check(circuit: &Circuit, limits: &Limits) -> Result<()> {
    limits.check_time()?;
    limits.check(Limit::Instance, circuit.size(), "the formula")
}
