//! Families of `configure` problems.

use std::fmt::Write;

use fastrand::Rng;
use maymust_base::{Limit, Result};

use super::{Family, Parameter, Problem, Settings};

pub(super) const FAMILIES: &[Family] = &[
    Family {
        name: "feature-model",
        about: "a random tree of features with groups and constraints across it, in UVL, to be counted",
        parameters: &[
            Parameter::count("features", 100, 2..=1_000_000, "features"),
            Parameter::real("constraints", 0.2, 0.0..=2.0, "constraints for each feature"),
            Parameter::count("reach", 50, 1..=1_000_000, "how far apart in the file a constraint's features may be"),
        ],
        generate: feature_model,
    },
    Family {
        name: "configure-featured",
        about: "a featured system with a guard of two features on each optional step; which products pass?",
        parameters: &[
            Parameter::count("states", 30, 4..=1_000_000, "states"),
            Parameter::count("features", 12, 2..=10_000, "features"),
            Parameter::choice("shape", &["ring", "pipeline"], "whether optional steps lead anywhere, or just ahead"),
            Parameter::choice("question", &["response", "recurrence", "safety", "regression"], "what to ask"),
        ],
        generate: featured,
    },
];

fn feature_model(settings: &Settings, rng: &mut Rng) -> Result<Problem> {
    const GROUPS: [&str; 6] = ["optional", "optional", "optional", "mandatory", "or", "alternative"];
    let (count, reach) = (settings.count("features"), settings.count("reach"));
    // Each waiting feature has its depth and the size of its subtree, which its children share evenly.
    let (mut text, mut waiting, mut number) = (String::from("features\n"), vec![(1, count)], 0);
    while let Some((depth, size)) = waiting.pop() {
        settings.limits().check_time()?;
        let _ = writeln!(text, "{}f{number}", "\t".repeat(depth));
        number += 1;
        if size > 1 {
            // The top of the tree is optional, so that no constraint leaves it without a product.
            let _ = writeln!(text, "{}{}", "\t".repeat(depth + 1), GROUPS[if depth == 1 { 0 } else { rng.usize(..6) }]);
            let children = rng.usize(2..=8).min(size - 1);
            waiting.extend((0..children).map(|child| (depth + 2, (size - 1 + child) / children)));
        }
    }
    for index in 0..(settings.real("constraints") * count as f64) as usize {
        let first = rng.usize(1..count);
        let second = rng.usize(first.saturating_sub(reach).max(1)..count.min(first + reach + 1));
        let (heading, sign) = (if index == 0 { "constraints\n" } else { "" }, if rng.u8(..4) == 0 { "!" } else { "" });
        let _ = writeln!(text, "{heading}\tf{first} => {sign}f{second}");
    }
    Ok(Problem::ask(["configure", "model.uvl"]).file("model.uvl", text).expect(true))
}

/// In a ring every state must step to the next. In a pipeline that step has a guard too, so a product may get stuck.
fn featured(settings: &Settings, rng: &mut Rng) -> Result<Problem> {
    let (states, features) = (settings.count("states"), settings.count("features"));
    let is_ring = settings.choice("shape") == "ring";
    settings.limits().check(Limit::States, states, "the specification")?;
    let names: Vec<_> = (0..features).map(|feature| format!("f{feature}")).collect();
    let parent = |feature: usize| rng.bool().then(|| format!("; require f{feature} -> f{}", rng.usize(..feature)));
    let model: String = (1..features).filter_map(parent).collect();
    let mut lines = vec![format!("params {}\nalphabet a, b, c, d", names.join(", "))];
    for state in 0..states {
        settings.limits().check_time()?;
        // The features of a pipeline's stage are neighbours, as those of one part of a system are.
        let near = state * features / states;
        let choices = if is_ring { 0..features } else { near..features.min(near + 3) };
        let (mut line, mut steps) = (format!("state s{state} {{ "), Vec::new());
        for position in 0..3 {
            let target = match position {
                0 => (state + 1) % states,
                _ if is_ring => rng.usize(..states),
                _ => (state + rng.usize(1..=3)).min(states) % states,
            };
            let action = if !is_ring && position == 0 { 'c' } else { rng.char('a'..='d') };
            let [first, second] = [(); 2].map(|()| &names[rng.usize(choices.clone())]);
            let (sign, connective) = (if rng.u8(..4) == 0 { "!" } else { "" }, if rng.bool() { '&' } else { '|' });
            if steps.contains(&(action, target)) {
                continue;
            }
            steps.push((action, target));
            let _ = match (position, is_ring) {
                (0, true) => write!(line, "must {action} -> s{target}"),
                (0, false) => write!(line, "may c -> s{target}; require c.s{target} <-> {first} | {second}"),
                _ => write!(
                    line,
                    "; may {action} -> s{target}; require {action}.s{target} <-> {first} {connective} {sign}{second}"
                ),
            };
        }
        lines.push(format!("{line}{} }}", if state == 0 { &model } else { "" }));
    }
    let spec = lines.join("\n") + "\n";
    let formula = match settings.choice("question") {
        "response" => "G(a -> F b)".into(),
        "recurrence" => "G F (a | b)".into(),
        "safety" => format!("G !s{}", states - 1),
        _ => {
            // The new release has one more step, half-way through.
            let step = format!("{{ may e -> s0; require e <-> f0 & !f{}; ", features - 1);
            lines[1 + states / 2] = lines[1 + states / 2].replacen("{ ", &step, 1);
            let question = Problem::ask(["configure", "new.mts", "--refines", "old.mts", "--same-params"]);
            return Ok(question.file("new.mts", lines.join("\n") + "\n").file("old.mts", spec).expect(true));
        }
    };
    Ok(Problem::ask(["configure", "spec.mts", "--ltl", &formula]).file("spec.mts", spec))
}
