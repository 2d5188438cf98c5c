//! A refinement relation that depends on the valuations: each pair has the condition under which it is related.
//!
//! Wherever a pair's condition holds, the pair must be matched over the pairs whose conditions hold too. And for each
//! left valuation and initial state, some right valuation must meet the condition of an initial pair.

use maymust_base::Limits;
use maymust_model::{ActionOrder, Atom, Formula, Id, Logic, Obligation, Spec, StateId};
use rustc_hash::FxHashMap;

use super::diagrams::{Diagrams, FALSE, Node, TRUE};
use super::{States, names, pair};
use crate::format::Conditions;
use crate::{Check, ensure, invalid};

/// The left and right transitions of a pair alternate on the levels above this one, and the parameters follow.
const FIRST_PARAM: usize = 1 << 40;

/// What a state says of its transitions.
#[derive(Clone)]
struct Options {
    /// What the state asks besides the two lists.
    admissible: Node,
    /// For each transition, when it may be present and when it must be.
    allowed: Vec<Node>,
    required: Vec<Node>,
}

struct Judge<'a> {
    specs: [&'a Spec; 2],
    actions: ActionOrder,
    /// The level of each left parameter, and then of each right one.
    levels: Vec<usize>,
    diagrams: Diagrams<'a>,
    related: FxHashMap<States, Node>,
}

/// Under each left valuation, the conditions give a refinement relation for each initial state.
pub fn refines_by_conditions(left: &Spec, right: &Spec, conditions: &Conditions, limits: &Limits) -> Check {
    let Conditions { order, nodes, pairs } = conditions;
    let count = left.params().len() + right.params().len();
    let mut sorted = order.clone();
    sorted.sort_unstable();
    ensure(sorted.into_iter().eq(0..count), "the order does not fit the parameters")?;
    let mut levels = vec![0; count];
    order.iter().zip(FIRST_PARAM..).for_each(|(&param, level)| levels[param] = level);

    // The stored nodes are rebuilt as choices, so they need not be reduced or ordered.
    let (mut diagrams, mut built) = (Diagrams::new(limits), vec![FALSE, TRUE]);
    let unknown = || invalid("a condition has an unknown parameter or node");
    for &(param, low, high) in nodes {
        let test = diagrams.variable(*levels.get(param).ok_or_else(unknown)?);
        let (&low, &high) = built.get(low).zip(built.get(high)).ok_or_else(unknown)?;
        built.push(diagrams.choose(test, high, low));
    }
    let condition =
        |&(numbers, node): &(_, usize)| Ok((pair(left, right, numbers)?, *built.get(node).ok_or_else(unknown)?));
    let pairs = pairs.iter().map(condition).collect::<Check<Vec<_>>>()?;
    let (actions, related) = (ActionOrder::new(left, right), pairs.iter().copied().collect());
    let mut judge = Judge { specs: [left, right], actions, levels, diagrams, related };

    for (states, condition) in pairs {
        limits.check_time()?;
        let unmatched = judge.unmatched(states, condition);
        if !judge.diagrams.is_false(unmatched)? {
            return Err(invalid(format!(
                "{} is related under a valuation where it does not match",
                names(left, right, states)
            )));
        }
    }
    let is_right = |level: usize| order[level - FIRST_PARAM] >= left.params().len();
    for &s in left.initial() {
        let roots = right.initial().iter().map(|&t| judge.condition((s, t))).collect();
        let related = judge.diagrams.or(roots);
        let served = judge.diagrams.exists(related, FIRST_PARAM + count, &is_right);
        let unserved = judge.diagrams.not(served);
        ensure(judge.diagrams.is_false(unserved)?, "an initial state is not related under some valuation")?;
    }
    Ok(())
}

