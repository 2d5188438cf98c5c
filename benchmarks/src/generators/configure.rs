//! A family of `configure` problems.

use std::fmt::Write;

use fastrand::Rng;
use maymust_base::{Limit, Result};

use super::{Family, Parameter, Problem, Settings};

pub(super) const FAMILIES: &[Family] = &[Family {
    name: "configure-featured",
    about: "a featured system with a guard of two features on each optional step; which products pass?",
    parameters: &[
        Parameter::count("states", 30, 4..=1_000_000, "states"),
        Parameter::count("features", 12, 2..=10_000, "features"),
        Parameter::choice("shape", &["ring", "pipeline"], "whether optional steps lead anywhere, or just ahead"),
        Parameter::choice("question", &["response", "recurrence", "safety", "regression"], "what to ask"),
    ],
    generate: featured,
}];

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
