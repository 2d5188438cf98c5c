//! Properties of an FSP process that speak of its file's fluents, of `ERROR` and of `END`.
//!
//! The question is asked of the process as [`Observation`] unfolds it, and the answer is mapped back.

use maymust_base::{Limits, Result, Source, did_you_mean};
use maymust_checker::format::Question as Stated;
use maymust_checker::temporal::fluents::verify_observed;
use maymust_model::declared::{END, ERROR, holding_along};
use maymust_model::observation::Observation;
use maymust_model::{Id, Spec, StateId, declared};
use serde_json::{Value, json};

use super::atoms::named_after;
use super::{Check, Property, Runs, Synth, Verdict, certify, json};
use crate::certificate::{Certificate, accepted};
use crate::check::implements;
use crate::draw::Picture;
use crate::{Decide, Error, Instance, Options, Question, question};

/// A property of an FSP process, with the fluents that it names.
///
/// ```
/// use maymust::temporal::{FluentProperty, Runs};
/// use maymust::{Limits, Options, Question, Spec};
///
/// let spec: Spec = "OVEN = (heat -> bake -> cool -> OVEN).
///     fluent HOT = <heat, cool>
///     assert SAFE = [](bake -> HOT)".parse()?;
/// let property = FluentProperty::assertion(&spec, "SAFE", &Limits::default())?;
/// assert!(property.check(Runs::Maximal).ask(&Options::default())?.verdict().holds());
/// # Ok::<(), maymust::Error>(())
/// ```
#[derive(Debug)]
pub struct FluentProperty<'a> {
    spec: &'a Spec,
    property: Property,
    observation: Observation,
    observed: Spec,
    /// For each state of `observed`, that of `spec`.
    origins: Vec<StateId>,
}

impl<'a> FluentProperty<'a> {
    /// The `assert` or `ltl_property` of the file of `spec` that is called `NAME`, or `NAME(2)` with arguments.
    pub fn assertion(spec: &'a Spec, name: &str, limits: &Limits) -> Result<Self> {
        let no_fsp = || Error::input("only an FSP file has assertions").help("give the formula with --ltl");
        let assertion = spec.declarations().ok_or_else(no_fsp)?.assertion(name, limits)?;
        let property = Property(maymust_automata::Property::from_ltl(Source::new(name, assertion.ltl), limits)?);
        let states = state_atoms(&property, spec, &assertion.fluents);
        Self::new(
            spec,
            property,
            Observation { fluents: assertion.fluents, states, actions: assertion.actions },
            limits,
        )
    }

    /// A formula in Spot's syntax, in which the fluents of the file of `spec`, `ERROR` and `END` are atoms too.
    pub fn ltl(spec: &'a Spec, formula: &str, limits: &Limits) -> Result<Self> {
        Self::of(spec, Property::ltl_about(formula, spec, limits)?, limits)
    }

    /// Whether `property` needs this type: `spec` is an FSP process, and an atom is none of its actions.
    pub fn is_needed(spec: &Spec, property: &Property) -> bool {
        let is_own = |name: &str| spec.actions().find(name).is_some() || spec.params().find(name).is_some();
        spec.declarations().is_some() && property.0.propositions().iter().any(|it| !it.is_action && !is_own(&it.name))
    }

