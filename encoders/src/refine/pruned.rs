//! The encoding over candidate pairs only, with as few quantified transitions as possible.

use std::rc::Rc;

use maymust_analysis::refine::{Candidates, Link, Pair, Related};
use maymust_base::Result;
use maymust_model::{State, StateId};
use maymust_solvers::Lit;
use rustc_hash::FxHashMap;

use super::Builder;

/// A left state with at most so many optional transitions has its sets spelt out.
const FEW_OPTIONAL: usize = 6;

/// A set of left transitions, in constants or universal variables, and whether it is admissible.
struct LeftSet {
    members: Vec<Lit>,
    admissible: Lit,
}

struct Encoder<'a> {
    candidates: Candidates<'a>,
    sets: FxHashMap<StateId, Rc<[LeftSet]>>,
    /// In uniform refinement, the variables of the pairs that are related only for lack of an admissible set.
    vacuous: FxHashMap<Pair, Lit>,
}

pub(super) fn encode(builder: &mut Builder) -> Result<()> {
    let sides = builder.sides;
    let mut encoder = Encoder {
        candidates: Candidates::new(sides, builder.limits)?,
        sets: FxHashMap::default(),
        vacuous: FxHashMap::default(),
    };
    builder.add_pairs(encoder.candidates.pairs());
    let candidates = builder.outer.relation.clone();
    builder.require_initial(|builder, pair| encoder.related(builder, pair))?;
    for (pair, related) in candidates {
        let links = sides.links(pair).map(|link| (link, encoder.related(builder, link.targets)));
        let links: Vec<_> = links.filter(|&(_, targets)| targets != Lit::FALSE).collect();
        let (ours, theirs) = (&sides.left[pair.0], &sides.right[pair.1]);
        let matching = Matching { related, links: &links, right: theirs, right_grows: is_upward_closed(theirs) };
        if matching.right_grows && ours.musts().count() == ours.obligation.conjuncts().len() {
            matching.of_mts(builder, ours)?;
        } else {
            encoder.sets(builder, pair.0).iter().try_for_each(|set| matching.of_set(builder, set))?;
        }
    }
    Ok(())
}

/// Whether more transitions never hurt. Parameters may occur in any way.
fn is_upward_closed(state: &State) -> bool {
    state.obligation.signs(state.transitions.len()).iter().all(|[negatively, _]| !negatively)
}

fn required(state: &State) -> Vec<Lit> {
    let mut members = vec![Lit::FALSE; state.transitions.len()];
    state.musts().for_each(|position| members[position] = Lit::TRUE);
    members
}

impl Encoder<'_> {
    fn related(&mut self, builder: &mut Builder, pair: Pair) -> Lit {
        match self.candidates.related(pair) {
            Related::Never => Lit::FALSE,
            Related::Candidate(position) => builder.outer.relation[position].1,
            Related::IfInconsistent => {
                let sets = self.sets(builder, pair.0);
                let is_inconsistent = builder.circuit.and(sets.iter().map(|set| !set.admissible));
                if !builder.is_uniform {
                    return is_inconsistent;
                }
                *self.vacuous.entry(pair).or_insert_with(|| {
                    let related = builder.circuit.input();
                    builder.outer.relation.push((pair, related));
                    builder.constraints.push(builder.circuit.implies(related, is_inconsistent));
                    related
                })
            }
        }
    }

    /// The sets that stand for all of a left state's. They are constants wherever it can be inconsistent.
    fn sets(&mut self, builder: &mut Builder, id: StateId) -> Rc<[LeftSet]> {
        let (state, spells_out) = (&builder.sides.left[id], self.candidates.can_be_inconsistent(id));
        Rc::clone(self.sets.entry(id).or_insert_with(|| {
            let mut members = required(state);
            let optional: Vec<_> = (0..members.len()).filter(|&position| members[position] == Lit::FALSE).collect();
            if optional.len() > FEW_OPTIONAL && !spells_out {
                optional.iter().for_each(|&position| members[position] = builder.left_transition());
                return Rc::new([LeftSet { admissible: builder.left_admits(state, &members), members }]);
            }
            let sets = (0..1_usize << optional.len()).map(|chosen| {
                optional
                    .iter()
                    .zip(0..)
                    .for_each(|(&position, bit)| members[position] = Lit::constant(chosen >> bit & 1 == 1));
                LeftSet { admissible: builder.left_admits(state, &members), members: members.clone() }
            });
            sets.filter(|set| set.admissible != Lit::FALSE).collect()
        }))
    }
}

/// The constraints of one pair.
struct Matching<'m> {
    related: Lit,
    /// The links that can hold, each with the literal of its targets.
    links: &'m [(Link, Lit)],
    right: &'m State,
    right_grows: bool,
}

impl Matching<'_> {
    /// For each right transition, whether a member of the left set is its partner.
    fn reached(&self, builder: &mut Builder, members: &[Lit]) -> Vec<Lit> {
        let mut sources = vec![Vec::new(); self.right.transitions.len()];
        for &(link, targets) in self.links {
            sources[link.right].push(builder.circuit.and([members[link.left], targets]));
        }
        sources.into_iter().map(|sources| builder.circuit.or(sources)).collect()
    }

    /// Where the right side only gains by more transitions, the least left set is the hardest to match.
    fn of_mts(&self, builder: &mut Builder, left: &State) -> Result<()> {
        let mut clauses = vec![vec![!self.related]; left.transitions.len()];
        self.links.iter().for_each(|&(link, targets)| clauses[link.left].push(targets));
        let reached = self.reached(builder, &required(left));
        clauses.push(vec![!self.related, builder.right_admits(self.right, &reached)]);
        clauses.into_iter().try_for_each(|clause| builder.add_clause(clause))
    }

    fn of_set(&self, builder: &mut Builder, set: &LeftSet) -> Result<()> {
        let reached = self.reached(builder, &set.members);
        let mut clauses: Vec<_> = set.members.iter().map(|&member| vec![!member]).collect();
        let theirs = if self.right_grows { reached.clone() } else { self.choose(builder, &set.members) };
        for &(link, targets) in self.links.iter().filter(|(link, _)| set.members[link.left] != Lit::FALSE) {
            let is_present = if self.right_grows { Lit::TRUE } else { theirs[link.right] };
            clauses[link.left].push(builder.circuit.and([is_present, targets]));
        }
        clauses.extend(theirs.iter().zip(reached).map(|(&present, reached)| vec![!present, reached]));
        clauses.push(vec![builder.right_admits(self.right, &theirs)]);
        let guard = [!self.related, !set.admissible];
        clauses.into_iter().try_for_each(|clause| builder.add_clause(guard.into_iter().chain(clause)))
    }

    /// The right set. A transition needs a variable only if the left set does not settle it.
    fn choose(&self, builder: &mut Builder, members: &[Lit]) -> Vec<Lit> {
        let mut options = vec![0_usize; members.len()];
        let mut sources = vec![Vec::new(); self.right.transitions.len()];
        for (link, _) in self.links.iter().filter(|(link, _)| members[link.left] != Lit::FALSE) {
            options[link.left] += 1;
            sources[link.right].push(link.left);
        }
        let settle = |sources: Vec<usize>| {
            if sources.iter().any(|&source| options[source] == 1 && members[source] == Lit::TRUE) {
                Lit::TRUE
            } else if sources.iter().all(|&source| options[source] == 1) {
                builder.circuit.or(sources.iter().map(|&source| members[source]))
            } else {
                builder.right_transition()
            }
        };
        sources.into_iter().map(settle).collect()
    }
}
