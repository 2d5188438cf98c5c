//! Hiding, renaming and minimising.
//!
//! ```
//! use maymust::silent::{Observation, Silent};
//! use maymust::{Limits, Spec, reduce};
//!
//! let spec: Spec = "state s { must log -> t }; state t { must go -> s }".parse()?;
//! let hidden = reduce::hide(&spec, &["log"], &Limits::default())?;
//! let small = reduce::minimize_silent(&hidden, Observation::Branching, &Silent::default(), &Limits::default())?;
//! assert_eq!(small.states().len(), 1);
//! # Ok::<(), maymust::Error>(())
//! ```

use maymust_analysis::bisimulation::Minimized;
use maymust_analysis::expansion::{Keep, expand_one};
use maymust_analysis::relabel::relabel;
use maymust_analysis::silent::TAU;
use maymust_analysis::{bisimulation, silent};
use maymust_base::{Error, Limits, Result, did_you_mean};
use maymust_checker::format::{ClassEvidence, ClassProof};
use maymust_model::{Spec, admit};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::silent::{Observation, Silent, certify};

fn ensure_action(spec: &Spec, name: &str) -> Result<()> {
    let missing = || {
        let error = Error::input(format!("there is no action `{name}`")).help("`maymust convert` prints the actions");
        error.with_help(did_you_mean(name, spec.actions().iter()))
    };
    spec.actions().find(name).map(drop).ok_or_else(missing)
}

/// The actions of `specs` that `pattern` names, each once. In it `*` stands for any text, unless it is an action itself.
pub fn matching_actions<'a>(specs: &[&'a Spec], pattern: &str) -> Vec<&'a str> {
    let exact = specs.iter().find_map(|spec| Some(&spec.actions()[spec.actions().find(pattern)?]));
    if exact.is_some() || !pattern.contains('*') {
        return Vec::from_iter(exact);
    }
    let mut seen = FxHashSet::default();
    let all = specs.iter().flat_map(|spec| spec.actions().iter());
    all.filter(|name| matches(pattern, name) && seen.insert(*name)).collect()
}

/// Whether `name` is `pattern` with some text for each `*`.
fn matches(pattern: &str, name: &str) -> bool {
    let Some((first, more)) = pattern.split_once('*') else { return pattern == name };
    let (middle, last) = more.rsplit_once('*').unwrap_or(("", more));
    let between = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    between.and_then(|rest| middle.split('*').try_fold(rest, |rest, part| Some(rest.split_once(part)?.1))).is_some()
}

/// `spec` with `actions` called `tau`. So is the `i` of an `.aut` file, to stay silent in every format.
///
/// The name of a group hides its actions. The result has no groups, since weak refinement takes none.
pub fn hide(spec: &Spec, actions: &[impl AsRef<str>], limits: &Limits) -> Result<Spec> {
    actions.iter().try_for_each(|action| ensure_action(spec, action.as_ref()))?;
    let labels = actions.iter().filter_map(|action| spec.actions().find(action.as_ref()));
    let hidden: FxHashSet<_> = labels.flat_map(|label| spec.concrete_names(label)).collect();
    let expanded = expand_one(spec, Keep::All, limits)?;
    relabel(
        expanded.as_ref().unwrap_or(spec),
        |name| if hidden.contains(name) || Silent::default().contains(spec, name) { TAU } else { name },
        limits,
    )
}

/// `spec` with the first action of each pair called by the second, all at once. Actions may merge.
pub fn rename(spec: &Spec, pairs: &[(impl AsRef<str>, impl AsRef<str>)], limits: &Limits) -> Result<Spec> {
    let new_names = new_names(spec, pairs)?;
    relabel(spec, |name| new_names.get(name).copied().unwrap_or(name), limits)
}

/// The new name of each action that `pairs` rename. Fails unless each is an action of `spec` and gets one name.
pub(crate) fn new_names<'a>(
    spec: &Spec,
    pairs: &'a [(impl AsRef<str>, impl AsRef<str>)],
) -> Result<FxHashMap<&'a str, &'a str>> {
    let mut new_names = FxHashMap::default();
    for (old, new) in pairs.iter().map(|(old, new)| (old.as_ref(), new.as_ref())) {
        ensure_action(spec, old)?;
        if let Some(other) = new_names.insert(old, new).filter(|&other| other != new) {
            return Err(
                Error::input(format!("`{old}` is renamed to both `{other}` and `{new}`")).help("keep one of the two")
            );
        }
    }
    Ok(new_names)
}

/// A specification of any kind without its unreachable states, and with bisimilar states merged.
///
/// Each of the two refines the other. An implementation becomes the smallest one that is bisimilar to it.
pub fn minimize(spec: &Spec, limits: &Limits) -> Result<Spec> {
    admit::known_spans(spec)?;
    checked(spec, bisimulation::minimize(spec, limits)?, &Silent::named([""; 0]), limits)
}

/// Like [`minimize`], for an MTS and up to silent steps. These get one name: the first that `silent` has, or `tau`.
pub fn minimize_silent(spec: &Spec, observation: Observation, silent: &Silent, limits: &Limits) -> Result<Spec> {
    admit::plain("minimising up to silent steps", &[spec])?;
    checked(spec, silent::minimize(spec, observation, silent, limits)?, silent, limits)
}

/// The smaller specification, once the checker has accepted the classes that it shares with the `original`, if it has any.
fn checked(original: &Spec, Minimized { spec, evidence }: Minimized, silent: &Silent, limits: &Limits) -> Result<Spec> {
    if let Some(bisimulation) = evidence {
        let evidence = ClassEvidence { classes: bisimulation.class_of, proof: ClassProof::Alike };
        certify::check([original, &spec], Observation::Branching, silent, &evidence, limits)?;
    }
    Ok(spec)
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn a_star_stands_for_any_text() {
        assert!(
            matches("*", "") && matches("send(*)", "send(1, 2)") && matches("a*b*c", "abbc") && matches("*b*", "abc")
        );
        assert!(!matches("ab*ba", "aba") && !matches("a*b*c", "acb") && !matches("a", "ab"));
    }
}
