//! Satisfiability, by any solver.

use maymust_base::phase::{self, Phase};
use maymust_base::{Error, Limit, Limits, Result};

use super::{Backend, Solver};
use crate::external::{Output, answer};
use crate::formats::{Numbering, write};
use crate::instance::record_sizes;
use crate::{Assignment, Cnf, Format, Lit, Prefix, Sat, splr};

/// Conflicts spent on looking for a model that another solver says does not exist.
const SECOND_OPINION: u32 = 200;

impl Solver {
    /// A checked model of `cnf`, or `None` if there is none. Leaves the phase at [`Phase::Check`].
    #[doc(hidden)]
    pub fn solve_sat(&self, cnf: &Cnf, limits: &Limits) -> Result<Option<Assignment>> {
        limits.check(Limit::Instance, cnf.literal_count(), "the formula")?;
        record_sizes(|| cnf.sizes());
        let numbering = Numbering::of_clauses(cnf);
        let as_qbf = self.file_format(Format::Dimacs)? == Format::Qdimacs;
        let prefix = as_qbf.then(|| Prefix::new().closed_over(numbering.originals().iter().copied()));
        let write = |out: &mut dyn std::io::Write| write::clauses(out, prefix.as_ref(), cnf, &numbering, &[]);
        let model = match (self.external_output(Format::Dimacs, write, limits)?, &self.backend) {
            (Some(output), _) => review(&output, &numbering.renamed(cnf), limits)?,
            (None, Backend::Splr) => splr::solve(&numbering.renamed(cnf), limits)?,
            (None, _) => {
                let mut sat = Sat::new();
                for clause in cnf.clauses() {
                    sat.add_clause(clause.iter().map(|&lit| numbering.lit(lit)));
                }
                sat.solve(&[], limits)?.then(|| sat.model())
            }
        };
        phase::enter(Phase::Check);
        let Some(model) = model else { return Ok(None) };
        let holding = numbering.originals().iter().map(|var| var.lit(model.value(numbering.lit(var.positive()))));
        let model: Assignment = holding.collect();
        match cnf.is_satisfied_by(&model) {
            true => Ok(Some(model)),
            false => {
                Err(Error::refuted(format!("the assignment of the solver `{self}` is wrong: it falsifies a clause")))
            }
        }
    }
}

/// Completes the model in `output`, or spends a little on refuting its claim that there is none.
fn review(output: &Output, cnf: &Cnf, limits: &Limits) -> Result<Option<Assignment>> {
    phase::enter(Phase::Check);
    let claim = answer::parse(output, cnf.variable_count() + 1)?;
    if !claim.truth {
        return match Sat::from_cnf(cnf).solve_within(&[], Some(SECOND_OPINION), limits)? {
            Some(true) => Err(output.refuted("its answer is wrong: the formula is satisfiable")),
            _ => Ok(None),
        };
    }
    let model: Assignment = claim.values.iter().copied().collect();
    if cnf.is_satisfied_by(&model) {
        return Ok(Some(model));
    }
    let mut sat = Sat::from_cnf(cnf);
    claim.values.iter().for_each(|&lit: &Lit| sat.add_clause([lit]));
    match sat.solve(&[], limits)? {
        true => Ok(Some(sat.model())),
        false if claim.values.is_empty() => Err(output.refuted("its answer is wrong: the formula is unsatisfiable")),
        false => Err(output.refuted("its assignment is wrong: it does not satisfy the formula")),
    }
}
