//! Families for weighted CTL, weak common implementations and uniform refinement.

use fastrand::Rng;
use maymust_base::{Limit, Result};
use maymust_model::{FlatBuilder, Id, Names, Span, SpecBuilder, StateId, Transition};

use super::{Family, Parameter, Problem, Settings};

pub(super) const FAMILIES: &[Family] = &[
    Family {
        name: "ctl",
        about: "An MTS with weights and a few goal states, and a formula of weighted CTL",
        parameters: &[
            Parameter::count("states", 1000, 1..=100_000_000, "number of states"),
            Parameter::count("degree", 3, 1..=1_000, "transitions of a state"),
            Parameter::choice("shape", &["random", "band"], "whether transitions lead anywhere, or to a near state"),
            Parameter::choice("bound", &["none", "always", "sum"], "the kind of bound in the formula"),
            Parameter::count("width", 20, 0..=1_000_000_000_000, "the bound allows totals from 0 up to this"),
        ],
        generate: ctl,
    },
    Family {
        name: "weak-views",
        about: "Views of one hidden implementation, each with silent steps and optional transitions of its own",
        parameters: &[
            Parameter::count("specs", 2, 1..=1_000, "number of views"),
            Parameter::count("states", 100, 1..=10_000_000, "states of the implementation"),
            Parameter::count("actions", 6, 1..=1_000, "visible actions"),
            Parameter::real("silent", 0.2, 0.0..=10.0, "random optional silent transitions for each state"),
            Parameter::choice("answer", &["yes", "no"], "whether the last view requires only what the others allow"),
        ],
        generate: weak_views,
    },
    Family {
        name: "uniform",
        about: "A ring of states with a parameter each, against one whose parameters may choose between two targets",
        parameters: &[
            Parameter::count("states", 20, 1..=1_000_000, "states of the ring"),
            Parameter::count("params", 5, 1..=10_000, "parameters of each side"),
            Parameter::choice("answer", &["yes", "no"], "whether the last state has a target that fits both values"),
        ],
        generate: uniform,
    },
];

/// Large systems are built in the flat form, which is far smaller.
fn ctl(settings: &Settings, rng: &mut Rng) -> Result<Problem> {
    let (count, degree) = (settings.count("states"), settings.count("degree"));
    settings.limits().check(Limit::States, count, "the specification")?;
    settings.limits().check(Limit::Product, count * degree, "the set of transitions")?;
    let (mut builder, mut names, mut states) = (SpecBuilder::default(), Names::default(), FlatBuilder::default());
    let (actions, goal) = (["a", "b", "c"].map(|name| builder.actions.intern(name)), builder.labels.intern("goal"));
    let reach = if settings.choice("shape") == "band" { 10 } else { count };
    for source in 0..count {
        settings.limits().check_time()?;
        names.intern(&format!("s{source}"));
        for position in 0..degree {
            let target = StateId::new((source + if position == 0 { 1 } else { rng.usize(..reach) }) % count);
            let (action, span) =
                (actions[rng.usize(..actions.len())], Span::point(rng.i64(-3..=3)).unwrap_or(Span::UNIT));
            states.push(Transition { action, target, span }, position == 0 || rng.u8(..3) > 0);
        }
        states.end_state(if source + 1 == count || rng.u16(..1_000) == 0 { std::slice::from_ref(&goal) } else { &[] });
    }
    builder.initial.push(StateId::new(0));
    let formula = match (settings.choice("bound"), settings.count("width")) {
        ("none", _) => "AG(EF goal & (AF{a} goal | EG{!c} !goal | A(!goal U EX{b} true)))".into(),
        ("always", width) => {
            format!("EF{{always <0,{width}>}} goal & (EG{{always <0,{width}>}} true | AG{{always <0,{width}>}} true)")
        }
        (_, width) => format!("EF{{sum <0,{width}>}} goal"),
    };
    Ok(Problem::ask(["check", "spec.mts", "--ctl", &formula]).file("spec.mts", builder.finish_flat(names, states)))
}

