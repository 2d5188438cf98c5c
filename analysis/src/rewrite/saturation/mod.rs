//! Solves the game on stacks by summaries, computed only for the contexts that the play brings up.
//!
//! A *goal* asks whether the defender survives from a head without reaching a *forbidden* exit. It holds one reply to
//! each attack, and collects the exits that these reach. A *site* is a pair within a goal. It calls the goal of its own
//! head, at first with nothing forbidden, and goes on below each exit of that. If the pair below an exit is lost, the site
//! forbids the exit and calls again. A lost site makes its goal try the next reply. A goal without one is lost, and leaves
//! a *lemma*: the forbidden exits that the attacker needs. The lemma settles every goal of its head that forbids those.
//!
//! Losses are final and rest on earlier lemmas, and once no task is left, the surviving goals answer each other's
//! attacks. So both answers come with evidence. The full table of the attacker's minimal sets is never built: it can be
//! huge where the contexts that occur are few.
//!
//! Goals that forbid one exit are finished before those that forbid more. One exit is enough where the defender has no
//! choice, so the time is then polynomial, as it is with a single exit. Otherwise it can be exponential in the exits.

mod evidence;
mod losses;
mod records;

use std::collections::VecDeque;

use indexmap::IndexSet;
use maymust_base::{Limit, Limits, Result};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub use self::evidence::Shown;
use self::records::{Goal, Head, Lemma, Site, Task, Urgency, User};
use super::stacks::{Position, START, Stacks};

/// The goal of the question itself.
const ROOT: u32 = 0;
/// What a goal and a site count towards [`Limit::Product`].
const GOAL_WEIGHT: usize = 6;
const SITE_WEIGHT: usize = 4;

/// The solver. It can work in turns.
pub struct Saturation<'a> {
    stacks: Stacks<'a>,
    /// Sorted sets of exits. The first is empty.
    contexts: IndexSet<Box<[Position]>, FxBuildHasher>,
    goals: Vec<Goal>,
    goal_numbers: FxHashMap<(Position, u32), u32>,
    /// Each goal with each of its exits.
    reached: FxHashSet<(u32, Position)>,
    sites: Vec<Site>,
    site_numbers: FxHashMap<(u32, Position), u32>,
    lemmas: Vec<Lemma>,
    heads: FxHashMap<Position, Head>,
    queues: [VecDeque<Task>; 4],
    /// The entries of the lists within goals, sites and lemmas, and the work that the limits have not been told of.
    entries: usize,
    work: usize,
    /// The number of sites at which the goals that no longer matter are next put to sleep.
    next_sweep: usize,
}

fn is_subset(part: &[Position], whole: &[Position]) -> bool {
    part.len() <= whole.len() && part.iter().all(|exit| whole.binary_search(exit).is_ok())
}

impl<'a> Saturation<'a> {
    /// The solver at its start.
    pub fn new(stacks: Stacks<'a>) -> Self {
        let (goals, goal_numbers, reached, sites, site_numbers, lemmas, heads, queues) = Default::default();
        let (contexts, entries, work, next_sweep) = (IndexSet::default(), 0, 0, 0);
        let mut solver = Self {
            stacks,
            contexts,
            goals,
            goal_numbers,
            reached,
            sites,
            site_numbers,
            lemmas,
            heads,
            queues,
            entries,
            work,
            next_sweep,
        };
        solver.goal(START, Box::default());
        solver
    }

    /// Whether the defender wins. It can go on after its share of work has run out.
    pub fn advance(&mut self, limits: &Limits) -> Result<bool> {
        while !self.is_lost(ROOT) {
            let Some(task) = self.queues.iter_mut().find_map(VecDeque::pop_front) else { return Ok(true) };
            self.perform(task, limits)?;
            if self.sites.len() > self.next_sweep {
                self.sweep();
            }
            let own = GOAL_WEIGHT * self.goals.len() + SITE_WEIGHT * self.sites.len() + self.entries / 2;
            limits.check(Limit::Product, own + self.stacks.size(), "the table of summaries")?;
            limits.check_time()?;
            limits.spend(2 + std::mem::take(&mut self.work))?;
        }
        Ok(false)
    }

