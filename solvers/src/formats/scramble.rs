//! Shuffling an instance without changing its answer, so that no solver profits from the encoder's order.

use fastrand::Rng;

use crate::circuit::Gate;
use crate::games::{Game, Vertex};
use crate::{Circuit, Cnf, Format, Instance, Lit, Prefix, Qbf, QuantifiedCircuit, Var};

impl Instance {
    /// An instance with the same answer, to be written in `format`. The same seed gives the same instance.
    ///
    /// Variables are renamed and negated and clauses reordered; in a game, all vertices but the first are.
    #[must_use]
    pub fn scrambled(&self, format: Format, seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        match self {
            Self::Cnf(cnf) => Self::Cnf(clauses(cnf, rng).0),
            Self::Qbf(formula) if format == Format::Qcir => Self::Qbf(circuit(formula, rng)),
            Self::Qbf(formula) => Self::PrenexCnf(quantified(&formula.to_qbf(), rng)),
            Self::PrenexCnf(qbf) => Self::PrenexCnf(quantified(qbf, rng)),
            Self::Parity(parity) => Self::Parity(game(parity, |vertex| parity.priority(vertex), rng)),
            Self::MeanPayoff(weighted) => Self::MeanPayoff(game(weighted, |vertex| weighted.weight(vertex), rng)),
        }
    }
}

fn shuffled<T>(items: impl IntoIterator<Item = T>, rng: &mut Rng) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    rng.shuffle(&mut items);
    items
}

/// The formula, and the new literal of each variable; a constant for one that does not occur.
fn clauses(cnf: &Cnf, rng: &mut Rng) -> (Cnf, Vec<Lit>) {
    let (mut scrambled, mut images) = (Cnf::new(), vec![Lit::TRUE; cnf.variable_count() + 1]);
    for var in shuffled(cnf.occurring_variables(), rng) {
        images[var.index()] = scrambled.new_lit().negated_if(rng.bool());
    }
    for clause in shuffled(cnf.clauses(), rng) {
        scrambled.add_clause(clause.iter().map(|lit| lit.translated(&images)));
    }
    (scrambled, images)
}

fn quantified(qbf: &Qbf, rng: &mut Rng) -> Qbf {
    let (matrix, images) = clauses(qbf.matrix(), rng);
    Qbf::new(prefix(qbf.prefix(), &images), matrix)
}

fn prefix(prefix: &Prefix, images: &[Lit]) -> Prefix {
    let mut scrambled = Prefix::new();
    for block in prefix.blocks() {
        let mut variables: Vec<Var> =
            block.variables.iter().filter_map(|var| images.get(var.index())).map(|lit| lit.var()).collect();
        variables.sort_unstable();
        scrambled.push(block.quantifier, variables);
    }
    scrambled
}

/// Gates of equal depth, and the inputs, change places.
fn circuit(formula: &QuantifiedCircuit, rng: &mut Rng) -> QuantifiedCircuit {
    let source = formula.circuit();
    let cone = source.cone(formula.output());
    let mut depths = vec![0u32; source.variable_count() + 1];
    for &var in &cone {
        depths[var.index()] = source.operands(var).iter().map(|lit| depths[lit.var().index()] + 1).max().unwrap_or(0);
    }
    let mut order = shuffled(cone, rng);
    order.sort_by_key(|var| depths[var.index()]);
    let (mut circuit, mut images) = (Circuit::new(), vec![Lit::TRUE; depths.len()]);
    for var in order {
        let operands = source.operands(var).iter().map(|lit| lit.translated(&images));
        images[var.index()] = match source.gate(var) {
            Gate::Input => circuit.input().negated_if(rng.bool()),
            Gate::And(_) => circuit.and(operands),
            Gate::Xor(..) => circuit.xor(operands),
        };
    }
    QuantifiedCircuit::new(prefix(formula.prefix(), &images), circuit, formula.output().translated(&images))
}

fn game<Label: Copy>(game: &Game<Label>, label: impl Fn(Vertex) -> Label, rng: &mut Rng) -> Game<Label> {
    let order: Vec<Vertex> = game.vertices().take(1).chain(shuffled(game.vertices().skip(1), rng)).collect();
    let (mut builder, mut images) = (Game::builder(), order.clone());
    for vertex in order {
        images[vertex.index()] = builder.add_vertex(game.owner(vertex), label(vertex));
    }
    for (from, to) in shuffled(game.edges(), rng) {
        builder.add_edge(images[from.index()], images[to.index()]);
    }
    builder.build()
}
