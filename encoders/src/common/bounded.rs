//! The bounded encoding: an implementation with a given number of states, and a refinement relation
//! to each specification. Its size is linear in the specifications, however many they are.

use maymust_analysis::obligation::Gates;
use maymust_base::{Limit, Limits, Result};
use maymust_model::{ActionId, Atom, Id, Span};
use maymust_solvers::{Assignment, Circuit, Cnf, Lit};

use super::machine::Link;
use super::{Arena, Machine, Member};

const WHAT: &str = "the bounded encoding";

/// An action with a span that an implementation may have.
type Letter = (ActionId, Span);

/// The variables of the encoding. State 0 of the implementation is initial.
pub struct Bounded<'a> {
    arena: &'a Arena<'a>,
    /// Sorted.
    letters: Vec<Letter>,
    /// By source, letter and target.
    steps: Vec<Vec<Vec<Lit>>>,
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
        let letters = letters(arena);
        // Every step meets every state of a specification in one clause at least.
        let step_count = states.saturating_mul(states).saturating_mul(letters.len().max(1));
        limits.check(Limit::Instance, step_count.saturating_mul(arena.members().len()).saturating_mul(3), WHAT)?;
        let mut circuit = Circuit::new();
        let mut inputs = |count: usize| (0..count).map(|_| circuit.input()).collect::<Vec<_>>();
        let params = inputs(arena.param_count());
        let steps = (0..states).map(|_| letters.iter().map(|_| inputs(states)).collect()).collect();
        let related = (0..states).map(|_| inputs(arena.members().len())).collect();
        let variables = Self { arena, letters, steps, related, params };
        let mut builder = Builder { variables, circuit, constraints: Vec::new() };
        builder.initial_states();
        builder.breadth_first_numbering();
        for state in 0..states {
            builder.labels_and_determinism(state);
            for member in arena.members().filter(|&member| arena[member].state.is_some()) {
                limits.check_time()?;
                limits.check(Limit::Instance, builder.circuit.size(), WHAT)?;
                builder.refinement(state, member);
            }
        }
        let all = builder.circuit.and(builder.constraints);
        Ok((builder.circuit.to_cnf(all), builder.variables))
    }

    /// The implementation in a model of the formula.
    pub fn decode(&self, model: &Assignment) -> Machine {
        let valuation: Vec<_> = self.params.iter().map(|&param| model.value(param)).collect();
        Machine::new(self.arena, &valuation, 0, |state| {
            let members = self.arena.members().filter(|member| model.value(self.related[state][member.index()]));
            let mut links = Vec::new();
            for (&(action, span), targets) in self.letters.iter().zip(&self.steps[state]) {
                let taken = (0..targets.len()).filter(|&node| model.value(targets[node]));
                links.extend(taken.map(|node| Link { action, span, node }));
            }
            (members.collect(), links)
        })
    }
}

/// Enough letters for any implementation: spans that meet do so at the greatest lower bound, at the
/// least upper bound if none has a lower one, or in a span that leaves no choice.
fn letters(arena: &Arena) -> Vec<Letter> {
    let edges = arena.members().filter(|&it| arena[it].state.is_some()).flat_map(|member| &arena[member].edges);
    let letter = |edge: &super::arena::Edge| {
        let point = |value| Span::uncontrollable(value, value).filter(|_| edge.span.is_controllable());
        (edge.action, point(edge.span.low()).or(point(edge.span.high())).unwrap_or(edge.span.settled()))
    };
    let mut letters: Vec<_> = edges.map(letter).collect();
    letters.sort_unstable();
    letters.dedup();
    letters
}

impl Builder<'_> {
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

    /// Of all numberings, admits those in which a later state has no earlier first predecessor.
    fn breadth_first_numbering(&mut self) {
        let count = self.variables.steps.len();
        let mut is_reached = vec![Lit::FALSE; count];
        for source in 0..count {
            for target in 1..count {
                let before = is_reached[target];
                let steps = self.variables.steps[source].iter().map(|targets| targets[target]);
                is_reached[target] = self.circuit.or(steps.chain([before]));
                if target <= source {
                    self.clause([!is_reached[target], before]);
                } else if target > 1 {
                    self.clause([!is_reached[target], is_reached[target - 1]]);
                }
            }
        }
    }

    fn labels_and_determinism(&mut self, state: usize) {
        let Bounded { arena, letters, steps, related, .. } = &self.variables;
        let mut members: Vec<_> = arena.members().filter(|&member| arena[member].state.is_some()).collect();
        members.sort_by_key(|&member| arena[member].labels);
        let classes = members.chunk_by(|&a, &b| arena[a].labels == arena[b].labels);
        let classes: Vec<_> =
            classes.map(|it| self.circuit.or(it.iter().map(|it| related[state][it.index()]))).collect();
        self.constraints.push(self.circuit.at_most_one(classes));
        let steps: Vec<_> = letters.iter().zip(&steps[state]).collect();
        for rivals in steps.chunk_by(|a, b| a.0.0 == b.0.0).filter(|_| arena.deterministic) {
            self.constraints.push(self.circuit.at_most_one(rivals.iter().flat_map(|it| it.1).copied()));
        }
    }

    /// If `state` is related to `member`, an admissible set of the member matches the state's steps.
    fn refinement(&mut self, state: usize, member: Member) {
        let Self { variables: Bounded { arena, letters, steps, related, params }, circuit, constraints } = self;
        let (site, is_related) = (&arena[member], related[state][member.index()]);
        let leads = |target: usize, position: usize| related[target][site.edges[position].target.index()];
        let in_set: Vec<_> =
            site.edges.iter().map(|it| if it.is_negative { circuit.input() } else { Lit::TRUE }).collect();
        let mut partners = vec![Vec::new(); site.edges.len()];
        for (&(action, span), targets) in letters.iter().zip(&steps[state]) {
            let fitting = site.with_action(action).iter().copied().filter(|&at| span.refines(site.edges[at].span));
            for (target, &step) in targets.iter().enumerate() {
                let mut clause = vec![!is_related, !step];
                for position in fitting.clone() {
                    clause.push(circuit.and([in_set[position], leads(target, position)]));
                    if site.edges[position].is_positive {
                        partners[position].push(circuit.and([step, leads(target, position)]));
                    }
                }
                constraints.push(circuit.or(clause));
            }
        }
        let mut present = in_set;
        for (position, partners) in partners.into_iter().enumerate().filter(|(at, _)| site.edges[*at].is_positive) {
            let has_partner = circuit.or(partners);
            match site.edges[position].is_negative {
                true => constraints.push(circuit.implies(present[position], has_partner)),
                false => present[position] = has_partner,
            }
        }
        let holds = Gates(circuit).build(&site.obligation, |atom| match *atom {
            Atom::Transition(position) => present[position],
            Atom::Param(param) => params[arena.param(member, param)],
        });
        constraints.push(circuit.implies(is_related, holds));
    }
}
