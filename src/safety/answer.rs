//! The answer of a check of safety or progress, in the user's names.

use maymust_base::{ErrorKind, Limit, Limits, Result};
use maymust_checker::format::safety::Proof;
use maymust_model::Spec;
use maymust_model::declared::holding_along;
use maymust_model::formats::Declarations;

/// Whether a specification is safe, or makes progress, and how it fails if not.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub(super) failure: Option<(Violation, Proof)>,
    pub(super) is_consistent: bool,
    pub(super) is_checked: bool,
    pub(super) explored: Option<usize>,
    pub(super) warnings: Vec<String>,
}

/// Where a trace leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// To the state `ERROR`.
    Error,
    /// To a state without transitions, other than `ERROR` and `END`.
    Deadlock,
    /// To the state `END`, which violates progress but not safety.
    End,
    /// Into states that reach each other and no others.
    TerminalSet,
}

/// How some implementation fails.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Violation {
    /// The actions from the start. For safety, no trace is shorter.
    pub trace: Vec<String>,
    /// If the file declares fluents: for each action of the trace, those that hold once it is taken.
    pub fluents: Option<Vec<Vec<String>>>,
    /// Where the trace leads.
    pub ending: Ending,
    /// The name of its last state, except in a [`Composition`](super::Composition).
    pub state: Option<String>,
    /// For progress, all sets that fail anywhere. For the safety of a composition, the parts that are in `ERROR`.
    pub violated: Vec<String>,
    /// For progress, the sets that fail at the end of this trace.
    pub violated_here: Vec<String>,
    /// For progress, the actions of the terminal set at the end of this trace.
    pub terminal_actions: Vec<String>,
    /// The parameters, with the values under which the trace exists.
    pub params: Vec<(String, bool)>,
    /// An implementation that has the trace and its ending, if the question asked for one.
    pub witness: Option<Spec>,
}

impl Violation {
    pub(super) fn new(trace: Vec<String>, ending: Ending) -> Self {
        let (fluents, state, violated, violated_here, terminal_actions, params, witness) = Default::default();
        Self { trace, fluents, ending, state, violated, violated_here, terminal_actions, params, witness }
    }
}

impl Verdict {
    pub(super) fn holding(is_consistent: bool, is_checked: bool) -> Self {
        let warnings =
            Vec::from_iter((!is_consistent).then(|| "the specification has no implementation at all".into()));
        Self { failure: None, is_consistent, is_checked, explored: None, warnings }
    }

    /// A no whose `proof` has passed the checker. The violation gets the fluents of `declarations`.
    pub(super) fn failing(
        mut violation: Violation,
        proof: Proof,
        declarations: Option<Declarations>,
        limits: &Limits,
    ) -> Result<Self> {
        // Fluents only illustrate the trace, so a fault in one must not cost the answer.
        let (mut fluents, mut warnings) = (Vec::new(), Vec::new());
        for (name, family) in declarations.map_or(Ok(Vec::new()), |declarations| declarations.fluents(limits))? {
            match family {
                Ok(family) => fluents.extend(family),
                Err(error) if error.kind() == ErrorKind::Timeout => return Err(error),
                Err(error) => warnings.push(format!("the trace does not show the fluent `{name}`: {error}")),
            }
        }
        if violation.trace.len().saturating_mul(fluents.len()) > limits.bound(Limit::Product) {
            warnings.push("the trace is too long to show its fluents; --max-product raises that limit".into());
        } else if !fluents.is_empty() {
            violation.fluents = Some(holding_along(&fluents, violation.trace.iter().map(|action| Some(&**action))));
        }
        Ok(Self { failure: Some((violation, proof)), warnings, ..Self::holding(true, true) })
    }

    /// Whether the answer is yes.
    pub fn holds(&self) -> bool {
        self.failure.is_none()
    }

    /// How some implementation fails, if the answer is no.
    pub fn violation(&self) -> Option<&Violation> {
        self.failure.as_ref().map(|(violation, _)| violation)
    }

    /// Whether the specification has any implementation.
    pub fn has_implementations(&self) -> bool {
        self.is_consistent
    }

    /// How many states of a [`Composition`](super::Composition) the search met: all of them, if the answer is yes.
    pub fn explored_states(&self) -> Option<usize> {
        self.explored
    }
}
