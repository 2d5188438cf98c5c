//! Thorough refinement as a parity game, in which player 1 builds an implementation of the left side that is none of the
//! right, and player 0 probes it.
//!
//! A *goal* is a left state and a set of right states, its *rivals*. It asks for an implementation of the state that
//! refines no rival. From a goal, a round of the game goes like this:
//!
//! 1. Player 1 picks an admissible set of the left state, and some transitions of the rivals that no transition of the
//!    implementation is to match. That rules out the rivals' admissible sets that have one of them.
//! 2. Player 0 picks a *duty*. Either a transition of the admissible set needs a branch, or some admissible set of a rival
//!    is not ruled out yet, and needs a branch that matches none of its transitions.
//! 3. Player 1 picks that branch: a left transition and a span. The next goal has its target, and as rivals the targets of
//!    the right transitions that it would match but must not.
//!
//! Failing to refine has a finite reason, so player 1 must get rid of all rivals: only goals without any have priority 1.
//! A winning strategy of player 1 is then a counterexample, with a state for each goal that it reaches.
//!
//! The game can be exponential in the right side, since the question is EXPTIME-complete. Parameters multiply the states
//! by the valuations of those that are still ahead.

mod sides;

use indexmap::{IndexMap, IndexSet};
use maymust_analysis::thorough::Values;
use maymust_base::{Limit, Limits, Result};
use maymust_model::{ActionId, Id, Span, Spec, SpecBuilder, StateId, Transition};
use maymust_solvers::games::{GameBuilder, ParityGame, Player, Solution, Vertex};
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::sides::{Configured, Plan, Side, Step};

/// A left state, and the sorted right states that an implementation of it must not refine.
type Goal = (Configured, Vec<Configured>);

/// A transition of the counterexample, to the vertex of a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Branch {
    action: ActionId,
    span: Span,
    goal: Vertex,
}

/// A game whose first vertex player 0 wins exactly if every implementation of the left side is one of the right.
pub struct InclusionGame<'a> {
    /// The game.
    pub game: ParityGame,
    left: Side<'a>,
    states: FxHashMap<Vertex, Configured>,
    duties: FxHashMap<Vertex, Vec<Branch>>,
}

impl<'a> InclusionGame<'a> {
    /// Builds the part of the game that plays can reach.
    pub fn encode(left: &'a Spec, right: &'a Spec, limits: &'a Limits) -> Result<Self> {
        let mut encoder = Encoder {
            left: Side::new(left, limits)?,
            right: Side::new(right, limits)?,
            actions: left.actions().translate(right.actions()),
            values: Values::of(&[left, right]),
            limits,
            builder: ParityGame::builder(),
            goals: IndexMap::default(),
            duties: FxHashMap::default(),
            rounds: FxHashMap::default(),
            work: 0,
        };
        let root = encoder.builder.add_vertex(Player::Odd, 0);
        let rivals = encoder.right.initial();
        for state in encoder.left.initial() {
            let goal = encoder.goal(state, rivals.clone())?;
            encoder.builder.add_edge(root, goal);
        }
        let mut expanded = 0;
        while let Some(((state, rivals), &vertex)) = encoder.goals.get_index(expanded) {
            let (state, rivals) = (*state, rivals.clone());
            encoder.expand(vertex, state, &rivals)?;
            expanded += 1;
        }
        Ok(Self {
            game: encoder.builder.build(),
            left: encoder.left,
            states: encoder.goals.into_iter().map(|((state, _), vertex)| (vertex, state)).collect(),
            duties: encoder.duties.into_iter().map(|(branches, vertex)| (vertex, branches)).collect(),
        })
    }

    /// If player 1 wins: the counterexample, and the valuation under which it implements the left side.
    ///
    /// `solution` must have passed its check, so that the strategy has a move wherever a play can come.
    pub fn decode(&self, solution: &Solution) -> Option<(Spec, Vec<bool>)> {
        let first = solution.choice(Vertex::FIRST).filter(|_| solution.winner(Vertex::FIRST) == Player::Odd)?;
        let choice = |vertex| solution.choice(vertex).expect("a winning strategy moves wherever its plays come");
        let (spec, mut builder) = (self.left.spec, SpecBuilder::like(self.left.spec));
        builder.params = Default::default();
        let mut reached: IndexSet<Vertex, FxBuildHasher> = [first].into_iter().collect();
        while let Some(&goal) = reached.get_index(builder.state_names().len()) {
            let original = self.states[&goal].id;
            let id = builder.fresh_state(&spec.state_names()[original]);
            let state = builder.state_mut(id);
            state.labels.clone_from(&spec[original].labels);
            for &duty in self.game.successors(choice(goal)) {
                let branch = self.duties[&duty].iter().find(|branch| branch.goal == choice(duty));
                let Branch { action, span, goal } = *branch.expect("each move at a duty is a branch");
                state.must(Transition { action, span, target: StateId::new(reached.insert_full(goal).0) });
            }
        }
        builder.initial.push(StateId::new(0));
        Some((builder.finish(), self.left.valuation(self.states[&first])))
    }
}

