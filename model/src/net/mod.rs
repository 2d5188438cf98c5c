//! Modal Petri nets: place/transition nets whose transitions have an action, and are required or optional.
//!
//! A net means the MTS of its reachable markings. An action `c>` or `>c` implies a place `c`, its *channel*. In a
//! finished [`Net`] the channels are the last places, and the transitions have their arcs like any others.

mod builder;
mod explore;
mod marking;
mod property;
pub mod random;
mod refinement;
mod role;
#[cfg(test)]
mod tests;
mod unfold;

use std::fmt::{self, Display};

pub use self::builder::NetBuilder;
pub use self::explore::{EXACT, Edge, Explored, Graph, Growth, Scope, explore};
pub use self::marking::Marking;
pub use self::property::{Aim, ChannelProperty, Manner, Violation};
pub use self::refinement::{FailingPair, Path, PlaceMap, RefinementProof, RelatedPair, Sides};
pub use self::role::{Role, TAU, channel_of};
use crate::declared::{ERROR, is_end};
use crate::format::Format;
use crate::{ActionId, Id, Names, PlaceId, Spec, SpecBuilder};

/// The largest count that a net can state: the tokens of a place at the start, or the weight of an arc.
pub const MOST_TOKENS: u64 = u32::MAX as u64;

/// A transition of a [`Net`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NetTransition {
    /// What it does.
    pub action: ActionId,
    /// Whether its steps are musts.
    pub is_required: bool,
    /// The tokens that it needs and removes.
    pub takes: Marking,
    /// The tokens that it adds.
    pub gives: Marking,
}

/// A modal Petri net.
#[derive(Clone, Debug)]
pub struct Net {
    places: Names<PlaceId>,
    /// The number of places that are no channels.
    plain_places: usize,
    start: Marking,
    actions: Names<ActionId>,
    transitions: Vec<NetTransition>,
    /// For each place, the transitions whose first input it is. The last entry has those without inputs.
    by_first_input: Vec<Vec<usize>>,
    capacity: Option<u32>,
    format: Option<Format>,
    /// What messages call the file that it was read from.
    file: Option<String>,
    warnings: Vec<String>,
}

impl Net {
    /// The places, with the channels at the end.
    pub fn places(&self) -> &Names<PlaceId> {
        &self.places
    }

    /// The places that are channels.
    pub fn channels(&self) -> impl ExactSizeIterator<Item = PlaceId> + Clone + use<> {
        (self.plain_places..self.places.len()).map(PlaceId::new)
    }

    /// Whether `place` is a channel.
    #[doc(hidden)]
    pub fn is_channel(&self, place: PlaceId) -> bool {
        place.index() >= self.plain_places
    }

    /// The initial marking.
    pub fn start(&self) -> &Marking {
        &self.start
    }

    /// The alphabet, with the actions that no transition has.
    pub fn actions(&self) -> &Names<ActionId> {
        &self.actions
    }

    /// The transitions. Elsewhere they go by their positions here.
    #[doc(hidden)]
    pub fn transitions(&self) -> &[NetTransition] {
        &self.transitions
    }

    /// The name of the action of a transition.
    #[doc(hidden)]
    pub fn action_of(&self, transition: usize) -> &str {
        &self.actions[self.transitions[transition].action]
    }

    /// Whether the net can take `transition` by itself: it is required, and no input.
    #[doc(hidden)]
    pub fn is_own(&self, transition: usize) -> bool {
        self.transitions[transition].is_required && Role::of(self.action_of(transition)).0 != Role::Input
    }

    /// The most tokens that a step may leave in a place, if there is such a bound.
    pub fn capacity(&self) -> Option<u32> {
        self.capacity
    }

    /// The same net without the steps to markings that have more than `capacity` tokens in a place.
    #[must_use]
    pub fn with_capacity(self, capacity: impl Into<Option<u32>>) -> Self {
        Self { capacity: capacity.into(), ..self }
    }

    /// The format that it was read from.
    pub fn format(&self) -> Option<Format> {
        self.format
    }

    /// What was odd about the file that it was read from.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn read_from(self, file: &str, format: Format, warnings: Vec<String>) -> Self {
        Self { format: Some(format), file: Some(file.into()), warnings, ..self }
    }

    pub(crate) fn started_at(self, start: Marking) -> Self {
        Self { start, ..self }
    }

    /// A specification without states that has the actions of the net, for code that picks actions by name.
    #[doc(hidden)]
    pub fn alphabet(&self) -> Spec {
        self.in_its_format(SpecBuilder { actions: self.actions.clone(), ..SpecBuilder::default() }.finish())
    }

    fn in_its_format(&self, spec: Spec) -> Spec {
        match self.format {
            Some(format) => spec.read_from(format, Vec::new()),
            None => spec,
        }
    }

    /// The marking that `transition` makes of `marking`, if that is a step of the net.
    #[doc(hidden)]
    pub fn fire(&self, transition: usize, marking: &Marking) -> Option<Marking> {
        let NetTransition { takes, gives, .. } = self.transitions.get(transition)?;
        let fits = |next: &Marking| self.capacity.is_none_or(|most| next.iter().all(|it| it.1 <= most.into()));
        marking.exchanged(takes, gives).filter(fits)
    }

    /// The transitions whose inputs `marking` covers, in a fixed order.
    #[doc(hidden)]
    pub fn enabled<'a>(&'a self, marking: &'a Marking) -> impl Iterator<Item = usize> {
        let keys = marking.places().map(Id::index).chain([self.places.len()]);
        let candidates = keys.flat_map(|key| self.by_first_input[key].iter().copied());
        candidates.filter(|&transition| marking.covers(&self.transitions[transition].takes))
    }

    /// Each step from `marking`: a transition and the marking after it.
    #[doc(hidden)]
    pub fn steps<'a>(&'a self, marking: &'a Marking) -> impl Iterator<Item = (usize, Marking)> {
        self.enabled(marking).filter_map(|transition| Some((transition, self.fire(transition, marking)?)))
    }

    /// The name of `marking` as a state: `idle+2*done`, or `0` without tokens.
    pub fn marking_name<'a>(&'a self, marking: &'a Marking) -> impl Display {
        marking_name(&self.places, marking)
    }
}

/// Distinct markings get distinct names, since a place's name is quoted where it could be read as more than that.
/// So are `END` and `ERROR`, which as states would have the meaning that FSP gives them.
fn marking_name<'a>(places: &'a Names<PlaceId>, marking: &'a Marking) -> impl Display {
    fmt::from_fn(move |f| {
        for (position, (place, count)) in marking.iter().enumerate() {
            f.write_str(if position > 0 { "+" } else { "" })?;
            if count > 1 {
                write!(f, "{count}*")?;
            }
            match &places[place] {
                name if matches!(name, "" | "0" | ERROR) || is_end(name) || name.contains(['+', '*', '"']) => {
                    write!(f, "{name:?}")?
                }
                name => f.write_str(name)?,
            }
        }
        f.write_str(if marking.is_empty() { "0" } else { "" })
    })
}
