//! What a question or operation must ask of its operands before it looks at them.
//!
//! Code that compares actions by name would take a group for one more action, and code that reads bounds would take
//! an unknown for a wide span. Both would give wrong answers in silence, so each entry point calls one of these.

use maymust_base::{Error, Result};

use crate::Spec;
use crate::formats::mts::{Name, blame};
pub use crate::spec::shared_weights;

/// For code that knows nothing of groups: as [`with_groups`], and no operand may have a group.
///
/// `what` is the subject of the message: "weak refinement".
pub fn plain(what: &str, specs: &[&Spec]) -> Result<()> {
    with_groups(specs)?;
    let Some(name) = specs.iter().find_map(|spec| Some(&spec.actions()[spec.groups().iter().next()?.0])) else {
        return Ok(());
    };
    Err(Error::input(format!("{what} is not defined for groups of actions, such as `{name}`"))
        .help("`convert --expand-groups` keeps the implementations and has no groups"))
}

/// For code that lets a property name groups, but knows of none on a transition.
pub fn expanded(what: &str, spec: &Spec) -> Result<()> {
    let is_grouped = spec.flat().letters().iter().any(|letter| spec.groups().is_group(letter.action));
    if is_grouped { plain(what, &[spec]) } else { known_spans(spec) }
}

/// For code that compares labels by inclusion, expands groups or ignores actions.
///
/// Fails if a span is unknown, if the operands have different weights, or if a name is a group in one operand and an
/// action in another.
pub fn with_groups(specs: &[&Spec]) -> Result<()> {
    specs.iter().try_for_each(|spec| known_spans(spec))?;
    shared_weights(specs)?;
    for ours in specs {
        for name in ours.groups().iter().map(|(group, _)| &ours.actions()[group]) {
            if specs.iter().any(|spec| spec.actions().find(name).is_some_and(|it| !spec.groups().is_group(it))) {
                return Err(Error::input(format!("`{name}` is a group in one specification and an action in another"))
                    .help(format!("a group is local to its file, so declare `group {} = …` in each", Name(name))));
            }
        }
    }
    Ok(())
}

/// Fails if `spec` has a span `[?p]`.
pub fn known_spans(spec: &Spec) -> Result<()> {
    if spec.unknowns().is_empty() {
        return Ok(());
    }
    let mut steps = spec.state_ids().flat_map(|id| spec[id].transitions.iter().map(move |step| (id, step)));
    let (state, step) = steps.find(|(_, step)| step.span.unknowns().next().is_some()).expect("a step has the unknown");
    let error = Error::input(format!("the span {} has an unknown, which only `check --weight-logic` takes", step.span));
    Err(blame(error.help("put a number in its place"), spec, state, step))
}

/// Fails if `spec` has several weights. `what` is the subject of the message.
pub fn one_weight(what: &str, spec: &Spec) -> Result<()> {
    match spec.weight_names() {
        [_] => Ok(()),
        names => {
            Err(Error::input(format!("{what} takes one weight, and the specification has `{}`", names.join(", ")))
                .help("keep one weight, or ask `check --weight-logic`"))
        }
    }
}
