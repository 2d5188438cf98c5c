//! A run against a property, before it is known to be real.

use maymust_model::net::{Aim, Violation};

use super::{Group, Problem};

/// A run of a graph against the property. In a cut-off graph, the net may not have it.
#[derive(Clone, Debug)]
pub(super) struct Suspect {
    pub trace: Vec<usize>,
    pub cycle: Vec<usize>,
}

impl Suspect {
    /// The same run, once it is known to be real.
    pub fn into_violation(self, problem: &Problem, group: &Group, cut: u64) -> Violation {
        let Self { mut trace, mut cycle } = self;
        if problem.property.aim == Aim::Decreasing {
            // The count never falls below its lowest point on the loop, so that is where the bad marking is.
            let levels = cycle.iter().scan(0, |level, &transition| {
                let before = *level;
                *level += i64::from(group.changes[transition]);
                Some(before)
            });
            let lowest = levels.enumerate().min_by_key(|&(_, level)| level).map_or(0, |(position, _)| position);
            trace.extend(&cycle[..lowest]);
            cycle.rotate_left(lowest);
        }
        Violation { channels: group.channels.to_vec(), trace, cycle, cut }
    }
}
