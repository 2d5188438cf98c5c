//! Whether the sides are finite, which only their unfolding shows, and which exact routes then apply.

use maymust_base::{Error, ErrorKind, Limits, Result};
use maymust_model::Spec;
use maymust_model::rewrite::{Class, Side, System, Unfolding};
use rustc_hash::FxHashMap;

/// What is known of the size of a side.
enum Size<'a> {
    Unfolding(Box<Unfolding<'a>>),
    Finite(&'a Spec),
    /// Infinite, or past a limit.
    TooLarge(Error),
}

/// Both sides, and how far their unfolding has come.
pub(super) struct Sizes<'a> {
    pub sides: [Side<'a>; 2],
    sizes: [Size<'a>; 2],
}

/// One turn of a route: its answer, or that it needs more work, or the size limit that has ended it.
pub(super) fn take_turn<T>(
    work: usize,
    limits: &Limits,
    job: impl FnOnce(&Limits) -> Result<T>,
) -> Result<Result<Option<T>>> {
    match limits.within_work(work, job) {
        Err(error) if error.kind() != ErrorKind::Limit => Err(error),
        outcome => Ok(outcome),
    }
}

impl<'a> Sizes<'a> {
    pub fn new(sides: [Side<'a>; 2]) -> Self {
        let size = |side: Side<'a>| match side.system() {
            Some(system) => Size::Unfolding(Box::new(Unfolding::new(system))),
            None => Size::Finite(side.spec().expect("a side is a system or a specification")),
        };
        Self { sides, sizes: sides.map(size) }
    }

    /// Unfolds on, and returns both sides once they are finite.
    pub fn advance(&mut self, work: usize, limits: &Limits) -> Result<Option<[&'a Spec; 2]>> {
        for size in &mut self.sizes {
            let Size::Unfolding(unfolding) = size else { continue };
            match take_turn(work, limits, |limits| unfolding.advance(limits))? {
                Ok(Some(spec)) => *size = Size::Finite(spec),
                Ok(None) => {}
                Err(error) => *size = Size::TooLarge(error),
            }
        }
        Ok(if let [Size::Finite(left), Size::Finite(right)] = self.sizes { Some([left, right]) } else { None })
    }

    fn is_settled(&self) -> bool {
        !self.sizes.iter().any(|size| matches!(size, Size::Unfolding(_)))
    }

    /// A finite side whose opposite is a system of one of `classes`.
    fn finite_against(&self, classes: &[Class]) -> Option<usize> {
        (0..2).find(|&side| {
            matches!(self.sizes[side], Size::Finite(_))
                && self.sides[1 - side].system().is_some_and(|system| classes.contains(&system.class()))
        })
    }

    /// The finite side of the route `classes`, if that applies to birefinement.
    pub fn finite_for_classes(&self) -> Option<usize> {
        self.finite_against(CONTEXT_FREE)
    }

    /// Whether more unfolding is of use. Once a side is too large, the other matters only if an exact route could follow.
    pub fn is_worth_unfolding(&self, both_ways: bool, has_exact_route: bool) -> bool {
        let is_tame = |class| SEQUENTIAL.contains(&class) || (both_ways && CONTEXT_FREE.contains(&class));
        let is_hopeless = |side: usize| {
            matches!(self.sizes[side], Size::TooLarge(_))
                && (has_exact_route || !self.sides[side].system().map(System::class).is_some_and(is_tame))
        };
        !self.is_settled() && !(0..2).any(is_hopeless)
    }

    /// Which sides saturation takes as stacks, if it applies.
    pub fn stacked(&self) -> Option<[bool; 2]> {
        if are_visible(self.sides) {
            return Some([true; 2]);
        }
        self.finite_against(SEQUENTIAL).map(|finite| [finite == 1, finite == 0])
    }

    /// Unfolds both sides, of which one is a specification that only a finite system can be compared with.
    pub fn insist(mut self, limits: &Limits) -> Result<[&'a Spec; 2]> {
        self.advance(usize::MAX, limits)?.ok_or_else(|| {
            let cause = self.sizes.iter().find_map(|size| if let Size::TooLarge(it) = size { Some(it) } else { None });
            let cause = cause.map_or("", Error::message);
            Error::input(format!(
                "opposite a rewrite system that does not unfold, a specification must be an MTS without labels or spans; {cause}"
            ))
            .help("use only `may` and `must` with one transition each; if the system is finite, raise its limit")
        })
    }
}

const SEQUENTIAL: &[Class] = &[Class::Fsm, Class::Bpa, Class::Pda];
const CONTEXT_FREE: &[Class] = &[Class::Fsm, Class::Bpa, Class::Bpp, Class::Pa];

/// Whether both sides are sequential, and each action changes the length by one amount throughout both.
fn are_visible(sides: [Side; 2]) -> bool {
    let sequential = sides.map(|side| side.system().filter(|system| SEQUENTIAL.contains(&system.class())));
    let [Some(left), Some(right)] = sequential else { return false };
    let mut changes = FxHashMap::default();
    [left, right]
        .into_iter()
        .flat_map(System::effects)
        .all(|(it, change)| *changes.entry(it).or_insert(change) == change)
}
