//! The labelling is compared with plain iteration over all states and totals.

use std::collections::BTreeSet;

use fastrand::Rng;
use maymust_model::ctl::{Node, Path, Range, Temporal};

use super::*;
use crate::{ErrorKind, Solver};

/// Under `sum`, the twin follows totals this far. That is enough for three states, steps up to 3 and bounds up to 8.
const FAR: i64 = 30;

fn naive(spec: &Spec, formula: &Ctl, node: usize) -> BTreeSet<StateId> {
    let (flat, of) = (spec.flat(), |operand: &usize| naive(spec, formula, *operand));
    let fits = |total: Range, range: Range| range[0] <= total[0] && total[1] <= range[1];
    let next = |path: &Path, state: StateId, total: Range, is_good: &dyn Fn(StateId, Range) -> bool| {
        let mut steps = flat.steps(state).iter().filter(|&&step| path.sees(step)).map(|&step| {
            let span = flat.transition(step).span;
            is_good(step.target(), path.bound.map_or(total, |_| [total[0] + span.low(), total[1] + span.high()]))
        });
        if path.is_universal { steps.all(|good| good) } else { steps.any(|good| good) }
    };
    let states = spec.state_ids();
    match &formula.nodes[node] {
        Node::Constant(value) => states.filter(|_| *value).collect(),
        Node::Label(label, value) => states.filter(|&state| flat.labels(state).contains(label) == *value).collect(),
        Node::And(operands) => operands.iter().map(of).reduce(|a, b| &a & &b).unwrap(),
        Node::Or(operands) => operands.iter().map(of).reduce(|a, b| &a | &b).unwrap(),
        Node::Next(path, operand) => {
            let set = of(operand);
            let is_good = |state, total| set.contains(&state) && path.bound.is_none_or(|it| fits(total, it.range));
            states.filter(|&state| next(path, state, [0; 2], &is_good)).collect()
        }
        Node::Fixpoint(path, temporal, operands) => {
            let ([left, right], range) = (operands.each_ref().map(of), path.bound.map_or([0; 2], |bound| bound.range));
            let is_sum = path.bound.is_some_and(|bound| bound.is_sum);
            let window = if is_sum { [-FAR, FAR] } else { range };
            let totals =
                (window[0]..=window[1]).flat_map(|low| (0..=range[1] - range[0]).map(move |width| [low, low + width]));
            let all: BTreeSet<_> =
                totals.chain([[0; 2]]).flat_map(|total| spec.state_ids().map(move |state| (state, total))).collect();
            let mut won = if *temporal == Temporal::Until { BTreeSet::new() } else { all.clone() };
            loop {
                let holds = |&(state, total): &(StateId, Range)| {
                    let (f, g, steps) = (left.contains(&state), right.contains(&state), flat.steps(state));
                    let same = || {
                        next(path, state, total, &|state, total| fits(total, window) && won.contains(&(state, total)))
                    };
                    match temporal {
                        Temporal::Until => {
                            (g && (!is_sum || fits(total, range)))
                                || (f && steps.iter().any(|it| it.is_required()) && same())
                        }
                        Temporal::Release => g && (f || steps.is_empty() || same()),
                    }
                };
                let again = all.iter().copied().filter(holds).collect();
                if won == again {
                    return states.filter(|&state| won.contains(&(state, [0; 2]))).collect();
                }
                won = again;
            }
        }
    }
}

fn random_spec(rng: &mut Rng) -> Spec {
    let (mut text, widest) = (String::from("alphabet a, b, c; group ab = a, b\n"), rng.i64(0..2));
    for state in 0..3 {
        text += &format!("state s{state} {{{}", if state == 2 || rng.u8(..4) == 0 { " label p;" } else { "" });
        for _ in 0..rng.u8(..4) {
            let (modality, low) = (if rng.u8(..4) == 0 { "may" } else { "must" }, rng.i64(-2..3));
            let (action, high) = (["a", "b", "c", "ab"][rng.usize(..4)], low + widest * rng.i64(0..3) / 2);
            text += &format!(" {modality} {action} <{low},{high}> -> s{};", rng.u8(..3));
        }
        text += " }\n";
    }
    text.parse().unwrap()
}

fn random_formula(rng: &mut Rng, depth: usize) -> String {
    let Some(depth) = depth.checked_sub(1) else {
        return ["true", "true", "false", "p", "p", "!p"][rng.usize(..6)].into();
    };
    let (left, right) = (random_formula(rng, depth / 2), random_formula(rng, depth));
    let (quantifier, operator) = (["E", "A"][rng.usize(..2)], ["X", "U", "U", "R", "R", "&", "|"][rng.usize(..7)]);
    let kind = if (operator == "X" || (quantifier, operator) == ("E", "U")) && rng.bool() { "sum" } else { "always" };
    let low = rng.i64(-4..3);
    let bound = if rng.u8(..4) == 0 { String::new() } else { format!("; {kind} <{low},{}>", low + rng.i64(0..6)) };
    let path = format!("{{{}{bound}}}", ["true", "true", "!a", "ab", "b | c"][rng.usize(..5)]);
    match operator {
        "X" => format!("{quantifier}X{path} {right}"),
        "U" | "R" => format!("{quantifier}({left} {operator}{path} {right})"),
        _ => format!("({left} {operator} {right})"),
    }
}

