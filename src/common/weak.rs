//! Common implementations up to silent steps.
//!
//! Each MTS is minimised by branching bisimilarity and then saturated, which leaves a plain [`Common`] question.

use maymust_analysis::bisimulation::Minimized;
use maymust_analysis::silent::{self, Observation, Routes, Silent};
use maymust_base::phase::{self, Phase};
use maymust_base::within_limits;
use maymust_checker::format::{self, Answer};
use maymust_checker::weak_common::{self, Evidence, Proof};
use maymust_model::admit;
use serde_json::Value;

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

/// The specifications minimised, and those saturated.
struct Views {
    minimized: Vec<Minimized>,
    saturated: Vec<Spec>,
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

    fn views(&self, limits: &Limits) -> Result<Views> {
        if self.common.deterministic {
            return Err(Error::input("a deterministic implementation cannot be asked for under weak semantics")
                .help("leave out --deterministic, or --semantics weak"));
        }
        let minimize = |(spec, name): (&&Spec, &String)| {
            let named = |error: Error| if error.kind() == ErrorKind::Input { error.in_file(name) } else { error };
            silent::minimize(spec, Observation::Branching, &self.silent, limits).map_err(named)
        };
        let minimized: Vec<_> =
            self.common.specs.iter().zip(&self.common.names).map(minimize).collect::<Result<_>>()?;
        let small: Vec<_> = minimized.iter().map(|view| &view.spec).collect();
        Ok(Views { saturated: silent::saturate(&small, self.silent.spelling(), limits)?, minimized })
    }

    fn plain<'v>(&self, views: &'v Views) -> Common<'v> {
        let Common { names, smallest, at_most, .. } = &self.common;
        Common::new(&views.saturated).named(names).smallest(*smallest).at_most(*at_most)
    }

    fn stated(&self, smallest: bool) -> weak_common::Question {
        let names = |spec: &&Spec| {
            spec.actions().iter().filter(|name| self.silent.contains(spec, name)).map(String::from).collect()
        };
        let silent = self.common.specs.iter().map(names).collect();
        weak_common::Question { silent, at_most: self.common.at_most, smallest }
    }

    /// The evidence for `answer`. The `views` are needed for a no, and to show that an implementation is smallest.
    fn evidence(&self, answer: &Agreement, views: Option<&Views>, limits: &Limits) -> Result<Evidence> {
        let proof = match (answer.implementation(), views) {
            (Some(found), _) => {
                let refinement = |&spec: &&Spec| {
                    let outcome =
                        silent::refines([found, spec], Observation::Weak, &self.silent, Routes::Both, limits)?;
                    Ok(crate::silent::certify::evidence(outcome).0)
                };
                Proof::Implementation(
                    found.to_string(),
                    self.common.specs.iter().map(refinement).collect::<Result<_>>()?,
                )
            }
            (None, views) => {
                let plain = Common::new(views.iter().flat_map(|views| &views.saturated));
                let blamed =
                    answer.conflict().map_or_else(|| (0..plain.specs.len()).collect(), |it| it.specs().to_vec());
                match certify::lemmas(&plain, &blamed, limits)? {
                    Some(format::Evidence::Lemmas { lemmas, cases }) => Proof::Lemmas(lemmas, cases),
                    _ => self.common.at_most.map(|_| Proof::Exhaustion).ok_or_else(unfounded)?,
                }
            }
        };
        let stored = |view: &Minimized| Some((view.spec.to_string(), view.evidence.as_ref()?.class_of.clone()));
        let views = views.iter().flat_map(|views| &views.minimized).filter_map(stored).collect();
        Ok(Evidence { silent: self.silent.spelling().into(), views, proof })
    }

    fn check(&self, answer: &Agreement, views: Option<&Views>, limits: &Limits) -> Result<()> {
        phase::enter(Phase::Check);
        let (what, claim) = if answer.holds() { ("the witness", Answer::Yes) } else { ("the refutation", Answer::No) };
        let evidence = self.evidence(answer, views, limits)?;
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
        self.plain(&self.views(&options.limits)?).instance(options)
    }

    fn certificate(&self, answer: &Agreement, options: &Options) -> Result<Certificate> {
        let (smallest, limits) = (options.checked && self.common.smallest && answer.holds(), &options.limits);
        let views = (smallest || !answer.holds()).then(|| self.views(limits)).transpose()?;
        let evidence = format::Evidence::WeakCommon(self.evidence(answer, views.as_ref(), limits)?);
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
        let mut answer = self.plain(&views).find(options)?;
        if let Ok(machine) = &mut answer.verdict {
            // Where a view waits for another, the implementation has a silent step that changes nothing.
            let tidy = silent::minimize(&machine.implementation, Observation::Branching, &self.silent, limits)?;
            (machine.implementation, machine.relations) = (numbered(&tidy.spec), Vec::new());
            self.check(&answer, None, limits)?;
        } else {
            // A solver's proof says nothing of the saturation. To try all implementations within a bound can take long.
            answer.is_proved =
                answer.conflict().is_some() && within_limits(self.check(&answer, Some(&views), limits))?.is_some();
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

#[cfg(test)]
mod tests;
