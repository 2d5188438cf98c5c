//! What all questions have in common.

use maymust_base::{Error, ErrorKind, Limits, Result, phase, unless_too_large};
use maymust_model::Spec;
use maymust_solvers::{Instance, Solver};
use serde_json::{Value, json};

use crate::certificate::{self, Certificate};
use crate::draw::Picture;
use crate::relation::NamedPairs;

/// How to answer a question. The default picks the fastest route and has no deadline.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Bounds on time and size.
    pub limits: Limits,
    /// If set, the question is encoded whole, as [`Question::instance`] does, and this solver decides it.
    pub solver: Option<Solver>,
    /// If set, a yes or no is given only once its evidence has passed the checker. See [`Decided::is_checked`].
    pub checked: bool,
    /// Whether the answer is the one that the caller is waiting for, and not that of a question asked on the way.
    is_outermost: bool,
}

impl Options {
    /// Sets the bounds on time and size.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Takes the solver route, with this solver.
    #[must_use]
    pub fn with_solver(self, solver: Solver) -> Self {
        Self { solver: Some(solver), ..self }
    }

    /// Demands checked evidence. Where none can be had, the question fails with [`ErrorKind::Limit`].
    #[must_use]
    pub fn with_checked(self, checked: bool) -> Self {
        Self { checked, ..self }
    }

    /// Tells a benchmark the answer before it is checked, so that the check is not charged to the solver.
    pub(crate) fn answer_found(&self, holds: bool) {
        if self.is_outermost {
            phase::answer_found(holds);
        }
    }

    /// The same in advance, where the answer will be that of the next instance that a solver gets.
    pub(crate) fn instance_decides(&self) {
        if self.is_outermost {
            phase::instance_decides();
        }
    }
}

/// Something to ask about specifications.
pub trait Question {
    /// Yes or no, with its evidence.
    type Answer;

    /// Answers the question. Every witness in the answer has been checked against its definition.
    fn ask(&self, options: &Options) -> Result<Self::Answer>;

    /// The question in a standard solver format.
    fn instance(&self, options: &Options) -> Result<Instance>;

    /// Evidence for `answer`, which this question gave. It has passed the checker.
    ///
    /// Finding it can take longer than the answer did, and can reach a limit.
    fn certificate(&self, _answer: &Self::Answer, _options: &Options) -> Result<Certificate> {
        Err(certificate::unsupported("this question"))
    }
}

/// A [`Question`] of this crate, whose answer can be read in the same way whatever its type.
///
/// ```
/// use maymust::common::Common;
/// use maymust::{Decide, Options, Spec};
///
/// let specs: [Spec; 2] = ["state s { must a -> s }".parse()?, "state t { may b -> t }".parse()?];
/// let question = Common::new(&specs);
/// let decided = question.decide(&Options::default().with_checked(true))?;
/// assert!(!decided.holds() && decided.is_checked());
/// assert_eq!(decided.to_json()?["answer"], "no");
/// # Ok::<(), maymust::Error>(())
/// ```
///
/// Other crates cannot rely on implementing it: its hidden methods are the steps of a question, and may change.
pub trait Decide: Question + Sized {
    /// Answers as [`Question::ask`] does, and keeps all that the command line reports of the answer.
    // A question that asks another on its way calls `ask` or `find`, since benchmarks take this answer as final.
    fn decide(&self, options: &Options) -> Result<Decided<'_, Self>> {
        let mut decided = Decided::new(self, &Options { is_outermost: true, ..options.clone() })?;
        decided.warnings = self.warnings(&decided.answer, &options.limits)?;
        if !decided.holds() {
            decided.hints = self.hints(&decided.answer);
        }
        Ok(decided)
    }

    /// Fails unless the question can take its specifications: their groups, weights and unknown spans.
    ///
    /// There is no default, so that no question can take a group for a plain action by oversight. One that knows nothing
    /// of groups calls `maymust_model::admit::plain`.
    #[doc(hidden)]
    fn admit(&self) -> Result<()>;

    /// Chooses a route and takes it. It checks the evidence that comes with the answer, and searches for no more.
    #[doc(hidden)]
    fn find(&self, options: &Options) -> Result<Self::Answer>;

    #[doc(hidden)]
    fn holds(&self, answer: &Self::Answer) -> bool;

    /// Whether [`Self::find`] had the checker accept evidence for all that the answer claims.
    #[doc(hidden)]
    fn is_checked(&self, answer: &Self::Answer) -> bool;

    /// Whether a certificate proves all that the answer claims. One made under [`Options::checked`] must.
    #[doc(hidden)]
    fn certificate_suffices(&self, _answer: &Self::Answer) -> bool {
        true
    }

    /// An object with the keys of this question alone.
    #[doc(hidden)]
    fn json(&self, answer: &Self::Answer, limits: &Limits) -> Result<Value>;

    /// The value of the key `relation`, which [`Self::json`] leaves out. Its pairs may be listed only now.
    #[doc(hidden)]
    fn relation<'r>(&'r self, _answer: &'r Self::Answer) -> Option<Result<NamedPairs<'r>>> {
        None
    }

    #[doc(hidden)]
    fn witness<'r>(&self, _answer: &'r Self::Answer) -> Option<&'r Spec> {
        None
    }

    #[doc(hidden)]
    fn picture<'r>(&'r self, answer: &'r Self::Answer) -> Option<Picture<'r>> {
        self.witness(answer).map(Picture::Spec)
    }

    #[doc(hidden)]
    fn warnings(&self, _answer: &Self::Answer, _limits: &Limits) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    /// Called for a no only.
    #[doc(hidden)]
    fn hints(&self, _answer: &Self::Answer) -> Vec<String> {
        Vec::new()
    }
}

