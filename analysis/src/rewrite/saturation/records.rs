//! The records of saturation. The header of the parent module says what goals, sites and lemmas are.

use crate::rewrite::stacks::Position;

#[derive(Default)]
pub(super) struct Goal {
    pub head: Position,
    /// The number of a set of exits.
    pub forbidden: u32,
    /// The exits that its replies reach or, before they were given up, reached.
    pub exits: Vec<Position>,
    pub has_news: bool,
    pub sites: Vec<u32>,
    /// The sites that call it, or once did.
    pub callers: Vec<u32>,
    pub lemma: Option<u32>,
    /// Set while the root's replies do not lead here. Its tasks are then put aside.
    pub is_asleep: bool,
    pub put_aside: Vec<Task>,
}

pub(super) struct Site {
    pub goal: u32,
    pub position: Position,
    pub callee: Option<u32>,
    /// How many exits of the callee it has gone on from.
    pub followed: u32,
    /// The exits below which the pair is lost, sorted.
    pub lost_exits: Vec<Position>,
    pub will_call: bool,
    pub users: Vec<User>,
    /// If it is lost: the lemma about its head, and the exits of its goal that the attacker then needs.
    pub loss: Option<(u32, Box<[Position]>)>,
}

/// Who must learn that a site is lost.
#[derive(Clone, Copy)]
pub(super) enum User {
    /// Its goal has it as the reply with this number to this attack.
    Reply { attack: u32, reply: u32 },
    /// It lies below this exit of another site.
    Below { site: u32, exit: Position },
}

/// By `attack` the attacker wins `goal`, or forces one of `exits`.
pub(super) struct Lemma {
    pub goal: u32,
    pub attack: u32,
    pub exits: Box<[Position]>,
}

#[derive(Clone, Copy)]
pub(super) enum Task {
    SpreadGoal(u32),
    SpreadSite(u32),
    Open(u32),
    Announce(u32),
    Call(u32),
}

/// The queues of tasks, from the most urgent.
#[derive(Clone, Copy)]
pub(super) enum Urgency {
    Loss,
    Progress,
    OneExit,
    MoreExits,
}

/// What is known about one head.
#[derive(Default)]
pub(super) struct Head {
    pub goals: Vec<u32>,
    pub lemmas: Vec<u32>,
}
