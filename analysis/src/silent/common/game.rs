//! The live tuples, by a safety game that is explored on demand.
//!
//! A position counts as live until it is found dead. A tuple relies on all its required transitions, and every other
//! position on one choice at a time. When a position dies, those that rely on it die too or move on to their next choice.
//! So each choice is tried once: for two views, the time is about the states of one times the transitions of the other.
//!
//! What a dead tuple relied on need not be explored further, and would soon be all pairs of states. So from time to time
//! a *sweep* finds what the start still relies on, and sets the other open tuples aside.

use std::collections::VecDeque;

use indexmap::IndexSet;
use maymust_base::{Limit, Limits, Result};
use maymust_model::weight_logic::Tuples;
use maymust_model::{Id, Spec, SpecBuilder, StateId, Transition};
use rustc_hash::FxBuildHasher;

use super::board::{Board, Choice, Stage, state};

/// The answer, with its evidence. It has not been checked.
#[allow(clippy::large_enum_variant, reason = "there is one for each search")]
pub enum Outcome {
    /// An implementation that weakly refines each view.
    Found(Spec),
    /// There is none.
    Refuted(Failure),
}

/// Why no tuple of initial states is live.
pub struct Failure {
    /// The dead tuples with equal labels, end to end and in the order of their deaths. Each is followed by a view and the
    /// position of its required transition, which the others can follow only into tuples that died before.
    pub order: Vec<u32>,
    /// The play that held out longest: tuples, each with its fatal transition unless its labels differ. It is empty if
    /// a view has no initial state.
    pub path: Vec<Round>,
}

/// A state of each view, and the view and position of a transition from there.
type Round = (Vec<StateId>, Option<(usize, usize)>);

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Node {
    is_dead: bool,
    /// Whether it is a tuple that has not been looked at, and is not open either.
    is_aside: bool,
    /// The number of the last sweep that came by.
    sweep: u32,
    /// The number of the choice that it relies on.
    choice: u32,
    /// The first of the links to the positions that rely on it.
    link: u32,
    /// One more than the place in `deaths` of the last tuple to die that it leads to or is; 0 for none.
    blame: u32,
}

struct Death {
    tuple: u32,
    transition: Option<(usize, usize)>,
    /// The `blame` of the position after that transition.
    next: u32,
}

struct Game<'a> {
    board: Board<'a>,
    positions: Tuples,
    nodes: Vec<Node>,
    /// A position that relies on another, which of its required transitions does if it is a tuple, and the next link.
    links: Vec<(u32, u32, u32)>,
    /// The positions to look at: tuples at the back, so that the search is broad, and the others at the front.
    open: VecDeque<u32>,
    dying: Vec<u32>,
    deaths: Vec<Death>,
    scratch: Vec<i64>,
}

/// Decides whether MTS in which `silent` is the one silent action have a weak common implementation.
pub fn solve(views: &[&Spec], silent: &str, limits: &Limits) -> Result<Outcome> {
    let (board, positions, scratch) =
        (Board::new(views, silent), Tuples::new(views.len() + 1), vec![0; views.len() + 1]);
    let (nodes, links, open, dying, deaths) = Default::default();
    let mut game = Game { board, positions, nodes, links, open, dying, deaths, scratch };
    // The position of all zeros is the one at which the first view picks its initial state.
    game.reach();
    let (mut sweeps, mut next_sweep, mut swept) = (0, 0, 0);
    for round in 0_usize.. {
        if round % 256 == 0 {
            limits.check_time()?;
            let size = game.nodes.len() * (views.len() + 6) / 4 + game.links.len() / 4;
            limits.check(Limit::Product, size, "the game of the views")?;
        }
        let is_due = game.open.front().is_none_or(|&node| round >= next_sweep && game.is_tuple(node));
        if is_due && next_sweep < usize::MAX && !game.nodes[0].is_dead {
            sweeps += 1;
            let size = game.sweep(sweeps);
            (next_sweep, swept) = (round + size, swept + size);
            // Sweeps that cost more than the search itself are given up.
            if swept > 8 * round + 1_000 && !game.open.is_empty() {
                (0..game.nodes.len() as u32).for_each(|node| game.reopen(node));
                next_sweep = usize::MAX;
            }
        }
        let Some(node) = game.open.pop_front().filter(|_| !game.nodes[0].is_dead) else { break };
        game.look_at(node);
        while let Some(dead) = game.dying.pop() {
            game.tell_of_death(dead);
        }
    }
    Ok(if game.nodes[0].is_dead {
        Outcome::Refuted(game.failure())
    } else {
        Outcome::Found(game.implementation(views, limits)?)
    })
}

