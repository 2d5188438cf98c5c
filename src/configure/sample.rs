//! One product that passes and one that fails, put to `check` or `refine`. Those share no search with `configure`.

use maymust_analysis::configure::Family;
use maymust_base::{ErrorKind, Limit, Limits, Result};
use maymust_model::formats::mts::Name;
use maymust_solvers::Lit;

use super::{Configure, FailingProduct, Requirement};
use crate::check::rejected;
use crate::hml::{self, Satisfies, Semantics};
use crate::refine::Refine;
use crate::temporal::Check;
use crate::{Options, Question};

/// The most that the thorough check of equations on one product may explore, since it is only a second opinion.
const MODEST_PRODUCT: usize = 500_000;

impl<'a> Configure<'a> {
    /// Fails if a product of either kind has another answer on its own. Returns the one that fails.
    pub(super) fn try_samples(
        &self,
        family: &mut Family,
        passing: Lit,
        limits: &Limits,
    ) -> Result<Option<FailingProduct<'a>>> {
        let mut failing = None;
        for passes in [true, false] {
            let Some(valuation) = family.product(&[passing.negated_if(!passes)], limits)? else { continue };
            let params: Vec<_> = self.spec.params().iter().zip(valuation).collect();
            // One product alone can be harder for `check` than all were here, as in the thorough semantics of equations.
            let fault = match (self.fault_of(&params, limits), self.requirement) {
                (Err(error), Requirement::Equations(..)) if error.kind() == ErrorKind::Limit => continue,
                (fault, _) => fault?,
            };
            match fault {
                Some(reason) if !passes => failing = Some(FailingProduct { params, reason }),
                None if passes => {}
                _ => return Err(rejected("the answer", "one of its products has another answer on its own")),
            }
        }
        Ok(failing)
    }

    /// Why the product with these values fails, if it does.
    fn fault_of(&self, params: &[(&str, bool)], limits: &Limits) -> Result<Option<String>> {
        let values: Vec<_> = params.iter().map(|&(name, value)| (name.to_owned(), value)).collect();
        let (product, options) =
            (self.spec.clone().with_fixed(&values), Options::default().with_limits(limits.clone()));
        Ok(match self.requirement {
            Requirement::Nothing => None,
            Requirement::Temporal(property) => Check::new(&product, property)
                .runs(self.runs)
                .ask(&options)?
                .run()
                .map(|run| format!("its run:\n{run}")),
            Requirement::Equations(equations, Semantics::Thorough) => {
                let options = options.with_limits(limits.capped(Limit::Product, MODEST_PRODUCT));
                let holds = hml::Check::new(&product, equations).ask(&options)?.holds();
                (!holds).then(|| "it has an implementation that violates the equations\n".into())
            }
            Requirement::Equations(equations, semantics) => {
                let question = if semantics == Semantics::Textbook { Satisfies::textbook } else { Satisfies::modal };
                let answer = question(&product, equations).ask(&options)?;
                answer.state().map(|state| format!("its state {} does not satisfy the equations\n", Name(state)))
            }
            Requirement::Refines(right) => {
                let right = Configure { spec: &product, ..*self }.right_side(right);
                let answer = Refine::new(&product, &right).ask(&options)?;
                (!answer.holds()).then(|| answer.explanation().map(|it| it.to_string()).unwrap_or_default())
            }
        })
    }
}
