//! Tuples of states, one of each view, that no state of an implementation weakly refines.
//!
//! A tuple fails if its labels differ. It also fails if one of its states requires a transition that the others can follow
//! only into tuples that have failed, since an implementation would have to take it. One search serves all tuples: what
//! it has visited leads only to failed tuples, and is not visited again.

use maymust_base::{Limit, Limits};
use maymust_model::weight_logic::Tuples;
use maymust_model::{Id, Span, Spec, StateId};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxBuildHasher;

use crate::{Check, ensure, invalid, state};

/// A view whose states are gathered into the strongly connected components of its silent transitions.
struct View<'a> {
    spec: &'a Spec,
    component_of: Vec<i64>,
    members: Vec<Vec<StateId>>,
    /// For each component, its steps by action, with their spans and the components that they lead to.
    steps: Vec<Vec<(&'a str, Span, i64)>>,
}

impl<'a> View<'a> {
    fn new(spec: &'a Spec, silent: &str) -> Self {
        let flat = spec.flat();
        let leaving = |id: StateId| flat.steps(id).iter().map(|&step| flat.transition(step));
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<_> = spec.state_ids().map(|_| graph.add_node(())).collect();
        for id in spec.state_ids() {
            let targets = leaving(id).filter(|step| &spec.actions()[step.action] == silent);
            targets.for_each(|step| _ = graph.add_edge(nodes[id.index()], nodes[step.target.index()], ()));
        }
        let ids =
            |nodes: Vec<petgraph::graph::NodeIndex>| nodes.iter().map(|node| StateId::new(node.index())).collect();
        let members: Vec<Vec<_>> = kosaraju_scc(&graph).into_iter().map(ids).collect();
        let mut component_of = vec![0; spec.state_count()];
        for (component, states) in (0..).zip(&members) {
            states.iter().for_each(|id| component_of[id.index()] = component);
        }
        let steps_of = |states: &Vec<StateId>| {
            let all = states.iter().flat_map(|&id| leaving(id));
            let mut steps: Vec<_> =
                all.map(|it| (&spec.actions()[it.action], it.span, component_of[it.target.index()])).collect();
            steps.sort_unstable();
            steps.dedup();
            steps
        };
        Self { spec, steps: members.iter().map(steps_of).collect(), component_of, members }
    }

    fn steps_with(&self, component: i64, action: &str) -> impl Iterator<Item = (Span, i64)> {
        let all = &self.steps[component as usize];
        let from = all[all.partition_point(|step| step.0 < action)..].iter();
        from.take_while(move |step| step.0 == action).map(|step| (step.1, step.2))
    }
}

/// Each tuple of `order` fails by the view and the transition that follow it, and then all tuples of initial states have.
pub(super) fn verify(specs: &[&Spec], silent: &str, order: &[u32], limits: &Limits) -> Check {
    let count = specs.len();
    ensure(count > 0 && order.len().is_multiple_of(count + 2), "the tuples do not fit the views")?;
    let mut search = Search {
        views: specs.iter().map(|spec| View::new(spec, silent)).collect(),
        silent,
        letters: Default::default(),
        failed: Tuples::new(count),
        visited: Tuples::new(count + 3),
        limits,
    };
    for row in order.chunks(count + 2) {
        let tuple = specs.iter().zip(row).map(|(spec, &id)| state(spec, id as usize)).collect::<Check<Vec<_>>>()?;
        search.refute(&tuple, row[count] as usize, row[count + 1] as usize)?;
    }
    if specs.iter().any(|spec| spec.initial().is_empty()) {
        return Ok(());
    }
    // Count through the choices of initial states.
    let mut picks = vec![0; count];
    loop {
        limits.check_time()?;
        let tuple: Vec<_> = specs.iter().zip(&picks).map(|(spec, &pick)| spec.initial()[pick].index() as i64).collect();
        ensure(search.has_failed(&tuple), "a tuple of initial states is not shown to fail")?;
        let Some(view) = (0..count).find(|&view| picks[view] + 1 < specs[view].initial().len()) else { return Ok(()) };
        picks[..view].fill(0);
        picks[view] += 1;
    }
}

