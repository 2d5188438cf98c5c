//! Checks the evidence about refinement of rewrite systems, and about birefinement, against the rules of the game.
//!
//! It trusts the model for the transitions of a term, as other checks do for those of a state.

mod classes;
pub mod format;
mod summaries;

use maymust_base::{Limit, Limits, Source};
use maymust_model::formats::{ReadOptions, mprs};
use maymust_model::rewrite::{BOTTOM, EMPTY, Letter, Side, Sides, System, Term, TermStep};
use maymust_model::{Spec, admit};
use rustc_hash::FxHashSet;

use self::format::{AttackNode, Pair, RewriteEvidence, RewriteProof, StoredTerm};
use crate::classes::Classes;
use crate::{Check, ensure, invalid};

/// Whether a certificate's text of a side is that of a rewrite system.
pub fn is_system(text: &str) -> bool {
    text.starts_with("mprs ")
}

/// Like [`verify`], for the sides as a certificate stores them.
pub(crate) fn verify_stored(texts: &[String], both_ways: bool, evidence: &RewriteEvidence, limits: &Limits) -> Check {
    enum Owned {
        Spec(Box<Spec>),
        System(Box<System>),
    }
    let mut options = ReadOptions::default();
    options.limits = limits.clone();
    let read = |text: &String| match is_system(text) {
        true => Ok(Owned::System(mprs::read(&Source::new("<specification>", text), &options)?.into())),
        false => crate::read(text, limits).map(|spec| Owned::Spec(spec.into())),
    };
    let [left, right] = texts else { return Err(invalid("a refinement has two sides")) };
    let owned = [read(left)?, read(right)?];
    let sides = owned.each_ref().map(|side| match side {
        Owned::Spec(spec) => Side::Spec(spec),
        Owned::System(system) => Side::System(system),
    });
    verify(sides, both_ways, evidence, limits)
}

/// Checks that `evidence` proves the answer that its proof stands for. `both_ways` asks about birefinement.
pub fn verify(given: [Side; 2], both_ways: bool, evidence: &RewriteEvidence, limits: &Limits) -> Check {
    admit::plain("this check", &Vec::from_iter(given.iter().filter_map(|side| side.spec())))?;
    // Modal refinement compares spans by inclusion, which the game here does not.
    ensure(
        given.iter().all(|side| if both_ways { side.is_mts() } else { side.is_plain() }),
        "a side is not a plain MTS",
    )?;
    let mut game = Game { sides: Sides::new(given)?, both_ways, numbered: vec![EMPTY, BOTTOM], limits };
    evidence.terms.iter().try_for_each(|term| game.add_term(term))?;
    match &evidence.proof {
        RewriteProof::Attack { side, state, starts, nodes } => game.verify_attack(*side, *state, starts, nodes),
        RewriteProof::Relation { pairs, equal_terms } => game.verify_relation(pairs, *equal_terms),
        RewriteProof::Partition(class_of) => {
            let [Side::Spec(left), Side::Spec(right)] = given else { return Err(invalid("a side is not finite")) };
            let classes = Classes::new([left, right], class_of, &Default::default(), limits)?;
            let [ours, theirs] = classes.initial.map(FxHashSet::from_iter);
            ensure(ours == theirs, "an initial state has no partner")
        }
        RewriteProof::Defences(table) => summaries::verify(&mut game, table, true),
        RewriteProof::Wins(table) => summaries::verify(&mut game, table, false),
        RewriteProof::Classes { finite, rounds, reached } => {
            classes::verify(&mut game, *finite, *rounds, Some(reached))
        }
        RewriteProof::StrayClass { finite, rounds } => classes::verify(&mut game, *finite, *rounds, None),
    }
}

struct Game<'a> {
    sides: Sides<'a>,
    both_ways: bool,
    /// The term that each number of the evidence stands for.
    numbered: Vec<Term>,
    limits: &'a Limits,
}

/// A move of the attacker, and the pair after each reply.
struct Challenge {
    side: usize,
    /// `None` for the choice of an initial state, and where labels differ.
    action: Option<u32>,
    to: u32,
    replies: Vec<Pair>,
}

impl Challenge {
    fn new(side: usize, action: Option<u32>, to: u32, replies: impl Iterator<Item = u32>) -> Self {
        Self { side, action, to, replies: replies.map(|it| if side == 0 { [to, it] } else { [it, to] }).collect() }
    }
}

