//! Evidence about LTL. All of it comes down to whether some graph has a run with some truth value.

pub mod fluents;
mod named;
mod tableau;
pub mod witness;

use std::rc::Rc;

use maymust_base::{Limits, Result, Source};
use maymust_model::ltl::{self, Ltl, Meaning, Proposition, Referents};
use maymust_model::{Id, Spec, StateId};

use self::tableau::{Letter, Moves, Tableau};
use crate::format::{Case, Cube, Property, Runs, Strategy};
use crate::viable::Viable;
use crate::{Check, boolean, ensure, invalid, state};

/// A property of the runs of one specification's implementations.
pub struct Judge<'a> {
    spec: &'a Spec,
    formula: Ltl,
    propositions: Vec<Proposition>,
    referents: Referents,
    runs: Runs,
    limits: &'a Limits,
}

impl<'a> Judge<'a> {
    /// Reads the formula, whose names must be labels, actions, parameters or states of `spec`.
    pub fn new(property: &Property, spec: &'a Spec, limits: &'a Limits) -> Result<Self> {
        let source = Source::new("<formula>", &property.ltl);
        let (formula, propositions) = ltl::parse(&source, limits)?;
        let referents = Referents::new(&propositions, spec);
        Meaning::new(&source, &propositions, &referents.labelled(spec, |id| id, |_| false))?;
        Ok(Self { spec, formula, propositions, referents, runs: property.runs, limits })
    }

    fn tableau(&self) -> Tableau<'_> {
        Tableau::new(&self.formula.nodes, self.limits)
    }

    /// What holds in a state of `system` that takes the transition at `position`, or none.
    fn letter(&self, system: &Spec, id: StateId, position: Option<usize>) -> Letter {
        let action = position.map(|position| &system.actions()[system[id].transitions[position].action]);
        let is_label = |name: &str| system[id].labels.iter().any(|&label| &system.labels()[label] == name);
        let is_taken = |name: &str| match action
            .and_then(|it| self.spec.actions().find(it))
            .zip(self.spec.actions().find(name))
        {
            Some((taken, named)) if self.spec.groups().is_group(named) => self.spec.groups().is_inside(taken, named),
            _ => action == Some(name),
        };
        // A fluent's label tells its value on arrival, and the action may switch it.
        let switched = |name: &str| self.spec.fluents().iter().find(|it| it.name == name)?.set_by(action?);
        let holds = |name: &str| switched(name).unwrap_or_else(|| is_label(name));
        self.propositions.iter().map(|atom| is_taken(&atom.name) || (!atom.is_action && holds(&atom.name))).collect()
    }

    fn viable<'v>(&self, system: &'v Spec, cube: &'v [Option<bool>]) -> Result<Viable<'v>> {
        Viable::new(system, cube, self.runs == Runs::DeadlockFree, self.limits)
    }

    fn stop(&self, system: &Spec, viable: &Viable, id: StateId) -> Result<Option<Letter>> {
        Ok((self.runs == Runs::Maximal && viable.can_stop(id, self.limits)?).then(|| self.letter(system, id, None)))
    }

    /// The states of a violating run of some implementation of `system`, where each state sets the open parameters.
    ///
    /// If the formula names parameters or states, `system` must be the judge's specification.
    pub fn violation(&self, system: &Spec, cube: &[Option<bool>]) -> Result<Option<Vec<StateId>>> {
        self.violation_by_labels(&*self.labelled(system, cube)?, cube)
    }

    fn violation_by_labels(&self, system: &Spec, cube: &[Option<bool>]) -> Result<Option<Vec<StateId>>> {
        let viable = self.viable(system, cube)?;
        let mut known = vec![None; system.states().len()];
        let moves = |node: usize| -> Result<Rc<Moves>> {
            if let Some(moves) = &known[node] {
                return Ok(Rc::clone(moves));
            }
            let id = StateId::new(node);
            let step =
                |position| (self.letter(system, id, Some(position)), system[id].transitions[position].target.index());
            let steps = viable.usable(id, self.limits)?.into_iter().map(step).collect();
            Ok(Rc::clone(known[node].insert(Rc::new(Moves { steps, stop: self.stop(system, &viable, id)? }))))
        };
        let run = self.tableau().find_run(false, viable.initial().map(Id::index), moves)?;
        Ok(run.map(|run| run.into_iter().map(StateId::new).collect()))
    }

    pub(crate) fn verify_all_satisfy(&self, cubes: &[Cube]) -> Check {
        boolean::covers(cubes, self.spec.params().len(), self.limits)?;
        cubes.iter().try_for_each(|cube| {
            ensure(
                self.violation(self.spec, &cube.values(self.spec.params().len())?)?.is_none(),
                "a case has a violating run",
            )
        })
    }

    pub(crate) fn verify_implementation(&self, implementation: &Spec, case: &Case, satisfies: bool) -> Check {
        let implementation = &*self.labelled_by_case(implementation, case)?;
        ensure(self.viable(implementation, &[])?.initial().next().is_some(), "the implementation has a deadlock")?;
        let why = if satisfies {
            "the implementation violates the formula"
        } else {
            "the implementation satisfies the formula"
        };
        ensure(self.violation_by_labels(implementation, &[])?.is_none() == satisfies, why)
    }

    pub(crate) fn verify_none_satisfies(&self, strategies: &[Strategy]) -> Check {
        boolean::covers(strategies.iter().map(|strategy| &strategy.cube), self.spec.params().len(), self.limits)?;
        strategies.iter().try_for_each(|strategy| self.verify_strategy(strategy))
    }

    /// Every implementation has a run that follows the strategy, and no such run satisfies the formula.
    fn verify_strategy(&self, strategy: &Strategy) -> Check {
        let cube = strategy.cube.values(self.spec.params().len())?;
        let spec = &*self.labelled(self.spec, &cube)?;
        let viable = self.viable(spec, &cube)?;
        let state_of = |node: usize| {
            state(spec, strategy.nodes.get(node).ok_or_else(|| invalid("a strategy has an unknown node"))?.0)
        };
        let starts = strategy.starts.iter().map(|&node| state_of(node)).collect::<Check<rustc_hash::FxHashSet<_>>>()?;
        ensure(viable.initial().all(|id| starts.contains(&id)), "a strategy lacks an initial state")?;
        let mut graph = Vec::new();
        for (node, (_, taken)) in strategy.nodes.iter().enumerate() {
            let id = state_of(node)?;
            let (mut steps, mut is_taken) = (Vec::new(), vec![false; spec[id].transitions.len()]);
            for &(position, next) in taken {
                let target = spec[id].transitions.get(position).map(|step| step.target);
                ensure(target == Some(state_of(next)?), "a strategy takes a transition that is not there")?;
                is_taken[position] = true;
                steps.push((self.letter(spec, id, Some(position)), next));
            }
            // Where finite runs do not count, stopping is an escape like any other set.
            let escapes = viable.sets(id, |position| !is_taken[position], self.runs != Runs::Infinite);
            ensure(!boolean::satisfiable(&escapes, self.limits)?, "an admissible set escapes the strategy")?;
            graph.push(Rc::new(Moves { steps, stop: self.stop(spec, &viable, id)? }));
        }
        let run = self.tableau().find_run(true, strategy.starts.iter().copied(), |node| Ok(Rc::clone(&graph[node])))?;
        ensure(run.is_none(), "a run that follows the strategy satisfies the formula")
    }
}
