//! Strategy improvement for energy games, as repeated two-player shortest paths.
//!
//! The *need* of a vertex is the credit that the keeper is known to require there. Needs start at 0 and never pass the true
//! ones. The *slack* of an edge is what the need of its source would have to rise by for the keeper to afford the edge.
//!
//! A round finds the vertices whose need must rise, and lets the opponent play there on edges without negative slack for as
//! long as it can. That game has no negative weights, so Dijkstra's algorithm solves it, and each need jumps by its whole
//! value at once. Where the keeper never gets out, every cycle drains energy, since ties are broken: those vertices are lost.
//!
//! A round takes O(m log n) time in the edges at the rising vertices. No polynomial bound on the rounds is known.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use maymust_base::{Limits, Result};

use super::{Credits, EnergySolver, LOST};
use crate::games::Vertex;

/// The units of work for a vertex that a round looks at.
const VERTEX_WORK: usize = 12;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Idle,
    /// Looked at in this round, and safe so far.
    Watched,
    Rising,
    /// Its rise is known.
    Risen,
}

#[derive(Clone, Copy, Default)]
struct Mark {
    stage: Stage,
    /// For a watched vertex, the number of its edges that the keeper can still afford. For a rising vertex of the
    /// opponent, the number of its attacks whose target has not risen yet.
    count: u32,
}

/// What one round works with. Between rounds, every vertex is idle with a rise of 0.
pub(super) struct Scratch {
    marks: Vec<Mark>,
    rises: Vec<i128>,
    watched: Vec<Vertex>,
    rising: Vec<Vertex>,
    /// The opponent's vertices that wait for nothing more.
    ready: Vec<Vertex>,
    /// The keeper's vertices, by the least rise known.
    exits: BinaryHeap<Reverse<(i128, Vertex)>>,
}

impl Scratch {
    pub fn new(vertices: usize) -> Self {
        let (marks, rises) = (vec![Mark::default(); vertices], vec![0; vertices]);
        Self { marks, rises, watched: Vec::new(), rising: Vec::new(), ready: Vec::new(), exits: BinaryHeap::new() }
    }

    fn stage(&self, vertex: Vertex) -> Stage {
        self.marks[vertex.index()].stage
    }

    fn start_rising(&mut self, vertex: Vertex) {
        self.marks[vertex.index()].stage = Stage::Rising;
        self.rising.push(vertex);
    }

    fn offer_exit(&mut self, vertex: Vertex, rise: i128) {
        if rise < self.rises[vertex.index()] {
            self.rises[vertex.index()] = rise;
            self.exits.push(Reverse((rise, vertex)));
        }
    }
}

