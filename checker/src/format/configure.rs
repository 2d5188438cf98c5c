//! What a certificate of `configure` claims, and its evidence.

use serde::{Deserialize, Serialize};

use super::satisfaction::{Reading, Schedule};
use super::{Cube, Evidence, Property, Refutation};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Claim {
    pub requirement: Requirement,
    /// The number of products, in decimal.
    pub products: String,
    /// The number of those that pass.
    pub count: String,
    /// True of exactly those products that pass, in the syntax of `require`.
    pub formula: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Requirement {
    Nothing,
    Ltl(Property),
    Hml(Reading),
    /// The right side is the second specification.
    Refines {
        same_params: bool,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Products {
    /// Among the valuations that obey the feature model, true of exactly the products.
    pub consistent: String,
    pub reasons: Reasons,
}

/// Why the products that satisfy the formula pass, and why the others fail.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reasons {
    Nothing,
    Ltl {
        passing: Vec<Cube>,
        failing: Vec<Violation>,
    },
    Hml(Schedule),
    /// `passing` shows that the left side refines the right one once it requires both formulas.
    Refines {
        passing: Option<Box<Evidence>>,
        failing: Vec<Refutation>,
    },
}

/// A run that violates the property, under every valuation that lets some implementation take it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Violation {
    /// The values of the parameters that the property names.
    pub cube: Cube,
    /// Each state, with the position of the transition that it takes unless the run ends there.
    pub steps: Vec<(usize, Option<usize>)>,
    /// The step that follows the last one. Without it, a run that does not end may go on in any way.
    pub loop_start: Option<usize>,
}

impl Claim {
    /// The command that asks the question, without its files.
    pub fn command(&self) -> String {
        match &self.requirement {
            Requirement::Nothing => "configure".into(),
            Requirement::Ltl(Property { ltl, runs, .. }) => {
                format!("configure --ltl {ltl:?} --runs {}", ["maximal", "infinite", "deadlock-free"][*runs as usize])
            }
            Requirement::Hml(reading) => format!("configure {}", reading.flags()),
            Requirement::Refines { same_params: false } => "configure --refines".into(),
            Requirement::Refines { same_params: true } => "configure --refines --same-params".into(),
        }
    }

    /// What it says besides yes or no.
    pub fn sentences(&self) -> Vec<String> {
        let mut sentences = vec![format!("the number of products is {}", self.products)];
        if !matches!(self.requirement, Requirement::Nothing) {
            sentences.push(format!("the number that pass is {}", self.count));
            sentences.push(format!("a product passes exactly if it satisfies {}", self.formula));
        }
        sentences
    }
}
