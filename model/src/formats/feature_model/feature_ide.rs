//! FeatureIDE's `model.xml`. The tag of a feature is the kind of the group of its children.

use maymust_base::xml::{Document, Element};
use maymust_base::{Limits, Result, Source};

use super::Constraints;
use super::tree::{Group, selected};
use crate::{Formula, Obligation, ParamId};

const FEATURE_TAGS: [&str; 4] = ["and", "or", "alt", "feature"];
/// What may stand beside features and formulas, and says nothing of the configurations.
const REMARKS: [&str; 6] = ["description", "graphics", "attribute", "property", "properties", "tags"];

pub(super) fn read(source: &Source, limits: &Limits) -> Result<Constraints> {
    let document = Document::parse(source, limits)?;
    let root = document.root();
    if !matches!(root.name(), "featureModel" | "extendedFeatureModel") {
        let error = root.error(format!("an XML document with the root `<{:.40}>` is not read", root.name()));
        return Err(error.help("the root is `featureModel` for FeatureIDE, `fts` or `ts` for VIBeS, `pnml` for a net"));
    }
    let mut model = Constraints::default();
    let mut tops = root.children_named("struct").flat_map(contents);
    let top = tops.next().ok_or_else(|| root.error("the model has no feature in a `<struct>`"))?;
    if let Some(second) = tops.next() {
        return Err(second.error("a feature model has one root feature, and this is a second"));
    }
    add_tree(&mut model, top, limits)?;
    for rule in root.children_named("constraints").flat_map(contents) {
        limits.check_time()?;
        if rule.name() != "rule" {
            return Err(rule.error(format!("expected `<rule>`, found `<{:.40}>`", rule.name())));
        }
        for element in contents(rule) {
            let constraint = formula(&model, element)?;
            model.conjuncts.push(constraint);
        }
    }
    Ok(model)
}

fn contents(element: Element<'_>) -> impl Iterator<Item = Element<'_>> + Clone {
    element.children().filter(|child| !REMARKS.contains(&child.name()))
}

/// Declares the features in the order of the file, and then adds the groups.
fn add_tree(model: &mut Constraints, top: Element, limits: &Limits) -> Result<()> {
    let (mut features, mut pending) = (Vec::new(), vec![top]);
    while let Some(element) = pending.pop() {
        limits.check_time()?;
        if !FEATURE_TAGS.contains(&element.name()) {
            let error = element.error(format!("expected a feature, found `<{:.40}>`", element.name()));
            return Err(error.help("a feature is `<and>`, `<or>`, `<alt>` or `<feature>`"));
        }
        let feature = model.declare(element.required("name")?);
        features.push((element, feature.map_err(|error| element.locate(error))?));
        let first_child = pending.len();
        pending.extend(contents(element));
        pending[first_child..].reverse();
    }
    model.conjuncts.push(selected(features[0].1));
    for (element, parent) in features {
        let (mut mandatory, mut others) = (Vec::<ParamId>::new(), Vec::new());
        let is_plain = matches!(element.name(), "and" | "feature");
        for child in contents(element) {
            let list = if is_plain && is_mandatory(child)? { &mut mandatory } else { &mut others };
            list.push(model.find(child.required("name")?)?);
        }
        let group = match element.name() {
            "or" if !others.is_empty() => Group::OR,
            "alt" if !others.is_empty() => Group::ALTERNATIVE,
            _ => Group::OPTIONAL,
        };
        model.add_group(parent, &Group::Mandatory, &mandatory, limits)?;
        model.add_group(parent, &group, &others, limits)?;
    }
    Ok(())
}

fn is_mandatory(feature: Element) -> Result<bool> {
    let value = feature.attribute("mandatory").unwrap_or("false").trim();
    let error = |_| feature.error(format!("`mandatory` is `true` or `false`, not `{value:.40}`"));
    value.to_ascii_lowercase().parse().map_err(error)
}

/// The document's limit on nesting bounds the depth of this recursion.
fn formula(model: &Constraints, element: Element) -> Result<Obligation> {
    let name = element.name();
    if name == "var" {
        let feature = model.find(element.text());
        return feature.map(selected).map_err(|error| element.locate(error));
    }
    let mut operands = Vec::new();
    for child in contents(element) {
        operands.push(formula(model, child)?);
    }
    Ok(match (name, operands.len()) {
        ("conj", _) => Formula::and(operands),
        ("disj", _) => Formula::or(operands),
        ("atmost1", _) => Formula::implies(Formula::or(operands.clone()), Formula::one(operands)),
        ("not", 1) => !operands.remove(0),
        ("imp", 2) => Formula::implies(operands.remove(0), operands.remove(0)),
        ("eq", 2) => Formula::iff(operands.remove(0), operands.remove(0)),
        ("not", count) => return Err(element.error(format!("`<not>` takes one operand, not {count}"))),
        ("imp" | "eq", count) => return Err(element.error(format!("`<{name}>` takes two operands, not {count}"))),
        _ => {
            let error = element.error(format!("expected a formula, found `<{name:.40}>`"));
            return Err(error.help("a rule is made of `var`, `not`, `conj`, `disj`, `imp`, `eq` and `atmost1`"));
        }
    })
}
