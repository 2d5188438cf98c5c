//! That no common implementation has at most some number of states.
//!
//! No short proof of this is known, so the checker decides it anew. It writes the definition down as one formula: the
//! transitions of an implementation, and for each specification a valuation and a refinement relation. The formula
//! has the square of the bound times the size of the specifications, and solving it can take exponential time.

use indexmap::{IndexMap, IndexSet};
use maymust_base::{Limit, Limits, Result};
use maymust_model::{Formula, Id, Span, Spec};

use super::Scope;
use crate::boolean::{self, Condition};
use crate::{Check, ensure};

/// What an element of the formula counts towards [`Limit::Product`].
const WEIGHT: usize = 4;

/// An action and a span that a transition of the implementation can have.
type Letter<'a> = (&'a str, Span);

/// The formula so far. State 0 of the implementation is its initial one.
struct Definition<'a> {
    states: usize,
    letters: Vec<Letter<'a>>,
    /// The sets of labels that the specifications have.
    labels: IndexSet<Vec<&'a str>>,
    /// The variables are the transitions, then the labels of each state, and then all others.
    variables: usize,
    conditions: Vec<Condition>,
    size: usize,
    limits: &'a Limits,
}

pub(crate) fn verify_none(specs: &[Spec], scope: Scope, deterministic: bool, states: usize, limits: &Limits) -> Check {
    if states == 0 {
        return Ok(());
    }
    let labels: IndexSet<_> = specs.iter().flat_map(|spec| spec.state_ids().map(|id| spec.label_names(id))).collect();
    let letters = letters(specs, limits)?;
    let variables = states.saturating_mul(states.saturating_mul(letters.len() + 1).saturating_add(labels.len()));
    limits.check(Limit::Product, variables.saturating_mul(states), "the check of the bound")?;
    let mut definition = Definition { states, letters, labels, variables, conditions: Vec::new(), size: 0, limits };
    definition.implementation(deterministic)?;
    let mut shared = None;
    for spec in specs {
        let first_param = shared.unwrap_or_else(|| definition.fresh(spec.params().len()));
        shared = (scope == Scope::Shared).then_some(first_param);
        definition.refinement(spec, first_param)?;
    }
    let exists = boolean::satisfiable(&Formula::and(definition.conditions), limits)?;
    ensure(!exists, "there is a smaller common implementation")
}

/// Any other span that an implementation can have refines no more spans of the specifications than one of these.
///
/// They are the combinations of an end, or the value nearest to 0, for each weight, among the spans of one action.
fn letters<'a>(specs: &'a [Spec], limits: &Limits) -> Result<Vec<Letter<'a>>> {
    let weights = specs.iter().map(Spec::weight_count).max().unwrap_or(1);
    let mut values = IndexMap::<&str, Vec<IndexSet<Span>>>::new();
    for (spec, letter) in specs.iter().flat_map(|spec| spec.flat().letters().iter().map(move |it| (spec, it))) {
        let known = values.entry(&spec.actions()[letter.action]).or_insert_with(|| vec![IndexSet::new(); weights]);
        for (known, side) in known.iter_mut().zip(letter.span.parts(weights)) {
            let ends = [side.low(), side.high()].into_iter().filter_map(Span::point).filter(|_| side.is_controllable());
            known.extend(ends.chain([side.settled()]));
        }
    }
    let mut letters = Vec::new();
    for (action, values) in values {
        let count = values.iter().map(IndexSet::len).fold(1, usize::saturating_mul);
        let size = count.saturating_add(letters.len()).saturating_mul(WEIGHT * weights);
        limits.check(Limit::Product, size, "the check of the bound")?;
        let combination = |number: usize| {
            let digits =
                values.iter().scan(number, |rest, it| Some(it[std::mem::replace(rest, *rest / it.len()) % it.len()]));
            (action, Span::of(digits))
        };
        letters.extend((0..count).map(combination));
    }
    Ok(letters)
}

