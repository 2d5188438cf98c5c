//! The definitions, followed literally.

use std::collections::BTreeSet;

use maymust_base::Limits;
use maymust_model::{Formula, Id, Span, Spec, State, StateId};

use crate::obligation::Admissible;

pub fn valuations(spec: &Spec) -> impl Iterator<Item = Vec<bool>> {
    let count = spec.params().len();
    (0..1 << count).map(move |bits| (0..count).map(|n| bits >> n & 1 == 1).collect())
}

pub fn sets(state: &State) -> Vec<Vec<usize>> {
    let members = |mask: usize| (0..state.transitions.len()).filter(|at| mask >> at & 1 == 1).collect();
    (0..1 << state.transitions.len()).filter(|mask| state.admits(|at| mask >> at & 1 == 1, &[])).map(members).collect()
}

/// Modal refinement. The right side may be wide, since its sets are searched for and not listed.
pub fn refines(left: &Spec, right: &Spec) -> bool {
    let rights: Vec<_> = valuations(right).map(|valuation| right.with_valuation(&valuation)).collect();
    valuations(left).all(|valuation| {
        let left = left.with_valuation(&valuation);
        let relations: Vec<_> = rights.iter().map(|right| relation(&left, right)).collect();
        let is_related =
            |&s: &StateId| right.initial().iter().any(|&t| relations.iter().any(|pairs| pairs.contains(&(s, t))));
        left.initial().iter().all(is_related)
    })
}

fn relation(left: &Spec, right: &Spec) -> BTreeSet<(StateId, StateId)> {
    let pairs = left.state_ids().flat_map(|s| right.state_ids().map(move |t| (s, t)));
    let mut pairs: BTreeSet<_> = pairs.filter(|&(s, t)| left.label_names(s) == right.label_names(t)).collect();
    let left_sets: Vec<_> = left.states().iter().map(sets).collect();
    loop {
        let is_matched = |s: StateId, t: StateId, set: &[usize]| {
            let (ours, theirs) = (&left[s].transitions, &right[t].transitions);
            let fits = |m: usize, n: usize| {
                left.actions()[ours[m].action] == right.actions()[theirs[n].action]
                    && ours[m].span.refines(theirs[n].span)
                    && pairs.contains(&(ours[m].target, theirs[n].target))
            };
            let mut answer = right[t].clone();
            for &m in set {
                answer.require(Formula::or((0..theirs.len()).filter(|&n| fits(m, n)).map(super::present)));
            }
            Admissible::new(&answer, &[], |n| set.iter().any(|&m| fits(m, n))).exists(&Limits::default()).unwrap()
        };
        let stays = |&(s, t): &(StateId, StateId)| left_sets[s.index()].iter().all(|set| is_matched(s, t, set));
        let kept: BTreeSet<_> = pairs.iter().copied().filter(stays).collect();
        if kept.len() == pairs.len() {
            return pairs;
        }
        pairs = kept;
    }
}

/// The composition with one admissible set for each pair of the sides' sets.
pub fn compose(left: &Spec, right: &Spec, sync: &[&str], join: impl Fn(Span, Span) -> Option<Span>) -> Spec {
    let mut builder = maymust_model::SpecBuilder::default();
    let pairs: Vec<_> = left.state_ids().flat_map(|s| right.state_ids().map(move |t| (s, t))).collect();
    pairs.iter().for_each(|_| _ = builder.fresh_state("s"));
    let id = |s: StateId, t: StateId| StateId::new(s.index() * right.states().len() + t.index());
    builder.initial = left.initial().iter().flat_map(|&s| right.initial().iter().map(move |&t| id(s, t))).collect();
    for (s, t) in pairs {
        let steps = |spec: &'_ Spec, state: StateId, set: &[usize]| -> Vec<_> {
            let step = |&at: &usize| spec[state].transitions[at];
            set.iter().map(step).map(|step| (spec.actions()[step.action].to_owned(), step.span, step.target)).collect()
        };
        let mut all = Vec::new();
        for (m, n) in sets(&left[s]).iter().flat_map(|m| sets(&right[t]).into_iter().map(move |n| (m, n))) {
            let (ours, theirs, mut set) = (steps(left, s, m), steps(right, t, &n), BTreeSet::new());
            set.extend(ours.iter().map(|(a, span, u)| (a.clone(), *span, id(*u, t))));
            set.extend(theirs.iter().map(|(b, span, v)| (b.clone(), *span, id(s, *v))));
            set.retain(|(action, ..)| !sync.contains(&action.as_str()));
            for (a, k, u) in ours.iter().filter(|(action, ..)| sync.contains(&action.as_str())) {
                let partners = theirs.iter().filter(|(b, ..)| a == b);
                set.extend(partners.filter_map(|(_, l, v)| Some((a.clone(), join(*k, *l)?, id(*u, *v)))));
            }
            all.push(set);
        }
        let (mut state, mut options) = (State::default(), vec![Formula::TRUE; all.len()]);
        for step in all.iter().flatten().collect::<BTreeSet<_>>() {
            let (action, span, target) = (builder.actions.intern(&step.0), step.1, step.2);
            let present = state.may(maymust_model::Transition { action, target, span });
            for (option, set) in options.iter_mut().zip(&all) {
                *option = Formula::and([
                    option.clone(),
                    Formula::iff(present.clone(), Formula::Constant(set.contains(step))),
                ]);
            }
        }
        state.obligation = Formula::or(options);
        state.labels = [left.label_names(s), right.label_names(t)]
            .concat()
            .iter()
            .map(|name| builder.labels.intern(name))
            .collect();
        *builder.state_mut(id(s, t)) = state;
    }
    builder.finish()
}
