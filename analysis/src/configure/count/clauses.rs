//! A gate as clauses that have as many models as it has.
//!
//! Conjunctions and disjunctions at the top become clauses of their own. Every other gate gets a variable and the
//! clauses that define it in both directions, so the inputs determine its value. Those clauses are *owned* by the
//! gate, and constrain nothing for as long as no other clause asks for its value.

use maymust_base::{Limit, Limits, Result};
use maymust_solvers::{Circuit, Cnf, Gate, Lit, Var};
use rustc_hash::FxHashSet;

/// A longer clause is cut into pieces, since a search through it would take quadratic time and memory.
const LONGEST: usize = 64;
const PIECE: usize = 8;

/// Variables `1..=inputs` are the inputs. Each clause that mentions a gate comes before those that the gate owns.
pub(super) struct Clauses {
    pub inputs: usize,
    pub cnf: Cnf,
    /// For each clause, the gate that it defines, or 0 if it must hold anyway.
    pub owners: Vec<u32>,
    /// For each literal, the clauses that have it.
    pub occurrences: Vec<Vec<u32>>,
    /// For each variable of the circuit, its literal here.
    images: Vec<Lit>,
}

/// Clauses with their owners, where a gate has a higher number than its operands.
struct Draft {
    variables: usize,
    clauses: Vec<(u32, Vec<Lit>)>,
}

impl Draft {
    fn gate(&mut self) -> (u32, Lit) {
        self.variables += 1;
        (self.variables as u32, Var::new(self.variables).positive())
    }

    fn or(&mut self, operands: Vec<Lit>) -> Lit {
        let mut operands = self.shortened(operands);
        let (owner, gate) = self.gate();
        self.clauses.extend(operands.iter().map(|&operand| (owner, vec![gate, !operand])));
        operands.push(!gate);
        self.clauses.push((owner, operands));
        gate
    }

    fn xor(&mut self, left: Lit, right: Lit) -> Lit {
        let (owner, gate) = self.gate();
        let clauses = [[!gate, left, right], [!gate, !left, !right], [gate, !left, right], [gate, left, !right]];
        self.clauses.extend(clauses.map(|clause| (owner, clause.to_vec())));
        gate
    }

    fn shortened(&mut self, mut clause: Vec<Lit>) -> Vec<Lit> {
        while clause.len() > LONGEST {
            clause = clause.chunks(PIECE).map(|piece| self.or(piece.to_vec())).collect();
        }
        clause
    }
}

impl Clauses {
    pub fn new(circuit: &Circuit, output: Lit, inputs: &[Lit], limits: &Limits) -> Result<Self> {
        let required = top_clauses(circuit, output);
        let mut images = vec![Lit::TRUE; circuit.variable_count() + 1];
        inputs.iter().zip(1..).for_each(|(input, number)| images[input.var().index()] = Var::new(number).positive());
        let image = |images: &[Lit], lit: Lit| images[lit.var().index()].negated_if(!lit.is_positive());
        let mut draft = Draft { variables: inputs.len(), clauses: Vec::new() };
        for var in circuit.cone_of_all(required.iter().flatten().copied()) {
            images[var.index()] = match circuit.gate(var) {
                Gate::Input => continue,
                Gate::And(operands) => !draft.or(operands.iter().map(|&lit| !image(&images, lit)).collect()),
                Gate::Xor(left, right) => draft.xor(image(&images, left), image(&images, right)),
            };
        }
        for clause in required {
            let clause = draft.shortened(clause.into_iter().map(|lit| image(&images, lit)).collect());
            draft.clauses.push((0, clause));
        }
        limits.check_time()?;

        draft.clauses.sort_by_key(|&(owner, _)| owner.wrapping_neg());
        let (mut cnf, mut owners) = (Cnf::with_variables(draft.variables), Vec::new());
        for (owner, clause) in draft.clauses {
            // A clause that always holds is not added.
            cnf.add_clause(clause);
            owners.resize(cnf.clause_count(), owner);
        }
        limits.check(Limit::Instance, cnf.literal_count(), "the formula to count")?;
        let mut occurrences = vec![Vec::new(); 2 * (draft.variables + 1)];
        for (clause, number) in cnf.clauses().zip(0..) {
            clause.iter().for_each(|lit| occurrences[lit.index()].push(number));
        }
        Ok(Self { inputs: inputs.len(), cnf, owners, occurrences, images })
    }

    /// The number of an input of the circuit.
    pub fn variable_of(&self, input: Lit) -> usize {
        self.images[input.var().index()].var().index()
    }

    /// The length of a table with an entry for each variable.
    pub fn table_size(&self) -> usize {
        self.occurrences.len() / 2
    }
}

/// Clauses over inputs and gates whose conjunction is `output`.
fn top_clauses(circuit: &Circuit, output: Lit) -> Vec<Vec<Lit>> {
    let operands = |lit: Lit| match circuit.gate(lit.var()) {
        Gate::And(operands) if lit.is_positive() => Some(operands),
        _ => None,
    };
    let (mut clauses, mut waiting, mut seen) = (Vec::new(), vec![output], FxHashSet::default());
    while let Some(lit) = waiting.pop() {
        match (operands(lit), operands(!lit)) {
            _ if !seen.insert(lit) => {}
            (Some(conjuncts), _) => waiting.extend(conjuncts.iter().rev()),
            // One more level is opened, for a group of features: `parent -> (a | b | c)`.
            (_, Some(negated)) => {
                let opened = negated.iter().flat_map(|lit| operands(*lit).unwrap_or(std::slice::from_ref(lit)));
                clauses.push(opened.map(|&lit| !lit).collect());
            }
            _ => clauses.push(vec![lit]),
        }
    }
    clauses
}
