//! The question as a plain mean-payoff game, for a file or an external solver; and a walk in SMT-LIB.

mod smt;

use indexmap::IndexMap;
use maymust_analysis::weight_logic::Problem;
use maymust_analysis::weight_logic::energy::{self, HalfLine, narrow};
use maymust_base::{Limit, Limits, Result};
use maymust_model::StateId;
use maymust_model::weight_logic::Interval;
use maymust_solvers::games::{GameBuilder, MeanPayoffGame, Player, Ties, Vertex, overflow};
use rustc_hash::FxBuildHasher;

pub use smt::smt_lib;

struct Draft<'a> {
    problem: &'a Problem<'a>,
    builder: GameBuilder<i64>,
    /// The attacker has stopped.
    kept: Vertex,
    /// The sum is forbidden.
    broken: Vertex,
    limits: &'a Limits,
}

/// A game without dead ends, in which player 0 gets a mean above 0 from the first vertex if the property holds.
pub fn mean_payoff_game(problem: &Problem, limits: &Limits) -> Result<MeanPayoffGame> {
    let mut builder = MeanPayoffGame::builder();
    builder.add_comment("Player 0 gets a mean payoff above 0 from the first vertex if the property holds.");
    builder.add_vertex(Player::Odd, 0);
    let [kept, broken] = [1, -1].map(|weight| builder.add_vertex(Player::Odd, weight));
    for (from, to) in [(kept, kept), (broken, broken), (Vertex::FIRST, kept)] {
        builder.add_edge(from, to);
    }
    let mut draft = Draft { problem, builder, kept, broken, limits };
    if problem.needs_sums() {
        draft.add_sums()?;
    } else if !problem.spec.initial().is_empty() {
        problem.half_lines().into_iter().try_for_each(|half_line| draft.add_energy_game(half_line))?;
    }
    Ok(draft.builder.build())
}

impl Draft<'_> {
    /// After any step the attacker may start again, which pays the initial credit. That closes a negative
    /// cycle exactly if the credit was overdrawn.
    fn add_energy_game(&mut self, half_line: HalfLine) -> Result<()> {
        let game = energy::game(self.problem, half_line, self.limits)?;
        let weight = |gain| narrow(Ties::Won.broken(gain, game.vertex_count() + 2).ok_or_else(overflow)?);
        let restart = self.builder.add_vertex(Player::Odd, weight(half_line.credit(self.problem.initial_weight))?);
        let copy = |vertex: Vertex| Vertex::new(restart.index() + 1 + vertex.index());
        self.builder.add_edge(Vertex::FIRST, restart);
        self.builder.add_edge(restart, restart);
        self.problem
            .spec
            .initial()
            .iter()
            .for_each(|&state| self.builder.add_edge(restart, copy(energy::vertex(state))));
        for vertex in game.vertices() {
            self.builder.add_vertex(game.owner(vertex), weight(game.label(vertex).gain)?);
            game.successors(vertex).iter().for_each(|&next| self.builder.add_edge(copy(vertex), copy(next)));
            if game.owner(vertex) == Player::Odd {
                self.builder.add_edge(copy(vertex), restart);
            }
        }
        self.builder.check_size(self.limits)
    }

    /// A vertex for each state and sum that a play can reach. Every cycle among them is won.
    fn add_sums(&mut self) -> Result<()> {
        let (spec, mut reached) = (self.problem.spec, IndexMap::default());
        for &state in spec.initial() {
            self.link(Vertex::FIRST, state, Interval::point(self.problem.initial_weight), &mut reached)?;
        }
        let mut next = 0;
        while let Some((&(state, sum), &vertex)) = reached.get_index(next) {
            next += 1;
            let (is_keepers, options) = self.problem.options(state);
            if !is_keepers {
                self.builder.add_edge(vertex, self.kept);
            }
            for transition in options.into_iter().map(|position| spec[state].transitions[position]) {
                let step = self.builder.add_vertex(Player::Odd, 1);
                self.builder.add_edge(vertex, step);
                let sums = Interval::point(sum).plus(Interval::of_span(transition.span));
                self.link(step, transition.target, sums, &mut reached)?;
            }
        }
        Ok(())
    }

    /// Lets the attacker go `from` a vertex to `state` with any of `sums`.
    fn link(
        &mut self,
        from: Vertex,
        state: StateId,
        sums: Interval,
        reached: &mut IndexMap<(StateId, i128), Vertex, FxBuildHasher>,
    ) -> Result<()> {
        if !self.problem.property.allowed().covers(sums) {
            self.builder.add_edge(from, self.broken);
            return Ok(());
        }
        let count = usize::try_from(sums.high - sums.low).unwrap_or(usize::MAX);
        self.limits.check(Limit::States, count.max(reached.len()), "the game on states and sums")?;
        self.limits.check_time()?;
        let owner = if self.problem.choices(state).is_empty() { Player::Odd } else { Player::Even };
        for sum in sums.low..=sums.high {
            let to = *reached.entry((state, sum)).or_insert_with(|| self.builder.add_vertex(owner, 1));
            self.builder.add_edge(from, to);
        }
        self.builder.check_size(self.limits)
    }
}
