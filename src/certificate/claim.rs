//! What a certificate claims, in the terms of the command line, and which specifications it is about.

use std::collections::BTreeSet;

use maymust_analysis::expansion::{Keep, expand, expand_for_progress, expand_for_property};
use maymust_base::{Limits, Result, Source};
use maymust_checker::format::configure::{Claim, Requirement};
use maymust_checker::format::safety::Subject;
use maymust_checker::format::{Evidence, Question, Ratio};
use maymust_checker::rewrite::is_system;
use maymust_checker::weak_common;
use maymust_model::formats::mts::{self, Name};
use maymust_model::formats::{self, ReadOptions};
use maymust_model::{Spec, ltl};
use maymust_solvers::games::Rational;
use serde_json::{Value, json};

use super::Certificate;
use crate::operands::{Folded, Operands};
use crate::winners;

impl Certificate {
    /// The question, as the command that asks it: without its files, but with every flag that bears on the answer.
    pub fn question(&self) -> String {
        self.command(&self.0.question)
    }

    /// The question, whoever's the parameters are.
    fn bare_question(&self) -> &Question {
        if let Question::SameParams(question) = &self.0.question { question } else { &self.0.question }
    }

    /// Whether it takes parameters with one name for one parameter.
    #[doc(hidden)]
    pub fn has_same_params(&self) -> bool {
        matches!(
            self.0.question,
            Question::SameParams(_)
                | Question::Configure(Claim { requirement: Requirement::Refines { same_params: true }, .. })
        )
    }

    fn command(&self, question: &Question) -> String {
        let flag = |name: &str, value: Option<String>| value.map(|it| format!(" --{name} {it}")).unwrap_or_default();
        let switch = |name: &str, is_set: bool| if is_set { format!(" --{name}") } else { String::new() };
        match question {
            Question::SameParams(inner) => format!("{} --same-params", self.command(inner)),
            Question::Modal => "refine".into(),
            Question::Net(question) => super::net::command(question),
            Question::Rewrite { birefinement: false } => "refine".into(),
            Question::Rewrite { birefinement: true } => "refine --semantics birefinement".into(),
            Question::Thorough => "refine --semantics thorough".into(),
            Question::Uniform => "refine --semantics uniform".into(),
            Question::Ctl(formula) => format!("check --ctl {formula:?}"),
            Question::WeakCommon(weak_common::Question { silent, at_most, smallest }) => {
                let (silent, bound) = (self.silent_list(silent), at_most.map(|most| most.to_string()));
                let flags = [flag("silent", silent), flag("at-most", bound), switch("smallest", *smallest)];
                format!("common --semantics weak{}", flags.concat())
            }
            Question::Silent { branching, silent } => {
                let semantics = if *branching { "branching" } else { "weak" };
                format!("refine --semantics {semantics}{}", flag("silent", self.silent_list(silent)))
            }
            Question::Common { deterministic, at_most, smallest } => {
                let bound = flag("at-most", at_most.map(|most| most.to_string()));
                format!("common{}{bound}{}", switch("deterministic", *deterministic), switch("smallest", *smallest))
            }
            Question::Check(property) | Question::Synth(property) => {
                let command = if matches!(question, Question::Check(_)) { "check" } else { "synth" };
                let runs = ["maximal", "infinite", "deadlock-free"][property.runs as usize];
                format!("{command} --ltl {:?} --runs {runs}", property.ltl)
            }
            Question::Configure(claim) => claim.command(),
            Question::Fluents(_, inner) => self.command(inner),
            Question::Safety(Subject::Progress(_)) => "check --progress".into(),
            Question::Safety(_) => "check --safety".into(),
            Question::Satisfies(reading) => format!("check {}", reading.flags()),
            Question::Cheapest(bounds) => {
                let budget = flag("budget", bounds.budget.map(|budget| budget.to_string()));
                let max_cost = bounds.max_cost.map(|(numerator, denominator)| format!("{numerator}/{denominator}"));
                format!("cheapest{budget}{}{}", flag("max-cost", max_cost), switch("pareto", bounds.pareto))
            }
            Question::Linear { formula, setting } => winners::command(formula, setting),
            Question::WeightLogic { formula, initial_weight } => {
                format!("check --weight-logic {formula:?} --initial-weight {initial_weight}")
            }
        }
    }

