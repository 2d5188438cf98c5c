//! What a tree of features means, in UVL and in FeatureIDE alike.
//!
//! The root is selected, a child implies its parent, and a group bounds the number of its selected children when the
//! parent is selected. The usual groups take a formula of linear size. Other bounds are counted by halves, which takes
//! size `k^O(log b)` for `k` children and a bound `b`, since a formula cannot share its parts.

use std::ops::RangeInclusive;

use maymust_base::{Error, Limit, Limits, Result, did_you_mean};

use super::Constraints;
use crate::{Atom, Formula, Obligation, ParamId};

/// What a node of a formula counts towards [`Limit::Product`].
pub(super) const NODE_WEIGHT: usize = 4;

/// Which children of a selected feature are selected.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Group {
    /// All of them.
    Mandatory,
    /// So many. The upper bound may pass their number.
    Count(RangeInclusive<usize>),
}

impl Group {
    pub const OPTIONAL: Self = Self::Count(0..=usize::MAX);
    pub const OR: Self = Self::Count(1..=usize::MAX);
    pub const ALTERNATIVE: Self = Self::Count(1..=1);
}

pub(super) fn selected(feature: ParamId) -> Obligation {
    Formula::Atom(Atom::Param(feature))
}

impl Constraints {
    /// A new feature. The caller gives an error its place.
    pub(super) fn declare(&mut self, name: &str) -> Result<ParamId> {
        match self.features.find(name) {
            Some(_) => Err(Error::input(format!("the feature `{name:.60}` is declared twice")).help("rename one")),
            None => Ok(self.features.intern(name)),
        }
    }

    /// The feature that a constraint names. The caller gives an error its place.
    pub(super) fn find(&self, name: &str) -> Result<ParamId> {
        self.features.find(name).ok_or_else(|| {
            Error::input(format!("there is no feature `{name:.60}`"))
                .help("a constraint can name only the features of the tree")
                .with_help(did_you_mean(name, self.features.iter()))
        })
    }

    /// Adds what a group says of `parent` and its `children`.
    pub(super) fn add_group(
        &mut self,
        parent: ParamId,
        group: &Group,
        children: &[ParamId],
        limits: &Limits,
    ) -> Result<()> {
        let link = if *group == Group::Mandatory { Formula::iff } else { Formula::implies };
        self.conjuncts.extend(children.iter().map(|&child| link(selected(child), selected(parent))));
        let Group::Count(bounds) = group else { return Ok(()) };
        let all = || children.iter().copied().map(selected);
        let mut counter = Counter { size: 0, limits };
        let within = match (*bounds.start(), *bounds.end()) {
            (1, 1) => Formula::one(all()),
            (0, 1) if children.len() > 1 => Formula::implies(Formula::or(all()), Formula::one(all())),
            (least, most) => {
                let too_many = counter.at_least(most.saturating_add(1), children)?;
                Formula::and([counter.at_least(least, children)?, !too_many])
            }
        };
        self.conjuncts.push(Formula::implies(selected(parent), within));
        Ok(())
    }
}

/// Builds the formulas for the bounds of one group.
struct Counter<'a> {
    /// The number of atoms so far.
    size: usize,
    limits: &'a Limits,
}

impl Counter<'_> {
    fn at_least(&mut self, count: usize, features: &[ParamId]) -> Result<Obligation> {
        if count == 0 || count > features.len() {
            return Ok(Formula::Constant(count == 0));
        }
        if count == 1 || count == features.len() {
            self.size += features.len();
            self.limits.check_time()?;
            self.limits.check(Limit::Product, self.size * NODE_WEIGHT, "the formula for the bounds of this group")?;
            let all = features.iter().copied().map(selected);
            return Ok(if count == 1 { Formula::or(all) } else { Formula::and(all) });
        }
        let (front, back) = features.split_at(features.len() / 2);
        let mut cases = Vec::new();
        for in_front in count.saturating_sub(back.len())..=count.min(front.len()) {
            cases.push(Formula::and([self.at_least(in_front, front)?, self.at_least(count - in_front, back)?]));
        }
        Ok(Formula::or(cases))
    }
}