/// Each view has a state for each hidden one, and may put a required silent step after a transition.
fn weak_views(settings: &Settings, rng: &mut Rng) -> Result<Problem> {
    let (count, views) = (settings.count("states"), settings.count("specs"));
    settings.limits().check(Limit::States, 3 * count * views, "the specifications")?;
    let action = |rng: &mut Rng| format!("a{}", rng.usize(..settings.count("actions")));
    let hidden: Vec<_> =
        (0..count).map(|state| [(action(rng), (state + 1) % count), (action(rng), rng.usize(..count))]).collect();
    let (names, holds) =
        (Vec::from_iter((1..=views).map(|view| format!("view{view:02}.mts"))), settings.choice("answer") == "yes");
    let mut problem =
        Problem::ask(["common", "--semantics", "weak"].into_iter().chain(names.iter().map(String::as_str)));
    for (view, name) in names.iter().enumerate() {
        let mut text = String::from("init s0\n");
        for (state, steps) in hidden.iter().enumerate() {
            settings.limits().check_time()?;
            text += &format!("state s{state} {{\n");
            for (position, (action, target)) in steps.iter().enumerate() {
                let is_required = (position == 0 && view + 1 == views) || rng.bool();
                let (modality, kind) =
                    (if is_required { "must" } else { "may" }, if rng.u8(..3) == 0 { 'w' } else { 's' });
                text += &format!("  {modality} {action} -> {kind}{target}\n");
            }
            let silent = settings.real("silent");
            let noise = (0..silent as usize + usize::from(rng.f64() < silent.fract())).map(|_| "tau".to_owned());
            for action in Vec::from_iter(noise).into_iter().chain(rng.bool().then(|| action(rng))) {
                text += &format!("  may {action} -> s{}\n", rng.usize(..count));
            }
            if !holds && view + 1 == views && state + 1 == count {
                text += "  must alarm -> s0\n";
            }
            text += &format!("}}\nstate w{state} {{ must tau -> s{state} }}\n");
        }
        problem = problem.file(name, text);
    }
    Ok(problem.expect(holds || views == 1))
}

/// On the left, a parameter decides whether `b` follows `a`. On the right, `a` leads to a state that requires `b`, to
/// one that forbids it, or to one that has it by a parameter. Only the last fits both values in one relation.
fn uniform(settings: &Settings, rng: &mut Rng) -> Result<Problem> {
    let (count, params, holds) =
        (settings.count("states"), settings.count("params"), settings.choice("answer") == "yes");
    settings.limits().check(Limit::States, 4 * count, "the specification")?;
    let mut renamed = Vec::from_iter(0..params);
    rng.shuffle(&mut renamed);
    let declared = |prefix: &str| (0..params).map(|param| format!("params {prefix}{param}\n")).collect::<String>();
    let (mut left, mut right) = (declared("p"), declared("q"));
    for state in 0..count {
        settings.limits().check_time()?;
        let (param, next) = (rng.usize(..params), (state + 1) % count);
        left += &format!("state s{state} {{ must a -> u{state}; must n{state} -> s{next} }}\n");
        left += &format!("state u{state} {{ may b -> end; require b <-> p{param} }}\n");
        let third = if holds || next > 0 { format!(" | a -> either{state}") } else { String::new() };
        right += &format!("state t{state} {{ must a -> with | a -> end{third}; must n{state} -> t{next} }}\n");
        right += &format!("state either{state} {{ may b -> end; require b <-> q{} }}\n", renamed[param]);
    }
    let question = Problem::ask(["refine", "left.mts", "right.mts", "--semantics", "uniform"]).expect(holds);
    Ok(question
        .file("left.mts", left + "state end {}\n")
        .file("right.mts", right + "state with { must b -> end }\nstate end {}\n"))
}
