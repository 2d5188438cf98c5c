//! The evidence in the form that the checker reads and a certificate stores.

use maymust_analysis::bounded_game::{Node, Pair};
use maymust_analysis::rewrite::stacks::Summary;
use maymust_analysis::rewrite::{Duel, Proof};
use maymust_base::phase::{self, Phase};
use maymust_base::{Limits, Result};
use maymust_checker::rewrite::format::{AttackNode, RewriteEvidence, RewriteProof, StoredTerm, Summaries};
use maymust_model::rewrite::{BOTTOM, EMPTY, Sides, Term, View};
use rustc_hash::FxHashMap;

use crate::certificate::accepted;

/// The stored form of `proof`, once the checker has accepted it.
pub(super) fn check(duel: &Duel, proof: &Proof, limits: &Limits) -> Result<RewriteEvidence> {
    phase::enter(Phase::Check);
    let numbers = FxHashMap::from_iter([(EMPTY, 0), (BOTTOM, 1)]);
    let mut store = Store { sides: &duel.sides, numbers, terms: Vec::new() };
    let evidence = RewriteEvidence { proof: store.proof(proof), terms: store.terms };
    accepted("the evidence", maymust_checker::rewrite::verify(duel.sides.given, duel.both_ways, &evidence, limits))?;
    Ok(evidence)
}

/// Numbers the terms that the evidence mentions, each after its parts.
struct Store<'s, 'a> {
    sides: &'s Sides<'a>,
    numbers: FxHashMap<Term, u32>,
    terms: Vec<StoredTerm>,
}

impl Store<'_, '_> {
    fn term(&mut self, term: Term) -> u32 {
        let mut open = vec![term];
        while let Some(&next) = open.last() {
            if self.numbers.contains_key(&next) {
                open.pop();
                continue;
            }
            let depth = open.len();
            let mut number = |part: Term| {
                let known = self.numbers.get(&part).copied();
                open.extend(known.is_none().then_some(part));
                known.unwrap_or_default()
            };
            let stored = match self.sides.terms.view(next) {
                View::Constant(name) => StoredTerm::Constant(name.into()),
                View::Then(first, rest) => StoredTerm::Then(number(first), number(rest)),
                View::Beside(members) => StoredTerm::Beside(members.iter().map(|&(it, n)| (number(it), n)).collect()),
                View::Inert => unreachable!("the inert terms have their numbers from the start"),
            };
            // If a part had no number yet, the term comes up again after it.
            if open.len() == depth {
                self.numbers.insert(next, self.numbers.len() as u32);
                self.terms.push(stored);
            }
        }
        self.numbers[&term]
    }

    fn state(&mut self, side: usize, state: u32) -> u32 {
        if self.sides.given[side].system().is_some() { self.term(state) } else { state }
    }

    fn pair(&mut self, pair: Pair) -> Pair {
        [0, 1].map(|side| self.state(side, pair[side]))
    }

    fn pairs(&mut self, pairs: &[Pair]) -> Vec<Pair> {
        pairs.iter().map(|&pair| self.pair(pair)).collect()
    }

    fn node(&mut self, Node { pair, attack, replies }: &Node) -> AttackNode {
        let letter = attack.action.map(|it| self.sides.letters[it as usize].clone()).map(|it| (it.action, it.span));
        let (pair, to) = (self.pair(*pair), self.state(attack.side, attack.to));
        AttackNode { pair, side: attack.side, letter, to, replies: replies.clone() }
    }

    fn proof(&mut self, proof: &Proof) -> RewriteProof {
        match *proof {
            Proof::Attack(ref attack) => RewriteProof::Attack {
                side: attack.opening.side,
                state: self.state(attack.opening.side, attack.opening.to),
                starts: attack.starts.clone(),
                nodes: attack.nodes.iter().map(|node| self.node(node)).collect(),
            },
            Proof::Relation { ref pairs, trusts_equal_terms } => {
                RewriteProof::Relation { pairs: self.pairs(pairs), equal_terms: trusts_equal_terms }
            }
            Proof::Partition(ref class_of) => RewriteProof::Partition(class_of.clone()),
            Proof::Summaries { holds, stacked, ref summaries } => {
                let heads = summaries.iter().map(|Summary { head, exits }| (self.pair(*head), self.pairs(exits)));
                let table = Summaries { stacked, heads: heads.collect() };
                if holds { RewriteProof::Defences(table) } else { RewriteProof::Wins(table) }
            }
            Proof::Classes { finite, rounds, reached: Some(ref reached) } => {
                let row = |(constant, terms): &(Term, Vec<Term>)| {
                    (self.term(*constant), terms.iter().map(|&term| self.term(term)).collect())
                };
                RewriteProof::Classes { finite, rounds, reached: reached.iter().map(row).collect() }
            }
            Proof::Classes { finite, rounds, reached: None } => RewriteProof::StrayClass { finite, rounds },
        }
    }
}