#[test]
fn the_labelling_and_the_game_agree_with_plain_iteration() {
    let (mut rng, options, mut yes) = (Rng::with_seed(1), Options::default(), 0);
    for round in 0..500 {
        let (spec, text) = (random_spec(&mut rng), random_formula(&mut rng, 1 + round % 2));
        let question = CtlCheck::new(&spec, &text, &options.limits).unwrap();
        let options =
            if text.contains("sum") { options.clone() } else { options.clone().with_solver(Solver::default()) };
        let answer = question.ask(&options).unwrap();
        let expected = naive(&spec, &question.formula, question.formula.nodes.len() - 1);
        assert_eq!(answer.states(), Vec::from_iter(expected), "{text}\n{spec}");
        assert_eq!(question.certificate(&answer, &options).unwrap().answer(), answer.holds());
        yes += usize::from(answer.holds());
    }
    assert!((100..400).contains(&yes), "{yes}");
}

fn ask(spec: &str, formula: &str) -> Result<bool> {
    let options = Options::default().with_limits(Limits::default().with(crate::Limit::Product, 100_000));
    Ok(CtlCheck::new(&spec.parse()?, formula, &options.limits)?.ask(&options)?.holds())
}

#[test]
fn e_needs_all_actions_of_a_group_and_a_any() {
    let spec = "group drink = tea, coffee; state s { must drink -> s }";
    let formulas = ["EX{drink} true", "EX{tea} true", "AX{tea} false", "AX{!drink} false", "EX{tea | coffee} true"];
    assert_eq!(formulas.map(|formula| ask(spec, formula).unwrap()), [true, false, false, true, true]);
}

#[test]
fn bounds_of_a_billion_get_an_answer_or_a_limit() {
    let (rising, both) = ("state s { must a [2] -> s }", "state s { must a [6] -> s; must b [-4] -> s }");
    for (spec, formula, expected) in [
        (rising, "AG{always <0,1000000000>} true", false),
        (both, "AG{b; always <-1000000000,1000000000>} true", false),
        (both, "EG{always <0,1000000000>} true", true),
        (rising, "EF{sum [1000000000]} true", true),
        (both, "EF{sum [1000000001]} true", false),
        ("state s { must a <0,inf> -> s }", "EG{always <-9223372036854775808,9223372036854775807>} true", false),
    ] {
        assert_eq!(ask(spec, formula).unwrap(), expected, "{formula}");
    }
    assert_eq!(ask(rising, "EG{always <0,1000000000>} true").unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_forged_derivation_is_rejected() {
    let spec: Spec = "state s { must a [1] -> t }; state t { label p; must b [-1] -> s }".parse().unwrap();
    let (limits, order) =
        (Limits::default(), |order: &[u32]| Derivation { order: order.into(), ..Derivation::default() });
    for (text, forged) in [
        ("EF p", order(&[1])),
        ("EF p", order(&[0, 1])),
        ("EF false", order(&[0])),
        ("EF p", order(&[7])),
        ("AG{always <0,0>} true", order(&[])),
        ("AG{always <-5,5>} true", Derivation { cycles: vec![vec![(0, 0), (1, 0)]], ..order(&[]) }),
        ("AG{always <-5,5>} true", Derivation { cycles: vec![vec![(0, 0)]], ..order(&[1]) }),
        ("EF{sum [7]} p", order(&[1, 0])),
    ] {
        let formula = CtlCheck::new(&spec, text, &limits).unwrap().formula;
        assert!(maymust_checker::ctl::satisfying(spec.flat(), &formula, &[forged], &limits).is_err(), "{text}");
    }
}

#[test]
fn a_bad_formula_is_refused_with_its_cause() {
    for (formula, cause) in [
        ("", "expected a formula"),
        ("!EX true", "only a label"),
        ("EF a", "it is an action"),
        ("AGEF p", "with a space"),
        ("EF{c} p", "no action `c`"),
        ("AF{sum <0,1>} p", "goes only with"),
        ("EG{sum <0,1>} p", "goes only with"),
        ("EF{always <0,inf>} p", "must be finite"),
        ("EF{always <-inf,0>} p", "must be finite"),
        ("EF{always <2,1>} p", "is empty"),
        ("EF{<0,1>} p", "before a bound"),
        ("EF{a; a} p", "one action formula"),
        ("p U p", "E(f U g)"),
        ("p -> p", "`!p | f`"),
        ("E(p & p)", "`U` or `R`"),
    ] {
        let error = ask("state s { label p; must a -> s }", formula).unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(cause), "{formula}: {error}");
    }
    assert!(ask("state s { must a -> s | b -> s }", "true").unwrap_err().message().contains("MTS only"));
}
