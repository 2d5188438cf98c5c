//! The search for one relation, guided by counterexamples.
//!
//! A relation is proposed that serves the left valuations seen so far. If some valuation is not served by it, that one
//! joins the others. Both steps are questions of modal refinement, so they have all its routes and its checks. Each
//! round adds a new valuation. Few rounds are the rule, since the first proposal is the relation of modal refinement.

use maymust_analysis::refine::{self, Pair, Proof, Sides, Verdict};
use maymust_checker::uniform::{is_modal, under_valuations, with_relation};
use maymust_model::Id;

use super::answer::Finding;
use crate::certificate::unfounded;
use crate::refine::{Method, Refine, Refinement};
use crate::{Options, Question, Result, Spec};

pub(super) struct Search<'a> {
    pub left: &'a Spec,
    pub right: &'a Spec,
    pub method: Method,
    pub options: Options,
}

impl<'a> Search<'a> {
    pub fn modal<'s>(&self, left: &'s Spec, right: &'s Spec) -> Result<Refinement<'s>> {
        Refine::new(left, right).method(self.method).ask(&self.options)
    }

    pub fn run(&self) -> Result<Finding<'a>> {
        let modal = self.modal(self.left, self.right)?;
        if !modal.holds()
            || modal.only_case().is_some_and(|case| case.premise.is_none())
            || (is_modal(self.left, self.right) && self.right.params().is_empty())
        {
            return Ok(Finding::Modal(Box::new(modal)));
        }
        let (mut valuations, mut proposal) = (Vec::new(), modal.only_case().map(|case| case.relation.clone()));
        loop {
            let unserved = match proposal {
                None => vec![false; self.left.params().len()],
                Some(pairs) => match self.unserved_valuation(&pairs)? {
                    Some(valuation) => valuation,
                    None => return Ok(Finding::Relation(pairs)),
                },
            };
            if valuations.contains(&unserved) {
                return Err(unfounded());
            }
            valuations.push(unserved);
            proposal = self.relation_for(&valuations)?;
            if proposal.is_none() {
                return self.fewest(valuations).map(Finding::Valuations);
            }
        }
    }

    /// A left valuation under which no right one makes `pairs` a refinement relation.
    pub fn unserved_valuation(&self, pairs: &[Pair]) -> Result<Option<Vec<bool>>> {
        let [left, right] = with_relation(self.left, self.right, pairs, &self.options.limits)?;
        Ok(self.modal(&left, &right)?.left_params().map(|values| values.into_iter().map(|(_, value)| value).collect()))
    }

    fn relation_for(&self, valuations: &[Vec<bool>]) -> Result<Option<Vec<Pair>>> {
        let [left, right] = under_valuations(self.left, self.right, valuations, &self.options.limits)?;
        let modal = self.modal(&left, &right)?;
        if !modal.holds() {
            return Ok(None);
        }
        let mut pairs = match modal.pairs().transpose()? {
            Some(pairs) => pairs.to_vec(),
            // The evidence is a decision diagram, from which no one relation can be read.
            None => match refine::decide_under(&Sides::new(&left, &right), &[], &self.options.limits)? {
                Verdict::Holds(Proof::Cases(cases)) => cases.into_iter().flat_map(|case| case.relation).collect(),
                _ => return Err(unfounded()),
            },
        };
        pairs.retain(|(s, t)| s.index() < self.left.state_count() && t.index() < self.right.state_count());
        Ok(Some(pairs))
    }

    /// Drops the valuations without which there is still no relation. The last one is needed.
    fn fewest(&self, mut valuations: Vec<Vec<bool>>) -> Result<Vec<Vec<bool>>> {
        for position in (0..valuations.len() - 1).rev() {
            let dropped = valuations.remove(position);
            let [left, right] = under_valuations(self.left, self.right, &valuations, &self.options.limits)?;
            if self.modal(&left, &right)?.holds() {
                valuations.insert(position, dropped);
            }
        }
        Ok(valuations)
    }
}
