//! The evidence against modal refinement: left sets that the right side cannot match.
//!
//! Pairs fail one after another, each by a set that has no match once the pairs before it are unrelated. That ignores
//! that a right parameter has one value in all states. Where this matters, further sets follow, and a SAT solver must
//! find that no right valuation and relation with an initial pair match them all.

use maymust_base::Limits;
use maymust_model::{ActionOrder, Formula, Id, Spec, StateId, Transition};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{States, names, pair};
use crate::boolean::{self, Condition};
use crate::format::{Failures, Pair, Refutation};
use crate::{Check, ensure, invalid, state};

/// Under every right valuation, all pairs of the initial state fail.
pub fn does_not_refine(left: &Spec, right: &Spec, refutation: &Refutation, limits: &Limits) -> Check {
    let initial = state(left, refutation.initial)?;
    ensure(left.initial().contains(&initial), "the state that fails is not initial")?;
    ensure(refutation.valuation.len() == left.params().len(), "the valuation does not fit the left parameters")?;
    boolean::covers(refutation.cases.iter().map(|case| &case.cube), right.params().len(), limits)?;
    let actions = ActionOrder::new(left, right);
    refutation.cases.iter().try_for_each(|case| {
        let cube = case.cube.values(right.params().len())?;
        let (valuation, failed, variables) = (&refutation.valuation[..], FxHashSet::default(), cube.len());
        Game { left, right, actions: &actions, valuation, cube, failed, variables }.check(initial, case, limits)
    })
}

/// The two sides under one left valuation and a cube of right ones.
struct Game<'a> {
    left: &'a Spec,
    right: &'a Spec,
    actions: &'a ActionOrder,
    valuation: &'a [bool],
    cube: Vec<Option<bool>>,
    failed: FxHashSet<States>,
    /// The number of variables in use. The right parameters are the first.
    variables: usize,
}

impl Game<'_> {
    fn check(mut self, initial: StateId, case: &Failures, limits: &Limits) -> Check {
        for (numbers, set) in &case.order {
            let (states, condition) = self.matches(*numbers, set, &mut |_, _| Formula::TRUE)?;
            if boolean::satisfiable(&condition, limits)? {
                let pair = names(self.left, self.right, states);
                return Err(invalid(format!("{pair} is said to fail, but its set has a match")));
            }
            self.failed.insert(states);
        }

        // From here on, whether a pair is related is a variable.
        let mut variables = FxHashMap::default();
        let mut related = |game: &mut Self, states| variables.entry(states).or_insert_with(|| game.fresh()).clone();
        let roots: Vec<_> =
            self.right.initial().iter().map(|&t| (initial, t)).filter(|&root| self.may_hold(root)).collect();
        let mut conditions = vec![Formula::or(roots.into_iter().map(|root| related(&mut self, root)))];
        for (numbers, set) in &case.challenges {
            limits.check_time()?;
            let (states, condition) = self.matches(*numbers, set, &mut related)?;
            conditions.push(Formula::implies(related(&mut self, states), condition));
        }
        ensure(!boolean::satisfiable(&Formula::and(conditions), limits)?, "an initial pair is not shown to fail")
    }

    fn fresh(&mut self) -> Condition {
        self.variables += 1;
        Formula::Atom(self.variables - 1)
    }

    fn may_hold(&self, (s, t): States) -> bool {
        !self.failed.contains(&(s, t)) && self.left.label_names(s) == self.right.label_names(t)
    }

    /// That some right set, in fresh variables, matches the left `set`, which must be admissible. `related` gives the
    /// condition for targets that have not failed.
    fn matches(
        &mut self,
        numbers: Pair,
        set: &[usize],
        related: &mut impl FnMut(&mut Self, States) -> Condition,
    ) -> Check<(States, Condition)> {
        let states = pair(self.left, self.right, numbers)?;
        let (ours, theirs) = (&*self.left.state(states.0), &*self.right.state(states.1));
        let is_set = set.is_sorted() && set.iter().all(|&position| position < ours.transitions.len());
        let is_admissible = is_set && ours.admits(|position| set.binary_search(&position).is_ok(), self.valuation);
        ensure(is_admissible, "a left set is not admissible")?;

        let actions = self.actions;
        let families = theirs.transitions.iter().map(|step| actions.families(1)[step.action.index()]);
        let mut by_action: Vec<_> = families.zip(0_usize..).collect();
        by_action.sort_unstable();
        let fitting = |x: Transition| {
            let action = actions.families(0)[x.action.index()];
            let alike = by_action[by_action.partition_point(|&(other, _)| other < action)..].iter();
            let alike = alike.take_while(move |&&(other, _)| other == action).map(|&(_, j)| (j, theirs.transitions[j]));
            alike
                .filter(move |(_, y)| actions.is_inside(x.action, y.action) && x.span.refines(y.span))
                .map(move |(j, y)| (j, (x.target, y.target)))
        };
        let members = || set.iter().map(|&position| ours.transitions[position]);
        // Most sets fail by one member without a partner, which needs no formula.
        if members().any(|x| !fitting(x).any(|(_, targets)| self.may_hold(targets))) {
            return Ok((states, Formula::FALSE));
        }

        // Each member of the left set has a partner in the right set.
        let (mut present, mut sources) = (vec![Formula::FALSE; by_action.len()], vec![Vec::new(); by_action.len()]);
        let mut conditions = Vec::new();
        for x in members() {
            let mut partners = Vec::new();
            for (j, targets) in fitting(x) {
                if !self.may_hold(targets) {
                    continue;
                }
                if sources[j].is_empty() {
                    present[j] = self.fresh();
                }
                let targets = related(self, targets);
                partners.push(Formula::and([present[j].clone(), targets.clone()]));
                sources[j].push(targets);
            }
            conditions.push(Formula::or(partners));
        }
        // Each member of the right set has one in the left set, and the right set is admissible.
        conditions.extend(
            present.iter().zip(sources).map(|(is_in, sources)| Formula::implies(is_in.clone(), Formula::or(sources))),
        );
        conditions.push(boolean::obligation(theirs, &present, &self.cube, 0));
        Ok((states, Formula::and(conditions)))
    }
}
