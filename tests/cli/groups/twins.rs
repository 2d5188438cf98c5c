//! Groups and several weights against their naive twins: the definition of modal refinement, and specifications that
//! list each action and value on a transition of its own.

use fastrand::Rng;
use maymust::common::Common;
use maymust::hml::{self, Equations};
use maymust::model::{ActionId, Formula, Id, Span, SpecBuilder, StateId, Transition};
use maymust::operations::{self, Composition, Division, Synchronisation, Weights};
use maymust::refine::{Encoding, Method, Refine};
use maymust::thorough::Thorough;
use maymust::{Decide, Kind, Limits, Options, Spec};
use maymust_analysis::refine::{Portfolio, Sides};
use maymust_base::Source;
use maymust_model::definition::refines;
use maymust_model::formats;
use maymust_model::random::{self, Shape};

/// `plain` with random labels and two weights. Its groups are drawn anew, so one name means many things.
fn dressed(rng: &mut Rng, plain: &Spec, has_groups: bool) -> Spec {
    let mut builder = plain.clone().into_builder();
    builder.weights = vec!["x".into(), "y".into()];
    let concrete = ["a", "b", "c"].map(|name| builder.actions.intern(name));
    let mut labels = concrete[..2].to_vec();
    for name in ["g", "h"].into_iter().filter(|_| has_groups) {
        let (group, count) = (builder.actions.intern(name), rng.usize(1..=3));
        builder.groups.insert(group, rng.choose_multiple(concrete, count));
        labels.extend([group; 2]);
    }
    for id in plain.state_ids() {
        for step in &mut builder.state_mut(id).transitions {
            let [x, y] = [1, 4].map(|odds| Span::controllable(rng.i64(0..=1), 1).filter(|_| rng.u8(..odds) == 0));
            (step.action, step.span) =
                (*rng.choice(&labels).unwrap(), Span::of([x, y].map(|it| it.unwrap_or(Span::UNIT))));
        }
    }
    builder.finish()
}

fn draw(rng: &mut Rng, has_groups: bool) -> Spec {
    let kind = *rng.choice(&[Kind::Mts, Kind::Mts, Kind::Dmts, Kind::Bmts]).unwrap();
    let plain = random::spec(rng, &Shape { states: 2, degree: 2, ..Shape::small(kind) });
    dressed(rng, &plain, has_groups)
}

/// `spec` with some labels and spans narrowed, and now and then a label redrawn.
fn narrowed(rng: &mut Rng, spec: &Spec) -> Spec {
    let mut builder = spec.clone().into_builder();
    for id in spec.state_ids() {
        for step in &mut builder.state_mut(id).transitions {
            step.action = match rng.u8(..8) {
                0 => ActionId::new(rng.usize(..spec.actions().len())),
                1..4 => *rng.choice(spec.groups().concrete(step.action).iter()).unwrap(),
                _ => step.action,
            };
            step.span = if rng.bool() { *rng.choice(&points(step.span)).unwrap() } else { step.span };
        }
    }
    builder.finish()
}

fn points(span: Span) -> Vec<Span> {
    let [xs, ys] = [0, 1].map(|weight| (span.part(weight).low()..=span.part(weight).high()).filter_map(Span::point));
    xs.flat_map(|x| ys.clone().map(move |y| Span::of([x, y]))).collect()
}

