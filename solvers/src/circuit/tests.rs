//! Gates against their truth tables, and clauses against the gates.

use fastrand::Rng;
use maymust_base::Limits;

use crate::testing::{naive_truth, pick, random_circuit};
use crate::{Assignment, Circuit, CircuitSat, Lit, Prefix, Sat};

#[test]
fn every_gate_computes_its_function() {
    let (mut rng, mut circuit) = (Rng::with_seed(0), Circuit::new());
    let inputs = [(); 4].map(|()| circuit.input());
    let mut lits = [&inputs[..], &[Lit::TRUE]].concat();
    for _ in 0..200 {
        let operands: Vec<Lit> = (0..rng.usize(..5)).map(|_| pick(&lits, &mut rng)).collect();
        let [a, b, c] = [(); 3].map(|()| pick(&lits, &mut rng));
        let all = || operands.iter().copied();
        let counting = [
            circuit.and(all()),
            circuit.or(all()),
            circuit.xor(all()),
            circuit.at_most_one(all()),
            circuit.exactly_one(all()),
        ];
        let fixed = [circuit.implies(a, b), circuit.iff(a, b), circuit.ite(a, b, c)];
        let values = circuit.evaluate(&inputs.iter().map(|lit| lit.negated_if(rng.bool())).collect());
        let count = all().filter(|&lit| values.value(lit)).count();
        let expected = [count == operands.len(), count > 0, count % 2 == 1, count <= 1, count == 1];
        assert_eq!(counting.map(|gate| values.value(gate)), expected);
        let [a, b, c] = [a, b, c].map(|lit| values.value(lit));
        assert_eq!(fixed.map(|gate| values.value(gate)), [!a || b, a == b, if a { b } else { c }]);
        lits.push(pick(&counting, &mut rng));
    }
}

#[test]
fn equal_gates_are_one_gate_in_any_order_and_sign() {
    let mut circuit = Circuit::new();
    let [a, b, c, d] = [(); 4].map(|()| circuit.input());
    let (parity, all) = (circuit.xor([a, b, c, d]), circuit.and([a, b, c]));
    let size = circuit.size();
    assert_eq!(circuit.xor([d, !b, a, Lit::TRUE, c, a, !a]), !parity);
    assert_eq!(circuit.or([!c, !a, Lit::FALSE, !b, !a]), !all);
    assert_eq!(circuit.size(), size);
}

#[test]
fn clauses_and_the_incremental_solver_agree_with_the_gates() {
    let limits = Limits::default();
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let formula = random_circuit(&mut rng);
        let (circuit, output) = (formula.circuit(), formula.output());
        let inputs = Prefix::new().closed_over(formula.prefix().variables());
        let all_hold = |values: &Assignment, lits: &[Lit]| lits.iter().all(|&lit| values.value(lit));
        let possible = |lits: &[Lit]| {
            naive_truth(&inputs, 0, &Assignment::default(), &|values| all_hold(&circuit.evaluate(values), lits))
        };

        let mut sat = Sat::from_cnf(&circuit.to_cnf(output));
        assert_eq!(sat.solve(&[], &limits).unwrap(), possible(&[output]));
        assert!(!possible(&[output]) || circuit.evaluate(&sat.model()).value(output));

        let lits: Vec<Lit> = circuit.variables().map(|var| var.positive()).chain([Lit::TRUE]).collect();
        let mut sat = CircuitSat::new();
        sat.assert(circuit, output);
        for _ in 0..4 {
            let mut wanted: Vec<Lit> = (0..3).map(|_| pick(&lits, &mut rng)).collect();
            if sat.solve(circuit, &wanted, &limits).unwrap() {
                assert!(all_hold(&sat.model(circuit), &[&wanted[..], &[output]].concat()));
            } else {
                wanted.retain(|&lit| sat.failed(lit));
                assert!(!possible(&[&wanted[..], &[output]].concat()));
            }
        }
    }
}
