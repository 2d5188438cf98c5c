//! Typed indexes, and the tables of names that they point into.

use std::borrow::Cow;
use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use rustc_hash::{FxBuildHasher, FxHashMap};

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
    /// A place of a net.
    PlaceId,
}

/// Distinct names in the order of their first mention. `names[id]` is a name.
#[derive(Clone, Debug)]
pub struct Names<I> {
    /// All names, end to end, and the offset at which each ends.
    text: String,
    ends: Vec<usize>,
    by_key: FxHashMap<u64, I>,
}

/// Marks the key of a long name. That of a short name holds its length here.
const HASHED: u64 = 0xFF << 56;

/// A name of up to seven bytes is its own key, so that finding it costs one cache miss and not three.
fn first_key(name: &str) -> u64 {
    match name.len() {
        ..8 => name.bytes().fold(0, |key, byte| key << 8 | u64::from(byte)) | (name.len() as u64) << 56,
        _ => FxBuildHasher.hash_one(name) | HASHED,
    }
}

impl<I> Default for Names<I> {
    fn default() -> Self {
        Self { text: String::new(), ends: Vec::new(), by_key: FxHashMap::default() }
    }
}

impl<I: Id> Names<I> {
    /// The id of `name`, which is added if it is new.
    pub fn intern(&mut self, name: &str) -> I {
        self.search(name).unwrap_or_else(|key| self.add(key, name))
    }

    /// A new id, named `name` or, if that is taken, `name` with a numeric suffix.
    pub fn fresh(&mut self, name: &str) -> I {
        // After a few tries the table's size is the suffix, so that many clashes stay linear.
        let numbered = (2..10).chain(self.len()..).map(|suffix| Cow::Owned(format!("{name}_{suffix}")));
        let mut candidates = std::iter::once(Cow::Borrowed(name)).chain(numbered);
        let free = candidates.find_map(|name| Some((self.search(&name).err()?, name)));
        let (key, name) = free.expect("the suffixes never end");
        self.add(key, &name)
    }

    /// The id of `name`, or else the free key for it. Long names with one hash take the keys that follow it.
    fn search(&self, name: &str) -> Result<I, u64> {
        let mut key = first_key(name);
        loop {
            let &id = self.by_key.get(&key).ok_or(key)?;
            if key < HASHED || &self[id] == name {
                return Ok(id);
            }
            key = key.wrapping_add(1) | HASHED;
        }
    }

    fn add(&mut self, key: u64, name: &str) -> I {
        let id = I::new(self.len());
        self.text.push_str(name);
        self.ends.push(self.text.len());
        self.by_key.insert(key, id);
        id
    }

    /// The names with these ids, which must be distinct, in this order.
    pub(crate) fn reordered(&self, order: &[I]) -> Self {
        let by_key = FxHashMap::with_capacity_and_hasher(order.len(), FxBuildHasher);
        let mut names =
            Self { text: String::with_capacity(self.text.len()), ends: Vec::with_capacity(order.len()), by_key };
        order.iter().for_each(|&id| _ = names.intern(&self[id]));
        names
    }

    /// The id of `name`.
    pub fn find(&self, name: &str) -> Option<I> {
        self.search(name).ok()
    }

    /// How many names there are.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there is no name.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// All ids, in order.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = I> + DoubleEndedIterator + Clone + use<I> {
        (0..self.len()).map(I::new)
    }

    /// All names, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.ids().map(|id| &self[id])
    }

    /// For each id of this table, the id that `other` has for the same name.
    pub fn translate(&self, other: &Self) -> Vec<Option<I>> {
        self.iter().map(|name| other.find(name)).collect()
    }
}

impl<I: Id> Index<I> for Names<I> {
    type Output = str;

    fn index(&self, id: I) -> &str {
        let start = id.index().checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start..self.ends[id.index()]]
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
    fn interning_agrees_with_a_list() {
        let (rng, mut names, mut list) = (&mut fastrand::Rng::with_seed(1), Names::<StateId>::default(), Vec::new());
        for _ in 0..3000 {
            let name: String = (0..rng.usize(..10)).map(|_| ['\0', 'a', 'é'][rng.usize(..3)]).collect();
            let known = list.iter().position(|other| *other == name);
            assert_eq!(names.find(&name), known.map(StateId::new));
            assert_eq!(names.intern(&name).index(), known.unwrap_or(list.len()));
            list.extend(known.is_none().then_some(name));
        }
        assert!(names.iter().eq(list.iter().map(String::as_str)));
    }

    #[test]
    fn long_names_with_one_hash_stay_apart() {
        let mut names = Names::<StateId>::default();
        let squatter = names.add(first_key("a long name"), "another long name");
        let id = names.intern("a long name");
        assert_ne!(id, squatter);
        assert_eq!((names.find("a long name"), &names[id]), (Some(id), "a long name"));
    }

    #[test]
    fn fresh_names_never_clash() {
        let mut names = Names::<StateId>::default();
        names.intern("s_2");
        let ids: Vec<_> = (0..30).map(|_| names.fresh("s")).collect();
        assert_eq!((&names[ids[0]], &names[ids[1]], names.len()), ("s", "s_3", 31));
    }
}
