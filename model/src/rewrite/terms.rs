//! Terms in normal form, each stored once, so that equal terms have equal numbers.
//!
//! A sequence is a linked list whose tail is shared: a step at the top of a stack costs the size of the rule, however
//! deep the stack is. A parallel term is a sorted multiset. Every part of a term has a smaller number than the term.

use indexmap::IndexMap;
use maymust_base::{Error, Limit, Limits, Result};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{Id, Names, StateId};

/// The number of a term in its [`Terms`].
pub type Term = u32;

/// `_`, the unit of both operators.
pub const EMPTY: Term = 0;
/// A constant that no rule mentions, to put below a stack.
pub const BOTTOM: Term = 1;

/// The outermost operator of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View<'a> {
    /// [`EMPTY`] or [`BOTTOM`].
    Inert,
    /// A constant, by its name.
    Constant(&'a str),
    /// A term that is no sequence, and the rest. Neither is empty.
    Then(Term, Term),
    /// Terms that are neither empty nor parallel, in ascending order, with counts that add up to 2 or more.
    Beside(&'a [(Term, u32)]),
}

#[derive(Clone, Copy, Debug)]
enum Shape {
    Inert,
    Constant(StateId),
    Then(Term, Term),
    Beside(u32),
}

#[derive(Clone, Copy, Debug)]
struct Node {
    shape: Shape,
    /// The number of elements as a sequence.
    length: u32,
    /// The depth of the parentheses in its text.
    nesting: u32,
    /// The number of constants in its text, up to `u32::MAX`.
    size: u32,
}

/// A store of terms.
#[derive(Clone, Debug)]
pub struct Terms {
    nodes: Vec<Node>,
    names: Names<StateId>,
    constants: Vec<Term>,
    sequences: FxHashMap<(Term, Term), Term>,
    multisets: IndexMap<Box<[(Term, u32)]>, Term, FxBuildHasher>,
    member_count: usize,
}

impl Default for Terms {
    fn default() -> Self {
        let nodes = [0, 1].map(|length| Node { shape: Shape::Inert, length, nesting: 0, size: length }).into();
        let (names, constants, sequences, multisets) = Default::default();
        Self { nodes, names, constants, sequences, multisets, member_count: 0 }
    }
}

impl Terms {
    fn add(&mut self, node: Node) -> Term {
        self.nodes.push(node);
        Term::try_from(self.nodes.len() - 1).expect("the limits keep tables below 2^32 entries")
    }

    #[inline]
    fn node(&self, term: Term) -> Node {
        self.nodes[term as usize]
    }

    /// The number of terms.
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The number of terms and of their parallel parts, which the memory in use is proportional to.
    pub fn cells(&self) -> usize {
        self.nodes.len() + self.member_count
    }

    /// Fails if the store is too large, or `term` too deeply nested.
    pub fn check(&self, term: Term, limits: &Limits) -> Result<()> {
        limits.check(Limit::Nesting, self.node(term).nesting as usize, "a term")?;
        limits.check(Limit::Product, self.cells(), "the table of terms")
    }

    /// The constant of this name.
    pub fn constant(&mut self, name: &str) -> Term {
        let id = self.names.intern(name);
        if id.index() == self.constants.len() {
            let term = self.add(Node { shape: Shape::Constant(id), length: 1, nesting: 0, size: 1 });
            self.constants.push(term);
        }
        self.constants[id.index()]
    }

    /// The names of the constants, in the order of their first mention.
    pub fn names(&self) -> &Names<StateId> {
        &self.names
    }

    /// The outermost operator of `term`.
    #[inline]
    pub fn view(&self, term: Term) -> View<'_> {
        match self.node(term).shape {
            Shape::Inert => View::Inert,
            Shape::Constant(id) => View::Constant(&self.names[id]),
            Shape::Then(first, rest) => View::Then(first, rest),
            Shape::Beside(index) => View::Beside(self.multisets.get_index(index as usize).map_or(&[], |(key, _)| key)),
        }
    }

    /// The number of elements of `term` as a sequence.
    #[inline]
    pub fn length(&self, term: Term) -> usize {
        self.node(term).length as usize
    }

    /// The number of constants in the text of `term`, up to `u32::MAX`.
    pub fn size(&self, term: Term) -> usize {
        self.node(term).size as usize
    }

    /// Whether `term` is a constant, or a sequence of constants, or empty.
    pub fn is_sequential(&self, term: Term) -> bool {
        self.node(term).nesting == 0 && !matches!(self.node(term).shape, Shape::Beside(_))
    }

    /// The first element of `term` as a sequence, and the rest.
    #[inline]
    pub fn split_first(&self, term: Term) -> (Term, Term) {
        if let Shape::Then(first, rest) = self.node(term).shape { (first, rest) } else { (term, EMPTY) }
    }

    /// The elements of `term` as a sequence.
    pub fn elements(&self, mut term: Term) -> impl Iterator<Item = Term> {
        std::iter::from_fn(move || {
            let first;
            (first, term) = self.split_first(term);
            (first != EMPTY).then_some(first)
        })
    }

    /// `term` without its first `count` elements.
    pub fn skip(&self, term: Term, count: usize) -> Term {
        (0..count.min(self.length(term))).fold(term, |rest, _| self.split_first(rest).1)
    }

    /// The first `count` elements of `term`, and the rest.
    pub fn split_at(&mut self, term: Term, count: usize) -> (Term, Term) {
        match count {
            _ if count >= self.length(term) => (term, EMPTY),
            1 => self.split_first(term),
            _ => {
                let front: Vec<_> = self.elements(term).take(count).collect();
                (self.sequence(&front), self.skip(term, count))
            }
        }
    }

    /// `front.back`. It costs the length of `front`.
    pub fn then(&mut self, front: Term, back: Term) -> Term {
        match self.node(front).shape {
            _ if front == EMPTY => back,
            _ if back == EMPTY => front,
            Shape::Then(first, second) if self.length(second) == 1 => {
                let rest = self.prepend(second, back);
                self.prepend(first, rest)
            }
            Shape::Then(..) => {
                let elements: Vec<_> = self.elements(front).collect();
                elements.into_iter().rfold(back, |rest, first| self.prepend(first, rest))
            }
            _ => self.prepend(front, back),
        }
    }

    /// The `parts`, one after another.
    pub fn sequence(&mut self, parts: &[Term]) -> Term {
        parts.iter().rfold(EMPTY, |rest, &part| self.then(part, rest))
    }

    fn prepend(&mut self, first: Term, rest: Term) -> Term {
        if let Some(&known) = self.sequences.get(&(first, rest)) {
            return known;
        }
        let (front, back) = (self.node(first), self.node(rest));
        let enclosed = |node: Node| node.nesting + u32::from(matches!(node.shape, Shape::Beside(_)));
        let term = self.add(Node {
            shape: Shape::Then(first, rest),
            length: back.length + 1,
            nesting: enclosed(front).max(enclosed(back)),
            size: front.size.saturating_add(back.size),
        });
        self.sequences.insert((first, rest), term);
        term
    }

    /// The parallel composition of so many copies of each term.
    pub fn beside(&mut self, parts: impl IntoIterator<Item = (Term, u32)>) -> Result<Term> {
        let mut listed = Vec::new();
        for (part, copies) in parts.into_iter().filter(|&(part, copies)| part != EMPTY && copies > 0) {
            match self.view(part) {
                View::Beside(inner) => {
                    listed.extend(inner.iter().map(|&(it, n)| (it, u64::from(n) * u64::from(copies))))
                }
                _ => listed.push((part, u64::from(copies))),
            }
        }
        listed.sort_unstable();
        let total = |equal: &[(Term, u64)]| {
            let sum = equal.iter().fold(0_u64, |sum, part| sum.saturating_add(part.1));
            let too_many = |_| Error::limit("a term has 2^32 or more copies of one part");
            Ok((equal[0].0, u32::try_from(sum).map_err(too_many)?))
        };
        let members = listed.chunk_by(|a, b| a.0 == b.0).map(total).collect::<Result<Box<[_]>>>()?;
        Ok(match *members {
            [] => EMPTY,
            [(only, 1)] => only,
            _ => self.multisets.get(&members).copied().unwrap_or_else(|| self.add_multiset(members)),
        })
    }

    fn add_multiset(&mut self, members: Box<[(Term, u32)]>) -> Term {
        let nesting = members.iter().map(|&(part, _)| self.node(part).nesting).max().unwrap_or(0);
        let sizes = members.iter().map(|&(part, copies)| self.node(part).size.saturating_mul(copies));
        let size = sizes.fold(0, u32::saturating_add);
        let term = self.add(Node { shape: Shape::Beside(self.multisets.len() as u32), length: 1, nesting, size });
        self.member_count += members.len();
        self.multisets.insert(members, term);
        term
    }

    /// Whether `whole` is `part`, or `part` beside something.
    pub fn includes(&self, whole: Term, part: Term) -> bool {
        let View::Beside(members) = self.view(whole) else { return whole == part };
        let has = |&(part, copies): &(Term, u32)| {
            members.binary_search_by_key(&part, |member| member.0).is_ok_and(|at| members[at].1 >= copies)
        };
        if let View::Beside(parts) = self.view(part) { parts.iter().all(has) } else { has(&(part, 1)) }
    }

    /// Calls `visit` for each constant in `term`, at least once.
    pub fn for_each_constant(&self, term: Term, mut visit: impl FnMut(Term)) {
        let mut open = vec![term];
        while let Some(term) = open.pop() {
            match self.view(term) {
                View::Inert => {}
                View::Constant(_) => visit(term),
                View::Then(first, rest) => open.extend([rest, first]),
                View::Beside(members) => open.extend(members.iter().map(|member| member.0)),
            }
        }
    }

    /// Adds all terms of `other`, and returns the number that each has here.
    pub(crate) fn absorb(&mut self, other: &Self) -> Result<Vec<Term>> {
        let mut images: Vec<Term> = Vec::with_capacity(other.count());
        for term in 0..other.count() as Term {
            let image = match other.view(term) {
                View::Inert => term,
                View::Constant(name) => self.constant(name),
                View::Then(first, rest) => self.then(images[first as usize], images[rest as usize]),
                View::Beside(members) => self.beside(members.iter().map(|&(part, n)| (images[part as usize], n)))?,
            };
            images.push(image);
        }
        Ok(images)
    }
}