    /// As [`Self::ltl`], for a property that has been read, such as an automaton.
    pub fn of(spec: &'a Spec, property: Property, limits: &Limits) -> Result<Self> {
        let families = spec.declarations().map_or(Ok(Vec::new()), |declarations| declarations.fluents(limits))?;
        let mut fluents = Vec::new();
        for atom in property.0.propositions().iter().filter(|atom| !atom.is_action) {
            if let Some((_, family)) = families.iter().find(|(name, _)| atom.name.split('.').next() == Some(name)) {
                fluents.extend(family.as_ref().map_err(Clone::clone)?.iter().find(|it| it.name == atom.name).cloned());
            }
        }
        let states = state_atoms(&property, spec, &fluents);
        let is_known = |name: &str| {
            fluents.iter().any(|fluent| fluent.name == name)
                || states.iter().any(|state| state == name)
                || spec.actions().find(name).is_some()
                || spec.params().find(name).is_some()
        };
        let all_names = || families.iter().flat_map(|(_, family)| family.iter().flatten()).map(|it| it.name.as_str());
        for atom in property.0.propositions().iter().filter(|atom| !is_known(&atom.name)) {
            if let Some(help) = did_you_mean(atom.word.as_ref().unwrap_or(&atom.name), all_names()) {
                let message =
                    format!("`{}` is neither a fluent nor an action of the process", atom.name.escape_debug());
                return Err(property.0.source().error(atom.offset, message).help(help));
            }
        }
        Self::new(spec, property, Observation { fluents, states, actions: Vec::new() }, limits)
    }

    fn new(spec: &'a Spec, property: Property, observation: Observation, limits: &Limits) -> Result<Self> {
        let (observed, origins) = observation.apply(spec, limits)?;
        accepted("the process with its fluents", verify_observed(spec, &observation, &observed, &origins, limits))?;
        Ok(Self { spec, property, observation, observed, origins })
    }

    /// Whether every implementation has the property.
    pub fn check(&self, runs: Runs) -> FluentQuestion<'_> {
        FluentQuestion { property: self, runs, is_about_all: true }
    }

    /// Whether some implementation has the property.
    pub fn synth(&self, runs: Runs) -> FluentQuestion<'_> {
        FluentQuestion { property: self, runs, is_about_all: false }
    }

    /// `observed` in the terms of the process itself.
    fn mapped_back(&self, observed: &Verdict, limits: &Limits) -> Result<Verdict<'a>> {
        let mut verdict = observed.clone().about(self.spec);
        let origin = |state: StateId| self.origins[state.index()];
        verdict.play.iter_mut().flat_map(|play| &mut play.rounds).for_each(|round| round.state = origin(round.state));
        if let Some(witness) = &mut verdict.witness {
            witness.run.iter_mut().flat_map(|run| &mut run.steps).for_each(|step| step.0 = origin(step.0));
            witness.origins.iter_mut().for_each(|state| *state = origin(*state));
            witness.implementation = named_after(self.spec, witness);
            let pairs: Vec<_> = witness.implementation.state_ids().zip(witness.origins.iter().copied()).collect();
            implements(&witness.implementation, self.spec, &witness.valuation, &pairs, limits)?;
        }
        Ok(verdict)
    }
}

/// The atoms of `property` that stand for states.
fn state_atoms(property: &Property, spec: &Spec, fluents: &[declared::Fluent]) -> Vec<String> {
    let is_taken = |name: &str| {
        let is_own = spec.labels().find(name).is_some() || spec.actions().find(name).is_some();
        is_own || spec.params().find(name).is_some() || fluents.iter().any(|fluent| fluent.name == name)
    };
    let is_state = |name: &str| [ERROR, END].contains(&name) || spec.state_names().find(name).is_some();
    let names = property.0.propositions().iter().filter(|atom| !atom.is_action).map(|atom| &atom.name);
    names.filter(|name| !is_taken(name) && is_state(name)).cloned().collect()
}

/// Whether all implementations, or some, have a [`FluentProperty`].
#[derive(Clone, Copy, Debug)]
pub struct FluentQuestion<'a> {
    property: &'a FluentProperty<'a>,
    runs: Runs,
    is_about_all: bool,
}

/// The answer to a [`FluentQuestion`].
#[derive(Clone, Debug)]
pub struct FluentVerdict<'a> {
    verdict: Verdict<'a>,
    observed: Verdict<'a>,
    fluents: Vec<Vec<String>>,
}

impl<'a> FluentVerdict<'a> {
    /// The answer, with its witness and run in the states of the process.
    pub fn verdict(&self) -> &Verdict<'a> {
        &self.verdict
    }

    /// For each step of [`Verdict::run`], those fluents of the property that hold there.
    pub fn fluents(&self) -> &[Vec<String>] {
        &self.fluents
    }
}

