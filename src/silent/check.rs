//! Checking a relation between classes against the definition, with none of the code that found it.
//!
//! First, each state and its class must refine each other: the class has the steps of all its states,
//! and each state can take them all after required silent steps within the class. Then the relation
//! must be a refinement between classes. Refinement is transitive, so it is one between states too.

use maymust_analysis::silent::Relation;
use maymust_base::{Limits, Result};
use maymust_model::{ActionId, Id, Names, Span};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashSet;

use super::{Observation, SilentRefinement};
use crate::check::rejected;

/// A step into a class. A silent one has no action.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Step {
    action: Option<(ActionId, Span)>,
    target: u32,
    is_optional: bool,
}

/// A reachable state of either side.
struct Member {
    class: u32,
    steps: Vec<Step>,
}

fn ensure(holds: bool, what: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(rejected("the relation", what)) }
}

pub(super) fn relation(question: &SilentRefinement, relation: &Relation, limits: &Limits) -> Result<()> {
    let class_count = relation.class_of.iter().flatten().max().map_or(0, |&last| last as usize + 1);
    let (members, inert) = members(question, relation);
    let mut steps = vec![Vec::new(); class_count];
    members.iter().for_each(|member| steps[member.class as usize].extend(&member.steps));
    steps.iter_mut().for_each(keep_strongest);
    limits.check_time()?;
    ensure(classes_are_uniform(&members, &inert, &steps), "the states of a class differ")?;

    let mut labels = vec![None; class_count];
    for (spec, class_of) in question.specs.iter().zip(&relation.class_of) {
        for state in spec.reachable() {
            let own = spec.label_names(state);
            ensure(*labels[class_of[state.index()] as usize].get_or_insert(own.clone()) == own, "labels differ")?;
        }
    }
    let pairs: FxHashSet<_> = relation.pairs.iter().copied().collect();
    let initial = |side: usize| question.specs[side].initial().iter().map(move |s| relation.class_of[side][s.index()]);
    ensure(initial(0).all(|s| initial(1).any(|t| pairs.contains(&[s, t]))), "an initial state is not related")?;
    let classes = Classes { steps, pairs, observation: question.observation };
    for &pair in &relation.pairs {
        limits.check_time()?;
        ensure(labels[pair[0] as usize] == labels[pair[1] as usize], "labels differ")?;
        ensure(classes.is_followed(pair, 0) && classes.is_followed(pair, 1), "a step is not followed")?;
    }
    Ok(())
}

/// The reachable states with their steps, less the silent ones within a class; and the required ones of those.
fn members(question: &SilentRefinement, relation: &Relation) -> (Vec<Member>, DiGraph<(), ()>) {
    let (mut members, mut inert, mut actions) = (Vec::new(), DiGraph::new(), Names::<ActionId>::default());
    for (spec, class_of) in question.specs.iter().zip(&relation.class_of) {
        let visible = |name| (!question.silent.contains(spec, name)).then(|| actions.intern(name));
        let visible: Vec<_> = spec.actions().iter().map(visible).collect();
        let (reachable, mut node_of) = (spec.reachable(), vec![Default::default(); class_of.len()]);
        reachable.iter().for_each(|state| node_of[state.index()] = inert.add_node(()));
        for state in reachable {
            let (mut member, mut musts) =
                (Member { class: class_of[state.index()], steps: Vec::new() }, spec[state].musts().peekable());
            for (position, transition) in spec[state].transitions.iter().enumerate() {
                let action = visible[transition.action.index()].map(|action| (action, transition.span));
                let (target, is_optional) =
                    (class_of[transition.target.index()], musts.next_if_eq(&position).is_none());
                if action.is_some() || target != member.class {
                    member.steps.push(Step { action, target, is_optional });
                } else if !is_optional {
                    inert.add_edge(node_of[state.index()], node_of[transition.target.index()], ());
                }
            }
            members.push(member);
        }
    }
    (members, inert)
}

/// Sorts, and keeps of an optional and a required step that are otherwise equal the required one.
fn keep_strongest(steps: &mut Vec<Step>) {
    steps.sort_unstable();
    steps.dedup_by_key(|step| (step.action, step.target));
}

