//! The bounded encoding: an implementation with a given number of states, and a refinement relation to each
//! specification.
//!
//! There is a variable for each transition that the implementation may have, and one for each pair of one of its states
//! and a state of a specification. A related pair asserts the definition of modal refinement. For N states the size is
//! N² times that of the specifications together, however many they are.

use indexmap::IndexSet;
use maymust_analysis::common::{Arena, Edge, Link, Machine, Member};
use maymust_analysis::obligation::Gates;
use maymust_base::{Error, Limit, Limits, Result};
use maymust_model::{ActionId, Atom, Id, Span};
use maymust_solvers::{Assignment, Circuit, Cnf, Lit};
use rustc_hash::FxBuildHasher;

use super::AreCompatible;

const WHAT: &str = "the bounded encoding";
/// The most spans that are compared to find the letters for several weights.
const MOST_LETTER_WORK: usize = 1 << 22;

/// An action with a span that an implementation may have.
type Letter = (ActionId, Span);

/// A transition that the implementation may have, and the variable that says it does.
type Step = (Link, Lit);

/// The variables of the encoding. State 0 of the implementation is initial.
pub struct Bounded<'a> {
    arena: &'a Arena<'a>,
    /// By source, and sorted by action.
    steps: Vec<Vec<Step>>,
    /// By state of the implementation and member.
    related: Vec<Vec<Lit>>,
    params: Vec<Lit>,
}

struct Builder<'a> {
    variables: Bounded<'a>,
    circuit: Circuit,
    constraints: Vec<Lit>,
}

impl<'a> Bounded<'a> {
    /// A formula that is satisfiable exactly if there is a common implementation with at most `states` states.
    pub fn encode(arena: &'a Arena<'a>, states: usize, limits: &Limits) -> Result<(Cnf, Self)> {
        limits.check(Limit::Instance, Self::size(arena, states), WHAT)?;
        let (letters, mut circuit) = (letters(arena).ok_or_else(too_many_letters)?, Circuit::new());
        let links =
            || letters.iter().flat_map(|&(action, span)| (0..states).map(move |node| Link { action, span, node }));
        let steps = (0..states).map(|_| links().map(|link| (link, circuit.input())).collect()).collect();
        let related = (0..states).map(|_| arena.members().map(|_| circuit.input()).collect()).collect();
        let mut builder = Builder::new(arena, circuit, steps, related);
        builder.breadth_first_numbering();
        builder.finish(limits)
    }

    /// About how many literals [`Bounded::encode`] takes: every step meets every state of a specification.
    pub fn size(arena: &Arena, states: usize) -> usize {
        [states, letters(arena).map_or(usize::MAX, |letters| letters.len()).max(1), arena.members().len(), 3]
            .into_iter()
            .fold(states, usize::saturating_mul)
    }

    /// The position of a skeleton's specification, and about how many literals its formula takes.
    pub fn skeleton(arena: &Arena, rank: usize) -> (usize, usize) {
        let sizes = arena.specs.iter().map(|spec| spec.transition_count() + spec.states().len());
        let mut sizes: Vec<_> = sizes.zip(0..).collect();
        sizes.sort_unstable();
        let (size, spec) = sizes[rank % sizes.len()];
        (spec, size.saturating_mul(arena.members().len()))
    }

    /// A formula for the implementations that keep the states of one specification, and some of its
    /// transitions. That specification, the *skeleton*, is the one at position `rank` when they are sorted by size.
    ///
    /// The formula is small and has no symmetry, but it can be unsatisfiable although there is a common implementation.
    pub fn on_skeleton(
        arena: &'a Arena<'a>,
        rank: usize,
        are_compatible: AreCompatible,
        limits: &Limits,
    ) -> Result<(Cnf, Self)> {
        let (spec, size) = Self::skeleton(arena, rank);
        limits.check(Limit::Instance, size, WHAT)?;
        let (letters, mut circuit) = (letters(arena).ok_or_else(too_many_letters)?, Circuit::new());
        let mut states: IndexSet<_, FxBuildHasher> =
            arena[arena.roots[spec]].edges.iter().map(|it| it.target).collect();
        let (mut steps, mut related) = (Vec::new(), Vec::new());
        while let Some(&own) = states.get_index(steps.len()) {
            // The state may have each transition of its own, with any letter that fits.
            let mut links = Vec::new();
            for edge in &arena[own].edges {
                let node = states.insert_full(edge.target).0;
                let from = letters.partition_point(|letter| letter.0 < edge.action);
                let spans = letters[from..].iter().take_while(|letter| letter.0 == edge.action).map(|letter| letter.1);
                links.extend(spans.filter(|it| it.refines(edge.span)).map(|span| Link {
                    action: edge.action,
                    span,
                    node,
                }));
            }
            links.sort_by_key(|link| link.action);
            steps.push(links.into_iter().map(|link| (link, circuit.input())).collect());
            // It may be related to itself, and to the compatible states of the other specifications.
            let variable = |member: Member| {
                let is_foreign = arena[member].spec != spec && arena[member].state.is_some();
                let is_alike = is_foreign && arena[member].labels == arena[own].labels;
                Ok(if member == own || (is_alike && are_compatible(own, member)?) {
                    circuit.input()
                } else {
                    Lit::FALSE
                })
            };
            related.push(arena.members().map(variable).collect::<Result<_>>()?);
        }
        let mut builder = Builder::new(arena, circuit, steps, related);
        states.into_iter().enumerate().for_each(|(state, own)| builder.all_or_nothing(state, own));
        builder.finish(limits)
    }