/// [`Question::ask`] for a question of this crate.
pub(crate) fn ask<Q: Decide>(question: &Q, options: &Options) -> Result<Q::Answer> {
    Decided::new(question, options).map(Decided::into_answer)
}

/// A question with its answer.
pub struct Decided<'q, Q: Question> {
    question: &'q Q,
    options: Options,
    answer: Q::Answer,
    is_checked: bool,
    certificate: Option<Certificate>,
    warnings: Vec<String>,
    hints: Vec<String>,
}

impl<'q, Q: Decide> Decided<'q, Q> {
    fn new(question: &'q Q, options: &Options) -> Result<Self> {
        question.admit()?;
        let answer = question.find(options)?;
        options.answer_found(question.holds(&answer));
        let (mut is_checked, mut certificate) = (question.is_checked(&answer), None);
        if options.checked && !is_checked {
            certificate = Some(question.certificate(&answer, options).map_err(unchecked)?);
            is_checked = true;
        }
        let (warnings, hints) = (Vec::new(), Vec::new());
        Ok(Self { question, options: options.clone(), answer, is_checked, certificate, warnings, hints })
    }

    /// Whether the answer is yes.
    pub fn holds(&self) -> bool {
        self.question.holds(&self.answer)
    }

    /// Whether evidence for this very answer has passed the checker, which shares no code with the searches.
    ///
    /// That is always so under [`Options::checked`].
    pub fn is_checked(&self) -> bool {
        self.is_checked
    }

    /// The answer, in the question's own type.
    pub fn answer(&self) -> &Q::Answer {
        &self.answer
    }

    /// The answer alone.
    pub fn into_answer(self) -> Q::Answer {
        self.answer
    }

    /// The implementation that shows the answer, if one does.
    pub fn witness(&self) -> Option<&Spec> {
        self.question.witness(&self.answer)
    }

    /// A picture of the answer, if it has one.
    pub fn picture(&self) -> Option<Picture<'_>> {
        self.question.picture(&self.answer)
    }

    /// Why the answer may say less than it seems to, such as a yes for lack of any implementation.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// For a no, slips in the input that may have caused it.
    pub fn hints(&self) -> &[String] {
        &self.hints
    }

    /// The result of [`Question::certificate`]. An answer that it proves counts as checked from then on.
    pub fn certificate(&mut self) -> Result<&Certificate> {
        let certificate = match self.certificate.take() {
            Some(certificate) => certificate,
            None => self.question.certificate(&self.answer, &self.options)?,
        };
        self.is_checked |= self.question.certificate_suffices(&self.answer);
        Ok(self.certificate.insert(certificate))
    }

    /// The object that the command prints with `--json`.
    ///
    /// It lacks the `relation` if that has more pairs than the limits allow.
    pub fn to_json(&self) -> Result<Value> {
        let mut object = self.to_brief_json()?;
        if let Some(relation) = unless_too_large(self.relation().transpose())?.flatten() {
            object["relation"] = relation.to_json();
        }
        Ok(object)
    }

    /// The `relation` of [`Self::to_json`], in a form that is quick to write.
    #[doc(hidden)]
    pub fn relation(&self) -> Option<Result<NamedPairs<'_>>> {
        self.question.relation(&self.answer)
    }

    /// As [`Self::to_json`], without the `relation`, which can take far longer to list than the answer took to find.
    pub fn to_brief_json(&self) -> Result<Value> {
        let own = self.question.json(&self.answer, &self.options.limits)?;
        Ok(with_shared_keys(self.holds(), self.is_checked, own, [("hints", &self.hints), ("warnings", &self.warnings)]))
    }
}

fn with_shared_keys(holds: bool, is_checked: bool, own: Value, remarks: [(&str, &[String]); 2]) -> Value {
    let mut object = json!({ "answer": if holds { "yes" } else { "no" }, "checked": is_checked });
    if let (Some(object), Value::Object(own)) = (object.as_object_mut(), own) {
        object.extend(own);
    }
    for (key, lines) in remarks.into_iter().filter(|(_, lines)| !lines.is_empty()) {
        object[key] = json!(lines);
    }
    object
}

/// A question without certificates is bad usage with `--certificate`, but with `--checked` its answer is unknown.
fn unchecked(error: Error) -> Error {
    match error.kind() {
        ErrorKind::Input => Error::limit("an answer was found, but no evidence for it that the checker can read")
            .help("leave out --checked to see the answer"),
        _ => error,
    }
}
