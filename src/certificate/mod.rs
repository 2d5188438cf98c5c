//! Certificates: an answer with evidence that a small, independent checker accepts.
//!
//! ```
//! use maymust::certificate::Certificate;
//! use maymust::refine::Refine;
//! use maymust::{Limits, Options, Question, Spec};
//!
//! let (left, right): (Spec, Spec) = ("state s { must a -> s }".parse()?, "state t { may a -> t }".parse()?);
//! let (question, options) = (Refine::new(&left, &right), Options::default());
//! let json = question.certificate(&question.ask(&options)?, &options)?.to_string();
//!
//! let certificate: Certificate = json.parse()?;
//! assert!(certificate.answer() && certificate.flaw(&Limits::default())?.is_none());
//! # Ok::<(), maymust::Error>(())
//! ```

mod claim;
pub(crate) mod cubes;
mod declared;
mod net;
#[cfg(test)]
mod tests;

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use maymust_base::phase::{self, Phase};
use maymust_base::{Error, Limit, Limits, Result, Source, output};
use maymust_checker::format::{self, Answer, Evidence, Question, VERSION};
use maymust_checker::{Check, Fault};
use maymust_model::Spec;

use maymust_checker::rejected;

/// A question with its specifications, an answer, and evidence. It shows as JSON.
#[derive(Clone, Debug)]
pub struct Certificate(format::Certificate);

impl Certificate {
    /// A certificate that has passed the checker, and that is small enough to be read again.
    pub(crate) fn checked(
        holds: bool,
        question: Question,
        specs: &[&Spec],
        evidence: Evidence,
        limits: &Limits,
    ) -> Result<Self> {
        phase::enter(Phase::Check);
        Self::about(holds, question, specs.iter().map(ToString::to_string).collect(), evidence, limits)
    }

    /// The same for specifications that are text already.
    pub(crate) fn about(
        holds: bool,
        question: Question,
        specifications: Vec<String>,
        evidence: Evidence,
        limits: &Limits,
    ) -> Result<Self> {
        let answer = if holds { Answer::Yes } else { Answer::No };
        let certificate = Self(format::Certificate { version: VERSION, answer, question, specifications, evidence });
        limits.check(Limit::FileSize, certificate.to_string().len(), "the certificate")?;
        certificate.flaw(limits)?.map_or(Ok(certificate), |flaw| Err(rejected("the certificate", flaw)))
    }

    /// Reads a file, or standard input for `-`. Whether it is valid is for [`Certificate::flaw`] to say.
    pub fn load(path: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        Self::read(&Source::read(path.as_ref(), limits)?)
    }

    fn read(source: &Source) -> Result<Self> {
        #[derive(serde::Deserialize)]
        struct Header {
            version: u32,
        }
        let malformed = |error: serde_json::Error| {
            let before: usize =
                source.text().split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            source
                .error(before + error.column().saturating_sub(1), format!("not a certificate: {cause}"))
                .help("a question writes one with --certificate")
        };
        let Header { version } = serde_json::from_str(source.text()).map_err(malformed)?;
        if !(1..=VERSION).contains(&version) {
            let error =
                Error::input(format!("the certificate has version {version}, and this maymust reads 1 to {VERSION}"));
            return Err(error.in_file(source.name()).help("use a newer maymust"));
        }
        serde_json::from_str(source.text()).map(Self).map_err(malformed)
    }

    /// Writes a file, or standard output for `-`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        output::write_text(path.as_ref(), &self.to_string())
    }

    /// The answer that it claims.
    pub fn answer(&self) -> bool {
        self.0.answer == Answer::Yes
    }

    /// Why the evidence does not prove the answer; `None` if it does.
    pub fn flaw(&self, limits: &Limits) -> Result<Option<String>> {
        match maymust_checker::verify(&self.0, limits) {
            Ok(()) => Ok(None),
            Err(Fault::Invalid(flaw)) => Ok(Some(flaw)),
            Err(Fault::Stopped(error)) => Err(error),
        }
    }
}

impl FromStr for Certificate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::read(&Source::new("<text>", text))
    }
}

impl fmt::Display for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", serde_json::to_string(&self.0).map_err(|_| fmt::Error)?)
    }
}

/// `question`, about parameters that are shared by name if `same_params`.
pub(crate) fn with_same_params(question: Question, same_params: bool) -> Question {
    if same_params { Question::SameParams(Box::new(question)) } else { question }
}

/// Fails if the checker found a flaw in `what`, which the search gave it.
pub(crate) fn accepted(what: &str, check: Check) -> Result<()> {
    check.map_err(|fault| match fault {
        Fault::Invalid(flaw) => rejected(what, flaw),
        Fault::Stopped(error) => error,
    })
}

/// The error for an answer that the search for its evidence contradicts.
pub(crate) fn unfounded() -> Error {
    rejected("the answer", "the search for its evidence finds the opposite")
}

pub(crate) fn unsupported(what: &str) -> Error {
    Error::input(format!("there are no certificates for {what}")).help("leave out --certificate")
}
