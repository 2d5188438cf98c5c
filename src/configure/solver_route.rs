//! Whether some product passes, by a solver. A solver does not count, so the search runs too, and must agree with it.

use maymust_analysis::configure::{Family, Refining};
use maymust_analysis::refine::Sides;
use maymust_base::phase::{self, Phase};
use maymust_base::{Limits, Result};
use maymust_encoders::configure as encoder;
use maymust_encoders::satisfaction::{self, Valuations};
use maymust_model::Formula;
use maymust_solvers::{Instance, Lit, Solver};

use super::{Configure, Requirement};
use crate::Options;
use crate::check::rejected;

/// What a solver says.
pub(super) struct Word {
    holds: bool,
    /// The product that passes, if it gave a whole one.
    product: Option<Vec<Lit>>,
}

impl Configure<'_> {
    pub(super) fn encode(&self, family: &mut Family, limits: &Limits) -> Result<Instance> {
        phase::enter(Phase::Encode);
        Ok(match self.requirement {
            Requirement::Nothing => Instance::Cnf(encoder::some_product(family)),
            Requirement::Temporal(property) => {
                let (product, _) = self.violations(property, family, limits)?;
                Instance::Cnf(encoder::some_satisfying(family, &product, limits)?)
            }
            Requirement::Equations(equations, semantics) => {
                let goals = equations.reading(semantics).goals(self.spec, limits)?;
                Instance::Qbf(satisfaction::encode(self.spec, &goals, Valuations::SomeProduct, limits)?.0)
            }
            Requirement::Refines(right) => {
                let [left, right] =
                    Refining::new(&family.rest, &self.right_side(right), self.same_params).sides_where(&Formula::TRUE);
                Instance::Qbf(encoder::some_refining(family, &Sides::new(&left, &right), limits)?)
            }
        })
    }

    pub(super) fn ask_solver(&self, solver: &Solver, family: &mut Family, options: &Options) -> Result<Word> {
        let instance = self.encode(family, &options.limits)?;
        options.instance_decides();
        Ok(match instance {
            Instance::Qbf(formula) => Word { holds: solver.solve_qbf(&formula, &options.limits)?.truth, product: None },
            Instance::Cnf(cnf) => {
                let model = solver.solve_sat(&cnf, &options.limits)?;
                let product = model.map(|model| family.params.iter().map(|param| model.lit(param.var())).collect());
                Word { holds: product.is_some(), product }
            }
            _ => unreachable!("`configure` has only formulas"),
        })
    }
}

impl Word {
    /// Fails unless the gate of the products that pass bears it out.
    pub fn confirm(self, family: &mut Family, passing: Lit, limits: &Limits) -> Result<()> {
        let gates = [self.product.unwrap_or_default(), vec![passing]].concat();
        match (self.holds, family.has_product(&gates, limits)?) {
            (true, false) => Err(rejected("the solver's answer", "no such product passes")),
            (false, true) => Err(rejected("the solver's answer", "some product passes")),
            _ => Ok(()),
        }
    }
}
