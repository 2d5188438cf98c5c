//! Does some implementation have the property?

use maymust_analysis::temporal::{Attempts, CycleSearch, Symbolic, Variant, all_variants};
use maymust_automata::Monitor;
use maymust_base::phase::{self, Phase};
use maymust_base::{Limits, Result};
use maymust_encoders::temporal::Synthesis;
use maymust_model::ltl::Letters;
use maymust_model::{Spec, admit};
use maymust_solvers::Instance;
use maymust_solvers::games::{Player, Vertex};
use serde_json::Value;

use super::{Property, Runs, Subject, Verdict, certify, json};
use crate::certificate::Certificate;
use crate::{Decide, Options, Question, question};

/// Whether some implementation of a specification has a property.
#[derive(Clone, Copy, Debug)]
pub struct Synth<'a>(Subject<'a>);

impl<'a> Synth<'a> {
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

impl<'a> Question for Synth<'a> {
    type Answer = Verdict<'a>;

    fn ask(&self, options: &Options) -> Result<Verdict<'a>> {
        question::ask(self, options)
    }

    fn instance(&self, options: &Options) -> Result<Instance> {
        self.admit()?;
        let prepared = self.0.prepare(&options.limits)?;
        let subject = self.0.with(&prepared);
        let mut search = StrategySearch::new(subject, &options.limits)?;
        Ok(Instance::Parity(search.synthesis(&all_variants(subject.spec, subject.runs, &options.limits)?)?.game))
    }

    fn certificate(&self, answer: &Self::Answer, options: &Options) -> Result<Certificate> {
        let prepared = self.0.prepare(&options.limits)?;
        certify::certify(
            prepared.without_groups(self.0.spec),
            self.0.with(&prepared).property,
            self.0.runs,
            false,
            answer,
            &options.limits,
        )
    }
}

impl<'a> Decide for Synth<'a> {
    fn admit(&self) -> Result<()> {
        admit::with_groups(&[self.0.spec])
    }

    fn find(&self, options: &Options) -> Result<Verdict<'a>> {
        let prepared = self.0.prepare(&options.limits)?;
        let (subject, limits) = (self.0.with(&prepared), &options.limits);
        let mut search = StrategySearch::new(subject, limits)?;
        let variants = subject.decisive_variants(&mut search, options)?;
        let synthesis = search.synthesis(&variants)?;
        phase::enter(Phase::Solve);
        options.instance_decides();
        let solution = options.solver.clone().unwrap_or_default().solve_parity(&synthesis.game, limits)?;
        phase::enter(Phase::Check);
        let witness = synthesis.implementation(&solution, limits)?;
        let play = synthesis.play(&solution, &search.letters, &mut search.monitor, limits)?;
        drop((synthesis, solution));
        play.iter().try_for_each(|play| subject.confirm_play(play, limits))?;
        let (witness, is_checked) =
            prepared.confirmed(self.0, witness, |it, found| it.confirm_solution(found, limits))?;
        let play = play.map(|play| prepared.restore_play(play));
        Ok(Verdict::of_synth(self.0.spec, witness, play, !variants.is_empty(), is_checked)
            .on(prepared.expanded.clone()))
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

    fn warnings(&self, answer: &Verdict<'a>, _: &Limits) -> Result<Vec<String>> {
        Ok(answer.warnings(self.0.runs))
    }
}

struct StrategySearch<'a> {
    limits: &'a Limits,
    letters: Letters,
    monitor: Monitor,
}

impl<'a> StrategySearch<'a> {
    fn new(subject: Subject<'_>, limits: &'a Limits) -> Result<Self> {
        phase::enter(Phase::Encode);
        let letters = subject.letters()?;
        let monitor = Monitor::new(subject.property, &letters, limits)?;
        Ok(Self { limits, letters, monitor })
    }

    fn synthesis<'v>(&mut self, variants: &'v [Variant<'v>]) -> Result<Synthesis<'v>> {
        Synthesis::new(variants, &self.letters, &mut self.monitor, self.limits)
    }
}

impl Attempts for StrategySearch<'_> {
    fn under(&mut self, variant: Variant<'_>) -> Result<(bool, usize)> {
        let game = self.synthesis(&[variant])?.game;
        Ok((game.solve(self.limits)?.winner(Vertex::new(0)) == Player::Even, game.edge_count() + game.vertex_count()))
    }

    fn under_all(&mut self, symbolic: Symbolic<'_>) -> Result<Option<Vec<bool>>> {
        symbolic.winning_valuation(&self.letters, &mut self.monitor)
    }

    fn cycle_search(&mut self, spec: &Spec, runs: Runs) -> Result<Option<CycleSearch>> {
        CycleSearch::new(spec, runs, &self.letters, &mut self.monitor, self.limits).map(Some)
    }
}