/// The same implementations without groups or spans. Each position has its own copy of each target, so nothing merges.
fn listed(spec: &Spec) -> Spec {
    let (mut builder, copies) = (SpecBuilder::default(), 2);
    let copy = |state: StateId, position: usize| StateId::new(state.index() * copies + position);
    (0..spec.state_count() * copies).for_each(|number| _ = builder.state(&number.to_string()));
    builder.initial = spec.initial().iter().map(|&state| copy(state, 0)).collect();
    for (id, number) in spec.state_ids().flat_map(|id| (0..copies).map(move |number| (id, number))) {
        let mut some = vec![Vec::new(); spec[id].transitions.len()];
        for (position, step) in spec[id].transitions.iter().enumerate() {
            for name in spec.concrete_names(step.action) {
                for point in points(step.span) {
                    let step =
                        Transition::new(builder.actions.intern(&format!("{name}{point}")), copy(step.target, position));
                    some[position].push(builder.state_mut(copy(id, number)).may(step));
                }
            }
        }
        let obligation = spec[id].obligation.map_transitions(|position| Formula::or(some[position].clone()));
        builder.state_mut(copy(id, number)).require(obligation);
    }
    builder.finish()
}

/// The answer, which must have a certificate.
fn certified(question: &impl Decide) -> bool {
    let mut decided = question.decide(&Options::default()).unwrap();
    decided.certificate().unwrap();
    decided.holds()
}

fn holds(question: &impl Decide) -> bool {
    question.decide(&Options::default()).unwrap().holds()
}

/// Runs `round` with many seeds. It must give both answers often.
fn both_ways(rounds: u64, round: impl Fn(&mut Rng) -> bool) {
    let yes = (0..rounds).filter(|&seed| round(&mut Rng::with_seed(seed))).count() as u64;
    assert!(yes >= rounds / 10 && rounds - yes >= rounds / 10, "{yes} of {rounds}");
}

#[test]
fn every_route_of_modal_refinement_follows_the_definition() {
    both_ways(150, |rng| {
        let shape = Shape::small(random::kind(rng));
        let plain = random::spec(rng, &shape);
        let right = dressed(rng, &plain, true);
        let left = if rng.u8(..4) == 0 { dressed(rng, &plain, true) } else { narrowed(rng, &right) };
        let (truth, question) = (refines(&left, &right), Refine::new(&left, &right));
        for route in [question, question.method(Method::Qbf), question.encoding(Encoding::Textbook)] {
            assert_eq!(certified(&route), truth, "{left}{right}");
        }
        let by_matrix = Portfolio::new(&Sides::new(&left, &right).with_patience(0)).finish(&Limits::default());
        assert_eq!(by_matrix.unwrap().verdict.holds(), truth, "{left}{right}");
        truth
    });
}

#[test]
fn thorough_refinement_and_common_agree_with_listed_values() {
    both_ways(120, |rng| {
        let left = draw(rng, true);
        let right = if rng.bool() { narrowed(rng, &left) } else { draw(rng, true) };
        let (ours, theirs) = (listed(&left), listed(&right));
        let [fewest, expected] = [[&left, &right], [&ours, &theirs]].map(|specs| {
            let (question, options) = (Common::new(specs).smallest(true), Options::default().with_checked(true));
            question.decide(&options).unwrap().witness().map(Spec::state_count)
        });
        assert_eq!(fewest, expected, "{left}{right}");
        let truth = holds(&Thorough::new(&ours, &theirs));
        assert_eq!(certified(&Thorough::new(&left, &right)), truth, "{left}{right}");
        truth
    });
}

#[test]
fn conjunction_disjunction_and_hull_keep_their_laws() {
    both_ways(200, |rng| {
        let (a, limits) = (draw(rng, true), &Limits::default());
        let b = if rng.bool() { narrowed(rng, &a) } else { draw(rng, true) };
        let (x, both) = (narrowed(rng, &a), operations::conjoin(&[&a, &b], limits).unwrap());
        let refines = |left: &Spec, right: &Spec| holds(&Refine::new(left, right));
        assert_eq!(both.to_string().parse::<Spec>().unwrap(), both);
        assert_eq!(refines(&x, &both), refines(&x, &a) && refines(&x, &b), "{a}{b}{x}");
        assert!(refines(&both, &a) && refines(&both, &b), "{a}{b}");
        let either = operations::disjoin(&[&x, &b], limits).unwrap();
        assert_eq!(refines(&either, &a), refines(&x, &a) && refines(&b, &a), "{a}{b}{x}");
        let hull = operations::deterministic_hull(&a, limits).unwrap();
        assert!(hull.is_deterministic() && refines(&a, &hull), "{a}");
        assert!(!refines(&x, &a) || refines(&operations::deterministic_hull(&x, limits).unwrap(), &hull), "{a}{x}");
        refines(&x, &both)
    });
}

