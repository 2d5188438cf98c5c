//! Random formulas, and their truth by definition.

use fastrand::Rng;

use crate::{Assignment, Circuit, Cnf, Lit, Prefix, Qbf, QbfAnswer, QuantifiedCircuit, Quantifier, Var};

pub fn pick(lits: &[Lit], rng: &mut Rng) -> Lit {
    lits[rng.usize(..lits.len())].negated_if(rng.bool())
}

/// Binds `lits` in a random order, in a few blocks.
fn prefix(lits: &[Lit], rng: &mut Rng) -> Prefix {
    let mut variables: Vec<Var> = lits.iter().map(|lit| lit.var()).collect();
    rng.shuffle(&mut variables);
    let (mut prefix, mut quantifier) =
        (Prefix::new(), if rng.bool() { Quantifier::Exists } else { Quantifier::Forall });
    let length = rng.u8(1..5);
    for var in variables {
        prefix.push(quantifier, [var]);
        if rng.u8(..length + u8::from(quantifier.goal())) == 0 {
            quantifier = !quantifier;
        }
    }
    prefix
}

pub fn random_qbf(rng: &mut Rng) -> Qbf {
    let mut cnf = Cnf::new();
    let lits: Vec<Lit> = (0..rng.usize(1..=10)).map(|_| cnf.new_lit()).collect();
    let shortest = rng.usize(1..=4);
    for _ in 0..rng.usize(..=3 * lits.len()) {
        let length = if rng.u8(..) == 0 { 0 } else { rng.usize(shortest..shortest + 3) };
        cnf.add_clause((0..length).map(|_| pick(&lits, rng)));
    }
    Qbf::new(prefix(&lits, rng), cnf)
}

pub fn random_circuit(rng: &mut Rng) -> QuantifiedCircuit {
    let mut circuit = Circuit::new();
    let inputs: Vec<Lit> = (0..rng.usize(1..=9)).map(|_| circuit.input()).collect();
    let mut lits = inputs.clone();
    for _ in 0..rng.usize(..30) {
        let [a, b, c] = [(); 3].map(|()| pick(&lits, rng));
        let gate = match rng.u8(..5) {
            0 => circuit.and([a, b, c]),
            1 | 2 => circuit.or([a, b]),
            3 => circuit.xor([a, b]),
            _ => circuit.ite(a, b, c),
        };
        lits.push(gate);
    }
    let latest = &lits[lits.len().saturating_sub(8)..];
    let clauses: Vec<Lit> = (0..rng.usize(1..5)).map(|_| circuit.or([(); 2].map(|()| pick(latest, rng)))).collect();
    let output = circuit.and(clauses).negated_if(rng.bool());
    QuantifiedCircuit::new(prefix(&inputs, rng), circuit, output)
}

/// The truth of `matrix` under the blocks from `from` on, trying every value. `values` holds the outer ones.
pub fn naive_truth(prefix: &Prefix, from: usize, values: &Assignment, matrix: &dyn Fn(&Assignment) -> bool) -> bool {
    let Some(block) = prefix.blocks().get(from) else { return matrix(values) };
    let goal = block.quantifier.goal();
    let wins = |choice: u32| {
        let mut values = values.clone();
        block.variables.iter().enumerate().for_each(|(bit, var)| values.set(var.lit(choice >> bit & 1 == 1)));
        naive_truth(prefix, from + 1, &values, matrix) == goal
    };
    (0..1 << block.variables.len()).any(wins) == goal
}

pub fn qbf_truth(qbf: &Qbf) -> bool {
    naive_truth(qbf.prefix(), 0, &Assignment::default(), &|values| qbf.matrix().is_satisfied_by(values))
}

pub fn output_of(formula: &QuantifiedCircuit) -> impl Fn(&Assignment) -> bool {
    |values| formula.circuit().evaluate(values).value(formula.output())
}

pub fn circuit_truth(formula: &QuantifiedCircuit) -> bool {
    naive_truth(formula.prefix(), 0, &Assignment::default(), &output_of(formula))
}

/// More with `MAYMUST_SEEDS=100000`.
pub fn seeds(count: u64) -> impl Iterator<Item = u64> {
    0..std::env::var("MAYMUST_SEEDS").map_or(count, |count| count.parse().unwrap())
}

#[track_caller]
pub fn check_answer(answer: &QbfAnswer, prefix: &Prefix, matrix: &dyn Fn(&Assignment) -> bool, seed: u64) {
    assert_eq!(answer.truth, naive_truth(prefix, 0, &Assignment::default(), matrix), "seed {seed}");
    assert_eq!(answer.outer.is_some(), prefix.first_move_of(answer.truth).is_some(), "seed {seed}");
    if let Some(outer) = &answer.outer {
        assert_eq!(answer.truth, naive_truth(prefix, 1, outer, matrix), "the first move loses, seed {seed}");
    }
}
