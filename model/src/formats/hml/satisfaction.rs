//! The meaning of equations on an implementation, with no translation in between.

use indexmap::IndexSet;
use maymust_base::{Limit, Limits, Result};
use rustc_hash::FxBuildHasher;

use super::{Equations, Node, Term};
use crate::{Id, Spec, StateId};

impl Equations {
    /// Whether an implementation is a model. Its labels do not count, and its groups must be [resolved](Self::over).
    ///
    /// Every claim "this state satisfies this subformula" is presumed true, and falsity is passed
    /// upwards, which gives the greatest solution in linear time.
    pub fn hold_in(&self, implementation: &Spec, limits: &Limits) -> Result<bool> {
        let mut actions = self.actions.clone();
        let action_of: Vec<_> = implementation.actions().iter().map(|name| actions.intern(name)).collect();
        let roots = |&state| self.initial.iter().map(move |&variable| (state, self.body(variable)));
        let mut claims: IndexSet<(StateId, Term), FxBuildHasher> =
            implementation.initial().iter().flat_map(roots).collect();
        let root_count = claims.len();
        // For each claim, how many more of its premises must fail before it does.
        let (mut slack, mut supports) = (Vec::new(), Vec::new());
        while let Some(&(state, term)) = claims.get_index(slack.len()) {
            limits.check_time()?;
            limits.check(Limit::Product, supports.len(), "the product with the equations")?;
            let premises: Vec<_> = match &self.terms[term] {
                Node::And(operands) | Node::Or(operands) => operands.iter().map(|&it| (state, it)).collect(),
                Node::Variable(variable) => vec![(state, self.body(*variable))],
                Node::Diamond(among, body) | Node::Box(among, body) => {
                    let steps = implementation[state].transitions.iter();
                    steps
                        .filter(|it| among.contains(action_of[it.action.index()]) && among.allows(it.span))
                        .map(|it| (it.target, *body))
                        .collect()
                }
            };
            supports.extend(premises.iter().map(|&premise| (claims.insert_full(premise).0, slack.len())));
            slack.push(if matches!(self.terms[term], Node::Or(_) | Node::Diamond(..)) { premises.len() } else { 1 });
        }
        supports.sort_unstable();
        let mut failed: Vec<_> = (0..slack.len()).filter(|&claim| slack[claim] == 0).collect();
        while let Some(premise) = failed.pop() {
            let from = supports.partition_point(|&(other, _)| other < premise);
            for &(_, claim) in supports[from..].iter().take_while(|&&(other, _)| other == premise) {
                failed.extend((slack[claim] == 1).then_some(claim));
                slack[claim] = slack[claim].saturating_sub(1);
            }
        }
        Ok(slack[..root_count].iter().any(|&left| left > 0))
    }
}