    /// The value of `--silent`, unless `tau` and nothing else is silent.
    fn silent_list(&self, silent: &[Vec<String>]) -> Option<String> {
        let names: BTreeSet<_> = silent.iter().flatten().map(String::as_str).collect();
        if names.iter().all(|&name| name == "tau") && !self.is_visible_somewhere("tau", silent) {
            return None;
        }
        let list = Vec::from_iter(names).join(",");
        let is_plain = !list.is_empty() && list.chars().all(|c| c.is_alphanumeric() || "_,.".contains(c));
        Some(if is_plain { list } else { format!("{list:?}") })
    }

    /// Whether a side has `action` and does not count it as silent.
    fn is_visible_somewhere(&self, action: &str, silent: &[Vec<String>]) -> bool {
        // Reading a specification is costly, and most texts do not even have the word.
        let has_action = |text: &String| {
            text.contains(&Name(action).to_string())
                && text.parse::<Spec>().is_ok_and(|spec| spec.actions().find(action).is_some())
        };
        let mut sides = self.0.specifications.iter().zip(silent);
        sides.any(|(text, silent)| !silent.iter().any(|name| name == action) && has_action(text))
    }

    /// What it claims besides the answer to [`Self::question`], such as an optimum, a sentence each.
    pub fn details(&self) -> Vec<String> {
        if let Question::Silent { silent, .. } = &self.0.question {
            let sides = ["left", "right"].into_iter().zip(silent);
            let names = sides.flat_map(|(side, names)| names.iter().map(move |name| (side, name)));
            let one_sided = names.filter(|(_, name)| self.is_visible_somewhere(name, silent));
            return one_sided.map(|(side, name)| format!("`{name}` is silent on the {side} side only")).collect();
        }
        if let Question::Configure(claim) = &self.0.question {
            return claim.sentences();
        }
        if let Question::WeakCommon(weak_common::Question { silent, .. }) = &self.0.question {
            let names = (1..).zip(silent).flat_map(|(position, names)| names.iter().map(move |name| (position, name)));
            let partly = names.filter(|(_, name)| self.is_visible_somewhere(name, silent));
            let partly = partly.map(|(at, name)| format!("`{name}` is silent in specification {at}, but not in all"));
            return partly
                .chain(self.fewest_states().map(|states| format!("the least number of states is {states}")))
                .collect();
        }
        if let Some(winners) = winners::claimed_winners(&self.0) {
            return winners.sentences();
        }
        if let Some(states) = self.fewest_states() {
            return vec![format!("the least number of states is {states}")];
        }
        let (Question::Cheapest(bounds), Evidence::Costs { designs, .. }) = (&self.0.question, &self.0.evidence) else {
            return self.declarations();
        };
        let sentences = designs.iter().map(|design| {
            let (cost, investment) = (fraction(design.running_cost), design.investment);
            match (bounds.pareto, bounds.max_cost) {
                (true, _) => format!("a best trade-off is an investment of {investment} for a running cost of {cost}"),
                (false, None) => {
                    format!("the least running cost is {cost}, and the least investment for it {investment}")
                }
                (false, Some(_)) => format!("an investment of {investment} is enough for a running cost of {cost}"),
            }
        });
        sentences.collect()
    }

    fn fewest_states(&self) -> Option<usize> {
        match (self.bare_question(), &self.0.evidence) {
            (Question::Common { smallest: true, .. }, Evidence::Implementation(witness)) => {
                witness.implementation.parse::<Spec>().ok().map(|found| found.states().len())
            }
            (Question::WeakCommon(question), Evidence::WeakCommon(evidence)) if question.smallest => {
                let weak_common::Proof::Implementation(text, _) = &evidence.proof else { return None };
                text.parse::<Spec>().ok().map(|found| found.state_count())
            }
            _ => None,
        }
    }

