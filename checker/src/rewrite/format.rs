//! The evidence about rewrite systems and birefinement, as a certificate stores it.
//!
//! A state of a specification goes by its position. A term goes by its number: 0 is `_`, 1 is the inert constant that
//! pads a stack, and the others follow in the order of [`RewriteEvidence::terms`].
#![allow(missing_docs, reason = "a field has a comment where its name does not say enough")]

use serde::{Deserialize, Serialize};

pub type Pair = [u32; 2];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RewriteEvidence {
    pub terms: Vec<StoredTerm>,
    pub proof: RewriteProof,
}

/// A term over earlier ones.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum StoredTerm {
    Constant(String),
    Then(u32, u32),
    /// Terms, each with its number of copies.
    Beside(Vec<(u32, u32)>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RewriteProof {
    /// The attacker picks the initial state `state` of `side`. `starts` has a node for each one of the other side.
    Attack { side: usize, state: u32, starts: Vec<usize>, nodes: Vec<AttackNode> },
    /// Pairs that answer each other's attacks. With `equal_terms`, a term and itself need not.
    Relation { pairs: Vec<Pair>, equal_terms: bool },
    /// For each side, the class of each state. States of a class are strongly bisimilar.
    Partition([Vec<u32>; 2]),
    /// From each head, the defender survives and lets the play leave only by the exits listed.
    Defences(Summaries),
    /// From each head, the attacker wins or forces one of the exits listed, by the heads before it.
    Wins(Summaries),
    /// For each constant, a term of each class that it reaches.
    Classes { finite: usize, rounds: usize, reached: Vec<(u32, Vec<u32>)> },
    /// The checker itself finds that the starts differ, or a reachable term that agrees with no finite state.
    StrayClass { finite: usize, rounds: usize },
}

impl RewriteProof {
    /// Whether this is a proof of a yes.
    pub fn holds(&self) -> bool {
        !matches!(self, Self::Attack { .. } | Self::Wins(_) | Self::StrayClass { .. })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AttackNode {
    pub pair: Pair,
    pub side: usize,
    /// The action and the text of its span. There is none if the labels of the pair differ.
    pub letter: Option<(String, Option<String>)>,
    pub to: u32,
    /// A later node for each reply.
    pub replies: Vec<usize>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Summaries {
    /// Which sides are stacks. The states of another are taken whole.
    pub stacked: [bool; 2],
    pub heads: Vec<(Pair, Vec<Pair>)>,
}