impl<Label: Copy> EnergySolver<'_, Label> {
    /// Raises the needs to the least fixed point above them. Only `suspects` may need too little at first.
    pub(super) fn lift(&mut self, credits: &mut Credits, mut suspects: Vec<Vertex>, limits: &Limits) -> Result<()> {
        while !suspects.is_empty() {
            limits.check_time()?;
            suspects.drain(..).for_each(|vertex| self.watch(credits, vertex));
            self.spread(credits);
            self.work = self.work.saturating_add(VERTEX_WORK * self.scratch.watched.len());
            self.measure_rises(credits);
            self.apply_rises(credits, &mut suspects);
        }
        Ok(())
    }

    /// The slack of an edge from a vertex that is not lost.
    #[inline]
    fn slack(&self, credits: &Credits, from: Vertex, to: Vertex) -> i128 {
        match credits.needs[to.index()] {
            LOST => LOST,
            need => need + self.drains[from.index()] - credits.needs[from.index()],
        }
    }

    #[inline]
    fn is_keepers(&self, vertex: Vertex) -> bool {
        self.game.owner(vertex) == self.keeper
    }

    /// Looks at an idle vertex, and lets it rise if its need is too low already.
    fn watch(&mut self, credits: &Credits, vertex: Vertex) {
        if self.scratch.stage(vertex) != Stage::Idle || !credits.is_won(vertex) {
            return;
        }
        let moves = self.game.successors(vertex);
        let safe = moves.iter().filter(|&&next| self.slack(credits, vertex, next) <= 0).count();
        self.scratch.marks[vertex.index()] = Mark { stage: Stage::Watched, count: safe as u32 };
        self.scratch.watched.push(vertex);
        if if self.is_keepers(vertex) { safe == 0 } else { safe < moves.len() } {
            self.scratch.start_rising(vertex);
        }
    }

    /// Adds the vertices that edges of slack 0 force to rise along.
    fn spread(&mut self, credits: &Credits) {
        let mut position = 0;
        while let Some(&vertex) = self.scratch.rising.get(position) {
            position += 1;
            for index in 0..self.predecessors.of(vertex).len() {
                let source = self.predecessors.of(vertex)[index];
                if !credits.is_won(source) || self.slack(credits, source, vertex) != 0 {
                    continue;
                }
                self.watch(credits, source);
                let (is_keepers, mark) = (self.is_keepers(source), &mut self.scratch.marks[source.index()]);
                if mark.stage == Stage::Watched {
                    mark.count -= 1;
                    if mark.count == 0 || !is_keepers {
                        self.scratch.start_rising(source);
                    }
                }
            }
        }
    }

    /// Whether the opponent can take this edge and go on raising the need.
    fn is_attack(&self, credits: &Credits, from: Vertex, to: Vertex) -> bool {
        !credits.is_won(to) || (self.scratch.stage(to) == Stage::Rising && self.slack(credits, from, to) >= 0)
    }

    /// Dijkstra's algorithm. The opponent leaves the rising set last, and the keeper by the cheapest exit.
    fn measure_rises(&mut self, credits: &Credits) {
        for position in 0..self.scratch.rising.len() {
            self.prepare(credits, self.scratch.rising[position]);
        }
        loop {
            if let Some(vertex) = self.scratch.ready.pop() {
                let moves =
                    self.game.successors(vertex).iter().filter(|&&next| self.scratch.stage(next) != Stage::Rising);
                let rise =
                    moves.map(|&next| self.slack(credits, vertex, next) + self.scratch.rises[next.index()]).max();
                self.scratch.rises[vertex.index()] = rise.unwrap_or(0);
                self.finish(credits, vertex);
            } else if let Some(Reverse((_, vertex))) = self.scratch.exits.pop() {
                if self.scratch.stage(vertex) == Stage::Rising {
                    self.finish(credits, vertex);
                }
            } else {
                return;
            }
        }
    }

    /// Enters a rising vertex into Dijkstra's algorithm.
    fn prepare(&mut self, credits: &Credits, vertex: Vertex) {
        let moves = self.game.successors(vertex).iter().copied();
        self.scratch.rises[vertex.index()] = LOST;
        if self.is_keepers(vertex) {
            let exits = moves.filter(|&next| self.scratch.stage(next) != Stage::Rising);
            let cheapest = exits.map(|next| self.slack(credits, vertex, next)).min();
            self.scratch.offer_exit(vertex, cheapest.unwrap_or(LOST));
        } else {
            let attacks = moves.filter(|&next| self.is_attack(credits, vertex, next)).count();
            self.scratch.marks[vertex.index()].count = attacks as u32;
            self.scratch.ready.extend((attacks == 0).then_some(vertex));
        }
    }

    /// Passes on the final rise of `vertex` to the rising vertices that can move to it.
    fn finish(&mut self, credits: &Credits, vertex: Vertex) {
        self.scratch.marks[vertex.index()].stage = Stage::Risen;
        let rise = self.scratch.rises[vertex.index()];
        for &source in self.predecessors.of(vertex) {
            if self.scratch.stage(source) != Stage::Rising {
                continue;
            }
            let slack = self.slack(credits, source, vertex);
            if self.is_keepers(source) {
                self.scratch.offer_exit(source, slack + rise);
            } else if slack >= 0 {
                let waiting = &mut self.scratch.marks[source.index()].count;
                *waiting -= 1;
                self.scratch.ready.extend((*waiting == 0).then_some(source));
            }
        }
    }

    /// Ends the round, and lists the vertices whose need may now be too low.
    fn apply_rises(&mut self, credits: &mut Credits, suspects: &mut Vec<Vertex>) {
        // A vertex that is still rising is lost. The opponent's move there is recorded before the needs change.
        for &vertex in &self.scratch.rising {
            if self.scratch.stage(vertex) == Stage::Rising && !self.is_keepers(vertex) {
                let attack = self.game.successors(vertex).iter().find(|&&next| self.is_attack(credits, vertex, next));
                credits.attacks[vertex.index()] = *attack.expect("it waits for an edge");
            }
        }
        for &vertex in &self.scratch.rising {
            let need = &mut credits.needs[vertex.index()];
            *need = need.saturating_add(std::mem::take(&mut self.scratch.rises[vertex.index()]));
        }
        for &vertex in &self.scratch.rising {
            let is_short = |&&source: &&Vertex| credits.is_won(source) && self.slack(credits, source, vertex) > 0;
            suspects.extend(self.predecessors.of(vertex).iter().filter(is_short));
        }
        self.scratch.rising.clear();
        self.scratch.watched.drain(..).for_each(|vertex| self.scratch.marks[vertex.index()].stage = Stage::Idle);
    }
}
