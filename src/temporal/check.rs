//! Do all implementations have the property?

use maymust_analysis::temporal::{Attempts, Product, Symbolic, Variant, all_variants};
use maymust_automata::{Lasso, Violations};
use maymust_base::phase::{self, Phase};
use maymust_base::{Limits, Result};
use maymust_encoders::temporal::CheckGame;
use maymust_model::ltl::Letters;
use maymust_model::{Spec, admit};
use maymust_solvers::games::{Player, Vertex};
use maymust_solvers::{Instance, Solver};
use serde_json::Value;

use super::{Property, Runs, Subject, Verdict, certify, json};
use crate::certificate::Certificate;
use crate::check::rejected;
use crate::draw::Picture;
use crate::{Decide, Options, Question, question};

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
        question::ask(self, options)
    }

    fn instance(&self, options: &Options) -> Result<Instance> {
        self.admit()?;
        let prepared = self.0.prepare(&options.limits)?;
        let subject = self.0.with(&prepared);
        let mut search = ViolationSearch::new(subject, &options.limits)?;
        CheckGame(&search.product(&all_variants(subject.spec, subject.runs, &options.limits)?)?)
            .game(&options.limits)
            .map(Instance::Parity)
    }

    fn certificate(&self, answer: &Self::Answer, options: &Options) -> Result<Certificate> {
        let prepared = self.0.prepare(&options.limits)?;
        certify::certify(
            prepared.without_groups(self.0.spec),
            self.0.with(&prepared).property,
            self.0.runs,
            true,
            answer,
            &options.limits,
        )
    }
}

impl<'a> Decide for Check<'a> {
    fn admit(&self) -> Result<()> {
        admit::with_groups(&[self.0.spec])
    }

    fn find(&self, options: &Options) -> Result<Verdict<'a>> {
        let prepared = self.0.prepare(&options.limits)?;
        let (subject, limits) = (self.0.with(&prepared), &options.limits);
        let mut search = ViolationSearch::new(subject, limits)?;
        let variants = subject.decisive_variants(&mut search, options)?;
        let product = search.product(&variants)?;
        phase::enter(Phase::Solve);
        options.instance_decides();
        let lasso = match &options.solver {
            Some(solver) => solve(&product, solver, limits)?,
            None => product.violation(),
        };
        options.answer_found(lasso.is_none());
        phase::enter(Phase::Check);
        let witness = lasso.map(|lasso| product.counterexample(&lasso, limits)).transpose()?;
        let (witness, is_checked) =
            prepared.confirmed(self.0, witness, |it, found| it.confirm_counterexample(found, limits))?;
        Ok(Verdict::of_check(self.0.spec, witness, !variants.is_empty(), is_checked).on(prepared.expanded.clone()))
    }

    fn holds(&self, answer: &Verdict<'a>) -> bool {
        answer.holds()
    }

    fn is_checked(&self, answer: &Verdict<'a>) -> bool {
        answer.is_checked
    }

    fn json(&self, answer: &Verdict<'a>, _: &Limits) -> Result<Value> {
        Ok(json::keys(answer))
    }

    fn witness<'r>(&self, answer: &'r Verdict<'a>) -> Option<&'r Spec> {
        answer.witness()
    }

    fn picture<'r>(&'r self, answer: &'r Verdict<'a>) -> Option<Picture<'r>> {
        answer.run().map(|run| run.picture())
    }

    fn warnings(&self, answer: &Verdict<'a>, _: &Limits) -> Result<Vec<String>> {
        Ok(answer.warnings(self.0.runs))
    }
}

fn solve(product: &Product<'_>, solver: &Solver, limits: &Limits) -> Result<Option<Lasso>> {
    let solution = solver.solve_parity(&CheckGame(product).game(limits)?, limits)?;
    if solution.winner(Vertex::new(0)) == Player::Even {
        return Ok(None);
    }
    CheckGame(product)
        .violation_in(&solution)
        .map(Some)
        .ok_or_else(|| rejected("the strategy", "its run is no violation"))
}

struct ViolationSearch<'a> {
    limits: &'a Limits,
    letters: Letters,
    violations: Violations,
}

impl<'a> ViolationSearch<'a> {
    fn new(subject: Subject<'_>, limits: &'a Limits) -> Result<Self> {
        phase::enter(Phase::Encode);
        let letters = subject.letters()?;
        let violations = Violations::new(subject.property, &letters, limits)?;
        Ok(Self { limits, letters, violations })
    }

    fn product<'v>(&mut self, variants: &'v [Variant<'v>]) -> Result<Product<'v>> {
        Product::new(variants, &self.letters, &mut self.violations, self.limits)
    }
}

impl Attempts for ViolationSearch<'_> {
    fn under(&mut self, variant: Variant<'_>) -> Result<(bool, usize)> {
        let variants = [variant];
        let product = self.product(&variants)?;
        Ok((product.violation().is_some(), product.size()))
    }

    fn under_all(&mut self, symbolic: Symbolic<'_>) -> Result<Option<Vec<bool>>> {
        symbolic.violating_valuation(&self.letters, &mut self.violations)
    }
}