    /// The implementation in a model of the formula.
    pub fn decode(&self, model: &Assignment) -> Machine {
        let valuation: Vec<_> = self.params.iter().map(|&param| model.value(param)).collect();
        Machine::new(self.arena, &valuation, 0, |state| {
            let members = self.arena.members().filter(|member| model.value(self.related[state][member.index()]));
            let taken = self.steps[state].iter().filter(|&&(_, is_taken)| model.value(is_taken));
            (members.collect(), taken.map(|&(link, _)| link).collect())
        })
    }
}

/// Enough letters for any implementation: with one weight, one for each edge. `None` if there are far too many.
///
/// Spans that meet all contain the greatest of their lower bounds or, if none has a lower bound, the least of their
/// upper bounds. If one of them leaves the implementer no choice, they meet in that span itself. With several weights
/// that holds in each, so a letter takes its value for each weight from one of the spans that fit it so far.
fn letters(arena: &Arena) -> Option<Vec<Letter>> {
    let edges = arena.members().filter(|&it| arena[it].state.is_some()).flat_map(|member| &arena[member].edges);
    let mut stated: Vec<_> = edges.map(|edge: &Edge| (edge.action, edge.span)).collect();
    stated.sort_unstable();
    stated.dedup();
    let weights = stated.iter().map(|(_, span)| span.width()).max().unwrap_or(1);
    let value = |side: Span| {
        let point = |value| Span::point(value).filter(|_| side.is_controllable());
        point(side.low()).or(point(side.high())).unwrap_or(side.settled())
    };
    let mut pending: Vec<_> = stated.chunk_by(|a, b| a.0 == b.0).map(|alike| (Vec::new(), alike.to_vec())).collect();
    let (mut letters, mut work) = (Vec::new(), 0_usize);
    while let Some((start, fitting)) = pending.pop() {
        let side = |letter: &Letter| letter.1.part(start.len());
        let values: IndexSet<_, FxBuildHasher> = fitting.iter().map(|letter| value(side(letter))).collect();
        for &value in &values {
            let longer = [&start[..], &[value]].concat();
            if longer.len() == weights {
                letters.push((fitting[0].0, Span::of(longer)));
                continue;
            }
            work = Some(work + fitting.len()).filter(|&work| work <= MOST_LETTER_WORK)?;
            pending.push((longer, fitting.iter().copied().filter(|letter| value.refines(side(letter))).collect()));
        }
    }
    letters.sort_unstable();
    Some(letters)
}

fn too_many_letters() -> Error {
    Error::limit(format!("{WHAT} would have too many combinations of weights"))
        .help("ask without --smallest and --at-most")
}

impl<'a> Builder<'a> {
    fn new(arena: &'a Arena<'a>, mut circuit: Circuit, steps: Vec<Vec<Step>>, related: Vec<Vec<Lit>>) -> Self {
        let params = (0..arena.param_count()).map(|_| circuit.input()).collect();
        Self { variables: Bounded { arena, steps, related, params }, circuit, constraints: Vec::new() }
    }

    fn finish(mut self, limits: &Limits) -> Result<(Cnf, Bounded<'a>)> {
        let arena = self.variables.arena;
        self.initial_states();
        for state in 0..self.variables.steps.len() {
            self.labels_and_determinism(state);
            for member in arena.members().filter(|&member| arena[member].state.is_some()) {
                limits.check_time()?;
                limits.check(Limit::Instance, self.circuit.size(), WHAT)?;
                if self.variables.related[state][member.index()] != Lit::FALSE {
                    self.refinement(state, member);
                }
            }
        }
        let all = self.circuit.and(self.constraints);
        Ok((self.circuit.to_cnf(all), self.variables))
    }

