//! A failed refinement in words.

use std::fmt::{self, Display, Formatter};

use maymust_analysis::refine::{self as search, Binding, Failure, Mismatch, Pair};
use maymust_model::formats::mts::{Name, obligation_text, transition_text};
use maymust_model::{Spec, StateId, Transition};

use crate::draw::Picture;

/// The most steps, transitions and characters of a formula that the text shows.
const MOST_STEPS: usize = 40;
const MOST_TRANSITIONS: usize = 12;
const MOST_CHARACTERS: usize = 300;

/// Why a refinement fails. [`Display`] tells it whole: parameters, path and mismatch.
#[derive(Clone, Copy, Debug)]
pub struct Explanation<'a> {
    left: &'a Spec,
    right: &'a Spec,
    failure: &'a Failure,
}

impl<'a> Explanation<'a> {
    pub(super) fn new(left: &'a Spec, right: &'a Spec, failure: &'a Failure) -> Self {
        Self { left, right, failure }
    }

    /// The left and right states from an initial pair to the mismatch. Empty if the right side has no initial state.
    pub fn path(&self) -> Vec<(&'a str, &'a str)> {
        let pairs = self.failure.explanation.iter().flat_map(search::Explanation::pairs);
        pairs.map(|(s, t)| (&self.left.state_names()[s], &self.right.state_names()[t])).collect()
    }

    /// The action of each step of the path.
    pub fn actions(&self) -> Vec<&'a str> {
        self.steps().map(|step| &self.left.actions()[step.action]).collect()
    }

    /// The admissible set of the last left state that has no match, as `action -> target`. `None` if labels differ.
    pub fn unmatched(&self) -> Option<Vec<String>> {
        let path = self.failure.explanation.as_ref()?;
        let Mismatch::Set(set) = &path.mismatch else { return None };
        let transitions = &self.left[path.last().0].transitions;
        Some(set.iter().map(|&position| transition_text(self.left, &transitions[position]).to_string()).collect())
    }

    /// The path across both sides, with the steps at its end that the other side lacks.
    pub(super) fn picture<'s>(left: &'s Spec, right: &'s Spec, path: &search::Explanation) -> Picture<'s> {
        let links = || path.pairs().zip(&path.steps);
        let steps = [
            links().map(|((s, _), link)| (s, link.left)).collect(),
            links().map(|((_, t), link)| (t, link.right)).collect(),
        ];
        let ((s, t), mut stuck) = (path.last(), [Vec::new(), Vec::new()]);
        if let Mismatch::Set(set) = &path.mismatch {
            let fit = |x: usize, y: usize| {
                let (x, y) = (left[s].transitions[x], right[t].transitions[y]);
                left.actions()[x.action] == right.actions()[y.action] && x.span.refines(y.span)
            };
            let lonely = set.iter().filter(|&&x| !(0..right[t].transitions.len()).any(|y| fit(x, y)));
            stuck[0].extend(lonely.map(|&x| (s, x)));
            stuck[1].extend(right[t].musts().filter(|&y| !set.iter().any(|&x| fit(x, y))).map(|y| (t, y)));
        }
        Picture::Play { left, right, path: path.pairs().collect(), steps, stuck }
    }

    fn steps(&self) -> impl Iterator<Item = &'a Transition> {
        let (left, paths) = (self.left, self.failure.explanation.iter());
        paths.flat_map(move |path| {
            path.pairs().zip(&path.steps).map(move |((s, _), link)| &left[s].transitions[link.left])
        })
    }

    fn names(&self, (s, t): Pair) -> (Name<'a>, Name<'a>) {
        (Name(&self.left.state_names()[s]), Name(&self.right.state_names()[t]))
    }

    fn write_params(&self, f: &mut Formatter<'_>, path: Option<&search::Explanation>) -> fmt::Result {
        if !self.left.params().is_empty() {
            writeln!(f, "left parameters: {}", valuation(self.left, self.failure.valuation.iter().copied()))?;
        }
        match path.and_then(|path| path.substitution.as_ref()) {
            _ if self.right.params().is_empty() => Ok(()),
            Some(bindings) => {
                let values = valuation(self.right, bindings.iter().map(|binding| *binding == Binding::Constant(true)));
                writeln!(f, "right parameters: all values fail; for example {values}")
            }
            None => writeln!(f, "right parameters: all values fail"),
        }
    }

    fn write_path(&self, f: &mut Formatter<'_>, path: &search::Explanation) -> fmt::Result {
        let (s, t) = self.names(path.start);
        writeln!(f, "path: ({s}, {t})")?;
        let skipped = MOST_STEPS / 2..path.steps.len().saturating_sub(MOST_STEPS / 2);
        for (position, (link, step)) in path.steps.iter().zip(self.steps()).enumerate() {
            if !skipped.contains(&position) {
                let (s, t) = self.names(link.targets);
                writeln!(f, "  {} -> ({s}, {t})", Name(&self.left.actions()[step.action]))?;
            } else if position == skipped.start {
                writeln!(f, "  ... {} more steps", skipped.len())?;
            }
        }
        Ok(())
    }

    fn write_mismatch(&self, f: &mut Formatter<'_>, path: &search::Explanation) -> fmt::Result {
        let (s, t) = path.last();
        let (ours, theirs) = self.names((s, t));
        let Mismatch::Set(set) = &path.mismatch else {
            let labels = |spec: &Spec, id: StateId| braces(spec.label_names(id).into_iter().map(Name));
            return writeln!(
                f,
                "left {ours} has the labels {}, and right {theirs} {}",
                labels(self.left, s),
                labels(self.right, t)
            );
        };
        let set = set.iter().map(|&position| &self.left[s].transitions[position]);
        let has_partner = |x: &&Transition| {
            let action = self.right.actions().find(&self.left.actions()[x.action]);
            self.right[t].transitions.iter().any(|y| Some(y.action) == action && x.span.refines(y.span))
        };
        writeln!(
            f,
            "left {ours} may have just the transitions {}",
            braces(set.clone().map(|x| transition_text(self.left, x)))
        )?;
        if let Some(lonely) = { set }.find(|x| !has_partner(x)) {
            return writeln!(f, "right {theirs} has no transition that matches {}", transition_text(self.left, lonely));
        }
        let obligation = obligation_text(self.right, t, &self.right[t].obligation);
        let cut = if obligation.chars().nth(MOST_CHARACTERS).is_some() { " ..." } else { "" };
        writeln!(f, "right {theirs} cannot match that and meet its obligation {obligation:.MOST_CHARACTERS$}{cut}")
    }
}

impl Display for Explanation<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let path = self.failure.explanation.as_ref();
        self.write_params(f, path)?;
        match path {
            Some(path) => self.write_path(f, path).and_then(|()| self.write_mismatch(f, path)),
            None => writeln!(
                f,
                "the right side has no initial state for {}",
                Name(&self.left.state_names()[self.failure.initial])
            ),
        }
    }
}

fn valuation(spec: &Spec, values: impl Iterator<Item = bool>) -> String {
    spec.params()
        .iter()
        .zip(values)
        .map(|(name, value)| format!("{} = {value}", Name(name)))
        .collect::<Vec<_>>()
        .join(", ")
}

fn braces(items: impl ExactSizeIterator<Item = impl Display>) -> String {
    let more = items.len().saturating_sub(MOST_TRANSITIONS);
    let shown = items.take(MOST_TRANSITIONS).map(|item| item.to_string());
    format!("{{{}}}", shown.chain((more > 0).then(|| format!("and {more} more"))).collect::<Vec<_>>().join(", "))
}
