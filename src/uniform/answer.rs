//! The answer to a question of uniform refinement.

use maymust_analysis::refine::Pair;

use crate::refine::Refinement;
use crate::{Result, Spec};

/// What shows the answer. It has passed the checker.
#[derive(Clone, Debug)]
pub(super) enum Finding<'a> {
    /// Modal refinement fails, or holds by one relation.
    Modal(Box<Refinement<'a>>),
    /// This relation serves all left valuations.
    Relation(Vec<Pair>),
    /// No relation serves all these left valuations, though modal refinement holds. None of them can be left out.
    Valuations(Vec<Vec<bool>>),
}

impl Finding<'_> {
    pub fn holds(&self) -> bool {
        match self {
            Self::Modal(modal) => modal.holds(),
            Self::Relation(_) => true,
            Self::Valuations(_) => false,
        }
    }
}

/// Whether one specification uniformly refines another, and why.
#[derive(Clone, Debug)]
pub struct UniformAnswer<'a> {
    pub(super) left: &'a Spec,
    pub(super) right: &'a Spec,
    pub(super) finding: Finding<'a>,
}

impl<'a> UniformAnswer<'a> {
    /// Whether the left side refines the right one uniformly.
    pub fn holds(&self) -> bool {
        self.finding.holds()
    }

    pub(super) fn pairs(&self) -> Option<Result<&[Pair]>> {
        match &self.finding {
            Finding::Modal(modal) => modal.pairs(),
            Finding::Relation(pairs) => Some(Ok(pairs)),
            Finding::Valuations(_) => None,
        }
    }

    /// For a yes, the relation, unless it has too many pairs to list.
    pub fn relation(&self) -> Option<impl ExactSizeIterator<Item = (&'a str, &'a str)>> {
        let (pairs, left, right) = (self.pairs()?.ok()?, self.left.state_names(), self.right.state_names());
        Some(pairs.iter().map(|&(s, t)| (&left[s], &right[t])))
    }

    /// For a no, valuations of the left parameters that no one relation serves. None of them can be left out.
    pub fn valuations(&self) -> Vec<Vec<(&'a str, bool)>> {
        match &self.finding {
            Finding::Modal(modal) => Vec::from_iter(modal.left_params()),
            Finding::Relation(_) => Vec::new(),
            Finding::Valuations(all) => {
                all.iter().map(|values| self.left.params().iter().zip(values.iter().copied()).collect()).collect()
            }
        }
    }

    /// For a no, its reason, in lines.
    pub fn explanation(&self) -> Option<String> {
        let lead = match &self.finding {
            Finding::Modal(modal) => return Some(format!("modal refinement fails already\n{}", modal.explanation()?)),
            Finding::Relation(_) => return None,
            Finding::Valuations(all) if all.len() == 1 => "no one right valuation serves all left initial states",
            Finding::Valuations(_) => "no one relation serves all these left valuations",
        };
        let line = |valuation: Vec<(&str, bool)>| {
            let values: Vec<_> = valuation.iter().map(|(name, value)| format!("{name} = {value}")).collect();
            if values.is_empty() { String::new() } else { format!("  {}\n", values.join(", ")) }
        };
        Some(format!(
            "modal refinement holds, but {lead}\n{}",
            self.valuations().into_iter().map(line).collect::<String>()
        ))
    }
}
