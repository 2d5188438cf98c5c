//! A failed refinement in words.

use std::fmt::{self, Display, Formatter};

use maymust_analysis::refine::{self as search, Failure, Mismatch, Pair};
use maymust_model::formats::mts::{Name, obligation_text, transition_text};
use maymust_model::{ActionOrder, Atom, Formula, Id, Obligation, ParamId, Spec, StateId, Transition};
use rustc_hash::{FxHashMap, FxHashSet};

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
    same_params: bool,
}

impl<'a> Explanation<'a> {
    pub(super) fn new(left: &'a Spec, right: &'a Spec, failure: &'a Failure, same_params: bool) -> Self {
        Self { left, right, failure, same_params }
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
            let Differences { lonely, lacking, .. } = Differences::new(left, right, (s, t), set);
            stuck = [lonely.into_iter().map(|x| (s, x)).collect(), lacking.into_iter().map(|y| (t, y)).collect()];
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
        let is_shared = |name| self.same_params && self.left.params().find(name).is_some();
        let failing = if self.right.params().iter().any(is_shared) { "all values of its own" } else { "all values" };
        match path.and_then(|path| path.right_valuation.as_ref()) {
            _ if self.right.params().iter().all(is_shared) => Ok(()),
            Some(values) => {
                let values = valuation(self.right, values.iter().copied());
                writeln!(f, "right parameters: {failing} fail; for example {values}")
            }
            None => writeln!(f, "right parameters: {failing} fail"),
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
        // Whatever the other state has no like of comes first, so that no cut hides it.
        let Differences { lonely, lacking, fitting } = Differences::new(self.left, self.right, (s, t), set);
        let text = |spec: &Spec, id: StateId, at: usize| transition_text(spec, &spec[id].transitions[at]).to_string();
        let ordered: Vec<_> = lonely.iter().chain(set.iter().filter(|x| lonely.binary_search(x).is_err())).collect();
        writeln!(
            f,
            "left {ours} may have just the transitions {}",
            braces(ordered.iter().map(|&&x| text(self.left, s, x)))
        )?;
        if !lonely.is_empty() {
            let lonely = lonely.iter().map(|&x| text(self.left, s, x));
            return writeln!(f, "right {theirs} has no transition that matches {}", list(lonely));
        }
        if !lacking.is_empty() {
            let lacking = lacking.iter().map(|&y| text(self.right, t, y));
            return writeln!(f, "right {theirs} requires {}, which that set lacks", list(lacking));
        }
        let obligation = obligation_text(self.right, t, &self.unmet_first(t, &fitting));
        let cut = if obligation.chars().nth(MOST_CHARACTERS).is_some() { " ..." } else { "" };
        writeln!(f, "right {theirs} cannot match that and meet its obligation {obligation:.MOST_CHARACTERS$}{cut}")
    }

    /// The obligation of `t`, starting with the conjuncts that fail if just its `fitting` transitions are present.
    fn unmet_first(&self, t: StateId, fitting: &[bool]) -> Obligation {
        let valuation = self.failure.explanation.as_ref().and_then(|path| path.right_valuation.as_ref());
        let can_hold = |conjunct: &&Obligation| {
            let open = conjunct.map_transitions(|y| Formula::Constant(fitting[y]));
            let value = |param: ParamId| {
                valuation.map_or(Formula::Atom(Atom::Param(param)), |values| Formula::Constant(values[param.index()]))
            };
            open.map_params(value) != Formula::FALSE
        };
        let (met, unmet): (Vec<_>, Vec<_>) = self.right[t].obligation.conjuncts().iter().partition(can_hold);
        Formula::and(unmet.into_iter().chain(met).cloned())
    }
}

/// What a left set and a right state do not share, whatever their targets are related to.
struct Differences {
    /// The members of the set that no right transition fits, rising.
    lonely: Vec<usize>,
    /// The required right transitions that no member fits.
    lacking: Vec<usize>,
    /// For each right transition, whether a member fits it.
    fitting: Vec<bool>,
}

impl Differences {
    fn new(left: &Spec, right: &Spec, (s, t): Pair, set: &[usize]) -> Self {
        let kinds: FxHashSet<_> = right[t].transitions.iter().map(|step| (step.action, step.span)).collect();
        let mut spans: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let order = ActionOrder::new(left, right);
        kinds.into_iter().for_each(|kind| spans.entry(order.families(1)[kind.0.index()]).or_default().push(kind));
        let mut fitted = FxHashSet::default();
        let is_lonely = |&x: &usize| {
            let step = left[s].transitions[x];
            let candidates = spans.get(&order.families(0)[step.action.index()]).into_iter().flatten();
            let partners: Vec<_> = candidates
                .copied()
                .filter(|&(action, span)| order.is_inside(step.action, action) && step.span.refines(span))
                .collect();
            fitted.extend(partners.iter().copied());
            partners.is_empty()
        };
        let lonely = set.iter().copied().filter(is_lonely).collect();
        let fitting: Vec<_> =
            right[t].transitions.iter().map(|step| fitted.contains(&(step.action, step.span))).collect();
        Self { lonely, lacking: right[t].musts().filter(|&y| !fitting[y]).collect(), fitting }
    }
}

impl Display for Explanation<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let path = self.failure.explanation.as_ref();
        self.write_params(f, path)?;
        match path {
            Some(path) => self.write_path(f, path).and_then(|()| self.write_mismatch(f, path)),
            None if !self.right.initial().is_empty() => {
                writeln!(f, "no path to a mismatch was found; --checked searches on for one")
            }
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

/// The first few items, with commas between them.
fn list(items: impl ExactSizeIterator<Item = impl Display>) -> String {
    let more = items.len().saturating_sub(MOST_TRANSITIONS);
    let shown = items.take(MOST_TRANSITIONS).map(|item| item.to_string());
    shown.chain((more > 0).then(|| format!("and {more} more"))).collect::<Vec<_>>().join(", ")
}

fn braces(items: impl ExactSizeIterator<Item = impl Display>) -> String {
    format!("{{{}}}", list(items))
}