impl<'a> FluentQuestion<'a> {
    fn as_check(&self) -> Check<'a> {
        Check::new(&self.property.observed, &self.property.property).runs(self.runs)
    }

    fn as_synth(&self) -> Synth<'a> {
        Synth::new(&self.property.observed, &self.property.property).runs(self.runs)
    }
}

impl<'a> Question for FluentQuestion<'a> {
    type Answer = FluentVerdict<'a>;

    fn ask(&self, options: &Options) -> Result<Self::Answer> {
        question::ask(self, options)
    }

    fn instance(&self, options: &Options) -> Result<Instance> {
        if self.is_about_all { self.as_check().instance(options) } else { self.as_synth().instance(options) }
    }

    /// It stores the process and the fluents. The checker unfolds them anew.
    fn certificate(&self, answer: &Self::Answer, options: &Options) -> Result<Certificate> {
        let (FluentProperty { spec, property, observation, observed, .. }, limits) = (self.property, &options.limits);
        let (question, evidence) =
            certify::evidence(observed, &property.0, self.runs, self.is_about_all, &answer.observed, limits)?;
        let question = Stated::Fluents(observation.clone(), Box::new(question));
        Certificate::checked(answer.verdict.holds(), question, &[spec], evidence, limits)
    }
}

impl<'a> Decide for FluentQuestion<'a> {
    fn admit(&self) -> Result<()> {
        maymust_model::admit::plain("a property with fluents", &[self.property.spec])
    }

    fn find(&self, options: &Options) -> Result<FluentVerdict<'a>> {
        let observed = if self.is_about_all { self.as_check().find(options) } else { self.as_synth().find(options) }?;
        let verdict = self.property.mapped_back(&observed, &options.limits)?;
        let actions = verdict.run().map(|run| run.steps().map(|(_, action)| action));
        let fluents = holding_along(&self.property.observation.fluents, actions.into_iter().flatten());
        Ok(FluentVerdict { verdict, observed, fluents })
    }

    fn holds(&self, answer: &Self::Answer) -> bool {
        answer.verdict.holds()
    }

    fn is_checked(&self, answer: &Self::Answer) -> bool {
        answer.verdict.is_checked
    }

    fn json(&self, answer: &Self::Answer, _: &Limits) -> Result<Value> {
        let (mut keys, mut fluents) = (json::keys(&answer.verdict), answer.fluents.iter());
        for part in ["/lasso/stem", "/lasso/cycle"] {
            let steps = keys.pointer_mut(part).and_then(Value::as_array_mut).into_iter().flatten();
            steps.zip(&mut fluents).for_each(|(step, fluents)| step["fluents"] = json!(fluents));
        }
        Ok(keys)
    }

    fn witness<'r>(&self, answer: &'r Self::Answer) -> Option<&'r Spec> {
        answer.verdict.witness()
    }

    fn picture<'r>(&'r self, answer: &'r Self::Answer) -> Option<Picture<'r>> {
        answer.verdict.run().map(|run| run.picture()).or_else(|| answer.verdict.witness().map(Picture::Spec))
    }

    fn warnings(&self, answer: &Self::Answer, _: &Limits) -> Result<Vec<String>> {
        let FluentProperty { spec, property, observation, .. } = self.property;
        let lacks = |action: &&String| spec.actions().find(action).is_none();
        let mut warnings = [property.take_warnings(), answer.verdict.warnings(self.runs)].concat();
        if let Some(action) = observation.actions.iter().find(lacks) {
            warnings.push(format!("the process lacks or hides the action `{action}`, so that never occurs"));
        }
        for fluent in &observation.fluents {
            if let Some(action) = fluent.on.iter().find(|action| fluent.off.contains(action)) {
                warnings.push(format!("`{action}` is in both sets of the fluent `{}`, and makes it true", fluent.name));
            }
        }
        Ok(warnings)
    }
}
