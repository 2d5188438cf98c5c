//! Whether some product meets a requirement, as one formula. Its first variables are the parameters, in their order.
//!
//! | requirement | formula | what is guessed besides the parameters |
//! |---|---|---|
//! | none | CNF | nothing |
//! | a temporal property | CNF | the vertices that are reached, and ranks which show that no cycle among them accepts |
//! | refinement | QBF | what the encoding of `refine` has |

use maymust_analysis::configure::{Family, GuardedProduct};
use maymust_analysis::refine::Sides;
use maymust_base::{Limit, Limits, Result};
use maymust_solvers::{Circuit, Cnf, Gate, Lit, Prefix, QuantifiedCircuit};

use crate::refine::{self, Encoding};

/// Satisfiable exactly if there is a product.
pub fn some_product(family: &Family) -> Cnf {
    let mut circuit = family.circuit.clone();
    let output = circuit.and([family.model, family.consistent]);
    circuit.to_cnf(output)
}

/// Satisfiable exactly if some product has no violating run.
///
/// Within a component, no enabled edge raises the rank and an accepting one lowers it.
pub fn some_satisfying(family: &Family, product: &GuardedProduct, limits: &Limits) -> Result<Cnf> {
    let (mut circuit, component) = (family.circuit.clone(), product.components());
    let mut accepting = vec![0_usize; component.len()];
    product.arcs().for_each(|(source, _, _, accepts)| accepting[component[source]] += usize::from(accepts));
    let reached: Vec<_> = component.iter().map(|_| circuit.input()).collect();
    let bits =
        |&number: &usize| (0..usize::BITS - accepting[number].leading_zeros()).map(|_| circuit.input()).collect();
    let ranks: Vec<Vec<_>> = component.iter().map(bits).collect();
    let mut constraints = vec![family.model, family.consistent, reached[0]];
    for (source, target, guard, accepts) in product.arcs() {
        constraints.push(circuit.or([!reached[source], !guard, reached[target]]));
        if component[source] == component[target] {
            let descends = is_above(&mut circuit, &ranks[source], &ranks[target], !accepts);
            constraints.push(circuit.or([!reached[source], !guard, descends]));
        }
        limits.check_time()?;
        limits.check(Limit::Instance, circuit.size(), "the formula")?;
    }
    let output = circuit.and(constraints);
    Ok(circuit.to_cnf(output))
}

/// Compares two numbers whose lowest bits come first.
fn is_above(circuit: &mut Circuit, high: &[Lit], low: &[Lit], or_equal: bool) -> Lit {
    high.iter().zip(low).fold(Lit::constant(or_equal), |so_far, (&high, &low)| {
        let (wins, holds_on) = (circuit.and([high, !low]), circuit.or([high, !low]));
        let keeps = circuit.and([holds_on, so_far]);
        circuit.or([wins, keeps])
    })
}

/// True exactly if the left side, whose products `family` has, refines the right one under some product.
pub fn some_refining(family: &Family, sides: &Sides, limits: &Limits) -> Result<QuantifiedCircuit> {
    let (formula, decoder) = refine::encode(sides, Encoding::Pruned, limits)?;
    let (mut circuit, mut images) = (formula.circuit().clone(), vec![Lit::TRUE; family.circuit.variable_count() + 1]);
    family.params.iter().zip(&decoder.left_params).for_each(|(ours, &theirs)| images[ours.var().index()] = theirs);
    let image = |images: &[Lit], lit: Lit| images[lit.var().index()].negated_if(!lit.is_positive());
    for var in family.circuit.cone_of_all([family.model, family.consistent]) {
        images[var.index()] = match family.circuit.gate(var) {
            Gate::Input => continue,
            Gate::And(operands) => circuit.and(operands.iter().map(|&lit| image(&images, lit))),
            Gate::Xor(left, right) => circuit.xor([image(&images, left), image(&images, right)]),
        };
    }
    let output = circuit.and([formula.output(), image(&images, family.model), image(&images, family.consistent)]);
    let mut prefix = Prefix::new().exists(decoder.left_params.iter().copied());
    for block in formula.prefix().blocks() {
        let is_inner = |var: &maymust_solvers::Var| decoder.left_params.binary_search(&var.positive()).is_err();
        prefix.push(block.quantifier, block.variables.iter().copied().filter(is_inner));
    }
    Ok(QuantifiedCircuit::new(prefix, circuit, output))
}
