//! Whether one implementation weakly refines several MTS.
//!
//! A yes is an implementation with a weak refinement into each. For a no, each MTS is first shown to refine a smaller
//! *view*. An implementation that weakly refines the views, given a transition for each of its paths with at most one
//! visible action, modally refines their *saturations*: the views with an optional transition for each such path. So the
//! lemmas that rule out a common implementation of the saturations rule out a weak one. The same goes for a bound on the
//! states. A no may instead list tuples of the views' states that no state of an implementation refines: see `tuples.rs`.

mod tuples;

use std::collections::BTreeSet;

use maymust_base::{Limit, Limits};
use maymust_model::{Letter, Span, Spec, Transition, admit};

use super::{Scope, bounded};
pub use crate::format::weak_common::{Evidence, Proof, Question};
use crate::format::{Answer, ClassEvidence, ClassProof};
use crate::{Check, ensure, invalid, read, silent};

/// Whether the evidence proves the answer.
pub fn verify(specs: &[&Spec], question: &Question, answer: Answer, evidence: &Evidence, limits: &Limits) -> Check {
    ensure(question.silent.len() == specs.len(), "there is not one list of silent actions for each specification")?;
    let ours = vec![evidence.silent.clone()];
    let views = || -> Check<Vec<Spec>> {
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
        Ok(views)
    };
    let saturated = || saturations(&views()?, &evidence.silent, limits);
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
        (Answer::No, Proof::Tuples(chosen, order), _) => {
            let views = views()?;
            let chosen: Option<Vec<_>> = chosen.iter().map(|&view| views.get(view)).collect();
            tuples::verify(&chosen.ok_or_else(|| invalid("there is no such view"))?, &evidence.silent, order, limits)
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
