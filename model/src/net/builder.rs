//! Making a net, from its parts or from an MTS.

use std::collections::BTreeSet;

use maymust_base::{Error, Result};

use super::{MOST_TOKENS, Marking, Net, NetTransition, Role, channel_of};
use crate::{ActionId, Id, Kind, Names, PlaceId, Span, Spec};

/// A net under construction, without its channels and their arcs.
#[derive(Clone, Debug, Default)]
pub struct NetBuilder {
    /// The places that are no channels.
    pub places: Names<PlaceId>,
    /// The tokens at the start.
    pub start: Vec<(PlaceId, u64)>,
    /// The alphabet.
    pub actions: Names<ActionId>,
    /// The transitions.
    pub transitions: Vec<NetTransition>,
}

impl NetBuilder {
    /// Adds a transition.
    pub fn add(&mut self, action: &str, is_required: bool, takes: Marking, gives: Marking) {
        self.transitions.push(NetTransition { action: self.actions.intern(action), is_required, takes, gives });
    }

    /// The net, with a place for each channel that an action names. Another place of that name gets a suffix.
    pub fn finish(mut self) -> Result<Net> {
        self.actions.iter().try_for_each(Self::check_action)?;
        // Sorted, the channels keep their numbers when the net is written and read again.
        let channels: BTreeSet<_> = self.actions.iter().filter_map(channel_of).collect();
        let (plain_places, mut taken) = (self.places.len(), self.places.clone());
        channels.iter().for_each(|channel| _ = taken.intern(channel));
        let mut places = Names::default();
        for name in self.places.iter() {
            let other = channels.get(name).map(|_| taken.fresh(name));
            places.intern(other.map_or(name, |other| &taken[other]));
        }
        channels.iter().for_each(|channel| _ = places.intern(channel));
        for transition in &mut self.transitions {
            let (side, channel) = match Role::of(&self.actions[transition.action]) {
                (Role::Put, channel) => (&mut transition.gives, channel),
                (Role::Take, channel) => (&mut transition.takes, channel),
                _ => continue,
            };
            *side = side.with(places.intern(channel), 1);
        }
        Self { places, ..self }.assemble(plain_places)
    }

    /// Refuses a name with the marks of two roles, of which one is a channel's.
    pub(crate) fn check_action(action: &str) -> Result<()> {
        match channel_of(action) {
            Some(channel) if channel.starts_with('>') || channel.ends_with(['>', '?', '!']) => {
                Err(Error::input(format!("the action `{action:.60}` has the marks of two roles"))
                    .help("write `a?`, `a!`, `c>` or `>c`"))
            }
            _ => Ok(()),
        }
    }

    /// The net as it stands, whose channels are the places from `plain_places` on.
    fn assemble(self, plain_places: usize) -> Result<Net> {
        let Self { places, start, actions, transitions } = self;
        let start: Marking = start.into_iter().collect();
        let sides = transitions.iter().flat_map(|transition| [&transition.takes, &transition.gives]);
        if let Some((place, _)) = sides.chain([&start]).flat_map(Marking::iter).find(|entry| entry.1 > MOST_TOKENS) {
            return Err(Error::input(format!("a count of the place `{:.60}` is over {MOST_TOKENS}", &places[place])));
        }
        let mut by_first_input = vec![Vec::new(); places.len() + 1];
        for (position, transition) in transitions.iter().enumerate() {
            by_first_input[transition.takes.places().next().map_or(places.len(), Id::index)].push(position);
        }
        let (capacity, format, file, warnings) = Default::default();
        Ok(Net { places, plain_places, start, actions, transitions, by_first_input, capacity, format, file, warnings })
    }

    fn of_spec(spec: &Spec) -> Result<Self> {
        let flat = spec.flat();
        let refused =
            |what: String, cure: &str| Err(Error::input(format!("only an MTS is a net, and this {what}")).help(cure));
        if spec.kind() > Kind::Mts {
            return refused(
                format!("is of the kind {}", spec.kind()),
                "fix any parameters with --where, or take one implementation with `common --witness`",
            );
        } else if spec.groups().iter().next().is_some() {
            return refused("has groups of actions".into(), "`convert --expand-groups` removes them");
        } else if flat.label_sets().len() > 1 {
            return refused("has labels, which a net cannot hold".into(), "remove the `label` statements");
        } else if flat.letters().iter().any(|letter| letter.span != Span::UNIT) {
            return refused("has spans, which a net cannot hold".into(), "remove the spans after the actions");
        }
        let [initial] = spec.initial() else {
            let error = Error::input(format!("a net has one start, and this has {}", spec.initial().len()));
            return Err(error.help("choose the initial state with FILE:NAME"));
        };
        let token = |state: usize| Marking::from_iter([(PlaceId::new(state), 1)]);
        let start = vec![(PlaceId::new(initial.index()), 1)];
        let mut builder = Self { start, actions: spec.actions().clone(), ..Self::default() };
        for state in spec.state_ids() {
            builder.places.intern(&spec.state_name(state));
            builder.transitions.extend(flat.steps(state).iter().map(|&step| NetTransition {
                action: flat.transition(step).action,
                is_required: step.is_required(),
                takes: token(state.index()),
                gives: token(step.target().index()),
            }));
        }
        Ok(builder)
    }
}

impl Net {
    /// An MTS as a net with one token, and a channel for each action `c>` or `>c`.
    ///
    /// Fails on any other kind, on labels and spans, and unless there is one initial state.
    pub fn of_spec(spec: &Spec) -> Result<Self> {
        Ok(Self { format: spec.format(), ..NetBuilder::of_spec(spec)?.finish()? })
    }

    /// Whether each action `c>` and `>c` has its channel. Only [`Self::without_channels`] makes it false.
    #[doc(hidden)]
    pub fn has_its_channels(&self) -> bool {
        self.channels().len() > 0 || self.actions.iter().all(|action| channel_of(action).is_none())
    }

    /// The same net less its channels and their arcs. The net of an MTS then has exactly the steps of that MTS.
    #[doc(hidden)]
    pub fn without_channels(&self) -> Result<Self> {
        let plain = |marking: &Marking| marking.mapped(|place| Some(place).filter(|&place| !self.is_channel(place)));
        let mut builder = NetBuilder { actions: self.actions.clone(), ..NetBuilder::default() };
        self.places.iter().take(self.plain_places).for_each(|name| _ = builder.places.intern(name));
        builder.start.extend(plain(&self.start).iter());
        let strip = |it: &NetTransition| NetTransition { takes: plain(&it.takes), gives: plain(&it.gives), ..*it };
        builder.transitions.extend(self.transitions.iter().map(strip));
        Ok(Self { capacity: self.capacity, format: self.format, ..builder.assemble(self.plain_places)? })
    }
}