impl Judge<'_> {
    fn condition(&self, states: States) -> Node {
        self.related.get(&states).copied().unwrap_or(FALSE)
    }

    fn build(&mut self, side: usize, formula: &Obligation) -> Node {
        let params = &self.levels[side * self.specs[0].params().len()..];
        formula.interpret(&mut self.diagrams, &mut |diagrams, atom| match *atom {
            Atom::Transition(position) => diagrams.variable(2 * position + side),
            Atom::Param(param) => diagrams.variable(params[param.index()]),
        })
    }

    /// A state as it is under each valuation an MTS state or inconsistent, if no conjunct has two transitions. This
    /// needs no variables for the transitions, whose number can thus be large.
    fn as_guarded(&mut self, side: usize, id: StateId) -> Option<Options> {
        let state = &self.specs[side][id];
        let (mut allowed, mut required) = (vec![TRUE; state.transitions.len()], vec![FALSE; state.transitions.len()]);
        let mut conditions = Vec::new();
        for conjunct in state.obligation.conjuncts() {
            let mut positions = Vec::new();
            conjunct.for_each_atom(&mut |atom| positions.extend(Formula::Atom(*atom).as_transition()));
            if positions.iter().any(|&position| position != positions[0]) {
                return None;
            }
            let [without, with] = [false, true]
                .map(|present| self.build(side, &conjunct.map_transitions(|_| Formula::Constant(present))));
            match positions.first() {
                None => conditions.push(with),
                Some(&position) => {
                    allowed[position] = self.diagrams.both(allowed[position], with);
                    required[position] = self.diagrams.choose(without, required[position], TRUE);
                }
            }
        }
        conditions.extend(
            required.iter().zip(&allowed).map(|(&required, &allowed)| self.diagrams.choose(required, allowed, TRUE)),
        );
        Some(Options { admissible: self.diagrams.and(conditions), allowed, required })
    }

    /// A state with a variable for each transition, which says that it is in the set.
    fn as_set(&mut self, side: usize, id: StateId) -> Options {
        let state = &self.specs[side][id];
        let set: Vec<_> =
            (0..state.transitions.len()).map(|position| self.diagrams.variable(2 * position + side)).collect();
        Options { admissible: self.build(side, &state.obligation), allowed: set.clone(), required: set }
    }

    /// The valuations within `condition`, and the left sets, for which the pair has no match.
    fn unmatched(&mut self, (s, t): States, condition: Node) -> Node {
        let [left, right] = self.specs;
        if left.label_names(s) != right.label_names(t) {
            return condition;
        }
        let guarded = self.as_guarded(0, s).zip(self.as_guarded(1, t));
        let ours = guarded.as_ref().map_or_else(|| self.as_set(0, s), |(ours, _)| ours.clone());
        let challenged = self.diagrams.both(condition, ours.admissible);
        if challenged == FALSE {
            return FALSE;
        }
        let theirs = guarded.map_or_else(|| self.as_set(1, t), |(_, theirs)| theirs);

        // Whatever the left side may have needs a partner that the right side may have, and the reverse for "must".
        let mut forth: Vec<_> = ours.allowed.iter().map(|&allowed| self.diagrams.not(allowed)).collect();
        let mut back: Vec<_> = theirs.required.iter().map(|&required| self.diagrams.not(required)).collect();
        for (i, x) in left[s].transitions.iter().enumerate() {
            for (j, y) in right[t].transitions.iter().enumerate() {
                if self.actions.is_inside(x.action, y.action) && x.span.refines(y.span) {
                    let targets = self.condition((x.target, y.target));
                    let [answer, source] =
                        [theirs.allowed[j], ours.required[i]].map(|present| self.diagrams.both(targets, present));
                    (forth[i], back[j]) =
                        (self.diagrams.either(forth[i], answer), self.diagrams.either(back[j], source));
                }
            }
        }
        let matches = self.diagrams.and([forth, back, vec![theirs.admissible]].concat());
        let has_match = self.diagrams.exists(matches, FIRST_PARAM - 1, &|level| level % 2 == 1);
        self.diagrams.choose(has_match, FALSE, challenged)
    }
}
