//! Whether one implementation weakly refines several MTS.
//!
//! A yes is an implementation with a weak refinement into each. For a no, each MTS is first shown to refine a smaller
//! *view*. An implementation that weakly refines the views, given a transition for each of its paths with at most one
//! visible action, modally refines their *saturations*: the views with an optional transition for each such path. So the
//! lemmas that rule out a common implementation of the saturations rule out a weak one. The same goes for a bound on the
//! states.
#![allow(missing_docs, reason = "docs/reference/certificates.md describes the fields")]

use std::collections::BTreeSet;

use maymust_base::{Limit, Limits};
use maymust_model::{Letter, Span, Spec, Transition, admit};
use serde::{Deserialize, Serialize};

use super::{Scope, bounded};
use crate::format::{Answer, ClassEvidence, ClassProof, Cube, Lemma};
use crate::{Check, ensure, invalid, read, silent};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Question {
    /// The silent actions of each specification.
    pub silent: Vec<Vec<String>>,
    pub at_most: Option<usize>,
    /// Whether a yes also claims that no implementation has fewer states.
    pub smallest: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Evidence {
    /// The one silent action of the views and of the implementation.
    pub silent: String,
    /// For each specification, unless nothing is ruled out: a view as `.mts` text, and the classes that the two share.
    pub views: Vec<(String, [Vec<u32>; 2])>,
    pub proof: Proof,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Proof {
    /// As `.mts` text, with evidence that it weakly refines each specification.
    Implementation(String, Vec<ClassEvidence>),
    /// About the saturated views.
    Lemmas(Vec<Lemma>, Vec<Cube>),
    /// The checker itself tries all implementations of the saturated views within the bound.
    Exhaustion,
}

/// Whether the evidence proves the answer.
pub fn verify(specs: &[&Spec], question: &Question, answer: Answer, evidence: &Evidence, limits: &Limits) -> Check {
    ensure(question.silent.len() == specs.len(), "there is not one list of silent actions for each specification")?;
    let ours = vec![evidence.silent.clone()];
    let saturated = || {
        ensure(evidence.views.len() == specs.len(), "there is not one view for each specification")?;
        let mut views = Vec::new();
        for ((spec, theirs), (text, classes)) in specs.iter().zip(&question.silent).zip(&evidence.views) {
            let view = read(text, limits)?;
            admit::plain("this check", &[spec, &view])?;
            let alike = ClassEvidence { classes: classes.clone(), proof: ClassProof::Alike };
            silent::verify([spec, &view], true, &[theirs.clone(), ours.clone()], &alike, limits)?;
            // The span of a silent step does not count, so none may keep the step out of an implementation.
            let has_span =
                |letter: &Letter| view.actions()[letter.action] == evidence.silent && letter.span != Span::UNIT;
            ensure(!view.flat().letters().iter().any(has_span), "a silent step of a view has a span")?;
            views.push(view);
        }
        saturations(&views, &evidence.silent, limits)
    };
    match (answer, &evidence.proof, question.at_most) {
        (Answer::Yes, Proof::Implementation(text, refinements), at_most) => {
            let found = read(text, limits)?;
            ensure(found.is_implementation(), "the witness is not an implementation")?;
            ensure(at_most.is_none_or(|most| found.state_count() <= most), "the implementation has too many states")?;
            ensure(refinements.len() == specs.len(), "there is not one relation for each specification")?;
            for ((spec, theirs), refinement) in specs.iter().zip(&question.silent).zip(refinements) {
                ensure(refinement.proof.holds(), "the witness is not said to refine each specification")?;
                admit::plain("this check", &[&found, spec])?;
                silent::verify([&found, spec], false, &[ours.clone(), theirs.clone()], refinement, limits)?;
            }
            match question.smallest {
                true => bounded::verify_none(&saturated()?, Scope::Local, false, found.state_count() - 1, limits),
                false => Ok(()),
            }
        }
        (Answer::No, Proof::Lemmas(lemmas, cases), _) => {
            super::verify(&saturated()?, Scope::Local, false, lemmas, cases, limits)
        }
        (Answer::No, Proof::Exhaustion, Some(most)) => {
            bounded::verify_none(&saturated()?, Scope::Local, false, most, limits)
        }
        _ => Err(invalid("this evidence does not prove this answer to this question")),
    }
}

/// The saturations, without the actions that no view requires: an implementation is as good without them.
fn saturations(views: &[Spec], silent: &str, limits: &Limits) -> Check<Vec<Spec>> {
    let mut required = BTreeSet::new();
    for view in views {
        for state in view.states() {
            required.extend(state.musts().map(|position| &view.actions()[state.transitions[position].action]));
        }
    }
    let mut size = 0;
    let saturation = |view: &Spec| -> Check<Spec> {
        let mut builder = view.clone().into_builder();
        let tau = builder.actions.intern(silent);
        for source in view.state_ids() {
            limits.check_time()?;
            // The list is also the queue of the search. Its entries have the silent action until they take another.
            let mut paths = indexmap::IndexSet::<_, rustc_hash::FxBuildHasher>::default();
            paths.insert(Transition::new(tau, source));
            let mut next = 0;
            while let Some(&path) = paths.get_index(next) {
                for step in &view[path.target].transitions {
                    if step.action == tau {
                        paths.insert(Transition { target: step.target, ..path });
                    } else if path.action == tau && required.contains(&view.actions()[step.action]) {
                        paths.insert(*step);
                    }
                }
                next += 1;
            }
            paths.retain(|path| path.action != tau || required.contains(silent));
            size += paths.len();
            limits.check(Limit::Product, size, "the set of weak transitions")?;
            builder.state_mut(source).transitions.extend(paths);
        }
        Ok(builder.finish())
    };
    views.iter().map(saturation).collect()
}
