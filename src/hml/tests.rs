use fastrand::Rng;
use maymust_model::random::{self, Shape};
use maymust_model::{Kind, Spec, definition};

use super::{Check, Equations, Synth, distinguishing_formula, without_labels_and_spans};
use crate::{Format, Limits, Options, Question};

#[test]
fn an_implementation_that_fails_to_refine_gets_a_formula() {
    let (mut rng, limits, mut formulas) = (Rng::with_seed(1), Limits::default(), 0);
    for _ in 0..400 {
        let (kind, implementation) = (random::kind(&mut rng), random::spec(&mut rng, &Shape::small(Kind::Lts)));
        let other = random::spec(&mut rng, &Shape::small(kind));
        let spec = if rng.bool() { other } else { random::nearby(&mut rng, &implementation) };
        // The function checks each formula against both sides.
        let formula = distinguishing_formula(&implementation, &spec, &limits).unwrap();
        assert_eq!(formula.is_none(), definition::refines(&implementation, &spec), "{implementation}{spec}");
        formulas += usize::from(formula.is_some());
    }
    assert!((100..390).contains(&formulas), "{formulas}");
}

#[test]
fn the_formula_keeps_only_what_matters() {
    let implementation: Spec = "state s { must a -> t; must c -> s }\nstate t {}".parse().unwrap();
    let spec = "state s { may a -> t; may c -> s }\nstate t { must b -> s | d -> s; may e -> t }".parse().unwrap();
    let formula = distinguishing_formula(&implementation, &spec, &Limits::default()).unwrap();
    assert_eq!(formula.unwrap(), "[a](<b>true | <d>true)");
}

#[test]
fn labels_and_spans_change_no_answer() {
    let (mut rng, options, mut counts) = (Rng::with_seed(2), Options::default(), [0; 2]);
    for _ in 0..200 {
        let shape = Shape { states: 3, ..Shape::small(random::kind(&mut rng)) };
        let spec = random::spec(&mut rng, &Shape { labels: &["p"], spans: true, ..shape.clone() });
        let plain = without_labels_and_spans(&spec);
        let property = if rng.bool() { random::nearby(&mut rng, &plain) } else { random::spec(&mut rng, &shape) };
        let equations: Equations = property.to_text(Format::Hml).unwrap().parse().unwrap();
        let all = crate::thorough::thorough(&plain, &property).unwrap().holds();
        let some = crate::common::common([&plain, &property]).unwrap().holds();
        assert_eq!(Check::new(&spec, &equations).ask(&options).unwrap().holds(), all, "{spec}{property}");
        assert_eq!(Synth::new(&spec, &equations).ask(&options).unwrap().holds(), some, "{spec}{property}");
        counts = [counts[0] + usize::from(all), counts[1] + usize::from(some)];
    }
    assert!(counts.iter().all(|count| (20..180).contains(count)), "{counts:?}");
}
