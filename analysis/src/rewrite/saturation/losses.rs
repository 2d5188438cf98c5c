//! What follows when the defender loses a pair.

use super::records::{Lemma, Site, Task, Urgency};
use super::{Saturation, is_subset};
use crate::rewrite::stacks::Position;

impl Saturation<'_> {
    /// The pair below `exit` is lost, so the site may need another callee.
    pub(super) fn lose_exit(&mut self, number: u32, exit: Position) {
        let site = &mut self.sites[number as usize];
        if let Err(place) = site.lost_exits.binary_search(&exit) {
            site.lost_exits.insert(place, exit);
            self.entries += 1;
        }
        if !std::mem::replace(&mut site.will_call, true) {
            self.schedule(Task::Call(number));
        }
    }

    /// The exits of `goal` that the attacker needs to win from all of `positions`, which are lost.
    fn needed_exits(&mut self, goal: u32, positions: &[Position]) -> Box<[Position]> {
        let mut exits = Vec::new();
        for &position in positions {
            match self.loss(goal, position) {
                Some((_, needed)) => exits.extend(needed),
                None => exits.push(position),
            }
        }
        self.work += exits.len();
        exits.sort_unstable();
        exits.dedup();
        self.entries += exits.len();
        exits.into()
    }

    /// The loss of a site, or `None` for an exit.
    pub(super) fn loss(&self, goal: u32, position: Position) -> Option<(u32, &[Position])> {
        let (lemma, exits) = self.sites[*self.site_numbers.get(&(goal, position))? as usize].loss.as_ref()?;
        Some((*lemma, exits))
    }

    /// The positions below the exits of `lemma`, if it is applied at `position`.
    pub(super) fn below(&mut self, position: Position, lemma: u32) -> Vec<Position> {
        let (_, rest) = self.stacks.split(position).expect("an exit has no site");
        self.lemmas[lemma as usize].exits.iter().map(|&exit| self.stacks.resume(exit, rest)).collect()
    }

    /// The pairs below all exits of `lemma` are lost, and so the site is.
    pub(super) fn lose_site(&mut self, number: u32, lemma: u32) {
        let Site { goal, position, .. } = self.sites[number as usize];
        let below = self.below(position, lemma);
        self.sites[number as usize].loss = Some((lemma, self.needed_exits(goal, &below)));
        self.schedule(Task::SpreadSite(number));
    }

    /// All replies to `attack` are lost. The lemma that says so also settles other goals of the head.
    pub(super) fn lose_goal(&mut self, goal: u32, attack: u32) {
        let replies = self.stacks.attack(attack).1.to_vec();
        let (exits, lemma) = (self.needed_exits(goal, &replies), self.lemmas.len() as u32);
        let head = self.heads.entry(self.goals[goal as usize].head).or_default();
        head.lemmas.push(lemma);
        self.work += head.goals.len();
        head.goals.retain(|&number| {
            let other = &mut self.goals[number as usize];
            let is_settled = is_subset(&exits, &self.contexts[other.forbidden as usize]);
            if is_settled {
                other.lemma = Some(lemma);
                self.queues[Urgency::Loss as usize].push_back(Task::SpreadGoal(number));
            }
            !is_settled
        });
        self.lemmas.push(Lemma { goal, attack, exits });
    }
}
