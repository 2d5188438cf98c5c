//! One state: its labels, transitions and obligation.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{ActionId, Formula, Id, LabelId, ParamId, Span, StateId};

/// A step that a state may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Transition {
    /// What is done.
    pub action: ActionId,
    /// Where it leads.
    pub target: StateId,
    /// How long it takes, or what it weighs.
    pub span: Span,
}

impl Transition {
    /// A transition without a span.
    pub fn new(action: ActionId, target: StateId) -> Self {
        Self { action, target, span: Span::UNIT }
    }
}

/// A variable of an obligation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Atom {
    /// The transition at this position of [`State::transitions`] is present.
    Transition(usize),
    /// The parameter is set.
    Param(ParamId),
}

/// Which sets of a state's transitions are admissible.
pub type Obligation = Formula<Atom>;

/// A state. In a finished [`Spec`](crate::Spec), labels are sorted and nothing is listed twice.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    /// The atomic propositions that hold here.
    pub labels: Vec<LabelId>,
    /// The transitions, in the order in which they were stated.
    pub transitions: Vec<Transition>,
    /// The obligation. In a finished specification, required transitions are its first conjuncts.
    pub obligation: Obligation,
}

impl State {
    /// Adds an optional transition and returns the formula that says it is present.
    pub fn may(&mut self, transition: Transition) -> Obligation {
        self.transitions.push(transition);
        Formula::Atom(Atom::Transition(self.transitions.len() - 1))
    }

    /// Adds a required transition.
    pub fn must(&mut self, transition: Transition) {
        let present = self.may(transition);
        self.require(present);
    }

    /// Adds a transition that is present exactly if `guard` holds.
    pub(crate) fn exactly_if(&mut self, transition: Transition, guard: Obligation) {
        let present = self.may(transition);
        self.require(Formula::iff(present, guard));
    }

    /// Strengthens the obligation.
    pub fn require(&mut self, obligation: Obligation) {
        self.obligation = Formula::and([std::mem::take(&mut self.obligation), obligation]);
    }

    /// Whether the transitions at the positions that are `present` are admissible under `valuation`.
    pub fn admits(&self, present: impl Fn(usize) -> bool, valuation: &[bool]) -> bool {
        self.obligation.eval(&|atom| match *atom {
            Atom::Transition(position) => present(position),
            Atom::Param(param) => valuation[param.index()],
        })
    }

    /// The positions of the transitions that are conjuncts of the obligation: the musts of an MTS.
    pub fn musts(&self) -> impl Iterator<Item = usize> {
        self.obligation.conjuncts().iter().filter_map(Formula::as_transition)
    }

    /// Merges repeated transitions and brings the conjuncts into the order that the writers keep.
    pub(crate) fn normalise(&mut self) {
        self.labels.sort_unstable();
        self.labels.dedup();
        if self.repeats_a_transition() {
            let mut distinct = IndexSet::<_, FxBuildHasher>::default();
            let moved: Vec<_> = self.transitions.iter().map(|&step| distinct.insert_full(step).0).collect();
            self.transitions = distinct.into_iter().collect();
            self.obligation = self.obligation.map_transitions(|at| Formula::Atom(Atom::Transition(moved[at])));
            let distinct_options = |clause: &Obligation| {
                Formula::or(clause.disjuncts().iter().collect::<IndexSet<_, FxBuildHasher>>().into_iter().cloned())
            };
            self.obligation = Formula::and(self.obligation.conjuncts().iter().map(distinct_options));
        }
        self.transitions.shrink_to_fit();
        if let Formula::And(conjuncts) = &mut self.obligation {
            conjuncts.sort_by_key(|conjunct| conjunct.as_transition().unwrap_or(usize::MAX));
            conjuncts.dedup();
            conjuncts.shrink_to_fit();
            if conjuncts.len() == 1 {
                self.obligation = conjuncts.remove(0);
            }
        }
    }

    fn repeats_a_transition(&self) -> bool {
        const FEW: usize = 16;
        let all = &self.transitions;
        if all.len() <= FEW {
            return (1..all.len()).any(|position| all[..position].contains(&all[position]));
        }
        all.iter().collect::<rustc_hash::FxHashSet<_>>().len() < all.len()
    }
}

impl Obligation {
    /// The position of the transition that this formula is, if it is just one.
    pub fn as_transition(&self) -> Option<usize> {
        match self {
            Self::Atom(Atom::Transition(position)) => Some(*position),
            _ => None,
        }
    }

    /// The obligation with each transition replaced, by its position.
    #[must_use]
    pub fn map_transitions(&self, mut replace: impl FnMut(usize) -> Self) -> Self {
        self.substitute(&mut |atom| match *atom {
            Atom::Transition(position) => replace(position),
            param @ Atom::Param(_) => Self::Atom(param),
        })
    }

    /// The obligation with each parameter replaced.
    #[must_use]
    pub fn map_params(&self, mut replace: impl FnMut(ParamId) -> Self) -> Self {
        self.substitute(&mut |atom| match *atom {
            Atom::Param(param) => replace(param),
            transition @ Atom::Transition(_) => Self::Atom(transition),
        })
    }

    /// The parameters that occur, sorted.
    pub fn params(&self) -> Vec<ParamId> {
        let mut params = Vec::new();
        self.for_each_atom(&mut |atom| {
            if let Atom::Param(param) = atom {
                params.push(*param);
            }
        });
        params.sort_unstable();
        params.dedup();
        params
    }
}
