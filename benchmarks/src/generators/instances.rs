//! Families of plain solver instances, for `solve`.

use std::fmt::Write;
use std::ops::Range;

use fastrand::Rng;
use maymust_base::{Error, Limit, Result};
use maymust_solvers::games::{Game, Player, Vertex};

use super::{Family, Parameter, Problem, Settings};

const MOST: usize = 100_000_000;
const VERTICES: Parameter = Parameter::count("vertices", 1000, 1..=MOST, "number of vertices");
const DEGREE: Parameter = Parameter::count("degree", 5, 1..=1000, "the most successors of a vertex; the fewest is 2");

pub(super) const FAMILIES: &[Family] = &[
    Family {
        name: "random-cnf",
        about: "A uniform random k-CNF formula",
        parameters: &[
            Parameter::count("variables", 100, 1..=MOST, "number of variables"),
            Parameter::real("ratio", 4.26, 0.0..=1e6, "clauses for each variable"),
            Parameter::count("width", 3, 1..=100, "literals in a clause"),
        ],
        generate: random_cnf,
    },
    Family {
        name: "random-qbf",
        about: "A random QBF whose clauses draw a fixed number of literals from each block",
        parameters: &[
            Parameter::count("blocks", 2, 1..=1000, "alternating blocks; the innermost is existential"),
            Parameter::count("variables", 30, 1..=1_000_000, "variables in a block"),
            Parameter::real("ratio", 7.0, 0.0..=1e6, "clauses for each variable of a block"),
            Parameter::count("inner", 3, 1..=100, "literals of a clause from the innermost block"),
            Parameter::count("outer", 2, 1..=100, "literals of a clause from each other block"),
        ],
        generate: random_qbf,
    },
    Family {
        name: "random-parity",
        about: "A random parity game without dead ends",
        parameters: &[
            VERTICES,
            DEGREE,
            Parameter::count("priorities", 1000, 1..=1_000_000_000, "number of priorities"),
        ],
        generate: random_parity,
    },
    Family {
        name: "random-mean-payoff",
        about: "A random mean-payoff game without dead ends",
        parameters: &[
            VERTICES,
            DEGREE,
            Parameter::count("weight", 1000, 1..=1_000_000_000_000_000, "the largest absolute weight"),
        ],
        generate: random_mean_payoff,
    },
];

fn random_cnf(settings: &Settings, rng: &mut Rng) -> Result<Problem> {
    Ok(solve("formula.cnf", formula(settings, rng, &[settings.count("width")], "")?))
}

fn random_qbf(settings: &Settings, rng: &mut Rng) -> Result<Problem> {
    let (blocks, variables) = (settings.count("blocks"), settings.count("variables"));
    settings.limits().check(Limit::Instance, blocks * variables, "the prefix")?;
    let mut widths = vec![settings.count("outer"); blocks];
    widths[blocks - 1] = settings.count("inner");
    let mut prefix = String::new();
    for index in 0..blocks {
        prefix += if (blocks - index) % 2 == 1 { "e " } else { "a " };
        push_line(&mut prefix, block(index, variables));
    }
    Ok(solve("formula.qdimacs", formula(settings, rng, &widths, &prefix)?))
}

fn random_parity(settings: &Settings, rng: &mut Rng) -> Result<Problem> {
    let priorities = settings.count("priorities") as u32;
    let game = game(settings, rng, |rng| rng.u32(..priorities))?;
    Ok(solve("game.pg", text_of(|out| game.write(out))))
}

fn random_mean_payoff(settings: &Settings, rng: &mut Rng) -> Result<Problem> {
    let weight = settings.count("weight") as i64;
    let game = game(settings, rng, |rng| rng.i64(-weight..=weight))?;
    Ok(solve("game.dot", text_of(|out| game.write(out))))
}

fn solve(file: &str, text: String) -> Problem {
    Problem::ask(["solve", file]).file(file, text)
}

fn text_of(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).expect("writing to memory does not fail");
    String::from_utf8(bytes).expect("a game is written as text")
}

/// Every clause has `widths[i]` literals from block `i`.
fn formula(settings: &Settings, rng: &mut Rng, widths: &[usize], prefix: &str) -> Result<String> {
    let variables = settings.count("variables");
    if let Some(width) = widths.iter().find(|&&width| width > variables) {
        return Err(
            Error::input(format!("a clause cannot have {width} of {variables} variables")).help("raise `variables`")
        );
    }
    let clauses = ((variables as f64 * settings.real("ratio")).round() as usize).max(1);
    settings.limits().check(Limit::Instance, clauses.saturating_mul(widths.iter().sum()), "the formula")?;
    let mut text = format!("p cnf {} {clauses}\n{prefix}", variables * widths.len());
    for _ in 0..clauses {
        settings.limits().check_time()?;
        let parts = widths.iter().enumerate().map(|(index, &width)| literals(rng, block(index, variables), width));
        push_line(&mut text, parts.flatten());
    }
    Ok(text)
}

fn block(index: usize, size: usize) -> Range<usize> {
    index * size + 1..(index + 1) * size + 1
}

fn push_line(text: &mut String, numbers: impl Iterator<Item = impl std::fmt::Display>) {
    for number in numbers {
        write!(text, "{number} ").expect("writing to memory does not fail");
    }
    text.push_str("0\n");
}

/// A vertex has no loop unless it is the only one, since loops decide most random games at once.
fn game<Label: Copy>(settings: &Settings, rng: &mut Rng, label: impl Fn(&mut Rng) -> Label) -> Result<Game<Label>> {
    let (vertices, degree) = (settings.count("vertices"), settings.count("degree"));
    settings.limits().check(Limit::Instance, vertices * degree, "the game")?;
    let mut builder = Game::builder();
    for index in 0..vertices {
        settings.limits().check_time()?;
        let vertex = builder.add_vertex(if rng.bool() { Player::Even } else { Player::Odd }, label(rng));
        for _ in 0..rng.usize(degree.min(2)..=degree) {
            builder.add_edge(vertex, Vertex::new((index + rng.usize(1..vertices.max(2))) % vertices));
        }
    }
    Ok(builder.build())
}

/// Literals of `count` different variables.
fn literals(rng: &mut Rng, variables: Range<usize>, count: usize) -> Vec<i64> {
    let mut literals: Vec<i64> = Vec::with_capacity(count);
    while literals.len() < count {
        let variable = rng.usize(variables.clone()) as i64;
        if literals.iter().all(|literal| literal.abs() != variable) {
            literals.push(if rng.bool() { variable } else { -variable });
        }
    }
    literals
}
