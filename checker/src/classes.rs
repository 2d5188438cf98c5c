//! Checks that the states in each class of a partition behave alike, in one pass over the transitions.
//!
//! A class is given the steps of all its states, each leading to the class of its target; silent steps within the class
//! are left out. A state is *complete* if it has all these steps itself, and requires those that any state requires. If
//! every state is complete, or reaches completeness over required silent steps within its class, then each state and its
//! class refine each other, in branching semantics and so in weak. Without silent actions that is modal refinement.
//!
//! Refinement is transitive, so whatever is then shown between classes holds between their states.

use maymust_base::Limits;
use maymust_base::threads::map_ranges;
use maymust_model::{Id, Span, Spec, StateId};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Check, ensure};

const STATES_PER_TASK: usize = 1 << 14;

/// The letter and the action of silent steps.
pub(crate) const SILENT: usize = 0;

/// A step into a class. From the top, its bits are the letter, the target, and whether it is optional.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Move(u64);

impl Move {
    #[inline]
    fn new(letter: u32, target: u32, is_optional: bool) -> Self {
        Self(u64::from(letter) << 33 | u64::from(target) << 1 | u64::from(is_optional))
    }

    pub fn letter(self) -> usize {
        (self.0 >> 33) as usize
    }

    pub fn target(self) -> u32 {
        (self.0 >> 1) as u32
    }

    pub fn is_optional(self) -> bool {
        self.0 & 1 == 1
    }
}

/// Sorts, and keeps of an optional and a required move that are otherwise equal the required one.
fn keep_strongest(moves: &mut Vec<Move>) {
    moves.sort_unstable();
    moves.dedup_by_key(|step| step.0 >> 1);
}

/// Counts a required move twice. Some of a class's moves, or weaker ones, are all of them exactly if they weigh as much.
fn weight(moves: &[Move]) -> usize {
    moves.iter().map(|step| 2 - usize::from(step.is_optional())).sum()
}

/// Checks that `left` modally refines `right` because their initial states share classes of bisimilar states.
///
/// `class_of` has the class of each state of each side.
pub fn verify_partition(specs: [&Spec; 2], class_of: &[Vec<u32>; 2], limits: &Limits) -> Check {
    Classes::new(specs, class_of, &Default::default(), limits)?.verify_alike()
}

/// The MTS whose states are the classes of a partition that has passed the check.
pub(crate) struct Classes {
    starts: Vec<usize>,
    moves: Vec<Move>,
    /// For each letter, its action and span. Visible actions count from 1, in the order of their names.
    pub letters: Vec<(usize, Span)>,
    /// Classes have the same colour if they have the same labels.
    pub colours: Vec<u32>,
    pub initial: [Vec<u32>; 2],
}

impl Classes {
    /// `silent` names the silent actions of each side.
    pub fn new(specs: [&Spec; 2], class_of: &[Vec<u32>; 2], silent: &[Vec<String>; 2], limits: &Limits) -> Check<Self> {
        let states = States::new(specs, class_of, silent)?;
        let initial =
            [0, 1].map(|side| specs[side].initial().iter().map(|state| class_of[side][state.index()]).collect());
        let (colours, samples) = states.colours_and_samples()?;
        let mut classes =
            Self { starts: vec![0], moves: Vec::new(), letters: states.letters.clone(), colours, initial };

        // Each class starts with the moves of one of its states.
        let mut own = Vec::new();
        for sample in samples {
            own.clear();
            sample.into_iter().for_each(|state| states.list_moves(state, &mut own));
            classes.moves.extend(&own);
            classes.starts.push(classes.moves.len());
        }

        // The pass: weigh the moves of every state, and note those that its class lacks so far.
        let passed = map_ranges(0..states.len(), STATES_PER_TASK, limits, |range| {
            let (mut own, mut lacking) = (Vec::new(), FxHashSet::default());
            let weigh = |state: usize| {
                states.list_moves(state, &mut own);
                let (class, known) = (states.class(state), classes.moves(states.class(state)));
                if own != known {
                    lacking.extend(
                        own.iter().filter(|step| known.binary_search(step).is_err()).map(|&step| (class, step)),
                    );
                }
                weight(&own)
            };
            (range.map(weigh).collect::<Vec<_>>(), lacking)
        })?;
        let (weights, lacking): (Vec<_>, Vec<_>) = passed.into_iter().unzip();
        classes.add(lacking.into_iter().flatten().collect());

        let full: Vec<_> = (0..classes.len() as u32).map(|class| weight(classes.moves(class))).collect();
        let is_complete = |(state, weight)| weight == full[states.class(state) as usize];
        let is_complete: Vec<_> = weights.into_iter().flatten().enumerate().map(is_complete).collect();
        limits.check_time()?;
        ensure(states.all_reach_completeness(&is_complete, &classes), "the states of a class differ")?;
        Ok(classes)
    }

