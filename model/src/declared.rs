//! What an FSP file declares beside its processes, with all ranges and sets spelt out, and the states `ERROR` and `END`.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// The name of the state that stands for a violated property.
pub const ERROR: &str = "ERROR";
/// The name of the state that stands for successful termination.
pub const END: &str = "END";

/// Whether a state of this name counts as `END`: that name, or `END'1` and so on where a composition has several.
pub fn is_end(state: &str) -> bool {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    state.strip_prefix(END).is_some_and(|rest| rest.is_empty() || rest.strip_prefix('\'').is_some_and(is_number))
}

/// A proposition that some actions switch on, and others off.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fluent {
    /// The name, with its indexes: `BUSY.1`.
    pub name: String,
    /// The actions that make it true.
    pub on: Vec<String>,
    /// The actions that make it false, unless they also make it true.
    pub off: Vec<String>,
    /// Its value before any of those actions.
    pub initially: bool,
}

impl Fluent {
    /// The value that `action` gives it, if any.
    pub fn set_by(&self, action: &str) -> Option<bool> {
        let has = |actions: &[String]| actions.iter().any(|other| other == action);
        if has(&self.on) { Some(true) } else { has(&self.off).then_some(false) }
    }

    /// Each of its actions with the value that it gives. Of two entries for one action, the later counts.
    pub fn switches(&self) -> impl Iterator<Item = (&str, bool)> {
        let off = self.off.iter().map(|action| (action.as_str(), false));
        off.chain(self.on.iter().map(|action| (action.as_str(), true)))
    }
}

/// For each position of a run, with its action if it has one, the names of the fluents that hold there.
pub fn holding_along<'a>(fluents: &[Fluent], actions: impl Iterator<Item = Option<&'a str>>) -> Vec<Vec<String>> {
    let mut switches = FxHashMap::<_, Vec<_>>::default();
    for (index, fluent) in fluents.iter().enumerate() {
        fluent.switches().for_each(|(action, value)| switches.entry(action).or_default().push((index, value)));
    }
    let mut values: Vec<_> = fluents.iter().map(|fluent| fluent.initially).collect();
    let holding = |action: Option<&str>| {
        action
            .and_then(|action| switches.get(action))
            .into_iter()
            .flatten()
            .for_each(|&(index, value)| values[index] = value);
        fluents.iter().zip(&values).filter(|&(_, &value)| value).map(|(fluent, _)| fluent.name.clone()).collect()
    };
    actions.map(holding).collect()
}

/// Actions of which one must keep occurring under fair choice.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProgressSet {
    /// What an answer calls it.
    pub name: String,
    /// Each terminal set must have one of these actions.
    pub actions: Vec<String>,
    /// If set, that applies only to the terminal sets that have one of these.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub condition: Option<Vec<String>>,
}

impl ProgressSet {
    /// `progress NAME = {actions}`.
    pub fn new(name: impl Into<String>, actions: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { name: name.into(), actions: actions.into_iter().map(Into::into).collect(), condition: None }
    }

    /// `progress NAME = if {condition} then {actions}`.
    #[must_use]
    pub fn with_condition(self, condition: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { condition: Some(condition.into_iter().map(Into::into).collect()), ..self }
    }
}

/// An `assert`, `ltl_property` or `constraint`, with its quantifiers and the assertions that it uses spelt out.
#[derive(Clone, Debug)]
pub struct Assertion {
    /// The formula in Spot's syntax. Each name is in quotes, and each action has an `@`.
    pub ltl: String,
    /// The fluents that it names.
    pub fluents: Vec<Fluent>,
    /// The actions that it names.
    pub actions: Vec<String>,
}