impl Game<'_> {
    fn term(&self, number: u32) -> Check<Term> {
        self.numbered.get(number as usize).copied().ok_or_else(|| invalid(format!("there is no term {number}")))
    }

    fn add_term(&mut self, stored: &StoredTerm) -> Check {
        let term = match stored {
            StoredTerm::Constant(name) => self.sides.terms.constant(name),
            StoredTerm::Then(front, back) => {
                let (front, back) = (self.term(*front)?, self.term(*back)?);
                self.sides.terms.then(front, back)
            }
            StoredTerm::Beside(parts) => {
                let parts = parts.iter().map(|&(part, n)| Ok((self.term(part)?, n))).collect::<Check<Vec<_>>>()?;
                self.sides.terms.beside(parts)?
            }
        };
        self.limits.check_time()?;
        self.limits.check(Limit::FileSize, self.sides.terms.size(term), "a term")?;
        self.numbered.push(term);
        Ok(self.sides.terms.check(term, self.limits)?)
    }

    fn state(&self, side: usize, number: u32) -> Check<u32> {
        match self.sides.given.get(side).ok_or_else(|| invalid("there are only two sides"))?.spec() {
            Some(spec) => crate::state(spec, number as usize).map(|_| number),
            None => self.term(number),
        }
    }

    fn pair(&self, numbers: Pair) -> Check<Pair> {
        Ok([self.state(0, numbers[0])?, self.state(1, numbers[1])?])
    }

    fn names(&self, pair: Pair) -> String {
        format!("({}, {})", self.sides.shown(0, pair[0]), self.sides.shown(1, pair[1]))
    }

    fn steps(&mut self, side: usize, state: u32) -> Check<Vec<TermStep>> {
        let mut steps = Vec::new();
        self.limits.check_time()?;
        self.sides.steps(side, state, &mut steps, self.limits)?;
        Ok(steps)
    }

    /// Each left initial state needs a partner, and for birefinement each right one too.
    fn openings(&self) -> Vec<Challenge> {
        let initial = &self.sides.initial;
        let picks =
            (0..if self.both_ways { 2 } else { 1 }).flat_map(|side| initial[side].iter().map(move |&it| (side, it)));
        picks.map(|(side, state)| Challenge::new(side, None, state, initial[1 - side].iter().copied())).collect()
    }

    fn challenges(&mut self, pair: Pair) -> Check<Vec<Challenge>> {
        if self.sides.labels(0, pair[0]) != self.sides.labels(1, pair[1]) {
            return Ok(vec![Challenge::new(0, None, pair[0], std::iter::empty())]);
        }
        let steps = [self.steps(0, pair[0])?, self.steps(1, pair[1])?];
        let (mut challenges, mut size) = (Vec::new(), 0);
        for (side, step) in (0..2).flat_map(|side| steps[side].iter().map(move |step| (side, step))) {
            let must_be_required = match (self.both_ways, side) {
                (true, _) => step.is_required,
                (false, 0) => false,
                (false, _) if step.is_required => true,
                (false, _) => continue,
            };
            let others = &steps[1 - side];
            let [from, to] = [0, 1].map(|next| others.partition_point(|other| other.action < step.action + next));
            let replies = others[from..to].iter().filter(|other| other.is_required >= must_be_required);
            challenges.push(Challenge::new(side, Some(step.action), step.target, replies.map(|other| other.target)));
            size += to - from;
            self.limits.check(Limit::Product, size, "one round of the game")?;
        }
        Ok(challenges)
    }

    /// Every move is legal, and every reply to it leads to a later node. So each play ends where the defender is stuck.
    fn verify_attack(&mut self, side: usize, state: u32, starts: &[usize], nodes: &[AttackNode]) -> Check {
        let pairs = nodes.iter().map(|node| self.pair(node.pair)).collect::<Check<Vec<_>>>()?;
        let is_covered = |challenge: &Challenge, listed: &[usize], first: usize| {
            let listed: Option<FxHashSet<_>> = listed.iter().map(|&it| pairs.get(it).filter(|_| it >= first)).collect();
            listed.is_some_and(|listed| listed == challenge.replies.iter().collect())
        };
        let state = self.state(side, state)?;
        let opening = self.openings().into_iter().find(|it| (it.side, it.to) == (side, state));
        ensure(
            opening.is_some_and(|it| is_covered(&it, starts, 0)),
            "the attack does not start at the initial states",
        )?;
        for (number, node) in nodes.iter().enumerate() {
            let action = match node.letter.clone() {
                Some((action, span)) => {
                    let known = self.sides.letters.get_index_of(&Letter { action, span });
                    Some(known.ok_or_else(|| invalid("the attack has an action that neither side has"))? as u32)
                }
                None => None,
            };
            let wanted = (node.side, action, self.state(node.side, node.to)?);
            let found = self.challenges(pairs[number])?.into_iter().find(|it| (it.side, it.action, it.to) == wanted);
            if !found.is_some_and(|it| is_covered(&it, &node.replies, number + 1)) {
                let at = self.names(pairs[number]);
                return Err(invalid(format!("at {at} the attack makes no legal move, or does not meet every reply")));
            }
        }
        Ok(())
    }

    fn verify_relation(&mut self, pairs: &[Pair], equal_terms: bool) -> Check {
        ensure(!equal_terms || self.have_the_same_rules(), "equal terms have different rules on the two sides")?;
        let pairs = pairs.iter().map(|&pair| self.pair(pair)).collect::<Check<Vec<_>>>()?;
        let related: FxHashSet<_> = pairs.iter().collect();
        let is_met = |challenge: &Challenge| challenge.replies.iter().any(|reply| related.contains(reply));
        ensure(self.openings().iter().all(is_met), "an initial state is not related")?;
        for &pair in pairs.iter().filter(|[left, right]| !equal_terms || left != right) {
            if !self.challenges(pair)?.iter().all(is_met) {
                return Err(invalid(format!("the relation has no reply to an attack at {}", self.names(pair))));
            }
        }
        Ok(())
    }

    /// Whether a rule that only one side has needs a constant that the other never produces. A term that both sides reach
    /// then has the same transitions on both, and so have its successors.
    fn have_the_same_rules(&self) -> bool {
        let Sides { given, terms, rules, initial, .. } = &self.sides;
        let constants = |of: &mut dyn Iterator<Item = Term>| {
            let mut found = FxHashSet::default();
            of.for_each(|term| terms.for_each_constant(term, |constant| _ = found.insert(constant)));
            found
        };
        let lacks_none = |side: usize| {
            let made = constants(&mut rules[side].iter().map(|rule| rule.step.target).chain([initial[side][0]]));
            let (ours, theirs) = (FxHashSet::from_iter(&rules[side]), FxHashSet::from_iter(&rules[1 - side]));
            theirs.difference(&ours).all(|rule| !constants(&mut [rule.left].into_iter()).is_subset(&made))
        };
        given.iter().all(|side| side.system().is_some()) && (0..2).all(lacks_none)
    }
}
