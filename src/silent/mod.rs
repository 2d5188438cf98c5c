//! Weak and branching refinement: comparing MTS up to silent steps.
//!
//! ```
//! use maymust::silent::{Observation, SilentRefinement};
//! use maymust::{Options, Question, Spec};
//!
//! let slow: Spec = "state s { must tau -> t }; state t { must go -> s }".parse()?;
//! let quick: Spec = "state u { must go -> u }".parse()?;
//! assert!(SilentRefinement::new(&slow, &quick, Observation::Branching).ask(&Options::default())?.holds());
//! # Ok::<(), maymust::Error>(())
//! ```

mod check;
mod encode;
mod explain;

use maymust_analysis::silent::{self, Outcome, Relation};
pub use maymust_analysis::silent::{Observation, Silent};
use maymust_base::phase::{self, Phase};
use maymust_base::{Error, Result};
use maymust_model::{Id, Spec, StateId};
use maymust_solvers::Instance;

use crate::certificate::{self, Certificate};
use crate::draw::Picture;
use crate::{Options, Question};

/// Does one MTS refine another, if silent steps are not seen?
#[derive(Clone, Debug)]
pub struct SilentRefinement<'a> {
    specs: [&'a Spec; 2],
    observation: Observation,
    silent: Silent,
}

impl<'a> SilentRefinement<'a> {
    /// Whether `left` refines `right`, with the default silent actions.
    pub fn new(left: &'a Spec, right: &'a Spec, observation: Observation) -> Self {
        Self { specs: [left, right], observation, silent: Silent::default() }
    }

    /// Chooses which actions are silent.
    #[must_use]
    pub fn with_silent(self, silent: Silent) -> Self {
        Self { silent, ..self }
    }

    fn decide(&self, options: &Options) -> Result<Outcome> {
        let directly = || silent::refines(self.specs, self.observation, &self.silent, &options.limits);
        let Some(solver) = &options.solver else { return directly() };
        phase::enter(Phase::Encode);
        let (formula, decoder) = encode::encode(self, &options.limits)?;
        let answer = solver.solve_qbf(&formula, &options.limits)?;
        if answer.truth {
            return Ok(Outcome::Refines(decoder.relation(self.specs, &answer.outer.unwrap_or_default())));
        }
        // A solver's no comes without a reason. Finding one also checks it.
        match directly()? {
            Outcome::Refines(_) => Err(Error::refuted("the solver's answer is wrong: there is a refinement relation")),
            failure => Ok(failure),
        }
    }
}

impl<'a> Question for SilentRefinement<'a> {
    type Answer = Answer<'a>;

    fn ask(&self, options: &Options) -> Result<Answer<'a>> {
        let outcome = self.decide(options)?;
        phase::enter(Phase::Check);
        if let Outcome::Refines(relation) = &outcome {
            check::relation(self, relation, &options.limits)?;
        }
        Ok(Answer { question: self.clone(), outcome })
    }

    fn instance(&self, options: &Options) -> Result<Instance> {
        Ok(Instance::Qbf(encode::encode(self, &options.limits)?.0))
    }

    fn certificate(&self, answer: &Self::Answer, options: &Options) -> Result<Certificate> {
        certificate::silent::certify(self.specs, self.observation, &self.silent, answer, &options.limits)
    }
}

/// The answer to a [`SilentRefinement`], with a relation or an explanation.
#[derive(Clone, Debug)]
pub struct Answer<'a> {
    question: SilentRefinement<'a>,
    pub(crate) outcome: Outcome,
}

/// A refinement relation between classes of states. It stays small where the set of its pairs is quadratic.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ClassRelation {
    /// The reachable left and right states of each class. They are all branching bisimilar.
    pub classes: Vec<[Vec<StateId>; 2]>,
    /// Every left state of the first class is related to every right state of the second.
    pub related: Vec<[usize; 2]>,
}

impl ClassRelation {
    fn new(specs: [&Spec; 2], relation: &Relation) -> Self {
        let count = relation.class_of.iter().flatten().max().map_or(0, |&last| last as usize + 1);
        let mut classes = vec![[Vec::new(), Vec::new()]; count];
        for (side, spec) in specs.iter().enumerate() {
            for state in spec.reachable() {
                classes[relation.class_of[side][state.index()] as usize][side].push(state);
            }
        }
        Self { classes, related: relation.pairs.iter().map(|pair| pair.map(|class| class as usize)).collect() }
    }

    /// The related pairs of a left and a right state.
    pub fn pairs(&self) -> impl Iterator<Item = (StateId, StateId)> {
        self.related.iter().flat_map(move |&[left, right]| {
            self.classes[left][0].iter().flat_map(move |&s| self.classes[right][1].iter().map(move |&t| (s, t)))
        })
    }

    /// How many [`Self::pairs`] there are.
    pub fn pair_count(&self) -> u64 {
        self.related.iter().map(|&[s, t]| self.classes[s][0].len() as u64 * self.classes[t][1].len() as u64).sum()
    }
}

impl<'a> Answer<'a> {
    /// Whether the left side refines the right.
    pub fn holds(&self) -> bool {
        matches!(self.outcome, Outcome::Refines(_))
    }

    /// A relation that shows a yes.
    pub fn relation(&self) -> Option<ClassRelation> {
        let Outcome::Refines(relation) = &self.outcome else { return None };
        Some(ClassRelation::new(self.question.specs, relation))
    }

    /// The reason for a no, a sentence a line. It is empty for a yes.
    pub fn explanation(&self) -> Vec<String> {
        match &self.outcome {
            Outcome::Refines(_) => Vec::new(),
            Outcome::Fails { initial, play } => explain::lines(&self.question, *initial, play.as_ref()),
        }
    }

    /// Both sides with the relation, or with the play that fails.
    pub fn picture(&self) -> Picture<'a> {
        /// More pairs than this are about states that no picture has room for.
        const DRAWN_PAIRS: usize = 1_000_000;
        let [left, right] = self.question.specs;
        match &self.outcome {
            Outcome::Refines(relation) => {
                let pairs = ClassRelation::new([left, right], relation).pairs().take(DRAWN_PAIRS).collect();
                Picture::Relation { left, right, pairs }
            }
            Outcome::Fails { play: Some(play), .. } => explain::picture([left, right], play),
            Outcome::Fails { initial, play: None } => {
                let path = right.initial().iter().take(1).map(|&other| (*initial, other)).collect();
                Picture::Play { left, right, path, steps: Default::default(), stuck: Default::default() }
            }
        }
    }
}
