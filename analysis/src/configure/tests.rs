//! Each method on its own, against trying every valuation.

use fastrand::Rng;
use maymust_automata::{Property, Violations};
use maymust_base::{Limits, Source};
use maymust_model::ltl::{self, Letters, Meaning};
use maymust_model::random::{self, Shape};
use maymust_model::{Atom, Formula, Id, Kind, Obligation, ParamId, Spec, SpecBuilder, definition};
use maymust_solvers::Lit;
use num_bigint::BigUint;

use super::*;
use crate::temporal::{Product, Runs, Variant};

fn atoms(count: usize) -> Vec<Atom> {
    (0..count).map(|at| Atom::Param(ParamId::new(at))).collect()
}

fn feature_model(params: usize, model: Obligation) -> Spec {
    let mut builder = SpecBuilder::default();
    (0..params).for_each(|at| _ = builder.params.intern(&format!("f{at}")));
    let only = builder.state("s");
    builder.initial.push(only);
    builder.state_mut(only).require(model);
    builder.finish()
}

fn holds(formula: &Obligation, valuation: &[bool]) -> bool {
    formula.eval(&|atom| matches!(atom, Atom::Param(param) if valuation[param.index()]))
}

fn products(spec: &Spec) -> Vec<Vec<bool>> {
    let limits = Limits::default();
    let is_product =
        |it: &Vec<bool>| Variant::new(spec, it.clone(), Runs::Maximal, &limits).unwrap().initial().count() > 0;
    definition::valuations(spec).filter(is_product).collect()
}

#[test]
fn counts_cubes_and_formulas_agree_with_the_truth_table() {
    let (mut rng, limits) = (Rng::with_seed(1), Limits::default());
    for _ in 0..200 {
        let atoms = atoms(rng.usize(1..8));
        let model = Formula::and((0..rng.u8(..5)).map(|_| random::formula(&mut rng, &atoms, 2)));
        let (spec, wanted) = (feature_model(atoms.len(), model.clone()), random::formula(&mut rng, &atoms, 3));
        let mut family = Family::new(&spec, &limits).unwrap();
        let gate = family.gate(&wanted);
        let (models, short) =
            (family.models(gate, &limits).unwrap(), describe(&mut family, gate, &limits).unwrap().unwrap());
        let (cubes, mut count) = (Vec::from_iter(models.cubes()), 0_usize);
        for valuation in definition::valuations(&spec) {
            let is_model = usize::from(holds(&model, &valuation) && holds(&wanted, &valuation));
            let covering = cubes.iter().filter(|cube| cube.iter().all(|&(at, value)| valuation[at] == value));
            assert_eq!(covering.count(), is_model, "{spec}{wanted:?}");
            assert!(!holds(&model, &valuation) || holds(&short, &valuation) == holds(&wanted, &valuation));
            count += is_model;
        }
        assert_eq!(*models.count(), count.into());
    }
}

#[test]
fn repetitive_constraints_agree_with_the_truth_table() {
    let (mut rng, limits, atoms) = (Rng::with_seed(2), Limits::default(), atoms(10));
    let features = Vec::from_iter(atoms.iter().cloned().map(Formula::Atom));
    let pairs = (0..10).flat_map(|first| (0..first).map(move |second| [first, second]));
    let two_or_more = Formula::or(pairs.map(|pair| Formula::and(pair.map(|at| features[at].clone()))));
    for _ in 0..20 {
        let [other, wanted, constraint] = [(); 3].map(|()| random::formula(&mut rng, &atoms, 2));
        let model = Formula::and([Formula::iff(other, two_or_more.clone()), constraint]);
        let spec = feature_model(atoms.len(), model.clone());
        let mut family = Family::new(&spec, &limits).unwrap();
        let gate = family.gate(&wanted);
        let count = definition::valuations(&spec).filter(|it| holds(&model, it) && holds(&wanted, it)).count();
        assert_eq!(*family.models(gate, &limits).unwrap().count(), count.into(), "{spec}{wanted:?}");
    }
}

