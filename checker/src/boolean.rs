//! Satisfiability of the small formulas that local conditions come down to.

use maymust_base::{Limits, Result};
use maymust_model::{Atom, Formula, Id, Logic, State};
use maymust_solvers::{Circuit, CircuitSat, Lit};
use rustc_hash::FxHashMap;

use crate::format::Cube;
use crate::{Check, ensure};

/// Up to so many variables, all assignments are tried.
const FEW: usize = 8;

/// A formula over numbered variables.
pub(crate) type Condition = Formula<usize>;

/// A circuit, and the input of each variable so far.
#[derive(Default)]
pub(crate) struct Gates(pub Circuit, FxHashMap<usize, Lit>);

impl Logic for Gates {
    type Value = Lit;

    fn constant(&mut self, value: bool) -> Lit {
        Lit::constant(value)
    }

    fn not(&mut self, value: Lit) -> Lit {
        !value
    }

    fn and(&mut self, values: Vec<Lit>) -> Lit {
        self.0.and(values)
    }

    fn xor(&mut self, values: Vec<Lit>) -> Lit {
        self.0.xor(values)
    }

    fn one(&mut self, values: Vec<Lit>) -> Lit {
        self.0.exactly_one(values)
    }
}

/// The variables that are true in some model, sorted.
pub(crate) fn model(condition: &Condition, limits: &Limits) -> Result<Option<Vec<usize>>> {
    limits.check_time()?;
    let mut variables = Vec::new();
    condition.for_each_atom(&mut |&variable| variables.push(variable));
    variables.sort_unstable();
    variables.dedup();
    if variables.len() <= FEW {
        let is_set = |bits: u32, variable: &usize| bits >> variables.partition_point(|other| other < variable) & 1 == 1;
        let found = (0..1 << variables.len()).rev().find(|&bits| condition.eval(&|variable| is_set(bits, variable)));
        return Ok(found.map(|bits| variables.iter().filter(|variable| is_set(bits, variable)).copied().collect()));
    }
    let (mut gates, mut solver) = (Gates::default(), CircuitSat::new());
    let output = condition.interpret(&mut gates, &mut |Gates(circuit, inputs), &variable| {
        *inputs.entry(variable).or_insert_with(|| circuit.input())
    });
    solver.assert(&gates.0, output);
    if output == Lit::FALSE || !solver.solve(&gates.0, &[], limits)? {
        return Ok(None);
    }
    variables.retain(|variable| solver.value(gates.1[variable]));
    Ok(Some(variables))
}

pub(crate) fn satisfiable(condition: &Condition, limits: &Limits) -> Result<bool> {
    model(condition, limits).map(|model| model.is_some())
}

/// The obligation of `state`, with these conditions for its transitions. An open parameter `n` is variable `first_param + n`.
pub(crate) fn obligation(
    state: &State,
    transitions: &[Condition],
    cube: &[Option<bool>],
    first_param: usize,
) -> Condition {
    state.obligation.substitute(&mut |atom| match *atom {
        Atom::Transition(position) => transitions[position].clone(),
        Atom::Param(param) => cube[param.index()].map_or(Formula::Atom(first_param + param.index()), Formula::Constant),
    })
}

/// That the transitions at the true variables are an admissible set of `state`, and all `allowed`.
pub(crate) fn admissible(
    state: &State,
    allowed: impl Fn(usize) -> bool,
    cube: &[Option<bool>],
    non_empty: bool,
) -> Condition {
    let present = |position| if allowed(position) { Formula::Atom(position) } else { Formula::FALSE };
    let transitions: Vec<_> = (0..state.transitions.len()).map(present).collect();
    let holds = obligation(state, &transitions, cube, transitions.len());
    if non_empty { Formula::and([holds, Formula::or(transitions)]) } else { holds }
}

/// Every assignment of `count` variables is in one of the cubes.
pub(crate) fn covers<'c>(cubes: impl IntoIterator<Item = &'c Cube>, count: usize, limits: &Limits) -> Check {
    let outside = |cube: &Cube| {
        let values = cube.values(count)?.into_iter().zip((0..).map(Formula::Atom));
        Ok(Formula::or(values.filter_map(|(value, variable)| Some(if value? { !variable } else { variable }))))
    };
    let missed = Formula::and(cubes.into_iter().map(outside).collect::<Check<Vec<_>>>()?);
    ensure(!satisfiable(&missed, limits)?, "the cases do not cover every valuation")
}
