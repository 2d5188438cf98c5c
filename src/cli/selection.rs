//! `--features` and `--where`, which keep some of the valuations of the first specification, and `--same-params`.

use std::path::PathBuf;

use maymust::features::FeatureModel;
use maymust::{Error, Result, Spec};
use maymust_base::{Source, did_you_mean};
use rustc_hash::FxHashSet;

use super::Context;

/// The names that one warning lists.
const MOST_NAMES: usize = 5;

#[derive(clap::Args)]
pub struct Selection {
    /// Keep the products of the first specification that this feature model allows: UVL, FeatureIDE's XML or DIMACS
    #[arg(long, value_name = "FILE")]
    features: Option<PathBuf>,
    /// Keep the products of the first specification that satisfy this formula; a conjunct p or !p fixes p
    #[arg(long = "where", value_name = "FORMULA")]
    conditions: Vec<String>,
}

impl Selection {
    pub fn is_given(&self) -> bool {
        self.features.is_some() || !self.conditions.is_empty()
    }

    /// Fails if a flag is given, for a first operand that is no specification. `what` is that operand: "a net".
    pub fn refuse_for(&self, what: &str) -> Result<()> {
        match self.is_given() {
            true => Err(Error::input(format!(
                "--features and --where choose among parameters, and there are none in {what}"
            ))
            .help("leave them out; they apply to the first operand")),
            false => Ok(()),
        }
    }

    /// `spec` with the valuations that the flags keep.
    pub fn apply(&self, mut spec: Spec, context: &Context) -> Result<Spec> {
        if let Some(path) = &self.features {
            context.notes().inputs.push(path.clone());
            let model = FeatureModel::load(path, &context.limits)?;
            model.as_spec().warnings().iter().for_each(|warning| context.warn(warning));
            let lacking: Vec<_> = model.lacking(&spec).collect();
            if let Some(first) = lacking.first() {
                let hint = did_you_mean(first, model.as_spec().params().iter()).map(|hint| format!("; {hint}"));
                let (names, stays) = (listed(&lacking), if lacking.len() == 1 { "stays" } else { "stay" });
                context.warn(format!(
                    "{} lacks {names}, which {stays} free{}",
                    path.display(),
                    hint.unwrap_or_default()
                ));
            }
            spec = spec.with_features(&model);
        }
        for condition in &self.conditions {
            let source = Source::new("--where", condition);
            spec = spec.with_condition_in(&source, &context.limits)?;
            source.take_warnings().into_iter().for_each(|warning| context.warn(warning));
        }
        Ok(spec)
    }
}

/// The flag of the commands that relate the parameters of their operands.
#[derive(clap::Args)]
pub struct SameParams {
    /// Take parameters with one name for one parameter
    #[arg(long = "same-params")]
    pub same_params: bool,
}

impl SameParams {
    /// With the flag, puts the values that `--where` has fixed in the first specification into the others.
    pub fn share_fixed(&self, specs: &mut [Spec], context: &Context) {
        let Some((first, others)) = specs.split_first_mut().filter(|_| self.same_params) else { return };
        let mut is_used = false;
        for spec in others {
            if first.fixed().iter().any(|(name, _)| spec.params().find(name).is_some()) {
                (*spec, is_used) = (spec.clone().with_fixed(first.fixed()), true);
            }
        }
        if !is_used && repeated_params(&Vec::from_iter(&*specs)).is_empty() {
            context.warn("--same-params has no effect, since no parameter's name occurs in two operands");
        }
    }
}

/// Says so if an operation has given a parameter of `result` a new name. `has_flag`: whether it has `--same-params`.
pub fn warn_of_renaming(operands: &[&Spec], result: &Spec, has_flag: bool, context: &Context) {
    let is_new = |name: &&str| operands.iter().all(|spec| spec.params().find(name).is_none());
    if let Some(example) = result.params().iter().find(is_new) {
        let names = listed(&repeated_params(operands));
        let cure = if has_flag { "; --same-params makes them one" } else { "" };
        context.warn(format!("several operands have {names}; the later ones are renamed, as in `{example}`{cure}"));
    }
}

/// The names of the parameters that more than one specification has.
fn repeated_params<'a>(specs: &[&'a Spec]) -> Vec<&'a str> {
    let (mut seen, mut repeated) = (FxHashSet::default(), FxHashSet::default());
    let names = specs.iter().flat_map(|spec| spec.params().iter());
    names.filter(|&name| !seen.insert(name) && repeated.insert(name)).collect()
}

/// "the parameter `p`", or "the parameters `p`, `q` and 7 more".
fn listed(names: &[&str]) -> String {
    let (shown, hidden) = names.split_at(names.len().min(MOST_NAMES));
    let more = if hidden.is_empty() { String::new() } else { format!(" and {} more", hidden.len()) };
    format!("the parameter{} `{}`{more}", if names.len() == 1 { "" } else { "s" }, shown.join("`, `"))
}
