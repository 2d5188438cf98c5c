//! Keeping those valuations of a specification that a feature model or a formula allows.
//!
//! The condition joins the obligation of each initial state, so the other valuations have no implementation.

use std::path::Path;
use std::str::FromStr;

use maymust_base::{Error, Limits, Result, Source, did_you_mean};
use rustc_hash::FxHashMap;

use crate::formats::{ReadOptions, mts};
use crate::{Atom, Formula, Id, Obligation, Spec, SpecBuilder};

/// Features, and which sets of them are configurations.
#[derive(Clone, Debug)]
pub struct FeatureModel(Spec);

impl FeatureModel {
    /// Reads UVL, FeatureIDE's XML or DIMACS with names, or a specification with one state and no transition.
    pub fn load(path: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        let (path, options) = (path.as_ref(), ReadOptions { limits: limits.clone(), ..ReadOptions::default() });
        Self::try_from(Spec::load_with(path, &options)?).map_err(|error| error.in_file(path.display()))
    }

    /// The model as a specification with one state, whose parameters are the features.
    pub fn as_spec(&self) -> &Spec {
        &self.0
    }

    /// The parameters of `spec` that are no features, which this model therefore leaves free.
    pub fn lacking<'a>(&self, spec: &'a Spec) -> impl Iterator<Item = &'a str> {
        spec.params().iter().filter(|name| self.0.params().find(name).is_none())
    }
}

/// Takes a specification with one state, which is initial, and no transition.
impl TryFrom<Spec> for FeatureModel {
    type Error = Error;

    fn try_from(spec: Spec) -> Result<Self> {
        if (spec.state_count(), spec.initial().len(), spec.transition_count()) != (1, 1, 0) {
            let error = Error::input("this is a system with states and transitions, not a feature model");
            return Err(error.help("a feature model is UVL, FeatureIDE's XML, or DIMACS with names"));
        }
        Ok(Self(spec))
    }
}

/// Reads text in any format of feature models.
impl FromStr for FeatureModel {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.parse::<Spec>()?.try_into()
    }
}

impl Spec {
    /// The specification with only the valuations that are configurations of `model`.
    ///
    /// Features that it lacks become parameters, after its own. Parameters that the model lacks stay free.
    #[must_use]
    pub fn with_features(self, model: &FeatureModel) -> Self {
        let fixed: FxHashMap<_, _> = self.fixed().iter().cloned().collect();
        self.changed(|parts| {
            let meaning = |name| match fixed.get(name) {
                Some(&value) => Formula::Constant(value),
                None => Formula::Atom(Atom::Param(parts.params.intern(name))),
            };
            let meanings: Vec<_> = model.0.params().iter().map(meaning).collect();
            require_at_start(parts, &model.0.states()[0].obligation.map_params(|it| meanings[it.index()].clone()));
        })
    }

    /// The specification with only the valuations that satisfy `condition`, which is in the syntax of `require`.
    ///
    /// An outermost conjunct `p` or `!p` fixes `p`, as [`Spec::with_fixed`] does.
    pub fn with_condition(self, condition: &str, limits: &Limits) -> Result<Self> {
        self.with_condition_in(&Source::new("<condition>", condition), limits)
    }

    /// As [`Spec::with_condition`], for a text with a name.
    #[doc(hidden)]
    pub fn with_condition_in(self, source: &Source, limits: &Limits) -> Result<Self> {
        let (written, mentions) = mts::condition(source, limits)?;
        let mut meanings = Vec::new();
        for (name, offset) in &mentions {
            meanings.push(self.meaning(name).map_err(|error| source.locate(*offset, error))?);
        }
        let fixed = written.conjuncts().iter().filter_map(|conjunct| match (conjunct, conjunct.operands()) {
            (Formula::Atom(mention), _) => Some((mentions[*mention].0.clone(), true)),
            (Formula::Not(_), [Formula::Atom(mention)]) => Some((mentions[*mention].0.clone(), false)),
            _ => None,
        });
        let fixed: Vec<_> = fixed.collect();
        let condition = written.substitute(&mut |&mention| meanings[mention].clone());
        Ok(self.changed(|parts| require_at_start(parts, &condition)).with_fixed(&fixed))
    }

    /// The parameter called `name`, or the value that it was fixed to.
    fn meaning(&self, name: &str) -> Result<Obligation> {
        let param = self.params().find(name).map(|param| Formula::Atom(Atom::Param(param)));
        let value = || self.fixed().iter().find(|(fixed, _)| fixed == name).map(|&(_, value)| Formula::Constant(value));
        param.or_else(value).ok_or_else(|| {
            let help = match self.params().len() {
                0 => "the specification has none; a feature model can add some".into(),
                1..=8 => format!("it has {:.300}", Vec::from_iter(self.params().iter()).join(", ")),
                _ => "put a name with spaces or punctuation in double quotes".into(),
            };
            let error = Error::input(format!("there is no parameter `{name:.60}`")).help(help);
            error.with_help(did_you_mean(name, self.params().iter()))
        })
    }
}

fn require_at_start(parts: &mut SpecBuilder, condition: &Obligation) {
    for state in parts.initial.clone() {
        parts.state_mut(state).require(condition.clone());
    }
}