#[test]
fn long_chains_and_wide_groups_are_counted() {
    let (limits, size) = (Limits::default(), 200);
    let features: Vec<_> = atoms(size).into_iter().map(Formula::Atom).collect();
    let chain = Formula::and(features.windows(2).map(|pair| Formula::implies(pair[1].clone(), pair[0].clone())));
    let all = BigUint::from(1_u8) << size;
    for (model, count) in
        [(chain, (size + 1).into()), (Formula::one(features.clone()), size.into()), (Formula::or(features), all - 1_u8)]
    {
        let mut family = Family::new(&feature_model(size, model), &limits).unwrap();
        assert_eq!(*family.models(Lit::TRUE, &limits).unwrap().count(), count);
    }
}

#[test]
fn a_formula_uses_the_feature_model_to_be_short() {
    let spec: Spec =
        "params drinks, tea, soda, milk\nstate s { require (drinks <-> tea | soda) & (milk -> tea) }".parse().unwrap();
    let (limits, atoms) = (Limits::default(), atoms(4));
    let [drinks, tea, soda, milk] = std::array::from_fn(|at| Formula::Atom(atoms[at]));
    let mut family = Family::new(&spec, &limits).unwrap();
    for (long, short) in [(Formula::or([tea.clone(), soda]), drinks), (Formula::and([tea, milk.clone()]), milk)] {
        let gate = family.gate(&long);
        assert_eq!(describe(&mut family, gate, &limits).unwrap(), Some(short));
    }
}

#[test]
fn both_methods_for_temporal_properties_agree_with_each_product_alone() {
    let (mut rng, limits, mut mixed) = (Rng::with_seed(2), Limits::default(), 0);
    for round in 0..400 {
        let spec = random::spec(&mut rng, &Shape { states: 6, params: 4, ..Shape::small(Kind::Pmts) });
        let text = ltl::random::formula(&mut rng, &Vec::from_iter(spec.actions().iter()), 2);
        let property = Property::from_ltl(Source::new("f", &text), &limits).unwrap();
        let runs = [Runs::Maximal, Runs::Infinite, Runs::DeadlockFree][round % 3];
        let meaning = Meaning::new(property.source(), property.propositions(), &spec).unwrap();
        let letters = Letters::new(&spec, &meaning, runs == Runs::Maximal);
        let mut automaton = Violations::new(&property, &letters, &limits).unwrap();
        let mut family = Family::new(&spec, &limits).unwrap();
        let rest = family.rest.clone();
        let product = GuardedProduct::new(&mut family, (&rest, runs), &letters, &mut automaton, &limits).unwrap();
        let gates = [false, true].map(|diagrams| product.passing_by(diagrams, &mut family, &limits).unwrap());
        let (products, mut passing) = (products(&spec), 0);
        for valuation in &products {
            let variants = [Variant::new(&spec, valuation.clone(), runs, &limits).unwrap()];
            let passes = Product::new(&variants, &letters, &mut automaton, &limits).unwrap().violation().is_none();
            assert_eq!(
                gates.map(|gate| family.evaluate(valuation).value(gate)),
                [passes; 2],
                "{text} {runs:?}\n{spec}"
            );
            passing += usize::from(passes);
        }
        assert_eq!(*family.models(Lit::TRUE, &limits).unwrap().count(), products.len().into());
        mixed += usize::from(0 < passing && passing < products.len());
    }
    assert!(mixed > 10, "{mixed}");
}

#[test]
fn both_methods_for_refinement_agree_with_the_definition() {
    let (mut rng, limits, mut mixed) = (Rng::with_seed(3), Limits::default(), 0);
    for round in 0..300 {
        let (left, right) = random::pair(&mut rng, &Shape { params: 3, ..Shape::small(Kind::Pmts) });
        let (same_params, mut family) = (round % 2 == 0, Family::new(&left, &limits).unwrap());
        let question = Refining::new(&left, &right, same_params);
        let gates =
            [[true, false], [false, true]].map(|methods| question.passing_by(methods, &mut family, &limits).unwrap());
        let (products, mut passing) = (products(&left), 0);
        for valuation in &products {
            let values: Vec<_> = left.params().iter().map(String::from).zip(valuation.iter().copied()).collect();
            let right = right.clone().with_fixed(if same_params { &values } else { &[] });
            let passes = definition::refines(&left.with_valuation(valuation), &right);
            assert_eq!(gates.map(|gate| family.evaluate(valuation).value(gate)), [passes; 2], "{left}\n{right}");
            passing += usize::from(passes);
        }
        mixed += usize::from(0 < passing && passing < products.len());
    }
    assert!(mixed > 10, "{mixed}");
}