    /// The claim as `verify --json` prints it, with the figures under the keys that the question itself gives them.
    #[doc(hidden)]
    pub fn claim_json(&self) -> Value {
        let claim = if self.answer() { "yes" } else { "no" };
        let mut object = json!({ "question": self.question(), "claim": claim, "details": self.details() });
        if let Question::Configure(claim) = &self.0.question {
            for (key, value) in [("products", &claim.products), ("count", &claim.count), ("formula", &claim.formula)] {
                object[key] = value.as_str().into();
            }
        }
        winners::claimed_winners(&self.0).into_iter().for_each(|winners| winners.add_keys(&mut object));
        if let Some(states) = self.fewest_states() {
            object["states"] = states.into();
        }
        if let (Question::Cheapest(bounds), Evidence::Costs { designs, .. }) = (&self.0.question, &self.0.evidence) {
            let mut costs = designs
                .iter()
                .map(|it| json!({ "running_cost": fraction(it.running_cost), "investment": it.investment }));
            if bounds.pareto {
                object["front"] = costs.collect();
            } else if let (Some(object), Some(Value::Object(costs))) = (object.as_object_mut(), costs.next()) {
                object.extend(costs);
            }
        }
        object
    }

    /// Why it is not about `operands`; `None` if it is. Equations are translated as its question would do it.
    ///
    /// States, actions and parameters must have the same names. The order of the statements does not matter, nor does
    /// the order of the specifications of `common`.
    pub fn mismatch(&self, mut operands: Operands, limits: &Limits) -> Result<Option<String>> {
        if let Question::Satisfies(reading) | Question::Configure(Claim { requirement: Requirement::Hml(reading), .. }) =
            &self.0.question
            && let Some((spec, equations)) = operands.split_off_equations()
            && reading.goals(spec, limits).ok() != Some(equations.reading(reading.semantics).goals(spec, limits)?)
        {
            return Ok(Some("it is not about the equations named at position 2".into()));
        }
        let is_refinement = matches!(
            self.bare_question(),
            Question::Modal
                | Question::Uniform
                | Question::Thorough
                | Question::Silent { .. }
                | Question::Rewrite { .. }
        );
        let operands = if is_refinement { operands.into_sides() } else { operands };
        let (count, given) = (self.0.specifications.len(), operands.count());
        if count != given {
            return Ok(Some(format!("the number of its specifications is {count}, not {given}")));
        }
        let specs = match self.bare_question() {
            Question::Net(question) => return super::net::mismatch(question, &self.0.specifications, operands, limits),
            Question::Rewrite { .. } if count == 2 => return self.mismatch_of_sides(operands, limits),
            Question::Modal | Question::Uniform | Question::Silent { .. } if count == 2 => {
                operands.for_refinement(limits)?.into()
            }
            Question::Thorough if count == 2 => operands.for_thorough(limits)?.into(),
            Question::Configure(_) if count == 2 => operands.for_refinement(limits)?.into(),
            Question::Common { .. } | Question::WeakCommon(_) => operands.for_common(limits)?,
            _ => operands.into_specs(limits)?,
        };
        if let Some(flaw) = specs.first().map(|spec| self.declaration_mismatch(spec, limits)).transpose()?.flatten() {
            return Ok(Some(flaw));
        }
        let specs = self.expanded(&specs, limits)?.unwrap_or(specs);
        let reread = |text: &str| mts::read(&Source::new("<specification>", text), limits).map(|it| statements(&it));
        let mut stored = Vec::from_iter(self.0.specifications.iter().map(|text| reread(text).ok()));
        let is_unordered = matches!(self.bare_question(), Question::Common { .. } | Question::WeakCommon(_));
        for (position, spec) in specs.iter().enumerate() {
            let given = Some(reread(&spec.to_string())?);
            match (0..count).find(|&at| (is_unordered || at == position) && stored[at] == given) {
                Some(at) => stored[at] = None,
                None => {
                    return Ok(Some(format!("it is not about the specification named at position {}", position + 1)));
                }
            }
        }
        Ok(None)
    }

