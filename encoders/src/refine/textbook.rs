//! The published encoding: a variable for every pair of states, and a copy of the right state's
//! transitions for every pair.

use maymust_analysis::refine::Pair;
use maymust_base::{Limit, Result};
use maymust_model::Id;

use super::Builder;

pub(super) fn encode(builder: &mut Builder) -> Result<()> {
    let sides = builder.sides;
    let (left, right) = (sides.left, sides.right);
    // Each pair takes its variable and a gate at the least.
    let least_size = left.states().len().saturating_mul(right.states().len()).saturating_mul(4);
    builder.limits.check(Limit::Instance, least_size, "the formula")?;
    builder.add_pairs(left.state_ids().flat_map(|s| right.state_ids().map(move |t| (s, t))));
    let related =
        |builder: &mut Builder, (s, t): Pair| builder.outer.relation[s.index() * right.states().len() + t.index()].1;
    builder.require_initial(related)?;
    for s in left.state_ids() {
        let ours: Vec<_> = left[s].transitions.iter().map(|_| builder.left_transition()).collect();
        let admissible = builder.left_admits(&left[s], &ours);
        for t in right.state_ids() {
            let unrelated = !related(builder, (s, t));
            if !sides.labels_agree((s, t)) {
                builder.add_clause([unrelated])?;
                continue;
            }
            let theirs: Vec<_> = right[t].transitions.iter().map(|_| builder.right_transition()).collect();
            let mut clauses: Vec<_> = ours.iter().chain(&theirs).map(|&present| vec![!present]).collect();
            for link in sides.links((s, t)) {
                let targets = related(builder, link.targets);
                let partners = builder.circuit.and([ours[link.left], theirs[link.right], targets]);
                clauses[link.left].push(partners);
                clauses[ours.len() + link.right].push(partners);
            }
            clauses.push(vec![builder.right_admits(&right[t], &theirs)]);
            for clause in clauses {
                builder.add_clause([unrelated, !admissible].into_iter().chain(clause))?;
            }
        }
    }
    Ok(())
}
