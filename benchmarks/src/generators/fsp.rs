//! Families of FSP compositions, with safety, progress and assertions. The files are short, and their states are many.

use fastrand::Rng;
use maymust_base::Result;

use super::{Family, Parameter, Problem, Settings};

const QUESTION: Parameter = Parameter::choice("question", &["safety", "progress", "assert"], "what to ask");
const FAULT: Parameter = Parameter::choice("fault", &["none", "planted"], "whether the answer is no");

pub(super) const FAMILIES: &[Family] = &[
    Family {
        name: "fsp-ring",
        about: "FSP: stations in a ring that each need both links; the fault is a deadlock, as far away as the ring is long",
        parameters: &[Parameter::count("stations", 4, 2..=1000, "stations"), QUESTION, FAULT],
        generate: ring,
    },
    Family {
        name: "fsp-crew",
        about: "FSP: workers that go round on their own, two of them under a lock; the fault is an ERROR four steps away",
        parameters: &[
            Parameter::count("workers", 3, 1..=1000, "workers besides those two"),
            Parameter::count(
                "phases",
                2,
                1..=100_000,
                "states of each; the whole has 5 times phases to the power of workers",
            ),
            QUESTION,
            FAULT,
        ],
        generate: crew,
    },
];

fn ask(settings: &Settings, text: String) -> Problem {
    let flags: &[_] = match settings.choice("question") {
        "safety" => &["--safety"],
        "progress" => &["--progress"],
        _ => &["--assert", "GOOD"],
    };
    let arguments = ["check", "model.lts"].iter().chain(flags).copied();
    Problem::ask(arguments).file("model.lts", text).expect(settings.choice("fault") == "none")
}

/// If every station takes its near link first, all may hold one. If the last takes its far link first, none waits for
/// ever under fair choice, and every run has a `send` again and again.
fn ring(settings: &Settings, _: &mut Rng) -> Result<Problem> {
    let (stations, is_sound) = (settings.count("stations"), u8::from(settings.choice("fault") == "none"));
    let text = format!(
        "const N = {stations}
const SOUND = {is_sound}
range ID = 0..N - 1

LINK = (take -> drop -> LINK).
STATION(TURNED=0) = if TURNED then (far.take -> near.take -> SEND) else (near.take -> far.take -> SEND),
    SEND = (send -> near.drop -> far.drop -> STATION).
||RING = forall [i:ID] (s[i]:STATION(SOUND && i == N - 1) || {{s[i].near, s[(i + N - 1) % N].far}}::LINK).

progress SENDS[i:ID] = {{s[i].send}}
fluent SENDING[i:ID] = <s[i].send, s[i].near.drop>
assert GOOD = []<> SENDING[ID]
"
    );
    Ok(ask(settings, text))
}

/// With the fault the lock admits two, so both can enter. The property then stops everything, and with it all progress.
fn crew(settings: &Settings, _: &mut Rng) -> Result<Problem> {
    let (workers, phases) = (settings.count("workers"), settings.count("phases"));
    let places = if settings.choice("fault") == "none" { 1 } else { 2 };
    let text = format!(
        "const WORKERS = {workers}
const PHASES = {phases}
const PLACES = {places}

WORKER = AT[0], AT[p:0..PHASES - 1] = (step -> AT[(p + 1) % PHASES]).
GUEST = (lock -> enter -> leave -> GUEST).
LOCK = HELD[0], HELD[n:0..PLACES] = (when (n < PLACES) lock -> HELD[n + 1] | when (n > 0) leave -> HELD[n - 1]).
property ALONE = (g[i:1..2].enter -> g[i].leave -> ALONE).

||CREW = (w[1..WORKERS]:WORKER || g[1..2]:GUEST || g[1..2]::LOCK).
||CHECKED = (CREW || ALONE).

progress ENTERS[i:1..2] = {{g[i].enter}}
fluent INSIDE[i:1..2] = <g[i].enter, g[i].leave>
assert GOOD = []!(INSIDE[1] && INSIDE[2])
"
    );
    Ok(ask(settings, text))
}
