//! FTS4VMC's featured transition systems, as PMTS whose parameters are the features.
//!
//! A transition is present exactly if its guard holds, so a valuation leaves one admissible set in
//! each state: the product. The initial state also requires the feature model, so a valuation that
//! is no product has no implementation.

use indexmap::IndexMap;
use maymust_base::dot::Graph;
use maymust_base::{Error, Result, Source};
use rustc_hash::FxBuildHasher;

use super::{add_states, guard, label};
use crate::formats::{ReadOptions, find_state};
use crate::{Formula, Spec, SpecBuilder, Transition};

/// The node that only displays the feature model.
const CAPTION: &str = "FeatureModel";

pub(super) fn read(source: &Source, graph: &Graph, options: &ReadOptions) -> Result<Spec> {
    let (mut builder, limits) = (SpecBuilder::default(), &options.limits);
    let states = add_states(&mut builder, source, graph, |node| node.name != CAPTION)?;
    let feature_model = match graph.attributes.get("FM") {
        Some(model) => guard::parse(source, model, 0, &mut builder.params, limits)?,
        None => Formula::TRUE,
    };

    // Edges that differ only in their guards are one transition, present if either guard holds.
    let mut guards = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
    for edge in &graph.edges {
        limits.check_time()?;
        let (from, target) = states[edge.from].zip(states[edge.to]).ok_or_else(|| {
            source.error(edge.offset, format!("`{CAPTION}` is a caption, not a state")).help("rename the state")
        })?;
        if let Some(modality) = edge.attributes.get("modality") {
            let error = source.error(modality.offset, "an edge of a featured system has no modality");
            return Err(error.help("remove it, or remove `FM` to read a modal system"));
        }
        let label = label(source, edge, "ACTION | FEATURES")?;
        let (action, guard) = match label.value.split_once('|') {
            Some((action, _)) => (action, guard::parse(source, label, action.len() + 1, &mut builder.params, limits)?),
            None => (&*label.value, Formula::TRUE),
        };
        let step = Transition::new(builder.actions.intern(action.trim()), target);
        guards.entry((from, step)).or_default().push(guard);
    }
    for ((from, step), mut guards) in guards {
        guards.dedup();
        let state = builder.state_mut(from);
        let present = state.may(step);
        state.require(Formula::iff(present, Formula::or(guards)));
    }

    if let Some(name) = &options.start {
        builder.initial = vec![find_state(builder.state_names(), name)?];
    }
    if builder.initial.is_empty() {
        return Err(Error::input("no state is marked as initial").help("add a statement `STATE [initial=True]`"));
    }
    for state in builder.initial.clone() {
        builder.state_mut(state).require(feature_model.clone());
    }
    Ok(builder.finish())
}