struct Search<'a> {
    views: Vec<View<'a>>,
    silent: &'a str,
    letters: indexmap::IndexSet<(&'a str, Span), FxBuildHasher>,
    failed: Tuples,
    /// Places: a state or a component of each view, the view that has moved, the turn, and the letter so far. With `n`
    /// views, view `i` takes the action in turn `i` and stops in turn `n + i`. Until then it is in a component.
    visited: Tuples,
    limits: &'a Limits,
}

impl Search<'_> {
    fn has_failed(&self, tuple: &[i64]) -> bool {
        let labels = |view: usize| self.views[view].spec.label_names(StateId::new(tuple[view] as usize));
        self.failed.find(tuple).is_some() || (1..tuple.len()).any(|view| labels(view) != labels(0))
    }

    /// Visits `place` with `entry` for `view`, in `turn` or the next one that is not the mover's.
    fn go(&mut self, place: &mut [i64], (view, entry): (usize, i64), mut turn: usize, letter: usize) -> Check {
        let count = self.views.len();
        while turn < 2 * count && turn % count == place[count] as usize {
            turn += 1;
        }
        (place[view], place[count + 1], place[count + 2]) =
            (entry, turn as i64, if turn < count { letter as i64 } else { 0 });
        if turn == 2 * count {
            return ensure(
                self.has_failed(&place[..count]),
                "a tuple is said to fail, but its transition can be followed",
            );
        }
        self.visited.insert(place);
        Ok(())
    }

    fn refute(&mut self, tuple: &[StateId], mover: usize, position: usize) -> Check {
        let (count, mut next) = (tuple.len(), self.visited.count());
        let spec = self.views.get(mover).ok_or_else(|| invalid("there is no such view"))?.spec;
        let must = spec.flat().steps(tuple[mover]).get(position).filter(|step| step.is_required());
        let must = spec.flat().transition(*must.ok_or_else(|| invalid("a transition is not required"))?);
        let action = &spec.actions()[must.action];
        let components = self.views.iter().zip(tuple).map(|(view, id)| view.component_of[id.index()]);
        let mut place: Vec<_> = components.chain([mover as i64, 0, 0]).collect();
        let (turn, letter) =
            (if action == self.silent { count } else { 0 }, self.letters.insert_full((action, must.span)).0);
        self.go(&mut place, (mover, must.target.index() as i64), turn, letter)?;

        let mut moves = Vec::new();
        while next < self.visited.count() {
            self.limits.check_time()?;
            self.limits.check(Limit::Product, self.visited.count() * (count + 4) / 4, "the check of the tuples")?;
            place.copy_from_slice(self.visited.get(next));
            let (turn, letter) = (place[count + 1] as usize, place[count + 2] as usize);
            let (view, component, (action, span)) =
                (&self.views[turn % count], place[turn % count], self.letters[letter]);
            moves.extend(view.steps_with(component, self.silent).map(|(_, target)| (target, turn, letter)));
            if turn < count {
                let fitting =
                    view.steps_with(component, action).filter_map(|(own, target)| Some((span.meet(own)?, target)));
                moves.extend(
                    fitting.map(|(span, target)| (target, turn + 1, self.letters.insert_full((action, span)).0)),
                );
            } else {
                moves.extend(view.members[component as usize].iter().map(|id| (id.index() as i64, turn + 1, letter)));
            }
            for (entry, next_turn, letter) in moves.drain(..) {
                self.go(&mut place, (turn % count, entry), next_turn, letter)?;
            }
            next += 1;
        }
        self.failed.insert(&Vec::from_iter(tuple.iter().map(|id| id.index() as i64)));
        Ok(())
    }
}
