//! LTSA's two checks, for every kind of specification: [`Safety`] and [`Progress`].
//!
//! ```
//! use maymust::safety::{Progress, Safety};
//! use maymust::{Limits, Options, Question, Spec};
//!
//! let spec: Spec = "DOOR = (open -> close -> DOOR | lock -> STOP). progress USED = {open}".parse()?;
//! let verdict = Safety::new(&spec).ask(&Options::default())?;
//! assert_eq!(verdict.violation().unwrap().trace, ["lock"]);
//! let verdict = Progress::declared(&spec, None, &Limits::default())?.ask(&Options::default())?;
//! assert_eq!(verdict.violation().unwrap().violated, ["USED"]);
//! # Ok::<(), maymust::Error>(())
//! ```

mod answer;
mod certify;
mod json;
mod progress;
#[cfg(test)]
mod tests;
mod whole;

use maymust_analysis::expansion::expand_for_progress;
use maymust_analysis::safety::{explore, shortest_violation};
use maymust_base::phase::{self, Phase};
use maymust_checker::format::safety::{Proof, Subject};
use maymust_checker::safety::{self as checker, Whole};
use maymust_model::admit;
use serde_json::Value;

use crate::certificate::{Certificate, accepted};
use crate::draw::Picture;
use crate::{Decide, Error, Instance, Limits, Options, Question, Result, Spec, question};
pub use answer::{Ending, Verdict, Violation};
pub use maymust_model::composition::Composition;
pub use maymust_model::declared::ProgressSet;
pub use progress::Progress;

/// Up to so many states times joints, the checker explores a safe composition even if nobody asks for that.
const MODEST_COMPOSITION: usize = 200_000;

#[derive(Clone, Copy, Debug)]
enum System<'a> {
    Spec(&'a Spec),
    Parts(&'a Composition),
}

/// Whether no implementation reaches the state `ERROR`, or a deadlock other than the state `END`.
#[derive(Clone, Copy, Debug)]
pub struct Safety<'a> {
    system: System<'a>,
    wants_witness: bool,
}

impl<'a> Safety<'a> {
    /// The question about a specification.
    pub fn new(spec: &'a Spec) -> Self {
        Self { system: System::Spec(spec), wants_witness: false }
    }

    /// The question about a composition, which is explored only as far as its nearest violation, and never built.
    ///
    /// It has no solver route, witness or picture.
    pub fn of_composition(composition: &'a Composition) -> Self {
        Self { system: System::Parts(composition), wants_witness: false }
    }

    /// Has a no come with an implementation that shows it, which can be as large as the specification.
    #[must_use]
    pub fn with_witness(self, wants_witness: bool) -> Self {
        Self { wants_witness, ..self }
    }

    fn find_in_spec(&self, spec: &Spec, options: &Options) -> Result<Verdict> {
        let limits = &options.limits;
        let expanded = expand_for_progress(spec, &[], limits)?;
        let spec = expanded.as_ref().unwrap_or(spec);
        let outcome =
            whole::beside_solver(self, options, || shortest_violation(spec, limits), |it| it.found.is_none())?;
        let Some(path) = outcome.found else { return whole::holding(spec, None, outcome.is_consistent, limits) };
        let stored = whole::stored(&path);
        accepted("the trace", checker::verify_path(spec, &stored, limits))?;
        let is_error = spec.error_state() == Some(path.last);
        let mut violation = whole::violation(spec, &path, if is_error { Ending::Error } else { Ending::Deadlock });
        if self.wants_witness {
            violation.witness = Some(whole::witness(spec, &path, (!is_error).then_some(&[]), limits)?);
        }
        Verdict::failing(violation, Proof::Path(stored), spec.declarations(), limits)
    }
}

fn find_in_parts(composition: &Composition, options: &Options) -> Result<Verdict> {
    let (limits, wiring) = (&options.limits, composition.wiring());
    if options.solver.is_some() {
        return Err(needs_whole());
    }
    let found = explore(composition, limits)?;
    options.answer_found(found.trace.is_none());
    phase::enter(Phase::Check);
    let whole = || Whole::new(composition.parts(), wiring, limits);
    let Some(steps) = found.trace else {
        let is_checked = found.states.saturating_mul(wiring.joints.len()) <= MODEST_COMPOSITION;
        if is_checked {
            accepted("the answer", whole().and_then(|whole| whole.verify_safe()))?;
        }
        return Ok(Verdict { explored: Some(found.states), ..Verdict::holding(true, is_checked) });
    };
    accepted("the trace", whole().and_then(|whole| whole.verify_path(&steps)))?;
    let trace = steps.iter().map(|(joint, _)| wiring.joints[*joint].action.clone()).collect();
    let mut violation = Violation::new(trace, if found.failed.is_empty() { Ending::Deadlock } else { Ending::Error });
    violation.violated = found.failed.iter().map(|&part| composition.part_names()[part].clone()).collect();
    let verdict = Verdict::failing(violation, Proof::JointPath(steps), Some(composition.declarations()), limits)?;
    Ok(Verdict { explored: Some(found.states), ..verdict })
}

fn needs_whole() -> Error {
    Error::input("a solver needs the whole composition").help("load the process as a `Spec`, and ask `Safety::new`")
}

impl Question for Safety<'_> {
    type Answer = Verdict;

    fn ask(&self, options: &Options) -> Result<Verdict> {
        question::ask(self, options)
    }

    /// A parity game.
    fn instance(&self, options: &Options) -> Result<Instance> {
        let System::Spec(spec) = self.system else { return Err(needs_whole()) };
        self.admit()?;
        whole::instance(spec, None, &options.limits)
    }

    fn certificate(&self, answer: &Verdict, options: &Options) -> Result<Certificate> {
        match self.system {
            System::Spec(spec) => certify::of_spec(spec, Subject::Specification, answer, &options.limits),
            System::Parts(composition) => certify::of_composition(composition, answer, &options.limits),
        }
    }
}

impl Decide for Safety<'_> {
    fn admit(&self) -> Result<()> {
        if let System::Spec(spec) = self.system { admit::with_groups(&[spec]) } else { Ok(()) }
    }

    fn find(&self, options: &Options) -> Result<Verdict> {
        phase::enter(Phase::Solve);
        match self.system {
            System::Spec(spec) => self.find_in_spec(spec, options),
            System::Parts(composition) => find_in_parts(composition, options),
        }
    }

    fn holds(&self, answer: &Verdict) -> bool {
        answer.holds()
    }

    fn is_checked(&self, answer: &Verdict) -> bool {
        answer.is_checked
    }

    fn json(&self, answer: &Verdict, _: &Limits) -> Result<Value> {
        Ok(json::keys(answer))
    }

    fn witness<'r>(&self, answer: &'r Verdict) -> Option<&'r Spec> {
        answer.violation()?.witness.as_ref()
    }

    fn picture<'r>(&'r self, answer: &'r Verdict) -> Option<Picture<'r>> {
        if let System::Spec(spec) = self.system { whole::picture(spec, answer) } else { None }
    }

    fn warnings(&self, answer: &Verdict, _: &Limits) -> Result<Vec<String>> {
        Ok(answer.warnings.clone())
    }
}
