//! The table that holds what does not fit into a [`Span`]: the name of an unknown, and the spans of further weights.
//!
//! Each distinct entry is stored once and for the life of the process, so equal handles mean equal entries. A handle
//! depends on the order in which entries were added, so nothing but equality may look at its number. Reading takes no
//! lock, since an entry never moves: the table grows by chunks that double in size.

use std::hash::BuildHasher;
use std::num::NonZeroU32;
use std::sync::{Mutex, OnceLock, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Span;

/// The rest of a span, after the bounds of its first weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Extra {
    /// The unknown that the first weight is.
    pub unknown: Option<&'static str>,
    /// The second weight, which leads on to the third.
    pub next: Option<Span>,
}

/// The position of an [`Extra`] in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Handle(NonZeroU32);

/// An entry, and the hash of its content.
type Slot = OnceLock<(Extra, u64)>;

static CHUNKS: [OnceLock<Box<[Slot]>>; u32::BITS as usize] = [const { OnceLock::new() }; u32::BITS as usize];
static HANDLES: Mutex<FxHashMap<Extra, Handle>> = Mutex::new(FxHashMap::with_hasher(FxBuildHasher));
static NAMES: Mutex<FxHashSet<&'static str>> = Mutex::new(FxHashSet::with_hasher(FxBuildHasher));

/// The one copy of `name` that all spans share.
pub(super) fn shared_name(name: &str) -> &'static str {
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let shared = names.get(name).copied().unwrap_or_else(|| Box::leak(name.into()));
    names.insert(shared);
    shared
}

impl Handle {
    /// The handle of `extra`. An empty one needs none.
    #[inline]
    pub fn of(extra: Extra) -> Option<Self> {
        (extra.unknown.is_some() || extra.next.is_some()).then(|| Self::intern(extra))
    }

    fn intern(extra: Extra) -> Self {
        let mut handles = HANDLES.lock().unwrap_or_else(PoisonError::into_inner);
        let number = u32::try_from(handles.len() + 1).ok().and_then(NonZeroU32::new);
        *handles.entry(extra).or_insert_with(|| {
            let handle = Self(number.expect("memory runs out long before 2^32 entries"));
            handle.slot().get_or_init(|| (extra, FxBuildHasher.hash_one(extra)));
            handle
        })
    }

    fn slot(self) -> &'static Slot {
        let chunk = self.0.ilog2();
        let slots = CHUNKS[chunk as usize].get_or_init(|| (0..1_usize << chunk).map(|_| Slot::new()).collect());
        &slots[(self.0.get() - (1 << chunk)) as usize]
    }

    fn entry(self) -> &'static (Extra, u64) {
        self.slot().get().expect("an entry is stored before its handle is given out")
    }

    pub fn extra(self) -> &'static Extra {
        &self.entry().0
    }

    /// A hash that is the same in every run.
    pub fn digest(self) -> u64 {
        self.entry().1
    }
}
