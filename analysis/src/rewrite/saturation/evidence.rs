//! What a finished saturation shows: its summaries, and for a no the attack on whole terms.

use maymust_base::{Limits, Result};
use rustc_hash::{FxHashMap, FxHashSet};

use super::records::{Goal, Lemma};
use super::{ROOT, Saturation};
use crate::bounded_game::{Attack, Move, Node, Pair};
use crate::rewrite::stacks::{Position, Stacks, Summary};

/// An attack, or as much of it as can be shown.
#[derive(Clone, Debug)]
pub enum Shown {
    /// All of it.
    Whole(Attack),
    /// The first rounds of one play, since the attack has too many nodes. The play is over if the last has no reply.
    Play(Vec<(Pair, Move)>, bool),
}

/// A lemma in use at a site. When the play reaches an exit of its goal, it goes on in the frame `outer`, above `rest`.
#[derive(Clone, Copy)]
struct Frame {
    lemma: u32,
    rest: Pair,
    outer: usize,
}

impl<'a> Saturation<'a> {
    /// The game that was solved, with its terms.
    pub fn into_stacks(self) -> Stacks<'a> {
        self.stacks
    }

    /// For a yes, the goals that the defender relies on. For a no, the lemmas that the attacker does, in their order.
    pub fn summaries(&mut self) -> Vec<Summary> {
        let Some(last) = self.goals[ROOT as usize].lemma else {
            self.sweep();
            let in_use = self.goals.iter().skip(1).filter(|goal| !goal.is_asleep && goal.lemma.is_none());
            return in_use.map(|Goal { head, exits, .. }| self.stacks.summary(*head, exits)).collect();
        };
        let replies = |solver: &Self, lemma: u32| {
            let Lemma { goal, attack, .. } = solver.lemmas[lemma as usize];
            solver.stacks.attack(attack).1.iter().map(|&reply| (goal, reply)).collect::<Vec<_>>()
        };
        let (mut is_used, mut seen, mut open) =
            (vec![false; self.lemmas.len()], FxHashSet::default(), replies(self, last));
        while let Some((goal, position)) = open.pop() {
            let Some((lemma, _)) = self.loss(goal, position).filter(|_| seen.insert((goal, position))) else {
                continue;
            };
            open.extend(self.below(position, lemma).into_iter().map(|below| (goal, below)));
            if !std::mem::replace(&mut is_used[lemma as usize], true) {
                open.extend(replies(self, lemma));
            }
        }
        let used = self.lemmas.iter().zip(is_used).filter(|&(_, is_used)| is_used);
        used.map(|(lemma, _)| self.stacks.summary(self.goals[lemma.goal as usize].head, &lemma.exits)).collect()
    }

    /// The frame of the lemma that applies at `position`, which is a reply within the frame numbered `outer`.
    fn next_frame(&mut self, frames: &[Frame], mut outer: usize, mut position: Position) -> Frame {
        loop {
            let frame = frames[outer];
            if let Some((_, rest)) = self.stacks.split(position) {
                let (lemma, _) = self.loss(self.lemmas[frame.lemma as usize].goal, position).expect("all replies lose");
                return Frame { lemma, rest, outer };
            }
            (position, outer) = (self.stacks.resume(position, frame.rest), frame.outer);
        }
    }

    /// Unfolds the lemmas of a no depth first, into at most `most` nodes.
    pub fn attack(&mut self, most: usize, limits: &Limits) -> Result<Shown> {
        let last = self.goals[ROOT as usize].lemma.expect("the answer is no");
        let opening = self.stacks.attack(self.lemmas[last as usize].attack).0;
        // `frames` and `path` run in parallel. They begin with the choice of the initial states, whose pair is not used.
        let mut frames = vec![Frame { lemma: last, rest: Pair::default(), outer: 0 }];
        let mut path = vec![Node { pair: Pair::default(), attack: opening, replies: Vec::new() }];
        let rounds = |path: &[Node]| path[1..].iter().map(|node| (node.pair, node.attack)).collect::<Vec<_>>();
        let (mut finished, mut numbers, mut first_play) = (Vec::<Node>::new(), FxHashMap::default(), None);
        loop {
            limits.check_time()?;
            let top = path.len() - 1;
            let replies = self.stacks.attack(self.lemmas[frames[top].lemma as usize].attack).1;
            let Some(&reply) = replies.get(path[top].replies.len()) else {
                first_play.get_or_insert_with(|| rounds(&path));
                if top == 0 {
                    break;
                }
                frames.pop();
                numbers.insert(path[top].pair, finished.len());
                path[top - 1].replies.push(finished.len());
                finished.extend(path.pop());
                continue;
            };
            let tops = self.stacks.pair(reply);
            let pair = [0, 1].map(|side| self.stacks.rewritten(side, path[top].pair[side], tops[side]));
            if let Some(&known) = numbers.get(&pair) {
                path[top].replies.push(known);
                continue;
            }
            if finished.len() + top >= most {
                return Ok(first_play.map_or_else(|| Shown::Play(rounds(&path), false), |play| Shown::Play(play, true)));
            }
            let frame = self.next_frame(&frames, top, reply);
            let attack = self.stacks.attack(self.lemmas[frame.lemma as usize].attack).0;
            let to = self.stacks.rewritten(attack.side, pair[attack.side], attack.to);
            frames.push(frame);
            path.push(Node { pair, attack: Move { to, ..attack }, replies: Vec::new() });
        }
        // A node was finished after all its replies, so the reverse order has the replies later.
        let count = finished.len();
        finished.iter_mut().chain(&mut path).flat_map(|node| &mut node.replies).for_each(|it| *it = count - 1 - *it);
        finished.reverse();
        Ok(Shown::Whole(Attack { opening, starts: std::mem::take(&mut path[0].replies), nodes: finished }))
    }
}
