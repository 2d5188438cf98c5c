//! Several specifications side by side, over one numbering of states, actions and parameters.

use std::borrow::Cow;
use std::ops::Index;

use indexmap::IndexSet;
use maymust_model::{ActionId, Atom, Formula, Id, Names, Obligation, ParamId, Span, Spec, StateId};
use rustc_hash::FxBuildHasher;

/// A state of any of the specifications.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Member(u32);

impl Id for Member {
    fn new(index: usize) -> Self {
        Self(u32::try_from(index).expect("the limits keep the states below 2^32"))
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

/// A transition, in the shared numbering.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// Its action.
    pub action: ActionId,
    /// Its span.
    pub span: Span,
    /// The state that it leads to.
    pub target: Member,
    /// Whether leaving it out can break the obligation.
    pub is_positive: bool,
    /// Whether adding it can break the obligation.
    pub is_negative: bool,
}

/// What is known of a [`Member`].
#[derive(Debug)]
pub struct Site<'a> {
    /// The position of its specification.
    pub spec: usize,
    /// `None` for the root of the specification.
    pub state: Option<StateId>,
    /// The same number for the same set of labels.
    pub labels: usize,
    /// Its obligation, over the positions of `edges`.
    pub obligation: Cow<'a, Obligation>,
    /// Its transitions, in the order of the specification.
    pub edges: Vec<Edge>,
    /// The positions of the edges, sorted by action.
    by_action: Vec<usize>,
}

impl<'a> Site<'a> {
    fn new(
        (spec, state): (usize, Option<StateId>),
        labels: usize,
        obligation: Cow<'a, Obligation>,
        steps: impl ExactSizeIterator<Item = (ActionId, Span, Member)>,
    ) -> Self {
        let signs = obligation.signs(steps.len());
        let edge = |((action, span, target), [is_negative, is_positive]): (_, [bool; 2])| Edge {
            action,
            span,
            target,
            is_positive,
            is_negative,
        };
        let edges: Vec<_> = steps.zip(signs).map(edge).collect();
        let mut by_action: Vec<_> = (0..edges.len()).collect();
        by_action.sort_by_key(|&position| edges[position].action);
        Self { spec, state, labels, obligation, edges, by_action }
    }

    /// The positions of the edges with `action`.
    pub fn with_action(&self, action: ActionId) -> &[usize] {
        let from = self.by_action.partition_point(|&position| self.edges[position].action < action);
        let rest = &self.by_action[from..];
        &rest[..rest.partition_point(|&position| self.edges[position].action == action)]
    }
}

/// The question: the specifications, and whether the implementation must be deterministic.
///
/// Each specification gets a *root* with an edge to each of its initial states, and the first root
/// requires one of its edges. The choice of the initial states is then a joint step like any other.
#[derive(Debug)]
pub struct Arena<'a> {
    /// The specifications.
    pub specs: Vec<&'a Spec>,
    /// Whether only deterministic implementations count.
    pub deterministic: bool,
    pub(super) actions: Names<ActionId>,
    /// The root of each specification.
    pub roots: Vec<Member>,
    sites: Vec<Site<'a>>,
    /// For each specification, the shared numbers of its parameters.
    params: Vec<Vec<usize>>,
    param_count: usize,
}

impl<'a> Arena<'a> {
    /// Lays out one specification or more.
    pub fn new(specs: &[&'a Spec], deterministic: bool) -> Self {
        Self::starting_at(specs, &specs.iter().map(|spec| spec.initial().to_vec()).collect::<Vec<_>>(), deterministic)
    }

    /// If `same_params`, gives the parameters of one name one number, in the order of first mention.
    #[must_use]
    pub fn with_same_params(mut self, same_params: bool) -> Self {
        if same_params {
            let mut names = Names::<ParamId>::default();
            let numbers = |spec: &&Spec| spec.params().iter().map(|name| names.intern(name).index()).collect();
            self.params = self.specs.iter().map(numbers).collect();
            self.param_count = names.len();
        }
        self
    }

    /// The same question, with the states of `initial` in place of each specification's own initial states.
    pub(super) fn narrowed(&self, initial: &[Vec<StateId>]) -> Self {
        let layout = Self::starting_at(&self.specs, initial, self.deterministic);
        Self { params: self.params.clone(), param_count: self.param_count, ..layout }
    }

    fn starting_at(specs: &[&'a Spec], initial: &[Vec<StateId>], deterministic: bool) -> Self {
        // Actions with one name get one number. The edges of the roots have a further action, which has no name.
        let mut actions = Names::default();
        let action_maps: Vec<Vec<ActionId>> =
            specs.iter().map(|spec| spec.actions().iter().map(|name| actions.intern(name)).collect()).collect();
        let start = ActionId::new(actions.len());
        let (mut sites, mut roots, mut params, mut param_count) = (Vec::new(), Vec::new(), Vec::new(), 0);
        let mut label_sets = IndexSet::<_, FxBuildHasher>::default();
        for (index, (&spec, action_map)) in specs.iter().zip(action_maps).enumerate() {
            let first = sites.len();
            let member = |state: StateId| Member::new(first + state.index());
            for id in spec.state_ids() {
                let steps =
                    spec[id].transitions.iter().map(|it| (action_map[it.action.index()], it.span, member(it.target)));
                let labels = label_sets.insert_full(spec.label_names(id)).0;
                sites.push(Site::new((index, Some(id)), labels, Cow::Borrowed(&spec[id].obligation), steps));
            }
            // The root comes after the states of its specification.
            let some = Formula::or((0..initial[index].len()).map(|position| Formula::Atom(Atom::Transition(position))));
            let steps = initial[index].iter().map(|&state| (start, Span::UNIT, member(state)));
            roots.push(Member::new(sites.len()));
            sites.push(Site::new((index, None), 0, Cow::Owned(if index == 0 { some } else { Formula::TRUE }), steps));
            params.push((param_count..).take(spec.params().len()).collect());
            param_count += spec.params().len();
        }
        Self { specs: specs.to_vec(), deterministic, actions, roots, sites, params, param_count }
    }

    /// How many specifications there are.
    pub fn spec_count(&self) -> usize {
        self.specs.len()
    }

    /// The position of a member's specification and its state, unless it is a root.
    pub fn place(&self, member: Member) -> Option<(usize, StateId)> {
        Some((self[member].spec, self[member].state?))
    }

    /// The states of all specifications, and the roots.
    pub fn members(&self) -> impl ExactSizeIterator<Item = Member> + Clone + use<> {
        (0..self.sites.len()).map(Member::new)
    }

    /// How many parameters the specifications have together.
    pub fn param_count(&self) -> usize {
        self.param_count
    }

    /// The shared numbers of one specification's parameters.
    pub fn params_of(&self, spec: usize) -> &[usize] {
        &self.params[spec]
    }

    /// The part of a valuation of all parameters that is about one specification.
    pub fn valuation_of(&self, spec: usize, valuation: &[bool]) -> Vec<bool> {
        self.params[spec].iter().map(|&param| valuation[param]).collect()
    }

    /// The shared number of a parameter of the specification that `member` belongs to.
    pub fn param(&self, member: Member, param: ParamId) -> usize {
        self.params[self[member].spec][param.index()]
    }
}

impl<'a> Index<Member> for Arena<'a> {
    type Output = Site<'a>;

    #[inline]
    fn index(&self, member: Member) -> &Site<'a> {
        &self.sites[member.index()]
    }
}