#[test]
fn the_quotient_is_adjoint_with_an_operator_for_each_weight() {
    both_ways(100, |rng| {
        let (part, first, limits) = (draw(rng, true), draw(rng, false), &Limits::default());
        let operators = [(); 2].map(|()| if rng.bool() { Weights::Sum } else { Weights::Max });
        let how = Composition::default().with_sync(Synchronisation::All).with_exact(true).with_each_weight(operators);
        let with_part = |spec: &Spec| operations::compose(&[spec, &part], &how, limits).unwrap();
        let (whole, x) = (with_part(&first), if rng.bool() { narrowed(rng, &first) } else { draw(rng, false) });
        let rest = operations::quotient(&whole, &part, &Division::default().with_each_weight(operators), limits);
        let truth = holds(&Refine::new(&with_part(&x), &whole));
        assert_eq!(holds(&Refine::new(&x, &rest.unwrap())), truth, "{part}{first}{x}");
        truth
    });
}

/// A formula about `spec`, and the same one about [`listed`].
fn formulas(rng: &mut Rng, spec: &Spec, depth: usize) -> [String; 2] {
    if depth > 0 && rng.u8(..3) == 0 {
        let ([a, b], [c, d]) = (formulas(rng, spec, depth - 1), formulas(rng, spec, depth - 1));
        let operator = if rng.bool() { '&' } else { '|' };
        return [format!("({a} {operator} {c})"), format!("({b} {operator} {d})")];
    }
    let label = ActionId::new(rng.usize(..spec.actions().len()));
    let span = Span::of([(); 2].map(|()| Span::controllable(rng.i64(0..=1), 1).unwrap()));
    let names = spec.concrete_names(label).into_iter();
    let list: Vec<_> =
        names.flat_map(|it| points(span).into_iter().map(move |point| format!("\"{it}{point}\""))).collect();
    let (open, close, end) = if rng.bool() { ('<', '>', "true") } else { ('[', ']', "false") };
    let [ours, theirs] = if depth > 0 { formulas(rng, spec, depth - 1) } else { [end, end].map(String::from) };
    let (name, span) = (&spec.actions()[label], spec.span_text(span));
    [format!("{open}{name} {span}{close}{ours}"), format!("{open}{}{close}{theirs}", list.join(", "))]
}

#[test]
fn equations_with_groups_and_spans_agree_with_listed_values() {
    both_ways(150, |rng| {
        let (spec, depth) = (draw(rng, true), rng.usize(..3));
        let (texts, twin) = (formulas(rng, &spec, depth), listed(&spec));
        let [ours, theirs] = texts.each_ref().map(|text| text.parse::<Equations>().unwrap());
        assert_eq!(
            certified(&hml::Synth::new(&spec, &ours)),
            holds(&hml::Synth::new(&twin, &theirs)),
            "{spec}{texts:?}"
        );
        let truth = holds(&hml::Check::new(&twin, &theirs));
        assert_eq!(certified(&hml::Check::new(&spec, &ours)), truth, "{spec}{texts:?}");
        if spec.kind() <= Kind::Mts {
            let limits = &Limits::default();
            let system = formats::hml::Equations::parse(&Source::new("<text>", &texts[0]), None, limits).unwrap();
            let direct = system.over(&[&spec]).unwrap().hold_in(&spec, limits).unwrap();
            assert!(direct == truth || (truth && texts[0].contains('|')), "{spec}{texts:?}");
        }
        truth
    });
}