    /// The same where a side may be stored as a rewrite system. That must have the same start and live rules.
    fn mismatch_of_sides(&self, operands: Operands, limits: &Limits) -> Result<Option<String>> {
        let reread = |text: &str| mts::read(&Source::new("<specification>", text), limits).map(|it| statements(&it));
        // The first line holds only the name.
        let rules = |text: &str| text.lines().skip(1).map(String::from).collect::<BTreeSet<_>>();
        for (position, (given, stored)) in
            operands.for_rewriting(limits)?.iter().zip(&self.0.specifications).enumerate()
        {
            let is_same = match given {
                Folded::System(system) if is_system(stored) => {
                    let mut options = ReadOptions::default();
                    options.limits = limits.clone();
                    let stored = formats::read_system(&Source::new("<specification>", stored), &options);
                    stored.is_ok_and(|it| rules(&it.to_string()) == rules(&system.to_string()))
                }
                Folded::System(system) => reread(stored).ok() == Some(reread(&system.unfold(limits)?.to_string())?),
                Folded::Spec(spec) => reread(stored).ok() == Some(reread(&spec.to_string())?),
            };
            if !is_same {
                return Ok(Some(format!("it is not about the specification named at position {}", position + 1)));
            }
        }
        Ok(None)
    }

    /// What its question stores in place of `specs`, if they have groups that it expands.
    fn expanded(&self, specs: &[Spec], limits: &Limits) -> Result<Option<Vec<Spec>>> {
        match (self.bare_question(), specs) {
            (Question::Thorough | Question::Cheapest(_), _) => expand(&Vec::from_iter(specs), Keep::UNNAMED, limits),
            (&Question::Common { deterministic, .. }, _) => {
                expand(&Vec::from_iter(specs), Keep::for_common(deterministic), limits)
            }
            (Question::Check(property) | Question::Synth(property), [spec]) if !spec.groups().is_empty() => {
                let (_, propositions) = ltl::parse(&Source::new("<formula>", &property.ltl), limits)?;
                Ok(expand_for_property(spec, &propositions, limits)?.map(|spec| vec![spec]))
            }
            (Question::Safety(subject), [spec]) => {
                let sets = if let Subject::Progress(sets) = subject { &sets[..] } else { &[] };
                Ok(expand_for_progress(spec, sets, limits)?.map(|spec| vec![spec]))
            }
            _ => Ok(None),
        }
    }
}

fn fraction((numerator, denominator): Ratio) -> String {
    // The numbers of a certificate are not trusted before it is checked.
    match denominator > 0 && numerator > i128::MIN {
        true => Rational::new(numerator, denominator).to_string(),
        false => format!("{numerator}/{denominator}"),
    }
}

/// The lines of the text of `spec`, each with the first line of its state. A list of names gives one entry a name.
fn statements(spec: &Spec) -> BTreeSet<(String, String)> {
    let (text, mut statements, mut state) = (spec.to_string(), BTreeSet::new(), "");
    for line in text.lines().filter(|line| !line.is_empty()) {
        if line.starts_with("state ") {
            state = line;
        }
        if !state.is_empty() || !["alphabet", "init", "params"].iter().any(|keyword| line.starts_with(keyword)) {
            statements.insert((state.to_owned(), line.to_owned()));
        }
    }
    let initial = spec.initial().iter().map(|&id| ("init", &spec.state_names()[id]));
    let actions = spec.actions().iter().map(|name| ("alphabet", name));
    let lists = initial.chain(actions).chain(spec.params().iter().map(|name| ("params", name)));
    statements.extend(lists.map(|(keyword, name)| (keyword.to_owned(), name.to_owned())));
    statements
}
