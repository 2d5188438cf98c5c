//! Formulas of the logic, each stored once.

use std::ops::Index;

use indexmap::IndexSet;
use maymust_base::{Limit, Limits, Result};
use rustc_hash::FxBuildHasher;

use crate::{ActionId, Id, Span};

/// The name of an equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(usize);

impl Id for Variable {
    fn new(index: usize) -> Self {
        Self(index)
    }

    fn index(self) -> usize {
        self.0
    }
}

/// A formula in a store of [`Terms`]. Equal formulas are equal terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32);

impl Term {
    /// The empty conjunction.
    pub const TRUE: Self = Self(0);
    /// The empty disjunction.
    pub const FALSE: Self = Self(1);

    /// Its position in its store, which is after those of its subformulas.
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The actions of a modality.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Actions {
    listed: Box<[ActionId]>,
    is_complement: bool,
    /// For each weight, the values of the steps that count. Without any, all steps do.
    spans: Box<[Span]>,
}

impl Actions {
    /// These actions.
    pub fn of(actions: impl IntoIterator<Item = ActionId>) -> Self {
        let mut listed: Vec<_> = actions.into_iter().collect();
        listed.sort_unstable();
        listed.dedup();
        Self { listed: listed.into(), is_complement: false, spans: [].into() }
    }

    /// Every action but these, whatever the alphabet.
    pub(crate) fn all_but(actions: impl IntoIterator<Item = ActionId>) -> Self {
        Self { is_complement: true, ..Self::of(actions) }
    }

    /// Only the steps whose weights lie in `spans`, each of which is `<m,n>` or `[m]`.
    pub(super) fn within(self, spans: Vec<Span>) -> Self {
        Self { spans: spans.into(), ..self }
    }

    /// The same with other actions in the list.
    pub(super) fn listing(&self, actions: impl IntoIterator<Item = ActionId>) -> Self {
        Self { listed: Self::of(actions).listed, is_complement: self.is_complement, spans: self.spans.clone() }
    }

    pub(super) fn spans(&self) -> &[Span] {
        &self.spans
    }

    /// Whether all values of `span` count.
    pub(super) fn allows(&self, span: Span) -> bool {
        span.parts(self.spans.len()).zip(&self.spans).all(|(part, &allowed)| part.refines(allowed))
    }

    /// Whether some values of `span` count.
    pub(super) fn meets(&self, span: Span) -> bool {
        span.parts(self.spans.len()).zip(&self.spans).all(|(part, &allowed)| part.meet(allowed).is_some())
    }

    pub(super) fn listed(&self) -> &[ActionId] {
        &self.listed
    }

    pub(super) fn is_complement(&self) -> bool {
        self.is_complement
    }

    pub(super) fn contains(&self, action: ActionId) -> bool {
        self.listed.binary_search(&action).is_ok() != self.is_complement
    }

    pub(crate) fn single(&self) -> Option<ActionId> {
        self.listed.first().copied().filter(|_| self.listed.len() == 1 && !self.is_complement)
    }
}

/// The top of a formula.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// All operands hold. They are sorted, and none is a conjunction.
    And(Box<[Term]>),
    /// Some operand holds. They are sorted, and none is a disjunction.
    Or(Box<[Term]>),
    /// The equation holds.
    Variable(Variable),
    /// Some transition with one of the actions leads to the body.
    Diamond(Actions, Term),
    /// Every transition with one of the actions leads to the body.
    Box(Actions, Term),
}

/// How large a formula is when written out down to its first modalities.
#[derive(Clone, Copy, Debug)]
struct Extent {
    size: usize,
    depth: usize,
}

/// A store of formulas. `terms[term]` is the top of one.
#[derive(Clone, Debug)]
pub struct Terms {
    nodes: IndexSet<Node, FxBuildHasher>,
    extents: Vec<Extent>,
    /// The words of memory spent on formulas, whether they were new or not.
    work: usize,
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms = Self { nodes: IndexSet::default(), extents: Vec::new(), work: 0 };
        terms.intern(Node::And([].into()));
        terms.intern(Node::Or([].into()));
        terms
    }
}

impl Index<Term> for Terms {
    type Output = Node;

    fn index(&self, term: Term) -> &Node {
        &self.nodes[term.0 as usize]
    }
}

impl Terms {
    pub(super) fn intern(&mut self, node: Node) -> Term {
        const WORDS_OF_A_NODE: usize = 12;
        let (index, is_new) = self.nodes.insert_full(node);
        let term = Term(u32::try_from(index).expect("the limits keep stores below 2^32 formulas"));
        self.work += self.operands(term).len() + usize::from(is_new) * WORDS_OF_A_NODE;
        if is_new {
            let below = || self.operands(term).iter().map(|operand| self.extents[operand.0 as usize]);
            let size = below().fold(1, |size: usize, extent| size.saturating_add(extent.size));
            let depth = below().map(|extent| extent.depth + 1).max().unwrap_or(0);
            self.extents.push(Extent { size, depth });
        }
        term
    }

    /// The conjunction.
    pub fn and(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        self.junction(true, operands)
    }

