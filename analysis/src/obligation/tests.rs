use fastrand::Rng;
use maymust_base::{ErrorKind, Limits};
use maymust_model::random::{self, Shape};
use maymust_model::{ActionId, Atom, Formula, Id, Kind, Obligation, Spec, State, StateId, Transition};

use super::*;

fn state(degree: usize, obligation: Obligation) -> State {
    let transitions = (0..degree).map(|n| Transition::new(ActionId::new(0), StateId::new(n))).collect();
    State { labels: Vec::new(), transitions, obligation }
}

fn step(position: usize) -> Obligation {
    Formula::Atom(Atom::Transition(position))
}

fn masks_naive(state: &State, valuation: &[bool], allowed: usize) -> Vec<usize> {
    let admits = |mask: &usize| mask & !allowed == 0 && state.admits(|at| mask >> at & 1 == 1, valuation);
    (0..1 << state.transitions.len()).filter(admits).collect()
}

fn minimal_naive(masks: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut kept: Vec<usize> = Vec::new();
    for mask in masks {
        if kept.iter().all(|smaller| smaller & !mask != 0) {
            kept.push(mask);
        }
    }
    kept
}

fn mask(set: &[usize]) -> usize {
    assert!(set.is_sorted());
    set.iter().map(|position| 1 << position).sum()
}

fn masks(sets: Vec<Vec<usize>>) -> Vec<usize> {
    let mut masks: Vec<_> = sets.iter().map(|set| mask(set)).collect();
    masks.sort_unstable();
    masks
}

fn compare_with_all_subsets(rng: &mut Rng, state: &State, allowed: usize) {
    let (limits, degree) = (Limits::default(), state.transitions.len());
    let expected = masks_naive(state, &[], allowed);
    let sets = Admissible::new(state, &[], |at| allowed >> at & 1 == 1);
    assert_eq!(masks(sets.all(&limits).unwrap()), expected, "{state:?}");
    assert_eq!(masks(sets.minimal(&limits).unwrap()), minimal_naive(expected.iter().copied()));
    let non_empty = expected.iter().copied().filter(|&mask| mask != 0);
    assert_eq!(masks(sets.minimal_non_empty(&limits).unwrap()), minimal_naive(non_empty));
    assert_eq!(mask(&sets.usable(&limits).unwrap()), expected.iter().fold(0, |some, mask| some | mask));
    assert_eq!(mask(&sets.avoidable(&limits).unwrap()), expected.iter().fold(0, |some, mask| some | allowed & !mask));
    let at = rng.usize(..degree);
    for wanted in [Wanted::Any, Wanted::NonEmpty, Wanted::With(at), Wanted::Without(at)] {
        let fits = |mask: usize| match wanted {
            Wanted::Any => true,
            Wanted::NonEmpty => mask != 0,
            _ => (mask >> at & 1 == 1) == (wanted == Wanted::With(at)),
        };
        match sets.find(wanted, &limits).unwrap() {
            Some(set) => assert!(fits(mask(&set)) && expected.contains(&mask(&set))),
            None => assert!(!expected.iter().copied().any(fits)),
        }
    }
}

#[test]
fn narrow_states_agree_with_trying_all_subsets() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..600 {
        let (degree, kind) = (rng.usize(1..10), random::kind(&mut rng));
        let state = state(degree, random::obligation(&mut rng, kind, degree, &[]));
        let allowed = rng.usize(..1 << degree) | rng.usize(..1 << degree) | rng.usize(..1 << degree);
        compare_with_all_subsets(&mut rng, &state, allowed);
    }
}

#[test]
fn wide_states_agree_with_trying_all_subsets() {
    let (mut rng, degree) = (Rng::with_seed(2), 13);
    for round in 0..24 {
        let steps = || (0..degree).map(step);
        let link = [Formula::or(steps()), Formula::one(steps()), !Formula::and(steps())][round % 3].clone();
        let kind = [Kind::Bmts, Kind::Ots, Kind::Bmts, Kind::Dmts][round % 4];
        let state = state(degree, Formula::and([link, random::obligation(&mut rng, kind, degree, &[])]));
        compare_with_all_subsets(&mut rng, &state, (1 << degree) - 1);
    }
}

#[test]
fn exponentially_many_sets_are_refused_but_one_is_found() {
    let limits = Limits::default();
    let pairs = state(200, Formula::and((0..100).map(|n| Formula::xor([step(2 * n), step(2 * n + 1)]))));
    let sets = Admissible::new(&pairs, &[], |_| true);
    assert_eq!(sets.find(Wanted::With(7), &limits).unwrap().unwrap().len(), 100);
    assert_eq!(sets.minimal(&limits).unwrap_err().kind(), ErrorKind::Limit);
    let clause = Admissible::new(&state(200, Formula::or((0..200).map(step))), &[], |_| true);
    assert_eq!(clause.minimal(&limits).unwrap().len(), 200);
    assert_eq!(clause.all(&limits).unwrap_err().kind(), ErrorKind::Limit);
}

fn live_naive(spec: &Spec, valuation: &[bool], demands: Demands<'_>) -> Vec<bool> {
    let mut live = vec![true; spec.states().len()];
    for _ in 0..live.len() {
        let survives = |state: &State| {
            let is_open = |step: &Transition| live[step.target.index()] && !demands.forbidden[step.action.index()];
            let allowed = state.transitions.iter().enumerate().map(|(at, step)| usize::from(is_open(step)) << at).sum();
            masks_naive(state, valuation, allowed).iter().any(|&mask| mask != 0 || !demands.deadlock_free)
        };
        live = spec.states().iter().map(survives).collect();
    }
    live
}

#[test]
fn liveness_is_the_greatest_fixed_point_under_each_valuation() {
    let (mut rng, limits) = (Rng::with_seed(3), Limits::default());
    for _ in 0..500 {
        let spec = random::spec(&mut rng, &Shape { states: 6, params: 3, ..Shape::small(Kind::Pmts) });
        let demands = Demands { deadlock_free: rng.bool(), forbidden: &[rng.u8(..4) == 0, false] };
        let mut diagrams = Diagrams::for_params(&spec, &limits).unwrap();
        let conditions = live_conditions(&spec, &mut diagrams, 0, demands).unwrap();
        for bits in 0..1 << spec.params().len() {
            let valuation: Vec<_> = (0..spec.params().len()).map(|n| bits >> n & 1 == 1).collect();
            let expected = live_naive(&spec, &valuation, demands);
            assert_eq!(Liveness::new(&spec, &valuation, demands, &limits).unwrap().live, expected, "{spec}");
            let symbolic: Vec<_> = conditions.iter().map(|condition| diagrams.holds(condition, &valuation)).collect();
            assert_eq!(symbolic, expected, "{spec}");
        }
    }
}

#[test]
fn parameters_that_meet_are_neighbours() {
    // In the order of the variables' numbers, this diagram would have 2^40 nodes.
    let formula = Formula::and((0..40).map(|n| Formula::iff(Formula::Atom(n), Formula::Atom(n + 40))));
    let (_, diagram) = Diagrams::of_formula(&formula, 80, &Limits::default()).unwrap();
    assert!(diagram.size() < 200);
    let tight = Limits::default().with(maymust_base::Limit::Product, 10_000);
    let unordered = Diagrams::new(80, Vec::new(), &tight).unwrap().build(&formula, |&variable| variable);
    assert_eq!(unordered.unwrap_err().kind(), ErrorKind::Limit);
}
