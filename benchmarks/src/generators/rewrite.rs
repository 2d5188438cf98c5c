//! Rewrite systems: pushdown refinement and birefinement. Each problem is one `.mprs` file with its question.

use std::fmt::Write;

use fastrand::Rng;
use maymust_base::Result;

use super::{Family, Parameter, Problem, Settings};

const ANSWER: Parameter = Parameter::choice("answer", &["yes", "no"], "the answer to the question");

pub(super) const FAMILIES: &[Family] = &[
    Family {
        name: "pushdown-calls",
        about: "A recursive program against a looser copy, as two visibly pushdown systems",
        parameters: &[
            Parameter::count("rules", 1000, 100..=5_000_000, "about this many rules on both sides together"),
            Parameter::count("values", 3, 1..=100, "values of the global variable, which are the control states"),
            Parameter::count("actions", 4, 1..=10_000, "names for each of calls, returns and other steps"),
            Parameter::real("looseness", 0.3, 0.0..=1.0, "share of the right rules that get an alternative"),
            ANSWER,
        ],
        generate: calls,
    },
    Family {
        name: "pushdown-counting",
        about: "Calls that the right side may count, after Meyer's benchmarks; many minimal sets of exits",
        parameters: &[
            Parameter::count("calls", 30, 1..=100_000, "calls that the left side counts"),
            Parameter::count("counts", 3, 1..=10_000, "calls that the right side can count"),
            ANSWER,
        ],
        generate: counting,
    },
    Family {
        name: "pushdown-doubling",
        about: "Procedures that each call the next twice, against a finite side; a no takes exponentially many rounds",
        parameters: &[Parameter::count("levels", 40, 1..=1_000_000, "procedures"), ANSWER],
        generate: doubling,
    },
    Family {
        name: "birefine-pool",
        about: "A clock that starts any number of workers, against the clock alone; birefinement by classes",
        parameters: &[
            Parameter::count("phases", 8, 2..=10_000, "phases of the clock"),
            Parameter::count("workers", 2, 1..=100, "kinds of workers"),
            ANSWER,
        ],
        generate: pool,
    },
];

fn problem(settings: &Settings, flags: &[&str], question: &str, rules: &str) -> Result<Problem> {
    let ask = Problem::ask([&["refine", "question.mprs"], flags].concat());
    let text = format!("mprs generated [\n{question}\n{rules}]\n");
    Ok(ask.file("question.mprs", text).expect(settings.choice("answer") == "yes"))
}

/// The lines of a procedure. The last one returns.
const LINES: usize = 8;

/// What a rule of a program does. Lines are numbered through all procedures.
#[derive(Clone, Copy)]
enum Statement {
    Step { next: usize },
    Call { entry: usize, next: usize },
    Return,
}

/// Straight code calls the procedures as a binary tree, so the last line of the first is reached. Branches add loops and
/// recursion. The right side has every rule, often as optional, and alternatives that lead elsewhere.
fn calls(settings: &Settings, rng: &mut Rng) -> Result<Problem> {
    let (values, actions, looseness) =
        (settings.count("values"), settings.count("actions"), settings.real("looseness"));
    let rules_per_procedure = (LINES * values) as f64 * (1.0 + 0.5) * (2.0 + looseness);
    let procedures = ((settings.count("rules") as f64 / rules_per_procedure).ceil() as usize).max(1);
    let (mut left, mut right) = (Vec::new(), Vec::new());
    for line in 0..procedures * LINES {
        let (procedure, offset, next) = (line / LINES, line % LINES, line + 1);
        let child = 2 * procedure + offset / 2;
        let straight = match offset {
            2 | 4 if child < procedures => Statement::Call { entry: child * LINES, next },
            _ if offset == LINES - 1 => Statement::Return,
            _ => Statement::Step { next },
        };
        let somewhere = |rng: &mut Rng| procedure * LINES + rng.usize(..LINES);
        let branch = rng.bool().then(|| match rng.u8(..3) {
            0 => Statement::Call { entry: rng.usize(..procedures) * LINES, next: somewhere(rng) },
            _ => Statement::Step { next: somewhere(rng) },
        });
        for statement in [straight].into_iter().chain(branch) {
            let action = rng.usize(..actions);
            for value in 0..values {
                let rule = |[g, l]: [char; 2], mode: char, after: usize, statement| match statement {
                    Statement::Step { next } => format!("{g}{value}.{l}{line} do{action}{mode} {g}{after}.{l}{next}\n"),
                    Statement::Call { entry, next } => {
                        format!("{g}{value}.{l}{line} call{action}{mode} {g}{after}.{l}{entry}.{l}{next}\n")
                    }
                    Statement::Return => format!("{g}{value}.{l}{line} return{action}{mode} {g}{after}\n"),
                };
                let after = if rng.bool() { value } else { rng.usize(..values) };
                left.push(rule(['p', 'L'], '!', after, statement));
                right.push(rule(['q', 'R'], if rng.u8(..3) == 0 { '!' } else { '?' }, after, statement));
                if rng.f64() < looseness {
                    let other = match statement {
                        Statement::Step { .. } if rng.bool() => Statement::Step { next: somewhere(rng) },
                        Statement::Call { next, .. } if rng.bool() => {
                            Statement::Call { entry: rng.usize(..procedures) * LINES, next }
                        }
                        same => same,
                    };
                    right.push(rule(['q', 'R'], '?', rng.usize(..values), other));
                }
            }
        }
    }
    if settings.choice("answer") == "no" {
        left.extend((0..values).map(|value| format!("p{value}.L{0} fail! p{value}.L{0}\n", LINES - 1)));
    }
    rng.shuffle(&mut right);
    problem(settings, &[], "p0.L0 <= q0.R0", &(left.concat() + &right.concat()))
}