/// Every state reaches a component that inert steps cannot leave, so it is enough that those have all steps.
fn classes_are_uniform(members: &[Member], inert: &DiGraph<(), ()>, steps: &[Vec<Step>]) -> bool {
    let mut component_of = vec![usize::MAX; members.len()];
    kosaraju_scc(inert).iter().enumerate().all(|(number, component)| {
        component.iter().for_each(|node| component_of[node.index()] = number);
        if component.iter().flat_map(|&node| inert.neighbors(node)).any(|next| component_of[next.index()] != number) {
            return true;
        }
        let mut own = component.iter().flat_map(|node| &members[node.index()].steps).copied().collect();
        keep_strongest(&mut own);
        own == steps[members[component[0].index()].class as usize]
    })
}

struct Classes {
    steps: Vec<Vec<Step>>,
    pairs: FxHashSet<[u32; 2]>,
    observation: Observation,
}

impl Classes {
    /// Whether the other side of `pair` follows the steps of `side`: all of the left, the required of the right.
    fn is_followed(&self, pair: [u32; 2], side: usize) -> bool {
        let are_related = |own, other| self.pairs.contains(&if side == 0 { [own, other] } else { [other, own] });
        let steps = |class: u32| self.steps[class as usize].iter().filter(move |step| side == 0 || !step.is_optional);
        let is_weak = self.observation == Observation::Weak;
        steps(pair[side]).all(|step| {
            if pair[0] == pair[1] && are_related(step.target, step.target) {
                return true;
            }
            let fits = |reply: &Step| match (step.action, reply.action) {
                (Some((a, own)), Some((b, other))) => {
                    a == b && if side == 0 { own.refines(other) } else { other.refines(own) }
                }
                (own, other) => own == other,
            };
            // A place is a class, and whether the step has been followed on the way there.
            let (mut places, mut seen, mut next) = (vec![(pair[1 - side], false)], FxHashSet::default(), 0);
            while let Some(&(class, has_followed)) = places.get(next) {
                if (has_followed || step.action.is_none()) && are_related(step.target, class) {
                    return true;
                }
                for reply in steps(class) {
                    let may_pass = is_weak || (!has_followed && are_related(pair[side], reply.target));
                    let moves =
                        [(!has_followed && fits(reply), true), (reply.action.is_none() && may_pass, has_followed)];
                    let reached =
                        moves.into_iter().filter(|(is_possible, _)| *is_possible).map(|(_, done)| (reply.target, done));
                    places.extend(reached.filter(|&place| seen.insert(place)));
                }
                next += 1;
            }
            false
        })
    }
}

#[cfg(test)]
mod tests {
    use maymust_model::Spec;

    use super::*;

    fn passes(left: &str, right: &str, observation: Observation, class_of: [&[u32]; 2], pairs: &[[u32; 2]]) -> bool {
        let [left, right]: [Spec; 2] = [left, right].map(|text| text.parse().unwrap());
        let found = Relation { class_of: class_of.map(Vec::from), pairs: pairs.into() };
        relation(&SilentRefinement::new(&left, &right, observation), &found, &Limits::default()).is_ok()
    }

    #[test]
    fn a_class_of_unlike_states_is_refused() {
        let (slow, quick) = ("state s { must tau -> t }; state t { must a -> t }", "state u { must a -> u }");
        assert!(passes(slow, quick, Observation::Branching, [&[0, 0], &[0]], &[[0, 0]]));
        assert!(!passes(
            &slow.replace("must tau", "may tau"),
            quick,
            Observation::Branching,
            [&[0, 0], &[0]],
            &[[0, 0]]
        ));
        assert!(!passes(slow, "state u { may a -> u }", Observation::Weak, [&[0, 0], &[0]], &[[0, 0]]));
        assert!(!passes(slow, "state u { label p; must a -> u }", Observation::Weak, [&[0, 0], &[0]], &[[0, 0]]));
        assert!(!passes(slow, quick, Observation::Weak, [&[0, 0], &[0]], &[]));
    }

    #[test]
    fn branching_asks_for_the_states_on_the_way() {
        let (left, right) =
            ("state s { may a -> t }; state t {}", "state u { may tau -> v }; state v { may a -> w }; state w {}");
        let check = |observation, pairs: &[_]| passes(left, right, observation, [&[0, 1], &[2, 3, 4]], pairs);
        assert!(check(Observation::Weak, &[[0, 2], [1, 4]]) && !check(Observation::Weak, &[[0, 2]]));
        assert!(
            !check(Observation::Branching, &[[0, 2], [1, 4]])
                && check(Observation::Branching, &[[0, 2], [0, 3], [1, 4]])
        );
    }
}