    /// Gives classes more moves.
    fn add(&mut self, mut more: Vec<(u32, Move)>) {
        if more.is_empty() {
            return;
        }
        more.sort_unstable();
        let (mut more, mut own) = (more.into_iter().peekable(), Vec::new());
        let (mut starts, mut moves) = (vec![0], Vec::new());
        for class in 0..self.len() as u32 {
            own.extend(self.moves(class));
            own.extend(std::iter::from_fn(|| more.next_if(|&(owner, _)| owner == class)).map(|(_, step)| step));
            keep_strongest(&mut own);
            moves.append(&mut own);
            starts.push(moves.len());
        }
        (self.starts, self.moves) = (starts, moves);
    }

    pub fn len(&self) -> usize {
        self.colours.len()
    }

    /// The moves of `class`, sorted. The silent ones come first.
    #[inline]
    pub fn moves(&self, class: u32) -> &[Move] {
        &self.moves[self.starts[class as usize]..self.starts[class as usize + 1]]
    }

    /// Whether each left initial class is `related` to a right one.
    pub fn relates_initial(&self, related: impl Fn([u32; 2]) -> bool) -> bool {
        self.initial[0].iter().all(|&s| self.initial[1].iter().any(|&t| related([s, t])))
    }

    /// Every class refines itself, so it is enough that the initial states share classes.
    pub fn verify_alike(&self) -> Check {
        let partners: FxHashSet<_> = self.initial[1].iter().collect();
        ensure(self.initial[0].iter().all(|class| partners.contains(class)), "an initial state is not related")
    }
}

/// The states of both sides, numbered one after another.
struct States<'a> {
    specs: [&'a Spec; 2],
    class_of: &'a [Vec<u32>; 2],
    letters: Vec<(usize, Span)>,
    /// For each side, the position of each of its own letters in `letters`.
    letter_of: [Vec<u32>; 2],
}

