//! The rules of the game between two sides.
//!
//! In modal refinement the attacker takes any left transition or a required right one, and the reply to the latter must
//! be required. In birefinement it takes any transition, and the reply must be required if that is.

use maymust_base::{Limit, Limits, Result};
use maymust_model::rewrite::{Side, Sides, TermStep};

use crate::bounded_game::{Arena, Attacks, Move, Pair};

/// Two sides and the kind of refinement.
#[derive(Clone, Debug)]
pub struct Duel<'a> {
    /// The sides, with all terms that have come up.
    pub sides: Sides<'a>,
    /// Whether this is birefinement.
    pub both_ways: bool,
    /// Whether the attacker gives up at a pair of equal terms.
    pub(super) trusts_equal_terms: bool,
    steps: [Vec<TermStep>; 2],
}

impl<'a> Duel<'a> {
    /// The game at its start.
    pub fn new(given: [Side<'a>; 2], both_ways: bool) -> Result<Self> {
        Ok(Self { sides: Sides::new(given)?, both_ways, trusts_equal_terms: false, steps: Default::default() })
    }

    /// Whether a term that both sides reach has the same rules on both, as when they come from one file.
    pub(super) fn shares_rules(&self) -> bool {
        let Sides { given, terms, rules, initial, .. } = &self.sides;
        let has_all_that_apply = |side: usize| {
            let mut occurs = vec![false; terms.count()];
            for term in rules[side].iter().map(|rule| rule.step.target).chain([initial[side][0]]) {
                terms.for_each_constant(term, |constant| occurs[constant as usize] = true);
            }
            let own: rustc_hash::FxHashSet<_> = rules[side].iter().collect();
            rules[1 - side].iter().filter(|rule| !own.contains(rule)).all(|rule| {
                let mut is_foreign = false;
                terms.for_each_constant(rule.left, |constant| is_foreign |= !occurs[constant as usize]);
                is_foreign
            })
        };
        given.iter().all(|side| side.system().is_some()) && has_all_that_apply(0) && has_all_that_apply(1)
    }
}

impl Arena for Duel<'_> {
    fn attacks(&mut self, pair: Option<Pair>, attacks: &mut Attacks, limits: &Limits) -> Result<()> {
        attacks.clear();
        let Some(pair) = pair else {
            for side in 0..=usize::from(self.both_ways) {
                for &to in &self.sides.initial[side] {
                    attacks.push(Move { side, action: None, to }, self.sides.initial[1 - side].iter().copied());
                    limits.check(Limit::Product, attacks.size(), "the set of initial pairs")?;
                }
            }
            return Ok(());
        };
        if self.trusts_equal_terms && pair[0] == pair[1] {
            return Ok(());
        }
        if self.sides.labels(0, pair[0]) != self.sides.labels(1, pair[1]) {
            attacks.push(Move { side: 0, action: None, to: pair[0] }, []);
            return Ok(());
        }
        for (side, steps) in self.steps.iter_mut().enumerate() {
            self.sides.steps(side, pair[side], steps, limits)?;
        }
        for side in 0..2 {
            let theirs = &self.steps[1 - side];
            for step in self.steps[side].iter().filter(|step| side == 0 || self.both_ways || step.is_required) {
                let is_strict = step.is_required && (side == 1 || self.both_ways);
                let alike = theirs[theirs.partition_point(|reply| reply.action < step.action)..].iter();
                let replies = alike.take_while(|reply| reply.action == step.action);
                let replies = replies.filter(|reply| reply.is_required || !is_strict).map(|reply| reply.target);
                attacks.push(Move { side, action: Some(step.action), to: step.target }, replies);
                limits.check(Limit::Product, attacks.size(), "one round of the game")?;
            }
        }
        Ok(())
    }
}
