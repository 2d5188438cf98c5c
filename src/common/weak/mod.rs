//! Common implementations up to silent steps.
//!
//! Each MTS is first minimised by branching bisimilarity. Then a game decides, or the MTS are saturated, which leaves a
//! plain [`Common`] question. That is also the way to a solver, and to the fewest states.

#[cfg(test)]
mod tests;
mod views;

use maymust_analysis::common::Machine;
use maymust_analysis::silent::common::Outcome;
use maymust_analysis::silent::{self, Observation, Routes, Silent};
use maymust_base::phase::{self, Phase};
use maymust_base::{unless_too_large, within_limits};
use maymust_checker::format::{self, Answer};
use maymust_checker::weak_common::{self, Evidence, Proof};
use maymust_model::admit;
use serde_json::Value;

use self::views::{Played, Views};
use super::{Agreement, Common, certify, json, numbered};
use crate::certificate::{Certificate, accepted, unfounded};
use crate::{Decide, Error, ErrorKind, Instance, Limits, Options, Question, Result, Spec, question};

/// The question whether one implementation weakly refines each of several MTS.
///
/// ```
/// use maymust::common::{Common, WeakCommon};
/// use maymust::{Options, Question, Spec};
///
/// let user: Spec = "state s { must pay -> s }".parse()?;
/// let maker: Spec = "state s { must pay -> t }; state t { must tau -> s }".parse()?;
/// assert!(WeakCommon::new(Common::new([&user, &maker])).ask(&Options::default())?.holds());
/// # Ok::<(), maymust::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct WeakCommon<'a> {
    common: Common<'a>,
    silent: Silent,
}

impl<'a> WeakCommon<'a> {
    /// The question of `common`, with the default silent actions. It must not ask for a deterministic implementation.
    pub fn new(common: Common<'a>) -> Self {
        Self { common, silent: Silent::default() }
    }

    /// Chooses which actions are silent.
    #[must_use]
    pub fn with_silent(self, silent: Silent) -> Self {
        Self { silent, ..self }
    }

    fn views(&self, limits: &Limits) -> Result<Views<'_>> {
        self.common.arena()?;
        if self.common.deterministic {
            return Err(Error::input("a deterministic implementation cannot be asked for under weak semantics")
                .help("leave out --deterministic, or --semantics weak"));
        }
        let minimize = |(spec, name): (&&Spec, &String)| {
            let named = |error: Error| if error.kind() == ErrorKind::Input { error.in_file(name) } else { error };
            silent::minimize(spec, Observation::Branching, &self.silent, limits).map_err(named)
        };
        let minimized = self.common.specs.iter().zip(&self.common.names).map(minimize).collect::<Result<_>>()?;
        Ok(Views { minimized, silent: self.silent.spelling() })
    }

    fn plain<'v>(&self, saturated: &'v [Spec]) -> Common<'v> {
        let Common { names, smallest, at_most, .. } = &self.common;
        Common::new(saturated).named(names).smallest(*smallest).at_most(*at_most)
    }

    /// The answer, and the proof of a no if the search has given one.
    fn search(&self, views: &Views, options: &Options) -> Result<(Agreement, Option<Proof>)> {
        let (Common { specs, smallest, at_most, .. }, limits) = (&self.common, &options.limits);
        if options.solver.is_none() && views.suit_the_game(limits)? {
            match unless_too_large(views.play(limits))? {
                Some(Played::Refuted(conflict, order)) => {
                    options.answer_found(false);
                    let proof = Proof::Tuples(conflict.specs().to_vec(), order);
                    return Ok((Agreement::no(Some(conflict), false), Some(proof)));
                }
                Some(Played::Found(implementation))
                    if !smallest && at_most.is_none_or(|most| implementation.state_count() <= most) =>
                {
                    options.answer_found(true);
                    let valuations = specs.iter().map(|spec| vec![false; spec.params().len()]).collect();
                    return Ok((
                        Agreement::yes(specs, Machine { implementation, valuations, relations: Vec::new() }),
                        None,
                    ));
                }
                _ => {}
            }
        }
        Ok((self.plain(&views.saturated(limits)?).find(options)?, None))
    }

    fn stated(&self, smallest: bool) -> weak_common::Question {
        let names = |spec: &&Spec| {
            spec.actions().iter().filter(|name| self.silent.contains(spec, name)).map(String::from).collect()
        };
        let silent = self.common.specs.iter().map(names).collect();
        weak_common::Question { silent, at_most: self.common.at_most, smallest }
    }

    fn implements(&self, found: &Spec, limits: &Limits) -> Result<Proof> {
        let refinement = |&spec: &&Spec| {
            let outcome = silent::refines([found, spec], Observation::Weak, &self.silent, Routes::Both, limits)?;
            Ok(crate::silent::certify::evidence(outcome).0)
        };
        Ok(Proof::Implementation(found.to_string(), self.common.specs.iter().map(refinement).collect::<Result<_>>()?))
    }

    /// Searches the views that conflict again, for the proof of a no.
    fn refutes(&self, answer: &Agreement, views: &Views, limits: &Limits) -> Result<Proof> {
        let blamed = answer.conflict().map_or_else(|| views.all(), |conflict| conflict.specs().to_vec());
        let too_large = || self.common.at_most.map(|_| Proof::Exhaustion).ok_or_else(unfounded);
        if views.suit_the_game(limits)? {
            match unless_too_large(views.game(&blamed, limits))? {
                Some(Outcome::Refuted(failure)) => return Ok(Proof::Tuples(blamed, failure.order)),
                Some(Outcome::Found(_)) => return too_large(),
                None => {}
            }
        }
        match certify::lemmas(&Common::new(&views.saturated(limits)?), &blamed, limits)? {
            Some(format::Evidence::Lemmas { lemmas, cases }) => Ok(Proof::Lemmas(lemmas, cases)),
            _ => too_large(),
        }
    }

    /// The `views` are needed for a no, and to show that an implementation is smallest.
    fn evidence(&self, proof: Proof, views: Option<&Views>) -> Evidence {
        let minimized = views.iter().flat_map(|views| &views.minimized);
        let views = minimized.filter_map(|it| Some((it.spec.to_string(), it.evidence.as_ref()?.class_of.clone())));
        Evidence { silent: self.silent.spelling().into(), views: views.collect(), proof }
    }

    /// Has the checker judge the proof of a yes, or with `views` that of a no.
    fn check(&self, proof: Proof, views: Option<&Views>, limits: &Limits) -> Result<()> {
        let (what, claim) = if views.is_none() { ("the witness", Answer::Yes) } else { ("the refutation", Answer::No) };
        let evidence = self.evidence(proof, views);
        accepted(what, weak_common::verify(&self.common.specs, &self.stated(false), claim, &evidence, limits))
    }
}

