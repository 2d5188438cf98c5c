//! Families of `check` and `synth` problems.

use std::fmt::Write;

use fastrand::Rng;
use indexmap::IndexSet;
use maymust_base::{Limit, Result};

use super::{Family, Parameter, Problem, Settings};

const QUESTION: Parameter = Parameter::choice("question", &["check", "synth"], "what to ask");

pub(super) const FAMILIES: &[Family] = &[
    Family {
        name: "arbiter",
        about: "an arbiter that may grant any pending request; no client should starve",
        parameters: &[Parameter::count("clients", 3, 1..=18, "clients"), QUESTION],
        generate: arbiter,
    },
    Family {
        name: "philosophers",
        about: "dining philosophers whose first fork is optional; they should keep eating",
        parameters: &[Parameter::count("seats", 3, 2..=14, "philosophers"), QUESTION],
        generate: philosophers,
    },
    Family {
        name: "response",
        about: "a random MTS or BMTS of degree 3, and G(a -> F b)",
        parameters: &[
            Parameter::count("states", 100, 1..=5_000_000, "states"),
            Parameter::choice("kind", &["mts", "bmts"], "the kind of the obligations"),
            QUESTION,
        ],
        generate: response,
    },
    Family {
        name: "product-line",
        about: "a pipeline whose branches depend on features, in which G(a -> F b) rests on one constraint",
        parameters: &[
            Parameter::count("states", 30, 6..=1_000_000, "states, roughly"),
            Parameter::count("params", 5, 2..=10_000, "features"),
            Parameter::choice("fault", &["none", "planted"], "whether the feature model lacks the constraint"),
        ],
        generate: product_line,
    },
];

fn ask(question: &str, formula: &str, runs: &str, spec: String) -> Problem {
    Problem::ask([question, "spec.mts", "--ltl", formula, "--runs", runs]).file("spec.mts", spec)
}

/// A state is the set of pending requests. Requests cannot be refused, and some grant must be
/// offered. Granting in turn starves nobody, and granting by priority does.
fn arbiter(settings: &Settings, _: &mut Rng) -> Result<Problem> {
    let (clients, question) = (settings.count("clients"), settings.choice("question"));
    let mut spec = String::new();
    for pending in 0..1_usize << clients {
        settings.limits().check_time()?;
        let (waiting, idle): (Vec<_>, Vec<_>) = (0..clients).partition(|client| pending >> client & 1 == 1);
        let _ = writeln!(spec, "state p{pending} {{");
        for client in idle {
            let _ = writeln!(spec, "  must request{client} -> p{}", pending | 1 << client);
        }
        let grant = |client: &usize| format!("grant{client} -> p{}", pending ^ 1 << client);
        if !waiting.is_empty() {
            let _ = writeln!(spec, "  must {}", waiting.iter().map(grant).collect::<Vec<_>>().join(" | "));
        }
        spec += "}\n";
    }
    let served: Vec<_> = (0..clients).map(|client| format!("G(request{client} -> F grant{client})")).collect();
    Ok(ask(question, &served.join(" & "), "maximal", spec).expect(question == "synth" || clients == 1))
}

/// A philosopher may take the left fork, must take the right one if it is free, and must put both
/// down. All may end up holding one fork; an implementation that admits one at a time never does.
fn philosophers(settings: &Settings, _: &mut Rng) -> Result<Problem> {
    let (seats, question) = (settings.count("seats"), settings.choice("question"));
    // The number of forks that each one holds, as a digit.
    let (mut tables, mut spec) = (IndexSet::from(["0".repeat(seats)]), String::new());
    for index in 0.. {
        let Some(table) = tables.get_index(index).cloned() else { break };
        settings.limits().check_time()?;
        settings.limits().check(Limit::States, tables.len(), "the table")?;
        let forks = |seat: usize| table.as_bytes()[seat % seats];
        let _ = writeln!(spec, "state t{table} {{{}", if table.contains('2') { "\n  label eating" } else { "" });
        for seat in 0..seats {
            let (step, held) = match forks(seat) {
                b'0' if forks(seat + seats - 1) != b'2' => ("may left", "1"),
                b'1' if forks(seat + 1) == b'0' => ("must right", "2"),
                b'2' => ("must done", "0"),
                _ => continue,
            };
            let next = [&table[..seat], held, &table[seat + 1..]].concat();
            let _ = writeln!(spec, "  {step}{seat} -> t{next}");
            tables.insert(next);
        }
        spec += "}\n";
    }
    Ok(ask(question, "G F eating", "maximal", spec).expect(question == "synth"))
}

/// Each state can do `b`, and a required `a` leads to a state that can do `b` alone. So there is a
/// solution, and it reaches every state.
fn response(settings: &Settings, rng: &mut Rng) -> Result<Problem> {
    let (states, is_mts) = (settings.count("states"), settings.choice("kind") == "mts");
    let mut spec = String::new();
    for state in 0..states {
        settings.limits().check_time()?;
        let (other, after_a) = (rng.usize(..states), (rng.usize(..states) | 1).min(states - 1));
        let (b, c) = (format!("b -> s{}", (state + 1) % states), format!("c -> s{other}"));
        let requires_a = state % 2 == 0 && state + 1 < states;
        let obligation = match (is_mts, requires_a) {
            (true, true) => "a & b",
            (true, false) => "b",
            (false, true) => "a & (b ^ c)",
            (false, false) => "one(a, b, c)",
        };
        let _ = writeln!(spec, "state s{state} {{ may a -> s{after_a}; may {b}; may {c}; require {obligation} }}");
    }
    let question = settings.choice("question");
    Ok(ask(question, "G(a -> F b)", "maximal", spec).expect((question == "synth").then_some(true)))
}

/// After `a`, a chain of stages each branches on a feature and may skip ahead. The last one does
/// `b` unless the first two features are both set, which the feature model forbids if it is sound.
fn product_line(settings: &Settings, rng: &mut Rng) -> Result<Problem> {
    let (params, stages) = (settings.count("params"), settings.count("states") / 3 - 1);
    let is_sound = settings.choice("fault") == "none";
    let names: Vec<_> = (0..params).map(|param| format!("f{param}")).collect();
    let mut model: Vec<_> = (2..params).step_by(3).map(|it| format!("(f{it} -> f{})", rng.usize(..it))).collect();
    model.extend(is_sound.then(|| "!(f0 & f1)".into()));
    model.push("a".into());
    let mut spec =
        format!("params {}\nstate idle {{ may a -> s0; require {} }}\n", names.join(", "), model.join(" & "));
    for stage in 0..stages {
        settings.limits().check_time()?;
        let [branch, skip] = [stage % params, rng.usize(..params)].map(|param| &names[param]);
        let (next, later) = (stage + 1, rng.usize(stage + 1..=stages.min(stage + 5)));
        let _ = writeln!(
            spec,
            "state s{stage} {{ may c -> on{stage}; may d -> off{stage}; require (c ^ d) & (c <-> {branch}) }}\n\
             state on{stage} {{ must c -> s{next}; may d -> s{later}; require d -> {skip} }}\n\
             state off{stage} {{ must c -> s{next} }}"
        );
    }
    let _ = writeln!(spec, "state s{stages} {{ may b -> idle; may d -> idle; require (b ^ d) & (d <-> f0 & f1) }}");
    Ok(ask("check", "G(a -> F b)", "maximal", spec).expect(is_sound))
}