impl<'a> States<'a> {
    fn new(specs: [&'a Spec; 2], class_of: &'a [Vec<u32>; 2], silent: &[Vec<String>; 2]) -> Check<Self> {
        ensure(specs[0].names_actions_like(specs[1]), "the sides define a group differently")?;
        let count = specs[0].state_count() + specs[1].state_count();
        for (spec, class_of) in specs.iter().zip(class_of) {
            let fits = class_of.len() == spec.state_count() && class_of.iter().all(|&class| (class as usize) < count);
            ensure(fits, "the classes do not fit the states")?;
            let beyond = spec.flat().beyond_mts();
            let is_mts = beyond.is_empty() || spec.reachable().iter().all(|state| beyond.binary_search(state).is_err());
            ensure(is_mts, "a side is not an MTS")?;
        }
        // A silent letter is `None`, which sorts first.
        let named = [0, 1].map(|side| {
            let (spec, silent): (_, FxHashSet<_>) = (specs[side], silent[side].iter().map(String::as_str).collect());
            let letters = spec.flat().letters().iter().map(|letter| (&spec.actions()[letter.action], letter.span));
            letters.map(|letter| (!silent.contains(letter.0)).then_some(letter)).collect::<Vec<_>>()
        });
        let mut sorted: Vec<_> = named.iter().flatten().copied().chain([None]).collect();
        sorted.sort_unstable();
        sorted.dedup();
        let position = |letter| sorted.partition_point(|other| other < letter) as u32;
        let letter_of = named.each_ref().map(|own| own.iter().map(position).collect());
        let by_action = sorted.chunk_by(|a, b| a.map(|(name, _)| name) == b.map(|(name, _)| name)).enumerate();
        let letters = by_action
            .flat_map(|(action, alike)| alike.iter().map(move |it| (action, it.map_or(Span::UNIT, |(_, span)| span))))
            .collect();
        Ok(Self { specs, class_of, letters, letter_of })
    }

    fn len(&self) -> usize {
        self.class_of[0].len() + self.class_of[1].len()
    }

    /// The side of a state, and its id there.
    #[inline]
    fn locate(&self, state: usize) -> (usize, StateId) {
        let right = state.checked_sub(self.class_of[0].len());
        right.map_or_else(|| (0, StateId::new(state)), |index| (1, StateId::new(index)))
    }

    #[inline]
    fn class(&self, state: usize) -> u32 {
        let (side, id) = self.locate(state);
        self.class_of[side][id.index()]
    }

    /// Replaces `moves` by those of `state`, less the silent ones within its class.
    #[inline]
    fn list_moves(&self, state: usize, moves: &mut Vec<Move>) {
        let (side, id) = self.locate(state);
        let (class_of, letter_of) = (&self.class_of[side], &self.letter_of[side]);
        let steps = self.specs[side].flat().steps(id).iter();
        moves.clear();
        moves.extend(
            steps.map(|step| Move::new(letter_of[step.letter()], class_of[step.target().index()], !step.is_required())),
        );
        moves.retain(|step| step.letter() != SILENT || step.target() != class_of[id.index()]);
        keep_strongest(moves);
    }

    /// The targets of the required silent steps of `state` within its class.
    fn inert_targets(&self, state: usize) -> impl Iterator<Item = usize> {
        let (side, id) = self.locate(state);
        let steps = self.specs[side].flat().steps(id).iter();
        let silent =
            steps.filter(move |step| self.letter_of[side][step.letter()] as usize == SILENT && step.is_required());
        let targets = silent.map(move |step| state - id.index() + step.target().index());
        targets.filter(move |&target| self.class(target) == self.class(state))
    }

    /// The colour of each class, on which its states must agree, and one of its states that is likely to be complete.
    fn colours_and_samples(&self) -> Check<(Vec<u32>, Vec<Option<usize>>)> {
        let count = self.class_of.iter().flatten().max().map_or(0, |&last| last as usize + 1);
        let (mut colours, mut samples, mut numbers) = (vec![None; count], vec![None; count], FxHashMap::default());
        let colour_of = self.specs.map(|spec| {
            let number = |labels: &[_]| {
                let mut names: Vec<_> = labels.iter().map(|&label| &spec.labels()[label]).collect();
                names.sort_unstable();
                let fresh = numbers.len() as u32;
                *numbers.entry(names).or_insert(fresh)
            };
            spec.flat().label_sets().map(number).collect::<Vec<_>>()
        });
        for state in 0..self.len() {
            let ((side, id), class) = (self.locate(state), self.class(state) as usize);
            let colour = colour_of[side][self.specs[side].flat().colour(id)];
            ensure(*colours[class].get_or_insert(colour) == colour, "the labels within a class differ")?;
            if samples[class].is_none() && self.inert_targets(state).next().is_none() {
                samples[class] = Some(state);
            }
        }
        Ok((colours.into_iter().map(Option::unwrap_or_default).collect(), samples))
    }

    /// Each state reaches a component that inert steps cannot leave. So it is enough that those have all moves together.
    fn all_reach_completeness(&self, is_complete: &[bool], classes: &Classes) -> bool {
        // Most states are complete, or one step from a complete one. Only the others need a graph.
        let is_open = |&state: &usize| !is_complete[state] && !self.inert_targets(state).any(|next| is_complete[next]);
        let (mut graph, mut node_of) = (DiGraph::<usize, ()>::new(), vec![None; self.len()]);
        (0..self.len()).filter(is_open).for_each(|state| node_of[state] = Some(graph.add_node(state)));
        for node in graph.node_indices() {
            graph.extend_with_edges(self.inert_targets(graph[node]).filter_map(|next| Some((node, node_of[next]?))));
        }
        let (mut is_inside, mut own) = (vec![false; self.len()], Vec::new());
        kosaraju_scc(&graph).into_iter().all(|component| {
            let members = component.iter().map(|&node| graph[node]);
            members.clone().for_each(|state| is_inside[state] = true);
            let has_exit = members.clone().flat_map(|state| self.inert_targets(state)).any(|next| !is_inside[next]);
            members.clone().for_each(|state| is_inside[state] = false);
            has_exit || {
                let mut together = Vec::new();
                for state in members {
                    self.list_moves(state, &mut own);
                    together.extend(&own);
                }
                keep_strongest(&mut together);
                together == classes.moves(self.class(graph[component[0]]))
            }
        })
    }
}
