//! A family of Hennessy-Milner equations about featured systems.

use std::fmt::Write;

use fastrand::Rng;
use maymust_base::Result;

use super::{Family, Parameter, Problem, Settings};

pub(super) const FAMILIES: &[Family] = &[Family {
    name: "equations",
    about: "a featured system, and Hennessy-Milner equations that some of its products satisfy",
    parameters: &[
        Parameter::count("states", 30, 2..=5_000_000, "states"),
        Parameter::count("params", 10, 0..=10_000, "features"),
        Parameter::choice("shape", &["ring", "modules"], "a ring with random chords, or a tree of optional modules"),
        Parameter::choice("property", &["ready", "response"], "a or b is always possible, or d is after a and some b"),
        Parameter::choice("question", &["configure", "check"], "what to ask"),
        Parameter::choice("semantics", &["modal", "thorough", "textbook"], "how to read the equations"),
    ],
    generate: equations,
}];

const READY: &str = "Ready = (<a>true | <b>true) & [*]Ready\n";
const RESPONSE: &str = "Calm = [a]Pending & [*]Calm\nPending = <d>true | <b>Pending\n";

/// Each state has an `a`, a `b` and a `d`. The guards of most are features, and with all features every one is there.
///
/// In a ring, optional steps lead every product to every state, and the guards are random. Among modules, a state is
/// reached only with the features of the modules above it, and its guards are features of its own or of its neighbours.
fn equations(settings: &Settings, rng: &mut Rng) -> Result<Problem> {
    let (states, params) = (settings.count("states"), settings.count("params"));
    let is_ring = settings.choice("shape") == "ring";
    let mut spec = String::new();
    (0..params).for_each(|param| _ = writeln!(spec, "params f{param}"));
    for state in 0..states {
        settings.limits().check_time()?;
        let guard = |rng: &mut Rng, owner: usize| match params {
            _ if params == 0 || rng.u8(..3) == 0 => "true".to_owned(),
            _ if is_ring => format!("f{}", rng.usize(..params)),
            _ => format!("f{}", (owner * params / states + rng.usize(..3)).min(params - 1)),
        };
        let _ = writeln!(spec, "state s{state} {{");
        for action in ["a", "b", "d"] {
            // Among modules, these steps stay in the module or go back to the start.
            let target = if is_ring { rng.usize(..states) } else { [state, state, 0][rng.usize(..3)] };
            let _ = writeln!(spec, "  may {action} -> s{target}; require {action} <-> {}", guard(rng, state));
        }
        if is_ring {
            let _ = writeln!(spec, "  may next -> s{}", (state + 1) % states);
        }
        for module in (4 * state + 1..states.min(4 * state + 5)).filter(|_| !is_ring) {
            let _ = writeln!(spec, "  may enter -> s{module}; require enter.s{module} <-> {}", guard(rng, module));
        }
        spec += "}\n";
    }
    let property = if settings.choice("property") == "ready" { READY } else { RESPONSE };
    let (question, semantics) = (settings.choice("question"), settings.choice("semantics"));
    let problem = Problem::ask([question, "spec.mts", "--hml", "property.hml", "--semantics", semantics]);
    let expected = (question == "configure" || params == 0).then_some(true);
    Ok(problem.file("spec.mts", spec).file("property.hml", property).expect(expected))
}
