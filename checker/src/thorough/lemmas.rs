//! Lemmas of the form "every implementation of this left state refines one of these rivals".
//!
//! A *rival* is a right state under a right valuation. A failure to refine shows at a finite depth. So, by induction
//! on that depth, all lemmas hold if each follows in one step from the lemmas about the successors.
//!
//! For that step, an implementation's *children* (its transitions with their targets) fall into finitely many kinds,
//! by the rivals' transitions that they match. Matching fewer never helps the rivals, so the kinds to try are those
//! that refine a minimal choice of one rival from each lemma. A SAT solver then looks for children that form an
//! admissible left set and that no rival matches. The cost is one such query a lemma where the right obligations have
//! no negation. The number of kinds can be exponential in the number of lemmas about one successor.

use indexmap::IndexSet;
use maymust_base::{Limit, Limits, Result};
use maymust_model::{ActionId, Formula, Id, Span, Spec, StateId, Transition};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::boolean::{self, Condition};
use crate::viable::Viable;
use crate::{Check, ensure, invalid, state};

/// What an element of a formula or of a set counts towards [`Limit::Product`].
const WEIGHT: usize = 8;

/// A transition of a rival: the rival's place in its lemma, and the transition's position.
type Offer = (usize, usize);

/// A kind of child: the position of its left transition, and the offers that it matches.
type Child = (usize, Vec<Offer>);

/// For each kind of child, the positions of the transitions that a rival takes in answer to it.
type Response = Vec<Vec<usize>>;

struct Induction<'a> {
    left: &'a Spec,
    right: &'a Spec,
    viable: Viable<'a>,
    valuations: Vec<Vec<Option<bool>>>,
    /// For each left state, the rivals of each lemma about it.
    lemmas: Vec<Vec<&'a [usize]>>,
    /// The right side's name for each left action.
    actions: Vec<Option<ActionId>>,
    /// Whether an implementation may leave a range of values to the environment.
    has_ranges: bool,
    limits: &'a Limits,
}

/// Checks that `lemmas` hold, and that they show every implementation of `left` in `cube` to be one of `right`.
///
/// A lemma is a left state and its sorted rivals. Rival `v * n + t` is the `t`th of `n` states under `valuations[v]`.
pub fn verify_lemmas(
    left: &Spec,
    right: &Spec,
    cube: &[Option<bool>],
    valuations: &[Vec<bool>],
    lemmas: &[(usize, Vec<usize>)],
    limits: &Limits,
) -> Check {
    let count = right.states().len();
    ensure(valuations.iter().all(|it| it.len() == right.params().len()), "a valuation does not fit the right side")?;
    let mut by_state = vec![Vec::new(); left.states().len()];
    for (number, rivals) in lemmas {
        let are_known = rivals.last().is_some_and(|&last| last < count * valuations.len());
        ensure(are_known && rivals.is_sorted(), "the rivals of a lemma are missing, unknown or out of order")?;
        by_state[state(left, *number)?.index()].push(&rivals[..]);
    }
    let induction = Induction {
        left,
        right,
        viable: Viable::new(left, cube, false, limits)?,
        valuations: valuations.iter().map(|values| values.iter().copied().map(Some).collect()).collect(),
        lemmas: by_state,
        actions: left.actions().translate(right.actions()),
        has_ranges: super::has_range(left) || super::has_range(right),
        limits,
    };
    let mut is_initial = vec![false; count];
    right.initial().iter().for_each(|id| is_initial[id.index()] = true);
    let is_root = |rivals: &&[usize]| rivals.iter().all(|rival| is_initial[rival % count]);
    let has_root = |id: StateId| induction.lemmas[id.index()].iter().any(is_root);
    ensure(induction.viable.initial().all(has_root), "no lemma takes an initial state to initial states")?;
    for (number, (id, rivals)) in lemmas.iter().enumerate() {
        if !induction.follows(StateId::new(*id), rivals)? {
            return Err(invalid(format!("lemma {number} does not follow from the lemmas about the successors")));
        }
    }
    Ok(())
}

