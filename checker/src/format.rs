//! The JSON form of a certificate. States, transitions and parameters go by their positions in the
//! specifications' text. What is stored must stay readable: add variants, and change none.
#![allow(missing_docs, reason = "a field has a comment where its name does not say enough")]

pub mod configure;
pub mod safety;
pub mod satisfaction;
pub mod uniform;
pub mod weak_common;

use maymust_model::weight_logic::linear;
use serde::{Deserialize, Serialize};

use crate::{Check, ensure};

/// The version that is written. Each earlier one is a part of it, and is read as it is.
pub const VERSION: u32 = 3;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Certificate {
    pub version: u32,
    pub answer: Answer,
    pub question: Question,
    /// As `.mts` text.
    pub specifications: Vec<String>,
    pub evidence: Evidence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Answer {
    Yes,
    No,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Question {
    Modal,
    Thorough,
    Uniform,
    Silent {
        branching: bool,
        silent: [Vec<String>; 2],
    },
    Common {
        deterministic: bool,
        at_most: Option<usize>,
        /// Whether a yes also claims that no implementation has fewer states.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        smallest: bool,
    },
    /// A refinement or a common implementation, in which parameters with one name are one parameter.
    SameParams(Box<Question>),
    WeakCommon(weak_common::Question),
    Ctl(String),
    /// A specification of this question may be `.mprs` text.
    Net(crate::net::format::NetQuestion),
    Rewrite {
        birefinement: bool,
    },
    Check(Property),
    Synth(Property),
    Configure(configure::Claim),
    /// `Check` or `Synth` of the specification with these further atoms.
    Fluents(maymust_model::observation::Observation, Box<Question>),
    Safety(safety::Subject),
    Satisfies(satisfaction::Reading),
    Cheapest(Bounds),
    WeightLogic {
        formula: String,
        initial_weight: i64,
    },
    /// The weight logic with linear conditions.
    Linear {
        formula: String,
        setting: linear::Setting,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Property {
    pub ltl: String,
    pub runs: Runs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Runs {
    Maximal,
    Infinite,
    DeadlockFree,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Bounds {
    pub budget: Option<u64>,
    pub max_cost: Option<Ratio>,
    pub pareto: bool,
}

/// A numerator and a positive denominator.
pub type Ratio = (i128, i128);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Evidence {
    Relations(Vec<Case>),
    Blocks(Blocks),
    Conditions(Conditions),
    Refutation(Refutation),
    Implementation(Witness),
    Counterexample(Witness, Refutation),
    /// For each left valuation and state, sets of right states under right valuations.
    Families(Vec<Vec<Vec<Vec<usize>>>>),
    Pairs(Vec<Pair>),
    FailingPairs(Vec<Pair>),
    /// For each side, the class of each state. States of a class are strongly bisimilar.
    Partition([Vec<u32>; 2]),
    Classes(ClassEvidence),
    Lemmas {
        lemmas: Vec<Lemma>,
        cases: Vec<Cube>,
    },
    WeakCommon(weak_common::Evidence),
    Uniform(Box<uniform::Evidence>),
    /// One for each until and release of a CTL formula, the inner ones first.
    Derivations(Vec<maymust_model::ctl::Derivation>),
    Net(crate::net::format::NetEvidence),
    Rewrite(crate::rewrite::format::RewriteEvidence),
    Cubes(Vec<Cube>),
    Strategies(Vec<Strategy>),
    Products(configure::Products),
    Safety(safety::Proof),
    Schedule(satisfaction::Schedule),
    Costs {
        designs: Vec<Design>,
        exclusions: Vec<Vec<Credits>>,
    },
    Parts(Vec<Part>),
    /// An implementation of the left side, and any evidence that it does not modally refine the right.
    Outsider(Witness, Box<Evidence>),
    /// The checker itself tries all implementations within the bound.
    Exhaustion,
    /// A state, the sums from which the formula can be kept there, and the position of the transition to take.
    Rules(Vec<(usize, SumRange, Option<usize>)>),
    /// A state, the sums from which the formula can be broken there, and the moves that do so.
    Attacks(Vec<(usize, SumRange, Vec<WeightedMove>)>),
    Linear(linear::Proof),
}

pub type Pair = (usize, usize);

/// Classes of branching bisimilar states, and what shows the answer between them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ClassEvidence {
    /// For each side, the class of each state.
    pub classes: [Vec<u32>; 2],
    pub proof: ClassProof,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ClassProof {
    /// Each left initial state is in the class of a right one.
    Alike,
    /// A refinement relation.
    Related(Vec<[u32; 2]>),
    /// A refinement relation as rows of bits. Rows and columns are the classes that each side reaches, in ascending order.
    Matrix(Vec<u64>),
    /// Pairs in the order in which they fail.
    Failing(Vec<[u32; 2]>),
    /// The greatest refinement relation, which the checker computes, lacks an initial state.
    FixedPoint,
    /// Both sides are implementations, which the checker tells apart.
    NotBisimilar,
}

impl ClassProof {
    /// Whether this is a proof of a yes.
    pub fn holds(&self) -> bool {
        matches!(self, Self::Alike | Self::Related(_) | Self::Matrix(_))
    }
}

/// Values for some variables: `3` sets the third, and `-3` unsets it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Cube(pub Vec<i64>);

impl Cube {
    pub fn new(values: impl IntoIterator<Item = (usize, bool)>) -> Self {
        Self(
            values
                .into_iter()
                .map(|(variable, value)| if value { variable as i64 + 1 } else { -1 - variable as i64 })
                .collect(),
        )
    }

    pub fn of(values: &[Option<bool>]) -> Self {
        Self::new(values.iter().enumerate().filter_map(|(variable, value)| Some((variable, (*value)?))))
    }

    /// The value, if it has one, of each of `count` variables.
    pub fn values(&self, count: usize) -> Check<Vec<Option<bool>>> {
        let mut values = vec![None; count];
        for &literal in &self.0 {
            let value = (literal.unsigned_abs() as usize).checked_sub(1).and_then(|variable| values.get_mut(variable));
            ensure(
                value.is_some_and(|value| value.replace(literal > 0).is_none()),
                "a cube has an unknown or repeated variable",
            )?;
        }
        Ok(values)
    }
}

/// The value of a right parameter: a constant, a literal of a left parameter as in a [`Cube`], or a formula of those.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Binding {
    Constant(bool),
    Literal(i64),
    Formula(Connective),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Connective {
    Not(Box<Binding>),
    And(Vec<Binding>),
    Or(Vec<Binding>),
    Xor(Vec<Binding>),
}

/// Takes the right transition of each `(left, right)` whose left one is in the set to match.
pub type Response = Vec<(usize, usize)>;

/// A refinement relation for all left valuations in a cube.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Case {
    pub cube: Cube,
    /// If set, the case serves this left state alone, and is about the valuations that obey its conjuncts without transitions.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub premise: Option<usize>,
    pub substitution: Vec<Binding>,
    pub relation: Vec<Pair>,
    /// For pairs with too many sets to try, responses that match them all.
    pub responses: Vec<(Pair, Vec<Response>)>,
}

/// A refinement relation between two MTS, in which two states are related if their blocks are.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Blocks {
    /// For each side and state, its block. Blocks are numbered by their first states.
    pub block_of: [Vec<u32>; 2],
    /// For each left block, a bit for each right block, 64 to a word and lowest first.
    pub rows: Vec<Vec<u64>>,
}

/// For each pair, the left and right valuations under which it is related, as one shared decision diagram.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Conditions {
    /// The parameters from the top of the diagram down. The left ones are numbered before the right ones, from 0.
    pub order: Vec<usize>,
    /// A parameter, and the nodes for its being false and true. Nodes 0 and 1 are `false` and `true`; these follow.
    pub nodes: Vec<(usize, usize, usize)>,
    pub pairs: Vec<(Pair, usize)>,
}

/// A left valuation and initial state that nothing on the right serves.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Refutation {
    pub valuation: Vec<bool>,
    pub initial: usize,
    pub cases: Vec<Failures>,
}

/// For a cube of right valuations, pairs in the order in which they fail, each with its unmatched left set.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Failures {
    pub cube: Cube,
    pub order: Vec<(Pair, Vec<usize>)>,
    /// More left sets, which no one right valuation and relation with an initial pair can all match.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub challenges: Vec<(Pair, Vec<usize>)>,
}

/// An implementation, and for each specification a relation into it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Witness {
    pub implementation: String,
    pub relations: Vec<Case>,
}

