use maymust_model::random::{self, Shape};
use maymust_model::{Formula, Kind, Span, Spec};

use super::{for_shapes, naive, refined, refines, sample, weighted};
use crate::operations::*;

fn exactly(sync: &[&str], weights: Option<Weights>) -> Composition {
    let sync = Synchronisation::Actions(sync.iter().map(|&name| name.into()).collect());
    Composition { sync, exact: true, weights, ..Composition::default() }
}

fn any_sync(rng: &mut fastrand::Rng) -> &'static [&'static str] {
    &["a", "b"][..rng.usize(..=2)]
}

#[test]
fn conjunction_is_the_greatest_lower_bound() {
    for_shapes(200, |rng, shape, limits| {
        let (a, b) = random::pair(rng, shape);
        let c = if rng.bool() { random::nearby(rng, &a) } else { a.clone() };
        let operands = &[&a, &b, &c][..rng.usize(2..=3)];
        let all = conjoin(operands, limits).unwrap();
        let candidates = [refined(rng, &a), sample(rng, &all), sample(rng, &b), b.clone()];
        assert!(operands.iter().all(|operand| refines(&all, operand)), "{a}\n{b}");
        let verdict = |x: &Spec| {
            let expected = operands.iter().all(|operand| refines(x, operand));
            assert_eq!(refines(x, &all), expected, "{a}\n{b}\n{x}");
            expected
        };
        candidates.iter().map(verdict).collect()
    });
}

#[test]
fn disjunction_is_the_least_upper_bound() {
    for_shapes(200, |rng, shape, limits| {
        let (x, a) = random::pair(rng, shape);
        let b = refined(rng, &x);
        let either = disjoin(&[&a, &b], limits).unwrap();
        assert!(refines(&a, &either) && refines(&b, &either));
        let verdict = refines(&either, &x);
        assert_eq!(verdict, refines(&a, &x) && refines(&b, &x), "{a}\n{b}\n{x}");
        vec![verdict]
    });
}

#[test]
fn exact_composition_has_one_set_for_each_pair_of_sets() {
    let sum = |k: Span, l: Span| Span::controllable(k.low() + l.low(), k.high() + l.high());
    for_shapes(200, |rng, shape, limits| {
        let shape = Shape { kind: shape.kind.min(Kind::Bmts), degree: 2, ..shape.clone() };
        let [a, b] = [(); 2].map(|()| weighted(random::spec(rng, &shape)));
        let (sync, weights) = (any_sync(rng), rng.choice([Weights::Sum, Weights::Intersect]).filter(|_| shape.spans));
        let made = compose(&[&a, &b], &exactly(sync, weights), limits).unwrap();
        let expected = naive::compose(&a, &b, sync, if weights == Some(Weights::Sum) { sum } else { Span::meet });
        assert!(refines(&made, &expected) && refines(&expected, &made), "{a}\n{b}\n{made}");
        vec![made.kind() <= Kind::Mts]
    });
}

#[test]
fn composition_is_monotone() {
    for_shapes(200, |rng, shape, limits| {
        let shape = Shape { degree: 2, params: 1, ..shape.clone() };
        let [a, b] = [(); 2].map(|()| weighted(random::spec(rng, &shape)));
        let (c, d) = (refined(rng, &a), refined(rng, &b));
        // The classical rule is monotone among MTS.
        let exact = rng.bool() || a.kind().max(b.kind()) > Kind::Mts;
        let how = Composition { exact, ..exactly(any_sync(rng), shape.spans.then_some(Weights::Sum)) };
        let [coarse, fine] = [[&a, &b], [&c, &d]].map(|operands| compose(&operands, &how, limits).unwrap());
        assert!(refines(&fine, &coarse), "{a}\n{b}\n{c}\n{d}");
        assert!(exact || coarse.kind() <= Kind::Mts);
        vec![refines(&coarse, &fine)]
    });
}

#[test]
fn intersecting_weights_is_monotone_while_nothing_is_required() {
    for_shapes(100, |rng, shape, limits| {
        let shape = Shape { kind: Kind::Mts, spans: true, degree: 2, ..shape.clone() };
        let [a, b] = [(); 2].map(|()| {
            let mut builder = weighted(random::spec(rng, &shape)).into_builder();
            builder.state_names().ids().for_each(|id| builder.state_mut(id).obligation = Formula::TRUE);
            builder.finish()
        });
        let how = Composition { weights: Some(Weights::Intersect), ..Composition::default() };
        let (c, d) = (refined(rng, &a), refined(rng, &b));
        let [coarse, fine] = [[&a, &b], [&c, &d]].map(|operands| compose(&operands, &how, limits).unwrap());
        assert!(refines(&fine, &coarse), "{a}\n{b}\n{c}\n{d}");
        vec![refines(&coarse, &fine)]
    });
}

