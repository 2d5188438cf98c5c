//! A formula and its flags, applied to one specification.

use maymust_base::{Error, Result, did_you_mean};

use super::super::walk::Walks;
use super::super::{Condition, Interval, Quantifier, Sentence, Variable};
use super::{Amount, Arena, Setting, Wanted};
use crate::{Id, Kind, Spec, StateId};

/// A number, or the unknown at a position.
#[derive(Clone, Copy, Debug)]
pub(super) enum Term {
    Number(i64),
    Unknown(usize),
}

/// A question that can be decided.
#[derive(Clone)]
pub struct Query<'a> {
    /// The MTS.
    pub spec: &'a Spec,
    /// `A` or `E`.
    pub quantifier: Quantifier,
    /// `F` and not `G`.
    pub is_eventually: bool,
    /// For each weight that takes part, its position in the specification.
    pub weights: Vec<usize>,
    /// The names of the unknowns, sorted.
    pub unknowns: Vec<String>,
    /// The safe sums. Its variables are the weights that take part, and then the unknowns.
    pub safe: Condition,
    /// The greatest value of an unknown.
    pub up_to: Option<u64>,
    /// Which winners to find.
    pub wanted: Wanted,
    /// The start and the weak bound of each weight of the specification.
    pub(super) ends: Vec<(Term, Option<Term>)>,
}

impl<'a> Query<'a> {
    /// Fails with the reason if the parts do not go together, or if the question is not among those that are decided.
    pub fn new(spec: &'a Spec, sentence: &Sentence, setting: &Setting) -> Result<Self> {
        if spec.kind() > Kind::Mts {
            let kind = spec.kind().name().to_uppercase();
            let message = format!("the weight logic is defined for MTS, and this specification is of kind {kind}");
            return Err(
                Error::input(message).help("use only `may` and `must` with one transition each, without parameters")
            );
        }
        let mut unknowns = Vec::from_iter(spec.unknowns().into_iter().map(String::from));
        for amount in setting.initial.iter().chain(&setting.weak) {
            unknowns.extend(if let Amount::Unknown(name) = amount { Some(name.clone()) } else { None });
        }
        let mut is_used = vec![false; sentence.variables.len()];
        let condition = sentence.condition.map(&mut |inequality| {
            inequality.terms.iter().for_each(|term| is_used[term.0] = true);
            Condition::Holds(inequality.clone())
        });
        let mut weights = Vec::new();
        for (variable, is_used) in sentence.variables.iter().zip(is_used) {
            match variable {
                Variable::Weight(name) => weights.extend(Some(position(spec, name)?).filter(|_| is_used)),
                Variable::Unknown(name) => unknowns.push(name.clone()),
            }
        }
        weights.sort_unstable();
        unknowns.sort_unstable();
        unknowns.dedup();
        let unknown = |name: &String| unknowns.partition_point(|other| other < name);
        let number = |variable: usize| match &sentence.variables[variable] {
            Variable::Weight(name) => weights.partition_point(|&it| position(spec, name).is_ok_and(|own| it < own)),
            Variable::Unknown(name) => weights.len() + unknown(name),
        };
        let condition = condition.map(&mut |inequality| {
            Condition::at_least(inequality.terms.iter().map(|term| (number(term.0), term.1)), inequality.least)
        });
        let term = |amount: Option<&Amount>| match amount? {
            Amount::Number(number) => Some(Term::Number(*number)),
            Amount::Unknown(name) => Some(Term::Unknown(unknown(name))),
            Amount::Infinite => None,
        };
        check_lists(spec, setting)?;
        let ends_of = |at| (term(setting.initial.get(at)).unwrap_or(Term::Number(0)), term(setting.weak.get(at)));
        let ends = (0..spec.weight_count()).map(ends_of).collect();
        let (Sentence { quantifier, is_eventually, .. }, Setting { up_to, wanted, .. }) = (sentence, setting);
        let query = Self {
            spec,
            quantifier: *quantifier,
            is_eventually: *is_eventually,
            safe: if *is_eventually { condition.negated() } else { condition },
            weights,
            unknowns,
            up_to: *up_to,
            wanted: *wanted,
            ends,
        };
        query.check_scope().map(|()| query)
    }