impl Question for WeakCommon<'_> {
    type Answer = Agreement;

    fn ask(&self, options: &Options) -> Result<Agreement> {
        question::ask(self, options)
    }

    /// The CNF of [`Common`], for the saturated specifications.
    fn instance(&self, options: &Options) -> Result<Instance> {
        self.plain(&self.views(&options.limits)?.saturated(&options.limits)?).instance(options)
    }

    fn certificate(&self, answer: &Agreement, options: &Options) -> Result<Certificate> {
        let (smallest, limits) = (options.checked && self.common.smallest && answer.holds(), &options.limits);
        let views = self.views(limits)?;
        let proof = match answer.implementation() {
            Some(found) => self.implements(found, limits)?,
            None => self.refutes(answer, &views, limits)?,
        };
        let evidence =
            format::Evidence::WeakCommon(self.evidence(proof, (smallest || !answer.holds()).then_some(&views)));
        let stated = format::Question::WeakCommon(self.stated(smallest));
        Certificate::checked(answer.holds(), stated, &self.common.specs, evidence, limits)
    }
}

impl Decide for WeakCommon<'_> {
    fn admit(&self) -> Result<()> {
        admit::plain("weak refinement", &self.common.specs)
    }

    fn find(&self, options: &Options) -> Result<Agreement> {
        let limits = &options.limits;
        let views = self.views(limits)?;
        let (mut answer, proof) = self.search(&views, options)?;
        phase::enter(Phase::Check);
        if let Ok(machine) = &mut answer.verdict {
            // Where a view waits for another, the implementation has a silent step that changes nothing.
            let tidy = silent::minimize(&machine.implementation, Observation::Branching, &self.silent, limits)?;
            (machine.implementation, machine.relations) = (numbered(&tidy.spec), Vec::new());
            self.check(self.implements(&machine.implementation, limits)?, None, limits)?;
        } else {
            // A solver's proof says nothing of the saturation. To try all implementations within a bound can take long.
            let check =
                || self.check(proof.map_or_else(|| self.refutes(&answer, &views, limits), Ok)?, Some(&views), limits);
            answer.is_proved = answer.conflict().is_some() && within_limits(check())?.is_some();
        }
        Ok(answer)
    }

    fn holds(&self, answer: &Agreement) -> bool {
        answer.holds()
    }

    fn is_checked(&self, answer: &Agreement) -> bool {
        self.common.is_checked(answer)
    }

    fn certificate_suffices(&self, answer: &Agreement) -> bool {
        self.common.certificate_suffices(answer)
    }

    fn json(&self, answer: &Agreement, _: &Limits) -> Result<Value> {
        let mut reply = json::keys(answer, &self.common.names);
        reply["semantics"] = "weak".into();
        Ok(reply)
    }

    fn witness<'r>(&self, answer: &'r Agreement) -> Option<&'r Spec> {
        answer.implementation()
    }

    fn warnings(&self, answer: &Agreement, _: &Limits) -> Result<Vec<String>> {
        Ok(answer.warnings())
    }
}