/// States, each by specification and number, that have no common implementation within a cube.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lemma {
    pub states: Vec<(usize, usize)>,
    pub cube: Cube,
}

/// How the environment makes every implementation violate a property, within a cube.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Strategy {
    pub cube: Cube,
    /// The first nodes, one for each initial state that has an implementation.
    pub starts: Vec<usize>,
    /// A state, and the transitions that the environment takes if they are there, each with the next node.
    pub nodes: Vec<(usize, Vec<(usize, usize)>)>,
}

/// An implementation with bounds on its costs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Design {
    pub witness: Witness,
    pub hardware: Vec<String>,
    pub investment: u64,
    pub running_cost: Ratio,
    /// For each state of the implementation, a reserve that covers whatever it spends above that cost.
    pub credits: Vec<i128>,
}

/// For a cube of parameters and hardware, the environment's reserve in each state that it wins.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Credits {
    pub cube: Cube,
    pub credits: Vec<Option<i128>>,
}

/// A cube of left valuations, and why its implementations are those of the right side too.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Part {
    pub cube: Cube,
    pub inclusion: Inclusion,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Inclusion {
    /// Evidence that the left side, within the cube and less its inconsistent states, modally refines the right.
    Modal(Box<Evidence>),
    /// Right valuations, and left states with the rivals of which each of their implementations refines one.
    Lemmas { valuations: Vec<Vec<bool>>, lemmas: Vec<(usize, Vec<usize>)> },
}

/// The least and the greatest sum, where there is one.
pub type SumRange = (Option<i128>, Option<i128>);

/// The position of a transition, the value that it takes, and the attack that goes on from there.
pub type WeightedMove = (usize, i64, Option<usize>);