impl Game<'_> {
    fn is_tuple(&self, node: u32) -> bool {
        matches!(self.board.stage(self.positions.get(node as usize)), Stage::Tuple)
    }

    fn load(&mut self, node: u32) {
        self.scratch.copy_from_slice(self.positions.get(node as usize));
    }

    /// The node of the position in `scratch`, which is added if it is new.
    fn reach(&mut self) -> u32 {
        let node = self.positions.insert(&self.scratch) as u32;
        if node as usize == self.nodes.len() {
            self.nodes.push(Node { is_dead: false, is_aside: false, sweep: 0, choice: 0, link: NONE, blame: 0 });
            match self.is_tuple(node) {
                false => self.open.push_front(node),
                true if self.board.has_equal_labels(&self.scratch) => self.open.push_back(node),
                true => self.kill_tuple(node, None, 0),
            }
        }
        node
    }

    fn reopen(&mut self, node: u32) {
        if std::mem::take(&mut self.nodes[node as usize].is_aside) {
            self.open.push_back(node);
        }
    }

    /// Leaves open just the tuples that the start relies on. No other position may be open. Returns how many it met.
    fn sweep(&mut self, number: u32) -> usize {
        self.open.drain(..).for_each(|node| self.nodes[node as usize].is_aside = true);
        let (mut met, mut next, mut musts) = (vec![0], 0, Vec::new());
        while let Some(&node) = met.get(next) {
            next += 1;
            match (self.nodes[node as usize].is_aside, self.is_tuple(node)) {
                (true, _) => self.reopen(node),
                (false, true) => musts.extend(self.board.musts(self.positions.get(node as usize)).map(Some)),
                (false, false) => musts.push(None),
            }
            for must in musts.drain(..) {
                self.load(node);
                match must {
                    Some(must) => _ = self.board.challenge(&mut self.scratch, must),
                    None => _ = self.board.choose(&mut self.scratch, self.nodes[node as usize].choice as usize),
                }
                let relied_on = self.reach();
                if std::mem::replace(&mut self.nodes[relied_on as usize].sweep, number) != number {
                    met.push(relied_on);
                }
            }
        }
        met.len()
    }

    /// Notes that `node` relies on `next`, unless that is dead.
    fn relies_on(&mut self, node: u32, must: usize, next: u32) -> bool {
        self.reopen(next);
        let next = &mut self.nodes[next as usize];
        if !next.is_dead {
            self.links.push((node, must as u32, std::mem::replace(&mut next.link, self.links.len() as u32)));
        }
        !next.is_dead
    }

    fn kill_tuple(&mut self, tuple: u32, transition: Option<(usize, usize)>, next: u32) {
        self.deaths.push(Death { tuple, transition, next });
        let node = &mut self.nodes[tuple as usize];
        (node.is_dead, node.blame) = (true, self.deaths.len() as u32);
        self.dying.push(tuple);
    }

    fn look_at(&mut self, node: u32) {
        if self.is_tuple(node) {
            let musts: Vec<_> = self.board.musts(self.positions.get(node as usize)).collect();
            for (number, must) in musts.into_iter().enumerate() {
                self.load(node);
                self.board.challenge(&mut self.scratch, must);
                let next = self.reach();
                if !self.relies_on(node, number, next) {
                    return self.kill_tuple(node, Some(must), self.nodes[next as usize].blame);
                }
            }
            return;
        }
        loop {
            self.load(node);
            match self.board.choose(&mut self.scratch, self.nodes[node as usize].choice as usize) {
                Choice::Leads(_) => {
                    let next = self.reach();
                    if self.relies_on(node, 0, next) {
                        return;
                    }
                    self.nodes[node as usize].blame =
                        self.nodes[node as usize].blame.max(self.nodes[next as usize].blame);
                }
                Choice::Unfit => {}
                Choice::End => {
                    self.nodes[node as usize].is_dead = true;
                    return self.dying.push(node);
                }
            }
            self.nodes[node as usize].choice += 1;
        }
    }

    fn tell_of_death(&mut self, dead: u32) {
        let Node { mut link, blame, .. } = self.nodes[dead as usize];
        while let Some(&(node, must, next)) = self.links.get(link as usize) {
            link = next;
            if !self.is_tuple(node) {
                let waiting = &mut self.nodes[node as usize];
                (waiting.choice, waiting.blame) = (waiting.choice + 1, waiting.blame.max(blame));
                self.open.push_front(node);
            } else if !self.nodes[node as usize].is_dead {
                let transition = self.board.musts(self.positions.get(node as usize)).nth(must as usize);
                self.kill_tuple(node, transition, blame);
            }
        }
    }

    /// Makes the choices that are relied on from the position in `scratch` up to a tuple, and narrows `letter` to suit.
    fn follow(&mut self, letter: &mut usize) -> u32 {
        loop {
            let node = self.reach();
            match self.board.choose(&mut self.scratch, self.nodes[node as usize].choice as usize) {
                Choice::Leads(narrower) => *letter = narrower.unwrap_or(*letter),
                _ => return node,
            }
        }
    }

    fn implementation(mut self, views: &[&Spec], limits: &Limits) -> Result<Spec> {
        let mut builder = SpecBuilder::default();
        self.load(0);
        let mut tuples = IndexSet::<_, FxBuildHasher>::from_iter([self.follow(&mut 0)]);
        while let Some(&tuple) = tuples.get_index(builder.state_names().len()) {
            limits.check_time()?;
            limits.check(Limit::States, tuples.len(), "the implementation")?;
            let id = builder.fresh_state(&format!("s{}", builder.state_names().len()));
            let labels = views[0].label_names(state(self.positions.get(tuple as usize), 0));
            builder.state_mut(id).labels = labels.into_iter().map(|name| builder.labels.intern(name)).collect();
            for must in Vec::from_iter(self.board.musts(self.positions.get(tuple as usize))) {
                self.load(tuple);
                let mut letter = self.board.challenge(&mut self.scratch, must);
                let target = StateId::new(tuples.insert_full(self.follow(&mut letter)).0);
                let (action, span) = self.board.letters[letter];
                let action = builder.actions.intern(&self.board.actions[action]);
                builder.state_mut(id).must(Transition { action, target, span: span.settled() });
            }
        }
        builder.initial.push(StateId::new(0));
        let named = views.iter().find(|view| view.names_its_weights());
        builder.weights = named.map(|view| view.weight_names().to_vec()).unwrap_or_default();
        Ok(builder.finish())
    }

    fn failure(&self) -> Failure {
        let states = |death: &Death| self.positions.get(death.tuple as usize).split_last().map_or(&[][..], |it| it.1);
        let mut order = Vec::new();
        for (death, (view, position)) in self.deaths.iter().filter_map(|death| Some((death, death.transition?))) {
            order.extend(states(death).iter().map(|&state| state as u32).chain([view as u32, position as u32]));
        }
        let blamed = |blame: u32| self.deaths.get((blame as usize).checked_sub(1)?);
        let path = std::iter::successors(blamed(self.nodes[0].blame), |death| blamed(death.next));
        let stop = |death: &Death| {
            (states(death).iter().map(|&state| StateId::new(state as usize)).collect(), death.transition)
        };
        Failure { order, path: path.map(stop).collect() }
    }
}
