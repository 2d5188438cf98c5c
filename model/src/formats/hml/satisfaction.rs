//! The meaning of equations on an implementation, with no translation in between.
//!
//! The same reading applies to an MTS (Bauer, Juhl, Larsen, Legay and Srba, "Extending Modal Transition Systems with
//! Structured Labels"). A diamond then needs a required transition whose label and span lie inside it, and a box covers
//! each transition that overlaps it. If the equations hold so, they hold in every implementation. Without `|` the
//! converse is true too.

use indexmap::IndexSet;
use maymust_base::{Limit, Limits, Result};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Actions, Equations, Node, Term};
use crate::{ActionId, Id, Spec, StateId, Step, Transition};

impl Equations {
    /// Whether an implementation is a model, or an MTS satisfies the equations as it stands.
    ///
    /// Its labels do not count, and its groups must be [resolved](Self::over).
    ///
    /// Every claim "this state satisfies this subformula" is presumed true, and falsity is passed
    /// upwards, which gives the greatest solution in linear time.
    pub fn hold_in(&self, system: &Spec, limits: &Limits) -> Result<bool> {
        let mut actions = self.actions.clone();
        let action_of: Vec<_> = system.actions().iter().map(|name| actions.intern(name)).collect();
        let roots = |&state| self.initial.iter().map(move |&variable| (state, self.body(variable)));
        let mut claims: IndexSet<(StateId, Term), FxBuildHasher> = system.initial().iter().flat_map(roots).collect();
        // Whether all actions of a label are among those of a modality, and whether some are.
        let mut of_groups = FxHashMap::default();
        let mut overlap = |term: Term, among: &Actions, label: ActionId| {
            let has = |action: &ActionId| among.contains(action_of[action.index()]);
            if !system.groups().is_group(label) {
                return (has(&label), has(&label));
            }
            let members = system.groups().concrete(label);
            *of_groups.entry((term, label)).or_insert_with(|| (members.iter().all(has), members.iter().any(has)))
        };
        let flat = system.flat();
        // For each claim, how many more of its premises must fail before it does.
        let (mut slack, mut supports) = (Vec::new(), Vec::new());
        while let Some(&(state, term)) = claims.get_index(slack.len()) {
            limits.check_time()?;
            limits.check(Limit::Product, supports.len(), "the product with the equations")?;
            let premises: Vec<_> = match &self.terms[term] {
                Node::And(operands) | Node::Or(operands) => operands.iter().map(|&it| (state, it)).collect(),
                Node::Variable(variable) => vec![(state, self.body(*variable))],
                node @ (Node::Diamond(among, body) | Node::Box(among, body)) => {
                    let counts = |step: &&Step| {
                        let Transition { action, span, .. } = flat.transition(**step);
                        let (is_inside, overlaps) = overlap(term, among, action);
                        match node {
                            Node::Diamond(..) => step.is_required() && is_inside && among.allows(span),
                            _ => overlaps && among.meets(span),
                        }
                    };
                    flat.steps(state).iter().filter(counts).map(|step| (step.target(), *body)).collect()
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
        let holds = |claim| claims.get_index_of(&claim).is_some_and(|claim| slack[claim] > 0);
        Ok(system.initial().iter().all(|state| roots(state).any(holds)))
    }
}
