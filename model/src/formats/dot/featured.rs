//! FTS4VMC's featured transition systems, as PMTS whose parameters are the features.
//!
//! A transition is present exactly if its guard holds, so a valuation leaves one admissible set in
//! each state: the product. The initial state also requires the feature model, so a valuation that
//! is no product has no implementation.

use indexmap::IndexMap;
use maymust_base::dot::{Attribute, Edge, Graph};
use maymust_base::{Error, Limits, Result, Source};
use rustc_hash::FxBuildHasher;

use super::states::start_markers;
use super::{States, guard, label};
use crate::formats::{ReadOptions, find_state};
use crate::{Formula, Names, Obligation, ParamId, Spec, SpecBuilder, StateId, Transition};

/// The node that only displays the feature model.
const CAPTION: &str = "FeatureModel";

/// Attributes in which other tools keep the guard of an edge.
const GUARD_KEYS: [&str; 6] = ["guard", "feature", "features", "fexpr", "fexpression", "condition"];

/// An edge between two states, with its label taken apart.
struct GuardedEdge<'g> {
    ends: (StateId, StateId),
    label: &'g Attribute<'g>,
    action: &'g str,
    /// `None` as long as the label has shown no guard.
    guard: Option<Obligation>,
}

pub(super) fn read(source: &Source, graph: &Graph, options: &ReadOptions) -> Result<Spec> {
    let (mut builder, limits) = (SpecBuilder::default(), &options.limits);
    let mut skipped = start_markers(graph);
    graph.nodes.iter().zip(&mut skipped).for_each(|(node, is_skipped)| *is_skipped |= node.name == CAPTION);
    let states = States::add(&mut builder, source, graph, &skipped)?;
    let feature_model = feature_model(source, graph, &mut builder.params, limits)?;

    // Read the guards after a bar first, so that the features are known when the other labels are judged.
    let mut edges = Vec::new();
    for edge in &graph.edges {
        limits.check_time()?;
        check_edge(source, graph, edge)?;
        let Some(ends) = states.ends(edge, &mut builder)? else { continue };
        let label = label(source, edge, "ACTION | FEATURES")?;
        let (action, guard) = match label.value.split_once('|').filter(|(_, rest)| !rest.starts_with('|')) {
            Some((action, guard)) => (action, Some(guard::parse(source, label, guard, &mut builder.params, limits)?)),
            None => (&*label.value, None),
        };
        edges.push(GuardedEdge { ends, label, action: action.trim(), guard });
    }
    read_other_notations(source, &mut edges, &mut builder.params, limits)?;

    // Edges that differ only in their guards are one transition, present if either guard holds.
    let mut guards = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
    for GuardedEdge { ends: (from, target), action, guard, .. } in edges {
        let step = Transition::new(builder.actions.intern(action), target);
        guards.entry((from, step)).or_default().push(guard.unwrap_or(Formula::TRUE));
    }
    for ((from, step), mut guards) in guards {
        guards.dedup();
        builder.state_mut(from).exactly_if(step, Formula::or(guards));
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

fn feature_model(source: &Source, graph: &Graph, features: &mut Names<ParamId>, limits: &Limits) -> Result<Obligation> {
    if let Some(model) = graph.attributes.get("FM") {
        return guard::parse(source, model, &model.value, features, limits);
    }
    let misplaced = graph.nodes.iter().find_map(|node| node.attributes.get("FM")).map(|model| model.offset);
    let misnamed = graph.attributes.iter().find(|it| it.key.to_ascii_lowercase().starts_with("feature"));
    let caption = graph.nodes.iter().find(|node| node.name == CAPTION).map(|node| node.offset);
    if let Some(offset) = misplaced.or(misnamed.map(|model| model.offset)).or(caption) {
        source.doubt(offset, "no feature model is read, so all products count; state it for the graph: `FM=\"…\";`");
    }
    Ok(Formula::TRUE)
}

fn check_edge(source: &Source, graph: &Graph, edge: &Edge) -> Result<()> {
    if [edge.from, edge.to].iter().any(|&node| graph.nodes[node].name == CAPTION) {
        return Err(source
            .error(edge.offset, format!("`{CAPTION}` is a caption, not a state"))
            .help("rename the state"));
    }
    if let Some(modality) = edge.attributes.get("modality") {
        let error = source.error(modality.offset, "an edge of a featured system has no modality");
        return Err(error.help("remove it, or remove `FM` to read a modal system"));
    }
    if let Some(ignored) = GUARD_KEYS.iter().find_map(|key| edge.attributes.get(key)) {
        source.doubt(ignored.offset, format!("`{}` is not read; write `label=\"ACTION | GUARD\"`", ignored.key));
    }
    Ok(())
}

/// Takes the guards that are written as in papers, `pay / not f` or `pay [not f]`, and warns of what may be one.
///
/// `in/out` is also a good name for an action. So such a label is split only if its end mentions a known feature, and
/// either has an operator or is in a file where no label has a bar. In that file, all such labels are then split.
fn read_other_notations(
    source: &Source,
    edges: &mut [GuardedEdge],
    features: &mut Names<ParamId>,
    limits: &Limits,
) -> Result<()> {
    let has_bars = edges.iter().any(|edge| edge.guard.is_some());
    let mentions_feature =
        |text: &str, features: &Names<_>| guard::words(text).any(|word| features.find(word).is_some());
    let is_plain = |guard: &str, features: &Names<_>| match guard::is_compound(source, guard) {
        true => !has_bars || mentions_feature(guard, features),
        false => !has_bars && mentions_feature(guard, features),
    };
    let shows_notation = |edge: &GuardedEdge| split(source, edge.action).is_some_and(|it| is_plain(it.1, features));
    let is_the_notation = !has_bars && edges.iter().any(shows_notation);
    let mut has_told = false;
    for edge in edges {
        limits.check_time()?;
        let parts = split(source, edge.action);
        match parts.filter(|&(_, guard)| edge.guard.is_none() && (is_the_notation || is_plain(guard, features))) {
            Some((action, guard)) => {
                if !std::mem::replace(&mut has_told, true) {
                    let reading = format!("`{guard:.60}` is read as the guard of `{action:.60}`, and so on below");
                    source.warn(edge.label.offset, format!("{reading}; FTS4VMC's notation is `ACTION | GUARD`"));
                }
                (edge.action, edge.guard) = (action, Some(guard::parse(source, edge.label, guard, features, limits)?));
            }
            None => {
                // Before a bar, `insert(Euro)` is an action with its data, even if `Euro` is a feature.
                let is_separator =
                    |c: char| matches!(c, '/' | '[') || (edge.guard.is_none() && !guard::is_name_char(c));
                let spaced = edge.action.replace("\\n", " ");
                let rest = spaced.split_once(is_separator).map_or("", |(_, rest)| rest);
                if mentions_feature(rest, features) || (edge.guard.is_none() && parts.is_some()) {
                    let reading = format!("all of `{:.60}` is read as the action", edge.action.replace('\n', "\\n"));
                    source.doubt(
                        edge.label.offset,
                        format!("{reading}; a guard follows the first bar: `ACTION | GUARD`"),
                    );
                }
            }
        }
    }
    Ok(())
}

/// The action and the guard of `ACTION / GUARD` or `ACTION [GUARD]`, if the second part is a feature expression.
fn split<'t>(source: &Source, label: &'t str) -> Option<(&'t str, &'t str)> {
    let in_brackets = || label.strip_suffix(']')?.rsplit_once('[');
    let mut ways = label.split_once('/').into_iter().chain(in_brackets());
    let (action, guard) = ways.find(|&(_, guard)| guard::is_expression(source, guard))?;
    Some((action.trim_end_matches(|c: char| c.is_whitespace() || c == '/'), guard.trim()))
}

/// Whether a label ends in what could only be a guard, as `pay / not f` does.
pub(super) fn has_compound_guard(source: &Source, label: &str) -> bool {
    split(source, label.trim()).is_some_and(|(_, guard)| guard::is_compound(source, guard))
}