#[test]
fn three_operands_compose_as_two_and_then_one() {
    for_shapes(60, |rng, shape, limits| {
        let alphabets: [&[&str]; 3] = [&["a", "b"], &["b", "c"], &["a", "b", "d"]];
        let shape = Shape { states: 2, degree: 2, params: 1, spans: false, ..shape.clone() };
        let [a, b, c] = alphabets.map(|actions| random::spec(rng, &Shape { actions, ..shape.clone() }));
        let how = Composition { exact: true, ..Composition::default() };
        let at_once = compose(&[&a, &b, &c], &how, limits).unwrap();
        let in_turn = compose(&[&compose(&[&a, &b], &how, limits).unwrap(), &c], &how, limits).unwrap();
        assert!(refines(&at_once, &in_turn) && refines(&in_turn, &at_once), "{a}\n{b}\n{c}");
        vec![at_once.kind() <= Kind::Mts]
    });
}

#[test]
fn the_quotient_is_adjoint_to_composition() {
    check_adjunction(200, &Synchronisation::All, &["a", "b"]);
}

#[test]
fn the_quotient_is_adjoint_where_operands_move_alone() {
    check_adjunction(120, &Synchronisation::Actions(vec!["a".into()]), &["a", "b"]);
    check_adjunction(60, &Synchronisation::Actions(Vec::new()), &["a", "b"]);
    check_adjunction(60, &Synchronisation::Shared, &["a"]);
}

/// Checks that X refines `S / T` exactly if X composed with T refines S. X has the actions `a` and `b`.
fn check_adjunction(count: u64, sync: &Synchronisation, actions_of_t: &'static [&'static str]) {
    for_shapes(count, |rng, shape, limits| {
        let shape = Shape { states: 2, degree: 2, params: 1, ..shape.clone() };
        let weights = shape.spans.then_some(Weights::Sum);
        let how = Composition { sync: sync.clone(), exact: true, weights, ..Composition::default() };
        let [y, t] = [shape.actions, actions_of_t].map(|actions| {
            let kind = random::kind(rng);
            weighted(random::spec(rng, &Shape { kind, actions, ..shape.clone() }))
        });
        let mut s = weighted(random::spec(rng, &shape));
        let product = compose(&[&y, &t], &how, limits).unwrap();
        if rng.bool() && product.transition_count() <= 4 && product.initial().len() == 1 {
            s = product;
        }
        let rest = quotient(
            &s,
            &t,
            &Division { weights, fewest_labels: false, sync: sync.clone(), ..Division::default() },
            limits,
        )
        .unwrap();
        let verdict = |x: &Spec| {
            let expected = refines(&compose(&[x, &t], &how, limits).unwrap(), &s);
            assert_eq!(refines(x, &rest), expected, "{s}\n{t}\n{x}");
            expected
        };
        let mut candidates =
            vec![refined(rng, &y), y.clone(), sample(rng, &y), sample(rng, &prune(&rest, limits).unwrap())];
        // The quotient speaks only of the operands' labels.
        candidates.retain(|x| x.labels().len() <= rest.labels().len());
        candidates.iter().map(verdict).collect()
    });
}

#[test]
fn one_move_of_the_divisor_alone_may_stand_for_several_required_ones() {
    let parse = |text: &str| text.parse::<Spec>().unwrap();
    let s = parse(
        "state s { must i -> u; must i -> v }; state u { may c -> z }; state v { may c -> z; may d -> z }; state z {}",
    );
    let t = parse("state t { must i -> w }; state w { must c -> e; must d -> e }; state e {}");
    let how = Division::default().with_sync(Synchronisation::Actions(vec!["c".into(), "d".into()]));
    let rest = quotient(&s, &t, &how, &maymust_base::Limits::default()).unwrap();
    let verdicts =
        ["c", "d"].map(|action| refines(&parse(&format!("state x {{ must {action} -> y }}; state y {{}}")), &rest));
    assert_eq!(verdicts, [true, false]);
}

#[test]
fn one_joint_step_may_need_another_partner_for_each_set_of_the_divisor() {
    let parse = |text: &str| text.parse::<Spec>().unwrap();
    let s = parse(
        "state s { may a -> u; may a -> v; may b -> u; require (a.u <-> !b) & (a.v <-> b) }
         state u { may c -> u }; state v { may d -> v }",
    );
    let t = parse("state t { must a -> w; may b -> w }; state w { may c -> w; may d -> w }");
    let x = parse("state x { must a -> z; must b -> z }; state z {}");
    let limits = maymust_base::Limits::default();
    assert!(refines(&compose(&[&x, &t], &exactly(&["a", "b", "c", "d"], None), &limits).unwrap(), &s));
    assert!(refines(&x, &quotient(&s, &t, &Division::default(), &limits).unwrap()));
}

#[test]
fn deterministic_mts_have_a_deterministic_quotient_of_pairs() {
    for_shapes(150, |rng, _, limits| {
        let [s, t] = [(); 2].map(|()| random::spec(rng, &Shape { degree: 2, ..Shape::small(Kind::Mts) }));
        let rest = prune(&quotient(&s, &t, &Division::default(), limits).unwrap(), limits).unwrap();
        let is_small = rest.kind() <= Kind::Mts
            && rest.is_deterministic()
            && rest.states().len() <= s.states().len() * t.states().len() + 1;
        let applies = s.is_deterministic() && t.is_deterministic();
        assert!(is_small || !applies, "{s}\n{t}");
        vec![applies]
    });
}