    fn is_lost(&self, goal: u32) -> bool {
        self.goals[goal as usize].lemma.is_some()
    }

    /// Whether neither the site nor its goal is lost.
    fn is_open(&self, site: u32) -> bool {
        let Site { goal, loss, .. } = &self.sites[site as usize];
        loss.is_none() && !self.is_lost(*goal)
    }

    fn schedule(&mut self, task: Task) {
        let urgency = match task {
            Task::SpreadGoal(_) | Task::SpreadSite(_) => Urgency::Loss,
            Task::Call(site) => match self.sites[site as usize].callee {
                None => Urgency::Progress,
                Some(callee) if self.goals[callee as usize].forbidden == 0 => Urgency::OneExit,
                Some(_) => Urgency::MoreExits,
            },
            Task::Open(_) | Task::Announce(_) => Urgency::Progress,
        };
        self.queues[urgency as usize].push_back(task);
    }

    fn perform(&mut self, task: Task, limits: &Limits) -> Result<()> {
        match task {
            Task::Open(goal) if self.goals[goal as usize].is_asleep => self.goals[goal as usize].put_aside.push(task),
            Task::Open(goal) => self.open(goal, limits)?,
            Task::Call(site) => match &mut self.goals[self.sites[site as usize].goal as usize] {
                goal if goal.is_asleep => goal.put_aside.push(task),
                _ => self.call(site),
            },
            Task::Announce(goal) => {
                self.goals[goal as usize].has_news = false;
                self.current_callers(goal).into_iter().for_each(|site| self.follow(site));
            }
            Task::SpreadGoal(goal) => {
                let lemma = self.goals[goal as usize].lemma.expect("the goal is lost");
                self.current_callers(goal).into_iter().for_each(|site| self.lose_site(site, lemma));
            }
            Task::SpreadSite(site) => {
                let goal = self.sites[site as usize].goal;
                for user in std::mem::take(&mut self.sites[site as usize].users) {
                    match user {
                        User::Reply { attack, reply } => self.defend(goal, attack, reply + 1),
                        User::Below { site, exit } => self.lose_exit(site, exit),
                    }
                }
            }
        }
        Ok(())
    }

    fn current_callers(&mut self, goal: u32) -> Vec<u32> {
        let mut callers = std::mem::take(&mut self.goals[goal as usize].callers);
        self.work += callers.len();
        callers.retain(|&site| self.is_open(site) && self.sites[site as usize].callee == Some(goal));
        self.goals[goal as usize].callers.clone_from(&callers);
        callers
    }

    fn goal(&mut self, head: Position, forbidden: Box<[Position]>) -> u32 {
        let (size, fresh) = (forbidden.len(), self.goals.len() as u32);
        let forbidden = self.contexts.insert_full(forbidden).0 as u32;
        let number = *self.goal_numbers.entry((head, forbidden)).or_insert(fresh);
        if number == fresh {
            self.goals.push(Goal { head, forbidden, ..Goal::default() });
            self.heads.entry(head).or_default().goals.push(fresh);
            self.entries += size;
            self.schedule(Task::Open(fresh));
        }
        number
    }

    fn open(&mut self, goal: u32, limits: &Limits) -> Result<()> {
        let size = self.stacks.size();
        let attacks = self.stacks.attacks(self.goals[goal as usize].head, limits)?;
        self.work += 10 + 2 * (self.stacks.size() - size);
        // An attack without a reply gives the best lemma, and saves looking at the others.
        match attacks.clone().find(|&attack| self.stacks.attack(attack).1.is_empty()) {
            Some(attack) => self.defend(goal, attack, 0),
            None => attacks.for_each(|attack| self.defend(goal, attack, 0)),
        }
        Ok(())
    }

    /// Picks the first reply, from number `reply` on, that is not known to lose.
    fn defend(&mut self, goal: u32, attack: u32, mut reply: u32) {
        while !self.is_lost(goal) {
            match self.stacks.attack(attack).1.get(reply as usize) {
                None => self.lose_goal(goal, attack),
                Some(&position) => {
                    if self.enter(goal, position, User::Reply { attack, reply }) {
                        return;
                    }
                }
            }
            reply += 1;
        }
    }