/// The left side calls, with or without counting, until its count is full. It turns, and counts down by returning. The right
/// side may count too, but cannot turn with a full count. For a no, the left side ends with a step that has no reply.
fn counting(settings: &Settings, _: &mut Rng) -> Result<Problem> {
    let (calls, counts, mut rules) = (settings.count("calls"), settings.count("counts"), String::new());
    for (up, down, most) in [("up", "down", calls), ("in", "out", counts)] {
        for count in 0..most {
            let _ = writeln!(rules, "{up}{count}.S call? {up}{count}.S.S\n{up}{count}.S call? {up}{}.S.S", count + 1);
            let _ = match up {
                "up" => writeln!(rules, "{down}{}.S return? {down}{count}", count + 1),
                _ => writeln!(rules, "{up}{count}.S turn? {down}{count}.S\n{down}{count}.S return? {down}{count}"),
            };
        }
    }
    let _ = writeln!(rules, "up{calls}.S turn? down{calls}.S");
    if settings.choice("answer") == "no" {
        rules += "down0.S turn? end.S\n";
    }
    problem(settings, &[], "up0.S <= in0.S", &rules)
}

/// The right side allows `end` after an even number of `work` steps, or for a no after an odd number.
fn doubling(settings: &Settings, _: &mut Rng) -> Result<Problem> {
    let levels = settings.count("levels");
    let mut rules: String = (1..=levels).map(|level| format!("P{level} call! P{0}.P{0}\n", level - 1)).collect();
    rules += "P0 work! _\nEnd end! _\neven call? even\nodd call? odd\neven work? odd\nodd work? even\n";
    rules += if settings.choice("answer") == "yes" { "even end? even\n" } else { "odd end? odd\n" };
    problem(settings, &[], &format!("P{levels}.End <= even"), &rules)
}

/// Workers only do what the clock can do without changing its phase, so they cannot be noticed. For a no, the last kind
/// also ticks, and is started in the last phase only.
fn pool(settings: &Settings, _: &mut Rng) -> Result<Problem> {
    let (phases, workers, mut rules) = (settings.count("phases"), settings.count("workers"), String::new());
    for phase in 0..phases {
        let (next, worker) = ((phase + 1) % phases, phase % workers);
        let _ = writeln!(rules, "C{phase} tick! C{next}\nC{phase} work? C{phase}|W{worker}");
        let _ = writeln!(rules, "c{phase} tick! c{next}\nc{phase} work? c{phase}");
    }
    rules += "C0 chime! C0\nc0 chime! c0\n";
    (0..workers)
        .for_each(|worker| _ = writeln!(rules, "W{worker} work? W{worker}.W{0}\nW{worker} work? _", worker / 2));
    if settings.choice("answer") == "no" {
        let _ = writeln!(rules, "C{0} work? C{0}|Rogue\nRogue tick? _", phases - 1);
    }
    problem(settings, &["--semantics", "birefinement"], "C0 <= c0", &rules)
}
