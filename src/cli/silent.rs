//! `refine --semantics weak` and `branching`.

use maymust::draw::Picture;
use maymust::model::StateId;
use maymust::silent::{Answer, Observation, Silent, SilentRefinement};
use maymust::{Result, Spec};
use maymust_base::did_you_mean;
use serde_json::{Value, json};

use super::question::{self, QuestionFlags, Reply};
use super::terminal::counted;
use super::{Context, Exit};

/// The most pairs that JSON lists one by one. A larger relation is given by classes.
const JSON_PAIRS: u64 = 200_000;

#[derive(clap::Args)]
pub struct SilentFlag {
    /// The silent actions of weak and branching semantics [default: tau, and i in .aut files]
    #[arg(long, value_name = "A,B")]
    silent: Vec<String>,
}

impl SilentFlag {
    pub fn is_given(&self) -> bool {
        !self.silent.is_empty()
    }

    /// Warns of a name that none of `specs` has.
    pub fn actions(&self, specs: &[&Spec], context: &Context) -> Silent {
        let is_action = |name: &str| specs.iter().any(|spec| spec.actions().find(name).is_some());
        let names: Vec<_> = self.silent.iter().flat_map(|list| split_list(list, is_action)).collect();
        for name in names.iter().filter(|name| !is_action(name)) {
            let hint = did_you_mean(name, specs.iter().flat_map(|spec| spec.actions().iter()));
            context.warn(format!(
                "--silent names `{name}`, which is no action{}",
                hint.map_or(String::new(), |h| format!("; {h}"))
            ));
        }
        if self.is_given() { Silent::named(names) } else { Silent::default() }
    }
}

/// The items of a list, split at the commas outside brackets, unless the whole `is_item`.
pub fn split_list(list: &str, is_item: impl Fn(&str) -> bool) -> Vec<&str> {
    if is_item(list) {
        return vec![list];
    }
    let mut depth = 0usize;
    let items = list.split(|c| {
        depth = (depth + usize::from(matches!(c, '(' | '[' | '{')))
            .saturating_sub(usize::from(matches!(c, ')' | ']' | '}')));
        c == ',' && depth == 0
    });
    items.map(|item| if is_item(item) { item } else { item.trim() }).filter(|item| !item.is_empty()).collect()
}

pub fn run(
    left: &Spec,
    right: &Spec,
    observation: Observation,
    silent: &SilentFlag,
    flags: &QuestionFlags,
    context: &Context,
) -> Result<Exit> {
    let (specs, silent) = ([left, right], silent.actions(&[left, right], context));
    let shared = left.actions().iter().filter(|name| right.actions().find(name).is_some());
    for name in shared.filter(|name| silent.contains(left, name) != silent.contains(right, name)) {
        context
            .notes()
            .hints
            .push(format!("`{name}` is silent in the .aut file only; --silent {name},tau makes it silent in both"));
    }
    let question = SilentRefinement::new(left, right, observation).with_silent(silent);
    question::run(&question, flags, context, |answer| Ok(Shown { specs, observation, answer }))
}

struct Shown<'a> {
    specs: [&'a Spec; 2],
    observation: Observation,
    answer: Answer<'a>,
}

impl Shown<'_> {
    fn name(&self, side: usize, state: StateId) -> &str {
        &self.specs[side].state_names()[state]
    }
}

impl Reply for Shown<'_> {
    fn holds(&self) -> bool {
        self.answer.holds()
    }

    fn text(&self) -> String {
        let semantics = self.observation.name();
        match self.answer.relation().map(|relation| relation.pair_count()) {
            Some(count) => {
                let pairs = counted(count, "pair");
                format!("the left side refines the right in {semantics} semantics, by a relation of {pairs}\n")
            }
            None => {
                let explanation = self.answer.explanation().join("\n");
                format!("the left side does not refine the right in {semantics} semantics\n{explanation}\n")
            }
        }
    }

    fn json(&self) -> Value {
        let semantics = self.observation.name();
        let Some(relation) = self.answer.relation() else {
            return json!({ "semantics": semantics, "explanation": self.answer.explanation().join("\n") });
        };
        if relation.pair_count() <= JSON_PAIRS {
            let pairs: Vec<_> = relation.pairs().map(|(s, t)| [self.name(0, s), self.name(1, t)]).collect();
            return json!({ "semantics": semantics, "relation": pairs });
        }
        let names = |side: usize, class: &[Vec<_>; 2]| {
            class[side].iter().map(|&state| self.name(side, state)).collect::<Vec<_>>()
        };
        let classes: Vec<_> =
            relation.classes.iter().map(|class| json!({ "left": names(0, class), "right": names(1, class) })).collect();
        json!({ "semantics": semantics, "classes": classes, "related_classes": relation.related })
    }

    fn picture(&self) -> Option<Picture<'_>> {
        Some(self.answer.picture())
    }
}
