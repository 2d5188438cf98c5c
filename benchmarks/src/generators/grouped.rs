//! Specifications with groups of actions and several weights.
//!
//! The right side is a random MTS around a ring of required transitions. The left side narrows each of its labels and
//! spans, and drops some optional transitions. For a no, the left state at the far end of the ring also requires an
//! action that the right side lacks and that the properties forbid.

use fastrand::Rng;
use maymust_base::{Limit, Result};
use maymust_model::{ActionId, Id, Span, SpecBuilder, StateId, Transition};

use super::{Family, Parameter, Problem, Settings};

/// Each weight lies between 0 and this.
const HEAVIEST: i64 = 9;
const WINDOW: usize = 4;

pub(super) const FAMILIES: &[Family] = &[Family {
    name: "grouped",
    about: "An MTS with groups of actions and several weights, and one that narrows its labels and spans",
    parameters: &[
        Parameter::count("states", 100, 1..=10_000_000, "states of each side"),
        Parameter::count("degree", 3, 1..=1_000, "transitions of a state"),
        Parameter::count("actions", 16, 2..=1_000_000, "concrete actions"),
        Parameter::choice(
            "groups",
            &["nested", "overlapping"],
            "halves of halves, or a chain of windows of four actions",
        ),
        Parameter::count("weights", 2, 0..=64, "weights of a transition; 0 for no spans"),
        Parameter::choice("question", &["refine", "thorough", "common", "hml", "ltl"], "what is asked"),
        Parameter::choice("answer", &["yes", "no"], "the answer"),
    ],
    generate,
}];

fn generate(settings: &Settings, rng: &mut Rng) -> Result<Problem> {
    let [states, degree, weights] = ["states", "degree", "weights"].map(|name| settings.count(name));
    settings.limits().check(Limit::States, states, "the specification")?;
    settings.limits().check(Limit::Product, states.saturating_mul(degree * weights.max(1)), "the specification")?;
    let (mut right, labels) = vocabulary(settings.count("actions"), settings.choice("groups") == "nested");
    right.weights = (0..weights).map(|weight| format!("w{weight}")).collect();
    (0..states).for_each(|state| _ = right.state(&format!("s{state}")));
    right.initial.push(StateId::new(0));
    let mut left = right.clone();
    for state in 0..states {
        settings.limits().check_time()?;
        for position in 0..degree {
            let target = StateId::new(if position == 0 { (state + 1) % states } else { rng.usize(..states) });
            let (label, narrower) = labels[rng.usize(..labels.len())];
            let wide: Vec<_> = (0..weights).map(|_| within(rng, 0, HEAVIEST)).collect();
            let narrow = Span::of(wide.iter().map(|span| within(rng, span.low(), span.high())));
            let ours = Transition { action: if rng.bool() { narrower } else { label }, target, span: narrow };
            let theirs = Transition { action: label, target, span: Span::of(wide) };
            let [our_state, their_state] = [&mut left, &mut right].map(|side| side.state_mut(StateId::new(state)));
            if position == 0 {
                our_state.must(ours);
                their_state.must(theirs);
            } else {
                our_state.transitions.extend((rng.u8(..4) > 0).then_some(ours));
                their_state.transitions.push(theirs);
            }
        }
    }
    let (slip, holds) = (left.actions.intern("slip"), settings.choice("answer") == "yes");
    if !holds {
        left.state_mut(StateId::new(states - 1)).must(Transition::new(slip, StateId::new(0)));
    }

    let spans = format!("<0,{HEAVIEST}>").repeat(weights);
    let equations = format!("X = <any {spans}>true & [slip]false & [*]X");
    let problem = match settings.choice("question") {
        "hml" => Problem::ask(["check", "left.mts", "--hml", &equations]),
        "ltl" => Problem::ask(["check", "left.mts", "--ltl", "G any"]),
        "thorough" => Problem::ask(["refine", "left.mts", "right.mts", "--semantics", "thorough"]),
        question => Problem::ask([question, "left.mts", "right.mts"]),
    };
    Ok(problem.file("left.mts", left.finish()).file("right.mts", right.finish()).expect(holds))
}

/// The actions and groups, among them `any` for all actions. Each label comes with one that lies inside it.
fn vocabulary(actions: usize, is_nested: bool) -> (SpecBuilder, Vec<(ActionId, ActionId)>) {
    let mut builder = SpecBuilder::default();
    let concrete: Vec<_> = (0..actions).map(|action| builder.actions.intern(&format!("a{action}"))).collect();
    let mut labels: Vec<_> = concrete.iter().map(|&action| (action, action)).collect();
    let halves = (1..=actions.ilog2()).flat_map(|level| concrete.chunks(1 << level));
    let sets: Vec<_> = if is_nested { halves.collect() } else { concrete.windows(WINDOW).collect() };
    for (number, members) in sets.into_iter().enumerate() {
        let group = builder.actions.intern(&format!("g{number}"));
        builder.groups.insert(group, members.to_vec());
        labels.push((group, members[number % members.len()]));
    }
    builder.groups.insert(builder.actions.intern("any"), concrete);
    (builder, labels)
}

fn within(rng: &mut Rng, low: i64, high: i64) -> Span {
    let [a, b] = [(); 2].map(|()| rng.i64(low..=high));
    Span::controllable(a.min(b), a.max(b)).expect("the bounds are finite and in order")
}