impl Induction<'_> {
    fn state_of(&self, rival: usize) -> StateId {
        StateId::new(rival % self.right.states().len())
    }

    /// The obligation of a rival, with these conditions for its transitions.
    fn obligation(&self, rival: usize, present: &[Condition]) -> Condition {
        let valuation = &self.valuations[rival / self.right.states().len()];
        boolean::obligation(&self.right[self.state_of(rival)], present, valuation, 0)
    }

    fn check_size(&self, size: usize) -> Result<()> {
        self.limits.check_time()?;
        self.limits.check(Limit::Product, size.saturating_mul(WEIGHT), "the check of a lemma")
    }

    /// Whether every implementation of `id` refines one of `rivals`, given the lemmas about its successors.
    fn follows(&self, id: StateId, rivals: &[usize]) -> Result<bool> {
        let has_labels = |rival: &usize| self.right.label_names(self.state_of(*rival)) == self.left.label_names(id);
        let rivals: Vec<_> = rivals.iter().copied().filter(has_labels).collect();
        let children = self.children(id, &rivals)?;

        // The variables are the left transitions, the open parameters, and then whether each kind of child is there.
        let degree = self.left[id].transitions.len();
        let first_child = degree + self.left.params().len();
        let mut kinds = vec![Vec::new(); degree];
        (first_child..).zip(&children).for_each(|(variable, child)| kinds[child.0].push(Formula::Atom(variable)));
        let taken =
            kinds.into_iter().enumerate().map(|(at, kinds)| Formula::iff(Formula::Atom(at), Formula::or(kinds)));
        let mut conditions: Vec<_> = taken.chain([self.viable.sets(id, |_| true, false)]).collect();

        // A rival first answers each child with every transition that matches it. Without negation, none does better.
        self.check_size(rivals.len().saturating_mul(children.len()))?;
        let mut partners: Vec<Response> = vec![vec![Vec::new(); children.len()]; rivals.len()];
        for (child, (_, offers)) in children.iter().enumerate() {
            offers.iter().for_each(|&(place, position)| partners[place][child].push(position));
        }
        let mut responses = partners.clone();
        conditions.extend(rivals.iter().zip(&responses).map(|(&rival, it)| !self.matches(rival, it, first_child)));

        // Children that defeat all responses so far either break the lemma, or show a rival one more response.
        let mut work = 0;
        loop {
            let unmatched = Formula::and(conditions.iter().cloned());
            work += unmatched.size();
            self.check_size(work)?;
            let Some(model) = boolean::model(&unmatched, self.limits)? else { return Ok(true) };
            let present: Vec<_> = model.into_iter().filter_map(|variable| variable.checked_sub(first_child)).collect();
            let before = conditions.len();
            for ((&rival, partners), response) in rivals.iter().zip(&partners).zip(&mut responses) {
                let Some(set) = self.matching_set(rival, partners, &present)? else { continue };
                for (taken, partners) in response.iter_mut().zip(partners) {
                    let in_set: Vec<_> = partners.iter().copied().filter(|at| set.binary_search(at).is_ok()).collect();
                    if !in_set.is_empty() {
                        *taken = in_set;
                    }
                }
                conditions.push(!self.matches(rival, response, first_child));
            }
            if conditions.len() == before {
                return Ok(false);
            }
        }
    }

    /// That `response` answers each child that is there, and that what it takes is an admissible set of `rival`.
    fn matches(&self, rival: usize, response: &Response, first_child: usize) -> Condition {
        let mut sources = vec![Vec::new(); self.right[self.state_of(rival)].transitions.len()];
        let mut conditions = Vec::new();
        for (variable, taken) in (first_child..).zip(response) {
            taken.iter().for_each(|&position| sources[position].push(Formula::Atom(variable)));
            conditions.extend(taken.is_empty().then(|| !Formula::Atom(variable)));
        }
        conditions.push(self.obligation(rival, &Vec::from_iter(sources.into_iter().map(Formula::or))));
        Formula::and(conditions)
    }

    /// An admissible set of `rival` that matches the `present` children, as sorted positions.
    fn matching_set(&self, rival: usize, partners: &Response, present: &[usize]) -> Result<Option<Vec<usize>>> {
        let mut taken = vec![Formula::FALSE; self.right[self.state_of(rival)].transitions.len()];
        present.iter().flat_map(|&child| &partners[child]).for_each(|&at| taken[at] = Formula::Atom(at));
        let answered = present.iter().map(|&child| Formula::or(partners[child].iter().copied().map(Formula::Atom)));
        boolean::model(&Formula::and(answered.chain([self.obligation(rival, &taken)])), self.limits)
    }

    /// The kinds of child that an implementation of `id` can have, and that match as little of `rivals` as they can.
    fn children(&self, id: StateId, rivals: &[usize]) -> Result<IndexSet<Child, FxBuildHasher>> {
        // Each offer comes with its span, and with the rival that it leads to.
        let mut offers = FxHashMap::<Option<ActionId>, Vec<(Offer, Span, usize)>>::default();
        for (place, &rival) in rivals.iter().enumerate() {
            let source = self.state_of(rival);
            for (position, Transition { action, target, span }) in self.right[source].transitions.iter().enumerate() {
                let next = rival - source.index() + target.index();
                offers.entry(Some(*action)).or_default().push(((place, position), *span, next));
            }
        }
        let (mut children, mut size) = (IndexSet::default(), 0);
        let steps = self.left[id].transitions.iter().enumerate();
        for (position, step) in steps.filter(|(_, step)| self.viable.is_live(step.target)) {
            let offers = offers.get(&self.actions[step.action.index()]).map_or(&[][..], Vec::as_slice);
            for fitting in self.fittings(step.span, &Vec::from_iter(offers.iter().map(|offer| offer.1)))? {
                // A lemma with a rival that no fitting offer leads to can be met by refining that rival alone.
                let mut reached: Vec<_> = fitting.iter().map(|&at| offers[at].2).collect();
                reached.sort_unstable();
                let binds = |lemma: &&[usize]| lemma.iter().all(|rival| reached.binary_search(rival).is_ok());
                for refined in self.least_choices(self.lemmas[step.target.index()].iter().copied().filter(binds))? {
                    let matched = fitting.iter().filter(|&&at| refined.contains(&offers[at].2));
                    children.insert((position, matched.map(|&at| offers[at].0).collect()));
                    size += fitting.len();
                    self.check_size(size)?;
                }
            }
        }
        Ok(children)
    }

    /// The subsets of `others` that an implementation of `span` can refine. The weights narrow them down in turn.
    fn fittings(&self, span: Span, others: &[Span]) -> Result<IndexSet<Vec<usize>, FxBuildHasher>> {
        let (mut fittings, mut size) = (IndexSet::from_iter([Vec::from_iter(0..others.len())]), 0);
        let weights = others.iter().chain([&span]).map(|span| span.width()).max().unwrap_or(1);
        for weight in 0..weights {
            let sides: Vec<_> = others.iter().map(|other| other.part(weight)).collect();
            for fitting in std::mem::take(&mut fittings) {
                for value in self.settled_spans(span.part(weight), fitting.iter().map(|&at| sides[at]))? {
                    let fewer: Vec<_> = fitting.iter().copied().filter(|&at| value.refines(sides[at])).collect();
                    let length = fewer.len();
                    size += usize::from(fittings.insert(fewer)) * length;
                    self.check_size(size)?;
                }
            }
        }
        Ok(fittings)
    }

    /// Spans that an implementation can make of the `span` of one weight, at least one for each subset of `others` that one can refine.
    ///
    /// What a span refines depends only on how its ends compare with the others' bounds. So it is enough to try the
    /// ends at each bound and next to it.
    fn settled_spans(&self, span: Span, others: impl Iterator<Item = Span>) -> Result<Vec<Span>> {
        if !span.is_controllable() {
            return Ok(vec![span]);
        }
        let bounds = others.chain([span]).flat_map(|span| [span.low(), span.high()]);
        let mut ends: Vec<_> = bounds.flat_map(|end| [end.saturating_sub(1), end, end.saturating_add(1)]).collect();
        ends.retain(|end| (span.low()..=span.high()).contains(end));
        ends.sort_unstable();
        ends.dedup();
        if !self.has_ranges {
            return Ok(ends.into_iter().filter_map(|value| Span::uncontrollable(value, value)).collect());
        }
        self.check_size(ends.len().saturating_mul(ends.len()))?;
        Ok(ends.iter().flat_map(|&low| ends.iter().filter_map(move |&high| Span::uncontrollable(low, high))).collect())
    }

    /// The minimal sets that have a rival of each lemma, by Berge's method: one lemma at a time.
    fn least_choices<'l>(&self, lemmas: impl Iterator<Item = &'l [usize]>) -> Result<Vec<Vec<usize>>> {
        let mut lemmas: Vec<_> = lemmas.collect();
        lemmas.sort_by_key(|lemma| lemma.len());
        let (mut choices, mut work) = (vec![Vec::new()], 0_usize);
        for lemma in lemmas {
            let (mut kept, short): (Vec<Vec<usize>>, _) =
                choices.into_iter().partition(|choice| choice.iter().any(|rival| lemma.binary_search(rival).is_ok()));
            let old = kept.len();
            work = work.saturating_add((short.len() * lemma.len()).saturating_mul(old + 1));
            self.check_size(work)?;
            for longer in short.iter().flat_map(|choice| lemma.iter().map(|&rival| [choice, &[rival][..]].concat())) {
                if !kept[..old].iter().any(|choice| choice.iter().all(|rival| longer.contains(rival))) {
                    kept.push(longer);
                }
            }
            choices = kept;
        }
        Ok(choices)
    }
}
