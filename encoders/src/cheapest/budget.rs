//! Upper bounds on the investment, as pseudo-Boolean constraints that are switched on by assumptions.

use maymust_base::{Error, Result};
use maymust_solvers::{Circuit, CircuitSat, Lit};
use rustsat::encodings::pb::{BinaryAdder, BoundUpperIncremental, DynamicPolyWatchdog};
use rustsat::instances::{BasicVarManager, Cnf};
use rustsat::types;

/// The watchdog propagates well, but takes about `pieces² * bits` clauses. Past this, an adder is used.
const LARGEST_WATCHDOG: usize = 1 << 20;

enum Encoding {
    Watchdog(DynamicPolyWatchdog),
    Adder(BinaryAdder),
}

pub(super) struct Budget {
    encoding: Encoding,
    variables: BasicVarManager,
    /// Our literal for each of the encoding's variables.
    lits: Vec<Lit>,
    /// The common divisor of the prices, in which the encoding counts.
    unit: u64,
    total: u64,
}

impl Budget {
    /// `pieces` are the inputs that buy hardware, with prices whose sum fits.
    pub fn new(pieces: impl Iterator<Item = (Lit, u64)>) -> Self {
        let (lits, prices): (Vec<_>, Vec<_>) = pieces.filter(|&(_, price)| price > 0).unzip();
        let (unit, total) = (prices.iter().copied().fold(0, num_integer::gcd).max(1), prices.iter().sum::<u64>());
        let terms = (0..).map(types::Lit::positive).zip(prices.iter().map(|price| (price / unit) as usize));
        let bits = prices.iter().map(|price| (price / unit).ilog2() as usize + 1).max().unwrap_or(0);
        let encoding = match bits <= 40 && lits.len().saturating_mul(lits.len() * bits) <= LARGEST_WATCHDOG {
            true => Encoding::Watchdog(terms.collect()),
            false => Encoding::Adder(terms.collect()),
        };
        let variables = BasicVarManager::from_next_free(types::Var::new(lits.len() as u32));
        Self { encoding, variables, lits, unit, total }
    }

    /// The assumptions under which the investment is `budget` or less.
    pub fn at_most(&mut self, budget: u64, circuit: &mut Circuit, sat: &mut CircuitSat) -> Result<Vec<Lit>> {
        if budget >= self.total {
            return Ok(Vec::new());
        }
        let (bound, mut clauses) = ((budget / self.unit) as usize, Cnf::new());
        let assumptions = match &mut self.encoding {
            Encoding::Watchdog(encoding) => extend(encoding, bound, &mut clauses, &mut self.variables),
            Encoding::Adder(encoding) => extend(encoding, bound, &mut clauses, &mut self.variables),
        }?;
        for clause in clauses {
            let clause: Vec<_> = clause.into_iter().map(|lit| self.translate(lit, circuit)).collect();
            sat.add_clause(circuit, &clause);
        }
        Ok(assumptions.into_iter().map(|lit| self.translate(lit, circuit)).collect())
    }

    fn translate(&mut self, lit: types::Lit, circuit: &mut Circuit) -> Lit {
        self.lits.resize_with(self.lits.len().max(lit.vidx() + 1), || circuit.input());
        self.lits[lit.vidx()].negated_if(lit.is_neg())
    }
}

fn extend(
    encoding: &mut impl BoundUpperIncremental,
    bound: usize,
    clauses: &mut Cnf,
    variables: &mut BasicVarManager,
) -> Result<Vec<types::Lit>> {
    let encoded = encoding.encode_ub_change(bound..=bound, clauses, variables);
    encoded.map_err(|_| Error::limit("the budget's encoding does not fit in memory"))?;
    encoding.enforce_ub(bound).map_err(|error| Error::solver(format!("the budget cannot be encoded: {error}")))
}

#[cfg(test)]
mod tests {
    use maymust_base::Limits;

    use super::*;

    #[test]
    fn both_encodings_admit_exactly_the_affordable_sets() {
        for seed in 0..150 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let dearest = [1, 6, 1 << 20, 1 << 40, 1 << 60][seed as usize % 5];
            let prices: Vec<_> = (0..rng.usize(1..6)).map(|_| rng.u64(0..=dearest)).collect();
            let (mut circuit, mut sat) = (Circuit::new(), CircuitSat::new());
            let lits: Vec<_> = prices.iter().map(|_| circuit.input()).collect();
            let mut encoding = Budget::new(lits.iter().copied().zip(prices.iter().copied()));
            for _ in 0..12 {
                let bought: Vec<_> = prices.iter().map(|_| rng.bool()).collect();
                let cost: u64 =
                    prices.iter().zip(&bought).map(|(price, &is_bought)| price * u64::from(is_bought)).sum();
                let budget = [cost, cost.saturating_sub(1), rng.u64(0..=2 * dearest)][rng.usize(..3)];
                let mut assumptions = encoding.at_most(budget, &mut circuit, &mut sat).unwrap();
                assumptions.extend(lits.iter().zip(&bought).map(|(lit, &is_bought)| lit.negated_if(!is_bought)));
                assert_eq!(
                    sat.solve(&circuit, &assumptions, &Limits::default()).unwrap(),
                    cost <= budget,
                    "seed {seed}"
                );
            }
        }
    }
}