struct Encoder<'a> {
    left: Side<'a>,
    right: Side<'a>,
    /// The right side's name for each left action.
    actions: Vec<Option<ActionId>>,
    values: Values,
    limits: &'a Limits,
    builder: GameBuilder<u32>,
    /// In the order in which they are expanded.
    goals: IndexMap<Goal, Vertex, FxBuildHasher>,
    /// The vertex at which player 1 picks one of some branches.
    duties: FxHashMap<Vec<Branch>, Vertex>,
    /// The vertex at which player 0 picks one of some duties.
    rounds: FxHashMap<Vec<Vertex>, Vertex>,
    /// The elements that have been looked at or stored.
    work: usize,
}

impl Encoder<'_> {
    fn spend(&mut self, elements: usize) -> Result<()> {
        self.work = self.work.saturating_add(1).saturating_add(elements);
        self.limits.check_time()?;
        self.limits.check(Limit::Product, self.work, "the game")?;
        self.builder.check_size(self.limits)
    }

    fn goal(&mut self, state: Configured, mut rivals: Vec<Configured>) -> Result<Vertex> {
        self.spend(rivals.len())?;
        // No implementation refines a state with other labels.
        let labels = self.left.spec.label_names(state.id);
        rivals.retain(|rival| self.right.spec.label_names(rival.id) == labels);
        rivals.sort_unstable();
        rivals.dedup();
        let priority = rivals.is_empty().into();
        Ok(*self.goals.entry((state, rivals)).or_insert_with(|| self.builder.add_vertex(Player::Odd, priority)))
    }

    /// Adds player 1's moves from a goal: one for each plan against all rivals and each choice of the left state.
    fn expand(&mut self, vertex: Vertex, state: Configured, rivals: &[Configured]) -> Result<()> {
        let steps = self.left.steps(state);
        let choices = self.left.choices(state, rivals.is_empty())?;
        for plan in self.plans(&steps, rivals)? {
            for choice in &choices {
                let mut duties = Vec::new();
                for &position in &choice.taken {
                    duties.push(self.duty([steps[position]], &plan.unmatched)?);
                }
                for set in &plan.remaining {
                    let usable = choice.usable.iter().map(|&position| steps[position]);
                    duties.push(self.duty(usable, &[&plan.unmatched[..], set].concat())?);
                }
                duties.sort_unstable();
                duties.dedup();
                self.spend(duties.len())?;
                let round = *self.rounds.entry(duties).or_insert_with_key(|duties| {
                    let round = self.builder.add_vertex(Player::Even, 0);
                    duties.iter().for_each(|&duty| self.builder.add_edge(round, duty));
                    round
                });
                self.builder.add_edge(vertex, round);
            }
        }
        Ok(())
    }

    /// Each way to combine one plan against each rival.
    fn plans(&mut self, ours: &[Step], rivals: &[Configured]) -> Result<Vec<Plan>> {
        let actions: Vec<ActionId> = ours.iter().filter_map(|step| self.actions[step.action.index()]).collect();
        let mut combined = vec![Plan::default()];
        for &rival in rivals {
            let mut plans = self.right.plans(rival)?;
            // Leaving a transition unmatched costs nothing if the left state lacks its action, and then is the best plan.
            plans.iter_mut().for_each(|plan| plan.unmatched.retain(|step| actions.contains(&step.action)));
            if plans.contains(&Plan::default()) {
                continue;
            }
            let mut longer = IndexSet::<Plan, FxBuildHasher>::default();
            for (earlier, plan) in combined.iter().flat_map(|earlier| plans.iter().map(move |plan| (earlier, plan))) {
                let both = earlier.and(plan);
                self.spend(both.size())?;
                longer.insert(both);
            }
            combined = longer.into_iter().collect();
        }
        Ok(combined)
    }

    /// The vertex at which player 1 makes a branch out of one of `ours`, which must match none of `theirs`.
    fn duty(&mut self, ours: impl IntoIterator<Item = Step>, theirs: &[Step]) -> Result<Vertex> {
        let mut branches = Vec::new();
        for step in ours {
            let action = self.actions[step.action.index()];
            let alike: Vec<&Step> = theirs.iter().filter(|other| Some(other.action) == action).collect();
            for span in
                self.values.pieces(step.span, &alike.iter().map(|other| other.span).collect::<Vec<_>>(), self.limits)?
            {
                let rivals = alike.iter().filter(|other| span.refines(other.span)).map(|other| other.target);
                branches.push(Branch { action: step.action, span, goal: self.goal(step.target, rivals.collect())? });
            }
        }
        Ok(*self.duties.entry(branches).or_insert_with_key(|branches| {
            let duty = self.builder.add_vertex(Player::Odd, 0);
            branches.iter().for_each(|branch| self.builder.add_edge(duty, branch.goal));
            duty
        }))
    }
}