    /// Lets the play of `goal` reach `position`. Returns false if that is known to lose, and else tells `user` when it is.
    fn enter(&mut self, goal: u32, position: Position, user: User) -> bool {
        self.work += 4;
        let owner = &mut self.goals[goal as usize];
        if self.stacks.split(position).is_none() {
            let is_allowed = self.contexts[owner.forbidden as usize].binary_search(&position).is_err();
            if is_allowed && self.reached.insert((goal, position)) {
                owner.exits.push(position);
                self.entries += 2;
                if !std::mem::replace(&mut owner.has_news, true) {
                    self.schedule(Task::Announce(goal));
                }
            }
            return is_allowed;
        }
        let fresh = self.sites.len() as u32;
        let number = *self.site_numbers.entry((goal, position)).or_insert(fresh);
        if number == fresh {
            owner.sites.push(fresh);
            let (lost_exits, users) = Default::default();
            self.sites.push(Site {
                goal,
                position,
                callee: None,
                followed: 0,
                lost_exits,
                will_call: true,
                users,
                loss: None,
            });
            self.schedule(Task::Call(fresh));
        }
        let site = &mut self.sites[number as usize];
        site.users.extend(site.loss.is_none().then_some(user));
        self.entries += 1;
        site.loss.is_none()
    }

    /// Finds the site a goal that avoids its lost exits, or a lemma that says there is none.
    fn call(&mut self, number: u32) {
        self.sites[number as usize].will_call = false;
        if !self.is_open(number) {
            return;
        }
        let Site { position, callee, lost_exits, .. } = &self.sites[number as usize];
        let (head, _) = self.stacks.split(*position).expect("an exit has no site");
        let lemmas = self.heads.get(&head).map_or(&[][..], |known| &known.lemmas);
        self.work += lemmas.len() + lost_exits.len();
        if let Some(&lemma) = lemmas.iter().find(|&&lemma| is_subset(&self.lemmas[lemma as usize].exits, lost_exits)) {
            return self.lose_site(number, lemma);
        }
        let forbidden = match *callee {
            None => Box::default(),
            Some(callee) => match lost_exits.iter().find(|&&exit| self.reached.contains(&(callee, exit))) {
                None => return,
                Some(&exit) if self.goals[callee as usize].forbidden == 0 => Box::from([exit]),
                Some(_) => Box::from(&lost_exits[..]),
            },
        };
        let callee = self.goal(head, forbidden);
        let site = &mut self.sites[number as usize];
        (site.callee, site.followed) = (Some(callee), 0);
        self.goals[callee as usize].callers.push(number);
        self.wake(callee);
        self.follow(number);
    }

    /// Goes on below the exits of the callee that are new to the site.
    fn follow(&mut self, number: u32) {
        let Site { goal, position, callee, followed, .. } = self.sites[number as usize];
        let (Some(callee), Some((_, rest))) = (callee, self.stacks.split(position)) else { return };
        let mut next = followed;
        while let Some(&exit) = self.goals[callee as usize].exits.get(next as usize) {
            let below = self.stacks.resume(exit, rest);
            if !self.enter(goal, below, User::Below { site: number, exit }) {
                self.lose_exit(number, exit);
            }
            next += 1;
        }
        self.sites[number as usize].followed = next;
    }

    /// Puts to sleep the goals that only abandoned replies lead to. Left awake, they would explore ever more pairs.
    fn sweep(&mut self) {
        self.goals.iter_mut().for_each(|goal| goal.is_asleep = true);
        self.wake(ROOT);
        self.next_sweep = self.sites.len() + self.sites.len() / 4 + 16;
    }

    /// Wakes a goal and all that it calls.
    fn wake(&mut self, goal: u32) {
        if !self.goals[goal as usize].is_asleep {
            return;
        }
        let mut open = vec![goal];
        while let Some(number) = open.pop() {
            let goal = &mut self.goals[number as usize];
            if !std::mem::take(&mut goal.is_asleep) || goal.lemma.is_some() {
                continue;
            }
            let sites = goal.sites.iter().map(|&site| &self.sites[site as usize]);
            open.extend(sites.filter(|site| site.loss.is_none()).filter_map(|site| site.callee));
            std::mem::take(&mut goal.put_aside).into_iter().for_each(|task| self.schedule(task));
        }
    }
}