impl Definition<'_> {
    fn edge(&self, source: usize, letter: usize, target: usize) -> Condition {
        Formula::Atom((source * self.letters.len() + letter) * self.states + target)
    }

    fn has_labels(&self, state: usize, set: usize) -> Condition {
        Formula::Atom(self.states * self.letters.len() * self.states + state * self.labels.len() + set)
    }

    /// The first of `count` new variables.
    fn fresh(&mut self, count: usize) -> usize {
        self.variables += count;
        self.variables - count
    }

    fn require(&mut self, condition: Condition) -> Result<()> {
        self.size += condition.size();
        self.conditions.push(condition);
        self.limits.check_time()?;
        self.limits.check(Limit::Product, self.size * WEIGHT, "the check of the bound")
    }

    fn implementation(&mut self, deterministic: bool) -> Result<()> {
        let (states, letters) = (0..self.states, 0..self.letters.len());
        let actions: IndexSet<_> = self.letters.iter().map(|letter| letter.0).filter(|_| deterministic).collect();
        for source in states.clone() {
            self.require(Formula::one((0..self.labels.len()).map(|set| self.has_labels(source, set))))?;
            for &action in &actions {
                let none = Formula::Atom(self.fresh(1));
                let own = letters.clone().filter(|&letter| self.letters[letter].0 == action);
                let edges = own.flat_map(|letter| states.clone().map(move |target| (letter, target)));
                self.require(Formula::one(edges.map(|(letter, to)| self.edge(source, letter, to)).chain([none])))?;
            }
            // The states can be numbered breadth first, so the first few lead to a state only if they lead to the one
            // before it. This spares the solver most renumberings of one implementation.
            for target in 2..self.states {
                let [later, earlier] = [target, target - 1].map(|target| {
                    let edges = (0..=source).flat_map(|from| letters.clone().map(move |letter| (from, letter)));
                    Formula::or(edges.map(|(from, letter)| self.edge(from, letter, target)))
                });
                self.require(Formula::implies(later, earlier))?;
            }
        }
        Ok(())
    }

    /// That under some valuation a relation with an initial pair is a refinement relation into `spec`.
    fn refinement(&mut self, spec: &Spec, first_param: usize) -> Result<()> {
        let (open, count) = (vec![None; spec.params().len()], self.states);
        let first_pair = self.fresh(count * spec.states().len());
        let related = |ours: usize, theirs: usize| Formula::Atom(first_pair + theirs * count + ours);
        self.require(Formula::or(spec.initial().iter().map(|id| related(0, id.index()))))?;
        for (ours, id) in (0..count).flat_map(|ours| spec.state_ids().map(move |id| (ours, id))) {
            // A related pair has equal labels, and an admissible set of its own.
            let steps = &spec[id].transitions;
            let set: Vec<_> = (self.fresh(steps.len())..).take(steps.len()).map(Formula::Atom).collect();
            let labels = self.labels.get_index_of(&spec.label_names(id)).expect("every set of labels is listed");
            let mut needs =
                vec![self.has_labels(ours, labels), boolean::obligation(&spec[id], &set, &open, first_param)];
            // Each transition of the implementation has a partner in the set, and each of the set has one too.
            let mut partners = vec![Vec::new(); steps.len()];
            for (letter, &(action, span)) in self.letters.iter().enumerate() {
                let fits = |&at: &usize| &spec.actions()[steps[at].action] == action && span.refines(steps[at].span);
                let fitting: Vec<_> = (0..steps.len()).filter(fits).collect();
                for target in 0..count {
                    let (edge, goes_on) =
                        (self.edge(ours, letter, target), |at: usize| related(target, steps[at].target.index()));
                    fitting.iter().for_each(|&at| partners[at].push(Formula::and([edge.clone(), goes_on(at)])));
                    let answers = fitting.iter().map(|&at| Formula::and([set[at].clone(), goes_on(at)]));
                    needs.push(Formula::implies(edge, Formula::or(answers)));
                }
            }
            needs.extend(set.into_iter().zip(partners).map(|(taken, ways)| Formula::implies(taken, Formula::or(ways))));
            self.require(Formula::implies(related(ours, id.index()), Formula::and(needs)))?;
        }
        Ok(())
    }
}
