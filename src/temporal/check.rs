//! Do all implementations have the property?

use maymust_base::phase::{self, Phase};
use maymust_base::{ErrorKind, Limits, Result};
use maymust_encoders::temporal::{Product, Valuations, Variant, violating_valuation};
use maymust_model::Spec;
use maymust_model::ltl::{Letters, Violations};
use maymust_solvers::games::{Player, Vertex};
use maymust_solvers::{Instance, Solver};

use super::{Property, Runs, Subject, Verdict};
use crate::check::rejected;
use crate::{Options, Question};

/// The work, in edges and diagram nodes, that each search for a valuation gets on its first turn.
const FIRST_TURN: usize = 50_000;

/// Whether every implementation of a specification has a property. If there is none, that is so.
#[derive(Clone, Copy, Debug)]
pub struct Check<'a>(Subject<'a>);

impl<'a> Check<'a> {
    /// The question over [`Runs::Maximal`].
    pub fn new(spec: &'a Spec, property: &'a Property) -> Self {
        Self(Subject::new(spec, property))
    }

    /// Sets which runs count.
    #[must_use]
    pub fn runs(self, runs: Runs) -> Self {
        Self(Subject { runs, ..self.0 })
    }
}

impl<'a> Question for Check<'a> {
    type Answer = Verdict<'a>;

    fn ask(&self, options: &Options) -> Result<Verdict<'a>> {
        let (subject, limits) = (self.0, &options.limits);
        let mut search = Search::new(subject, limits)?;
        let variants = if subject.spec.params().is_empty() || options.solver.is_some() {
            subject.all_variants(limits)?
        } else {
            match search.decisive_valuation()? {
                Some(valuation) => vec![subject.variant(valuation, limits)?],
                None => Vec::new(),
            }
        };
        let product = search.product(&variants)?;
        phase::enter(Phase::Solve);
        let lasso = match &options.solver {
            Some(solver) => solve(&product, solver, limits)?,
            None => product.violation(),
        };
        phase::enter(Phase::Check);
        let witness = lasso.map(|lasso| product.counterexample(&lasso, limits)).transpose()?;
        witness.iter().try_for_each(|witness| subject.confirm_counterexample(witness, limits))?;
        Ok(Verdict::of_check(subject.spec, witness, !variants.is_empty()))
    }

    fn instance(&self, options: &Options) -> Result<Instance> {
        let mut search = Search::new(self.0, &options.limits)?;
        search.product(&self.0.all_variants(&options.limits)?)?.game(&options.limits).map(Instance::Parity)
    }
}

fn solve(product: &Product<'_>, solver: &Solver, limits: &Limits) -> Result<Option<maymust_model::ltl::Lasso>> {
    let solution = solver.solve_parity(&product.game(limits)?, limits)?;
    if solution.winner(Vertex::new(0)) == Player::Even {
        return Ok(None);
    }
    product.violation_in(&solution).map(Some).ok_or_else(|| rejected("the strategy", "its run is no violation"))
}

struct Search<'a> {
    subject: Subject<'a>,
    limits: &'a Limits,
    letters: Letters,
    violations: Violations,
    work: usize,
}

impl<'a> Search<'a> {
    fn new(subject: Subject<'a>, limits: &'a Limits) -> Result<Self> {
        phase::enter(Phase::Encode);
        let letters = subject.letters()?;
        let violations = Violations::new(subject.property, &letters, limits)?;
        Ok(Self { subject, limits, letters, violations, work: 0 })
    }

    fn product<'v>(&mut self, variants: &'v [Variant<'v>]) -> Result<Product<'v>> {
        Product::new(variants, &self.letters, &mut self.violations, self.limits)
    }

    fn is_violated(&mut self, variant: Variant<'_>) -> Result<bool> {
        let variants = [variant];
        let product = self.product(&variants)?;
        self.work += product.size() + self.subject.spec.transition_count();
        Ok(product.violation().is_some())
    }

    /// A valuation with a violation if there is one, and else any that has an implementation.
    ///
    /// Decision diagrams are quick where many valuations behave alike along paths, and learning
    /// clauses where few parameters matter or a violation is common. Either can take exponential
    /// time where the other does not, so they take turns of growing length.
    fn decisive_valuation(&mut self) -> Result<Option<Vec<bool>>> {
        phase::enter(Phase::Solve);
        let (Subject { spec, runs, .. }, limits) = (self.subject, self.limits);
        let mut valuations = Valuations::new(spec, runs, limits)?;
        let (mut harmless, mut turn) = (None, FIRST_TURN);
        while let Some(valuation) = valuations.propose()? {
            if self.is_violated(self.subject.variant(valuation.clone(), limits)?)? {
                return Ok(Some(valuation));
            }
            if self.work >= turn {
                turn = self.work.saturating_mul(2);
                match violating_valuation((spec, runs), &self.letters, &mut self.violations, turn, limits) {
                    Err(error) if error.kind() == ErrorKind::Limit => {}
                    decided => return Ok(decided?.or(Some(valuation))),
                }
            }
            valuations.learn(&valuation, |variant| self.is_violated(variant))?;
            harmless = Some(valuation);
        }
        Ok(harmless)
    }
}