    /// The disjunction.
    pub fn or(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        self.junction(false, operands)
    }

    fn junction(&mut self, is_and: bool, operands: impl IntoIterator<Item = Term>) -> Term {
        let mut kept = Vec::new();
        for operand in operands {
            match (&self[operand], is_and) {
                (Node::And(inner), true) | (Node::Or(inner), false) => kept.extend_from_slice(inner),
                (Node::And(inner) | Node::Or(inner), _) if inner.is_empty() => return operand,
                _ => kept.push(operand),
            }
        }
        kept.sort_unstable();
        kept.dedup();
        match kept[..] {
            [only] => only,
            _ => self.intern(if is_and { Node::And(kept.into()) } else { Node::Or(kept.into()) }),
        }
    }

    /// `<actions>body`.
    pub fn diamond(&mut self, actions: Actions, body: Term) -> Term {
        let is_void = body == Term::FALSE || actions == Actions::of([]);
        if is_void { Term::FALSE } else { self.intern(Node::Diamond(actions, body)) }
    }

    /// `[actions]body`.
    pub fn boxed(&mut self, actions: Actions, body: Term) -> Term {
        let is_void = body == Term::TRUE || actions == Actions::of([]);
        if is_void { Term::TRUE } else { self.intern(Node::Box(actions, body)) }
    }

    pub(crate) fn variable(&mut self, variable: Variable) -> Term {
        self.intern(Node::Variable(variable))
    }

    /// The operands of a conjunction or disjunction, and none for anything else.
    pub(crate) fn operands(&self, term: Term) -> &[Term] {
        match &self[term] {
            Node::And(operands) | Node::Or(operands) => operands,
            _ => &[],
        }
    }

    /// The formulas whose conjunction this is.
    pub(crate) fn conjuncts(&self, term: Term) -> Vec<Term> {
        if matches!(self[term], Node::And(_)) { self.operands(term).to_vec() } else { vec![term] }
    }

    /// The distinct variables and modalities that lie under no modality, in order.
    pub(crate) fn leaves(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut seen: IndexSet<Term, FxBuildHasher> = roots.into_iter().collect();
        let mut next = 0;
        while let Some(&term) = seen.get_index(next) {
            seen.extend(self.operands(term));
            next += 1;
        }
        let mut leaves: Vec<_> = seen.into_iter().filter(|&term| !self.is_junction(term)).collect();
        leaves.sort_unstable();
        leaves
    }

    pub(super) fn is_junction(&self, term: Term) -> bool {
        matches!(self[term], Node::And(_) | Node::Or(_))
    }

    /// The formula with its variables and modalities replaced. It must have passed [`Terms::check`].
    pub(crate) fn map_leaves(&mut self, term: Term, replace: &mut impl FnMut(&mut Self, Term) -> Term) -> Term {
        if !self.is_junction(term) {
            return replace(self, term);
        }
        let mut operands = self.operands(term).to_vec();
        operands.iter_mut().for_each(|operand| *operand = self.map_leaves(*operand, replace));
        self.junction(matches!(self[term], Node::And(_)), operands)
    }

    /// The actions of each modality in the store.
    pub(super) fn modalities(&self) -> impl Iterator<Item = &Actions> {
        self.nodes.iter().filter_map(|node| match node {
            Node::Diamond(actions, _) | Node::Box(actions, _) => Some(actions),
            _ => None,
        })
    }

    /// A store with what `replace` makes of each modality, and the formula that each of this store has become there.
    pub(super) fn with_modalities(&self, mut replace: impl FnMut(&Actions) -> Actions) -> (Self, Vec<Term>) {
        let (mut terms, mut image) = (Self::default(), Vec::<Term>::new());
        for node in &self.nodes {
            let term = match node {
                Node::And(operands) => terms.and(operands.iter().map(|it| image[it.index()])),
                Node::Or(operands) => terms.or(operands.iter().map(|it| image[it.index()])),
                Node::Variable(variable) => terms.variable(*variable),
                Node::Diamond(actions, body) => terms.diamond(replace(actions), image[body.index()]),
                Node::Box(actions, body) => terms.boxed(replace(actions), image[body.index()]),
            };
            image.push(term);
        }
        (terms, image)
    }

    /// The number of connectives and leaves above the first modalities.
    pub(super) fn size(&self, term: Term) -> usize {
        self.extents[term.0 as usize].size
    }

    /// Counts memory or time spent beside the store, in words.
    pub(crate) fn spend(&mut self, work: usize, limits: &Limits) -> Result<()> {
        self.work = self.work.saturating_add(work);
        limits.check_time()?;
        limits.check(Limit::Product, self.work, "the translation")
    }

    /// Fails unless the formula is small and flat enough to be walked as a tree. Counts that walk against the limits.
    pub(crate) fn check(&mut self, term: Term, limits: &Limits) -> Result<()> {
        let Extent { size, depth } = self.extents[term.0 as usize];
        // The limit counts parentheses, and one pair can hold two levels: a disjunction of conjunctions.
        limits.check(Limit::Nesting, depth.saturating_sub(1) / 2, "the unfolded definition")?;
        self.spend(size, limits)
    }
}
