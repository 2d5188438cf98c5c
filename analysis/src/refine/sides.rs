//! The two specifications of a refinement question, indexed so that their transitions meet quickly.

use maymust_model::{ActionOrder, Id, Letter, Span, Spec, StateId};
use rustc_hash::FxHashMap;

/// A search between near copies meets a few pairs for each state. One that meets more has lost its way.
const PAIRS_PER_STATE: usize = 4;
const LEAST_PATIENCE: usize = 1 << 12;

/// A left state and a right state.
pub type Pair = (StateId, StateId);

/// A left and a right transition, by position, whose labels and spans fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Link {
    /// The position among the left state's transitions.
    pub left: usize,
    /// The position among the right state's transitions.
    pub right: usize,
    /// Where the two lead.
    pub targets: Pair,
}

/// A transition whose action is numbered alike on both sides.
///
/// All labels of a family have one number. So with groups, two edges that agree in it may still not fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub action: u32,
    pub target: StateId,
    pub position: u32,
}

/// The label and the span of an edge of `state`.
pub(super) fn letter(spec: &Spec, state: StateId, edge: Edge) -> Letter {
    spec.flat().letters()[spec.flat().steps(state)[edge.position as usize].letter()]
}

/// The edges of all states of one side, each state's sorted by action and target.
pub(super) struct Edges {
    starts: Vec<usize>,
    edges: Vec<Edge>,
}

impl Edges {
    fn new(spec: &Spec, actions: &[u32]) -> Self {
        let (mut starts, mut edges) = (vec![0], Vec::with_capacity(spec.transition_count()));
        let flat = spec.flat();
        for state in spec.state_ids() {
            let first = edges.len();
            edges.extend(flat.steps(state).iter().zip(0..).map(|(&step, position)| Edge {
                action: actions[flat.transition(step).action.index()],
                target: step.target(),
                position,
            }));
            edges[first..].sort_unstable();
            starts.push(edges.len());
        }
        Self { starts, edges }
    }

    #[inline]
    pub fn of(&self, state: StateId) -> &[Edge] {
        &self.edges[self.starts[state.index()]..self.starts[state.index() + 1]]
    }

    pub fn all(&self) -> &[Edge] {
        &self.edges
    }
}

/// The refining side and the refined one.
pub struct Sides<'a> {
    /// The side that is to refine.
    pub left: &'a Spec,
    /// The side that is to be refined.
    pub right: &'a Spec,
    pub(super) left_edges: Edges,
    pub(super) right_edges: Edges,
    /// For each side and state, a number that equal sets of labels share. `None` without labels.
    label_classes: Option<[Vec<u32>; 2]>,
    order: ActionOrder,
    /// Whether there are spans or groups, so that edges with one action may not fit.
    pub(super) compares_letters: bool,
    /// The number of pairs that a local search may meet before it turns to the bit matrix.
    pub(super) patience: usize,
}

impl<'a> Sides<'a> {
    /// Matches actions and labels by name.
    pub fn new(left: &'a Spec, right: &'a Spec) -> Self {
        let order = ActionOrder::new(left, right);
        let (left_edges, right_edges) = (Edges::new(left, order.families(0)), Edges::new(right, order.families(1)));
        let mut classes = FxHashMap::default();
        let mut class_of = |labels| {
            let next = classes.len() as u32;
            *classes.entry(labels).or_insert(next)
        };
        let label_classes = (!left.labels().is_empty() || !right.labels().is_empty())
            .then(|| [left, right].map(|spec| spec.state_ids().map(|id| class_of(spec.label_names(id))).collect()));
        let compares_letters = order.has_groups()
            || [left, right].iter().flat_map(|spec| spec.flat().letters()).any(|letter| letter.span != Span::UNIT);
        let patience = LEAST_PATIENCE + PAIRS_PER_STATE * (left.state_count() + right.state_count());
        Self { left, right, left_edges, right_edges, label_classes, order, compares_letters, patience }
    }

    /// Sets the number of pairs after which a search turns to the bit matrix. Tests use it to get there on small input.
    #[must_use]
    pub fn with_patience(self, patience: usize) -> Self {
        Self { patience, ..self }
    }

    /// The number of states and transitions of both sides.
    pub fn size(&self) -> usize {
        [&self.left_edges, &self.right_edges].iter().map(|edges| edges.starts.len() + edges.edges.len()).sum()
    }

    /// For each side and state, a number that states with equal labels share.
    pub(super) fn colours(&self) -> [Vec<u32>; 2] {
        self.label_classes.clone().unwrap_or_else(|| [self.left, self.right].map(|spec| vec![0; spec.state_count()]))
    }

    /// The pairs of a left state with each right initial state, starting with the one at position `offset`.
    pub(super) fn initial_pairs(&self, initial: StateId, offset: usize) -> impl Iterator<Item = Pair> + use<'a> {
        let partners = self.right.initial();
        let (before, after) = partners.split_at(offset % partners.len().max(1));
        after.iter().chain(before).map(move |&partner| (initial, partner))
    }

    /// Whether the two states have the same labels.
    #[inline]
    pub fn labels_agree(&self, (s, t): Pair) -> bool {
        self.label_classes.as_ref().is_none_or(|[left, right]| left[s.index()] == right[t.index()])
    }

    /// Whether a left transition with the letter `ours` may stand for a right one with `theirs`.
    #[inline]
    pub(super) fn fits(&self, ours: Letter, theirs: Letter) -> bool {
        ours.span.refines(theirs.span) && self.order.is_inside(ours.action, theirs.action)
    }

    /// The link of two edges of `pair` with the same action, if their letters fit.
    #[inline]
    pub(super) fn link(&self, (s, t): Pair, ours: Edge, theirs: Edge) -> Option<Link> {
        let (left, right) = (ours.position as usize, theirs.position as usize);
        let fits = !self.compares_letters || self.fits(letter(self.left, s, ours), letter(self.right, t, theirs));
        fits.then_some(Link { left, right, targets: (ours.target, theirs.target) })
    }

    /// For each action of either state, its edges on the left and on the right.
    pub(super) fn by_action(&self, (s, t): Pair) -> impl Iterator<Item = (&[Edge], &[Edge])> {
        let (mut ours, mut theirs) = (self.left_edges.of(s), self.right_edges.of(t));
        std::iter::from_fn(move || {
            let action = ours.first().into_iter().chain(theirs.first()).map(|edge| edge.action).min()?;
            let length = |edges: &[Edge]| edges.iter().take_while(|edge| edge.action == action).count();
            Some((ours.split_off(..length(ours))?, theirs.split_off(..length(theirs))?))
        })
    }

    /// All links of a pair, whatever their targets.
    pub fn links(&self, pair: Pair) -> impl Iterator<Item = Link> {
        self.by_action(pair).flat_map(move |(ours, theirs)| {
            ours.iter().flat_map(move |&our| theirs.iter().filter_map(move |&their| self.link(pair, our, their)))
        })
    }
}