    /// The board, where `value` gives each unknown by its position.
    pub fn arena(&self, value: impl Fn(usize) -> i64) -> Arena<'a> {
        let (flat, mut spans) = (self.spec.flat(), Vec::new());
        for letter in flat.letters() {
            spans.extend(self.weights.iter().map(|&weight| letter.span.part(weight)).map(|part| {
                match part.unknown_name() {
                    Some(name) => Interval::point(value(self.unknowns.partition_point(|it| it.as_str() < name)).into()),
                    None => Interval::of_span(part),
                }
            }));
        }
        let Self { quantifier, is_eventually, .. } = *self;
        Arena { flat, starts: self.spec.initial(), weights: self.weights.len(), quantifier, is_eventually, spans }
    }

    /// The weak bound of a weight of the specification, if it is a number.
    pub fn weak_bound(&self, weight: usize) -> Option<i64> {
        if let Some(Term::Number(bound)) = self.ends[weight].1 { Some(bound) } else { None }
    }

    /// The sum of a weight of the specification at the start. An unknown counts as 0.
    pub fn start(&self, weight: usize) -> i64 {
        let start = if let Term::Number(start) = self.ends[weight].0 { start } else { 0 };
        self.weak_bound(weight).map_or(start, |bound| start.min(bound))
    }

    /// Whether a weight that takes part has a weak bound.
    pub fn has_weak_bounds(&self) -> bool {
        self.weights.iter().any(|&weight| self.ends[weight].1.is_some())
    }

    /// The conjuncts of the safe sums that are not one inequality.
    pub fn rest(&self) -> Condition {
        let is_row = |part: &&Condition| matches!(part, Condition::Holds(_)) || **part == Condition::constant(false);
        Condition::all(self.safe.conjuncts().iter().filter(|part| !is_row(part)).cloned())
    }

    /// Whether the safe sums are a conjunction of inequalities.
    pub fn is_conjunction(&self) -> bool {
        self.rest().conjuncts().is_empty()
    }

    /// Whether they are a conjunction of bounds on single weights.
    pub fn is_box(&self) -> bool {
        let is_weight = |term: &&(usize, i128)| term.0 < self.weights.len();
        self.is_conjunction() && self.safe.rows().all(|row| row.terms.iter().filter(is_weight).count() == 1)
    }

    /// The finite range to which numbers confine a weight that takes part, if they do.
    pub fn confinement(&self, weight: usize) -> Option<Interval> {
        let high = self.weak_bound(self.weights[weight]).map_or(Interval::NO_HIGH, i128::from);
        let range = self.safe.range(weight).meet(Interval { high, ..Interval::ALL });
        (range.low != Interval::NO_LOW && range.high != Interval::NO_HIGH).then_some(range)
    }

    /// Whether the safe sums are finitely many.
    pub fn is_confined(&self) -> bool {
        (0..self.weights.len()).all(|weight| self.confinement(weight).is_some())
    }

    /// Whether the attacker makes all choices and only the last sums of a run matter, so that it needs just one walk.
    pub fn is_reachability(&self) -> bool {
        let is_single = |arena: Arena| {
            let is_point = |letter| arena.spans(letter).iter().all(|span| span.low == span.high);
            arena.reachable().into_iter().all(|state| arena.offer(state).1.all(|(_, step)| is_point(step.letter())))
        };
        let is_plain = self.unknowns.is_empty() && !self.has_weak_bounds();
        match (self.quantifier, self.is_eventually) {
            (Quantifier::All, false) => is_plain,
            (Quantifier::Exists, true) => is_plain && is_single(self.arena(|_| 0)),
            _ => false,
        }
    }

    /// The walks from `starts` whose last sums violate `safe`, and for each arc its position in its state.
    pub fn walks(&self, starts: &[StateId], safe: &Condition) -> Result<(Walks, Vec<usize>)> {
        let arena = Arena { starts, ..self.arena(|_| 0) };
        let (reachable, mut arcs, mut spans, mut positions) = (arena.reachable(), Vec::new(), Vec::new(), Vec::new());
        for &state in &reachable {
            for (position, step) in arena.offer(state).1 {
                arcs.push((state.index(), step.target().index()));
                spans.extend(arena.spans(step.letter()));
                positions.push(position);
            }
        }
        let (start, mut outcome) = (Vec::from_iter(self.weights.iter().map(|&weight| self.start(weight))), Ok(()));
        let target = safe.negated().map(&mut |inequality| {
            let slack = inequality.slack(&start).and_then(super::modest).map_err(|error| outcome = Err(error));
            Condition::at_least(inequality.terms.clone(), -i128::from(slack.unwrap_or(0)))
        });
        let [starts, goals] = [starts, &reachable].map(|states| states.iter().map(|state| state.index()).collect());
        let walks =
            Walks { vertices: self.spec.state_count(), weights: arena.weights, arcs, spans, starts, goals, target };
        outcome.map(|()| (walks, positions))
    }
}

fn position(spec: &Spec, name: &str) -> Result<usize> {
    let names = spec.weight_names();
    names.iter().position(|weight| weight == name).ok_or_else(|| {
        Error::input(format!("the formula names `{name}`, which is no weight: expected `{}`", names.join("`, `")))
            .help("a line such as `weights battery, load` names the weights of a specification")
            .with_help(did_you_mean(name, names.iter().map(String::as_str)))
    })
}

fn check_lists(spec: &Spec, setting: &Setting) -> Result<()> {
    for (list, flag) in [(&setting.initial, "--initial-weight"), (&setting.weak, "--weak-bound")] {
        if !list.is_empty() && list.len() != spec.weight_count() {
            let names = spec.weight_names().join("`, `");
            return Err(Error::input(format!("{flag} has {} entries, and needs one for each weight", list.len()))
                .help(format!("list them with commas, in the order `{names}`")));
        }
    }
    if setting.initial.contains(&Amount::Infinite) {
        return Err(Error::input("an initial weight cannot be `inf`").help("write `?c` to ask whether any suffices"));
    }
    Ok(())
}
