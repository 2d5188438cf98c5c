//! Feature models: UVL, FeatureIDE's XML, and DIMACS with names.
//!
//! A feature model is read as a specification with one state and no transition. Its parameters are the features, and
//! the obligation of that state holds of exactly the configurations. So its products are those configurations.

mod dimacs;
mod feature_ide;
#[cfg(test)]
mod tests;
mod tree;
mod uvl;

use maymust_base::{Limits, Result, Source};

pub(super) use dimacs::has_header as is_dimacs;

use super::Format;
use crate::{Formula, Names, Obligation, ParamId, Spec, SpecBuilder};

/// The features, and the conditions that every configuration meets.
#[derive(Default)]
struct Constraints {
    features: Names<ParamId>,
    conjuncts: Vec<Obligation>,
}

/// Reads a feature model in `format`, which is one of the three.
pub(super) fn read(source: &Source, format: Format, limits: &Limits) -> Result<Spec> {
    let Constraints { features, conjuncts } = match format {
        Format::Uvl => uvl::read(source, limits)?,
        Format::Dimacs => dimacs::read(source, limits)?,
        _ => feature_ide::read(source, limits)?,
    };
    let mut builder = SpecBuilder { params: features, ..SpecBuilder::default() };
    let state = builder.state("model");
    builder.initial.push(state);
    builder.state_mut(state).require(Formula::and(conjuncts));
    Ok(builder.finish())
}
