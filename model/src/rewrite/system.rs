//! A start term with its live rules.

use std::fmt;
use std::sync::OnceLock;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::steps::Rule;
use super::terms::{Term, Terms, View};
use crate::spelling::Name;
use crate::{ActionId, Id, Names, Spec};

/// A class of Mayr's hierarchy, by the operators on the left and on the right of the rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Class {
    /// Finite-state: no operators.
    Fsm,
    /// Basic process algebra: constants become sequences.
    Bpa,
    /// Basic parallel processes: constants become parallel terms.
    Bpp,
    /// Pushdown: sequences become sequences.
    Pda,
    /// Petri nets: parallel terms become parallel terms.
    Pn,
    /// Process algebra: constants become any terms.
    Pa,
    /// Sequences become any terms.
    Pad,
    /// Parallel terms become any terms.
    Pan,
    /// Any terms become any terms.
    Prs,
}

impl Class {
    /// The name in lower case, as in JSON.
    pub fn name(self) -> &'static str {
        ["fsm", "bpa", "bpp", "pda", "pn", "pa", "pad", "pan", "prs"][self as usize]
    }
}

/// A modal process rewrite system: a start term, and the rules that can apply from there. It shows as `.mprs` text.
#[derive(Clone, Debug)]
pub struct System {
    name: String,
    pub(super) terms: Terms,
    pub(super) actions: Names<ActionId>,
    pub(super) rules: Vec<Rule>,
    pub(super) start: Term,
    constant_count: usize,
    pub(crate) right_side: Option<Box<System>>,
    /// What messages call the file, and what was odd about it.
    pub(crate) file: String,
    pub(crate) warnings: Vec<String>,
    pub(super) unfolded: OnceLock<Spec>,
}

impl System {
    /// Keeps the live rules: those whose left constants all occur in `start` or on the right of a live rule.
    pub(crate) fn new(name: &str, terms: Terms, actions: &Names<ActionId>, rules: &[Rule], start: Term) -> Self {
        let rules: IndexSet<_, FxBuildHasher> = rules.iter().copied().collect();
        let (mut missing, mut waiting) = (vec![0; rules.len()], FxHashMap::<Term, Vec<usize>>::default());
        for (number, rule) in rules.iter().enumerate() {
            terms.for_each_constant(rule.left, |constant| {
                missing[number] += 1;
                waiting.entry(constant).or_default().push(number);
            });
        }
        let (mut is_seen, mut open) = (vec![false; terms.count()], vec![start]);
        while let Some(term) = open.pop() {
            terms.for_each_constant(term, |constant| {
                is_seen[constant as usize] = true;
                for number in waiting.remove(&constant).into_iter().flatten() {
                    missing[number] -= 1;
                    open.extend((missing[number] == 0).then(|| rules[number].step.target));
                }
            });
        }
        let mut live_actions = Names::<ActionId>::default();
        let live = rules.into_iter().zip(missing).filter(|&(_, missing)| missing == 0).map(|(mut rule, _)| {
            rule.step.action = live_actions.intern(&actions[ActionId::new(rule.step.action as usize)]).index() as u32;
            rule
        });
        let (rules, constant_count) = (live.collect(), is_seen.into_iter().filter(|&is_seen| is_seen).count());
        let (right_side, file, warnings, unfolded) = Default::default();
        let (name, actions) = (name.into(), live_actions);
        Self { name, terms, actions, rules, start, constant_count, right_side, file, warnings, unfolded }
    }

    /// If the file asks `LEFT <= RIGHT`, the system that starts at `RIGHT`. This one starts at `LEFT`.
    pub fn right_side(&self) -> Option<&Self> {
        self.right_side.as_deref()
    }

    /// Takes [`Self::right_side`] out.
    #[doc(hidden)]
    pub fn take_right_side(&mut self) -> Option<Self> {
        self.right_side.take().map(|right| *right)
    }

    /// What messages call its file.
    #[doc(hidden)]
    pub fn file(&self) -> &str {
        &self.file
    }

    /// What was odd about the file that it was read from.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The start term, as text.
    pub fn start(&self) -> String {
        self.terms.text(self.start)
    }

    /// The number of distinct live rules.
    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    /// The number of constants in the start term and the live rules.
    pub fn constant_count(&self) -> usize {
        self.constant_count
    }

    /// The actions of the live rules.
    pub fn actions(&self) -> &Names<ActionId> {
        &self.actions
    }

    /// The least class that holds the live rules. The start term counts as a right side.
    pub fn class(&self) -> Class {
        // Whether `.` occurs, and whether `|` does.
        let operators = |(dot, bar): (bool, bool), term: Term| match self.terms.view(term) {
            View::Beside(members) => (dot || members.iter().any(|&(part, _)| self.terms.length(part) > 1), true),
            View::Then(..) => (true, bar || !self.terms.is_sequential(term)),
            _ => (dot, bar),
        };
        let left = self.rules.iter().map(|rule| rule.left).fold((false, false), operators);
        let all = self.rules.iter().map(|rule| rule.step.target).chain([self.start]).fold(left, operators);
        match (left, all) {
            (_, (false, false)) => Class::Fsm,
            ((false, false), (true, false)) => Class::Bpa,
            ((false, false), (false, true)) => Class::Bpp,
            ((false, false), _) => Class::Pa,
            (_, (true, false)) => Class::Pda,
            (_, (false, true)) => Class::Pn,
            ((true, false), _) => Class::Pad,
            ((false, true), _) => Class::Pan,
            ((true, true), _) => Class::Prs,
        }
    }

    /// The number of elements of the longest left side, and at least 1. A step looks no deeper into a sequence.
    #[doc(hidden)]
    pub fn window(&self) -> usize {
        self.rules.iter().map(|rule| self.terms.length(rule.left)).max().unwrap_or(1)
    }

    /// For each rule, its action and by how much it changes the length of a sequence.
    #[doc(hidden)]
    pub fn effects(&self) -> impl Iterator<Item = (&str, isize)> {
        self.rules.iter().map(|Rule { left, step }| {
            let change = self.terms.length(step.target) as isize - self.terms.length(*left) as isize;
            (&self.actions[ActionId::new(step.action as usize)], change)
        })
    }
}

/// Writes this side alone, also if the file had a question.
impl fmt::Display for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "mprs {} [\n  {}", Name(&self.name), self.start())?;
        for Rule { left, step } in &self.rules {
            let (action, mode) =
                (&self.actions[ActionId::new(step.action as usize)], if step.is_required { '!' } else { '?' });
            writeln!(f, "  {} {}{mode} {}", self.terms.text(*left), Name(action), self.terms.text(step.target))?;
        }
        f.write_str("]\n")
    }
}
