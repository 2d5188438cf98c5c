//! Typed indexes, and the tables of names that they point into.

use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// A position in one specification's table of [`Names`].
pub trait Id: Copy + Eq + Ord + Hash {
    /// The id at a position.
    fn new(index: usize) -> Self;
    /// The position, counted from 0.
    fn index(self) -> usize;
}

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl Id for $name {
            #[inline]
            fn new(index: usize) -> Self {
                Self(u32::try_from(index).expect("the limits keep tables below 2^32 entries"))
            }

            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// A state of a specification.
    StateId,
    /// An action of a specification.
    ActionId,
    /// A parameter of a specification.
    ParamId,
    /// An atomic proposition of a specification.
    LabelId,
    /// A piece of hardware of a specification.
    HardwareId,
}

/// Distinct names in the order of their first mention. `names[id]` is a name.
#[derive(Clone, Debug)]
pub struct Names<I> {
    names: IndexSet<Box<str>, FxBuildHasher>,
    id: PhantomData<I>,
}

impl<I> Default for Names<I> {
    fn default() -> Self {
        Self { names: IndexSet::default(), id: PhantomData }
    }
}

impl<I: Id> Names<I> {
    /// The id of `name`, which is added if it is new.
    pub fn intern(&mut self, name: &str) -> I {
        self.find(name).unwrap_or_else(|| I::new(self.names.insert_full(name.into()).0))
    }

    /// A new id, named `name` or, if that is taken, `name` with a numeric suffix.
    pub fn fresh(&mut self, name: &str) -> I {
        let (mut index, mut added) = self.names.insert_full(name.into());
        // After a few tries the table's size is the suffix, so that many clashes stay linear.
        let mut suffixes = (2..10).chain(self.len()..);
        while !added && let Some(suffix) = suffixes.next() {
            (index, added) = self.names.insert_full(format!("{name}_{suffix}").into());
        }
        I::new(index)
    }

    /// The id of `name`.
    pub fn find(&self, name: &str) -> Option<I> {
        self.names.get_index_of(name).map(I::new)
    }

    /// How many names there are.
    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// Whether there is no name.
    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// All ids, in order.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = I> + DoubleEndedIterator + Clone + use<I> {
        (0..self.len()).map(I::new)
    }

    /// All names, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.names.iter().map(|name| &**name)
    }

    /// For each id of this table, the id that `other` has for the same name.
    pub fn translate(&self, other: &Self) -> Vec<Option<I>> {
        self.iter().map(|name| other.find(name)).collect()
    }
}

impl<I: Id> Index<I> for Names<I> {
    type Output = str;

    fn index(&self, id: I) -> &str {
        &self.names[id.index()]
    }
}

impl<I: Id> PartialEq for Names<I> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fresh_names_never_clash() {
        let mut names = Names::<StateId>::default();
        names.intern("s_2");
        let ids: Vec<_> = (0..30).map(|_| names.fresh("s")).collect();
        assert_eq!((&names[ids[0]], &names[ids[1]], names.len()), ("s", "s_3", 31));
    }
}