    fn clause(&mut self, lits: impl IntoIterator<Item = Lit>) {
        self.constraints.push(self.circuit.or(lits));
    }

    fn initial_states(&mut self) {
        let arena = self.variables.arena;
        for &root in &arena.roots {
            let related = self.variables.related.first().map_or(&[][..], Vec::as_slice);
            let options: Vec<_> =
                arena[root].edges.iter().filter_map(|it| related.get(it.target.index())).copied().collect();
            self.clause(options);
        }
    }

    /// Breaks the symmetry: the states are numbered in the order in which a breadth-first search meets them.
    fn breadth_first_numbering(&mut self) {
        let count = self.variables.steps.len();
        let mut is_reached = vec![Lit::FALSE; count];
        for source in 0..count {
            for target in 1..count {
                let before = is_reached[target];
                let steps = self.variables.steps[source].iter().skip(target).step_by(count).map(|step| step.1);
                is_reached[target] = self.circuit.or(steps.chain([before]));
                if target <= source {
                    self.clause([!is_reached[target], before]);
                } else if target > 1 {
                    self.clause([!is_reached[target], is_reached[target - 1]]);
                }
            }
        }
    }

    /// A state of a skeleton is either in use, and related to `own` and to a state of each other specification, or it
    /// has no steps and no partners. That loses no implementation, and lets the solver see a dead end much sooner.
    fn all_or_nothing(&mut self, state: usize, own: Member) {
        let Self { variables: Bounded { arena, steps, related, .. }, circuit, constraints } = self;
        let (related, mut first) = (&related[state], 0);
        let is_used = related[own.index()];
        for root in &arena.roots {
            constraints.push(circuit.or(related[first..root.index()].iter().copied().chain([!is_used])));
            first = root.index() + 1;
        }
        let uses = related.iter().copied().chain(steps[state].iter().map(|step| step.1));
        constraints.extend(uses.filter(|&lit| lit != Lit::FALSE).map(|lit| circuit.implies(lit, is_used)));
    }

    fn labels_and_determinism(&mut self, state: usize) {
        let Bounded { arena, steps, related, .. } = &self.variables;
        let mut members: Vec<_> = arena.members().filter(|&member| arena[member].state.is_some()).collect();
        members.sort_by_key(|&member| arena[member].labels);
        let classes = members.chunk_by(|&a, &b| arena[a].labels == arena[b].labels);
        let classes: Vec<_> =
            classes.map(|it| self.circuit.or(it.iter().map(|it| related[state][it.index()]))).collect();
        self.constraints.push(self.circuit.at_most_one(classes));
        for rivals in steps[state].chunk_by(|a, b| a.0.action == b.0.action).filter(|_| arena.deterministic) {
            self.constraints.push(self.circuit.at_most_one(rivals.iter().map(|step| step.1)));
        }
    }

    /// If `state` is related to `member`, an admissible set of the member matches the state's steps.
    fn refinement(&mut self, state: usize, member: Member) {
        let Self { variables: Bounded { arena, steps, related, params }, circuit, constraints } = self;
        let (site, is_related) = (&arena[member], related[state][member.index()]);
        // Only an edge that can break the obligation needs a variable that says whether it is in the set.
        let in_set: Vec<_> =
            site.edges.iter().map(|it| if it.is_negative { circuit.input() } else { Lit::TRUE }).collect();
        // Each step of the implementation has a partner in the set.
        let mut partners = vec![Vec::new(); site.edges.len()];
        for &(link, is_taken) in &steps[state] {
            let mut clause = vec![!is_related, !is_taken];
            for &position in site.with_action(link.action).iter().filter(|&&at| link.span.refines(site.edges[at].span))
            {
                let leads_on = related[link.node][site.edges[position].target.index()];
                clause.push(circuit.and([in_set[position], leads_on]));
                if site.edges[position].is_positive {
                    partners[position].push(circuit.and([is_taken, leads_on]));
                }
            }
            constraints.push(circuit.or(clause));
        }
        // Each edge in the set has a partner among the steps. An edge that can only help is in the set if it has one.
        let mut present = in_set;
        for (position, partners) in partners.into_iter().enumerate().filter(|(at, _)| site.edges[*at].is_positive) {
            let has_partner = circuit.or(partners);
            match site.edges[position].is_negative {
                true => constraints.push(circuit.implies(present[position], has_partner)),
                false => present[position] = has_partner,
            }
        }
        // The set is admissible.
        let holds = Gates(circuit).build(&site.obligation, |atom| match *atom {
            Atom::Transition(position) => present[position],
            Atom::Param(param) => params[arena.param(member, param)],
        });
        constraints.push(circuit.implies(is_related, holds));
    }
}
