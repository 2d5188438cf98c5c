//! Weak and branching refinement of MTS, pair by pair.

use maymust_base::Limits;
use maymust_model::{Id, Spec, StateId, Transition};
use rustc_hash::FxHashSet;

use crate::format::Pair;
use crate::{Check, ensure, state};

/// Two MTS with their silent actions.
pub struct Game<'a> {
    specs: [&'a Spec; 2],
    is_silent: [Vec<bool>; 2],
    branching: bool,
}

impl<'a> Game<'a> {
    /// Fails unless the reachable states of both sides are those of an MTS.
    pub fn new(specs: [&'a Spec; 2], silent: &[Vec<String>; 2], branching: bool) -> Check<Self> {
        let is_mts = |spec: &&Spec| {
            spec.reachable().iter().all(|&id| spec[id].musts().count() == spec[id].obligation.conjuncts().len())
        };
        ensure(specs.iter().all(is_mts), "a side is not an MTS")?;
        let flags = |side: usize| {
            specs[side].actions().iter().map(|name| silent[side].iter().any(|other| other == name)).collect()
        };
        Ok(Self { specs, is_silent: [flags(0), flags(1)], branching })
    }

    /// The right side follows over all its transitions, and the left one over those that it requires.
    fn steps(&self, side: usize, id: StateId, only_required: bool) -> Vec<Transition> {
        let state = &self.specs[side][id];
        if only_required {
            state.musts().map(|position| state.transitions[position]).collect()
        } else {
            state.transitions.clone()
        }
    }

    /// What `side` reaches from `starts` by silent steps into states that it may `pass`.
    fn closure(
        &self,
        side: usize,
        starts: Vec<StateId>,
        only_required: bool,
        pass: impl Fn(StateId) -> bool,
    ) -> Vec<StateId> {
        let (mut reached, mut next): (indexmap::IndexSet<_, rustc_hash::FxBuildHasher>, _) =
            (starts.into_iter().collect(), 0);
        while let Some(&id) = reached.get_index(next) {
            let silent = self
                .steps(side, id, only_required)
                .into_iter()
                .filter(|step| self.is_silent[side][step.action.index()]);
            reached.extend(silent.map(|step| step.target).filter(|&target| pass(target)));
            next += 1;
        }
        reached.into_iter().collect()
    }

    /// Whether the two states follow each other's steps into `related` pairs.
    pub fn matches(&self, (s, t): (StateId, StateId), related: impl Fn((StateId, StateId)) -> bool) -> bool {
        let follows = |leader: usize| {
            let (follower, only_required) = (1 - leader, leader == 1);
            let related = |led, following| related(if leader == 0 { (led, following) } else { (following, led) });
            let source = [s, t][leader];
            let before = self
                .closure(follower, vec![[s, t][follower]], only_required, |id| !self.branching || related(source, id));
            self.steps(leader, source, only_required).iter().all(|step| {
                let is_silent = self.is_silent[leader][step.action.index()];
                let answers = |other: &Transition| {
                    let (left, right) = if leader == 0 { (step, other) } else { (other, step) };
                    let is_same = self.specs[0].actions()[left.action] == self.specs[1].actions()[right.action]
                        && left.span.refines(right.span);
                    is_silent == self.is_silent[follower][other.action.index()] && (is_silent || is_same)
                };
                let taken = before.iter().flat_map(|&id| self.steps(follower, id, only_required)).filter(answers);
                let after: Vec<_> =
                    taken.map(|other| other.target).chain(before.iter().copied().filter(|_| is_silent)).collect();
                let ends = |states: &[StateId]| states.iter().any(|&id| related(step.target, id));
                ends(&after) || (!self.branching && ends(&self.closure(follower, after, only_required, |_| true)))
            })
        };
        self.specs[0].label_names(s) == self.specs[1].label_names(t) && follows(0) && follows(1)
    }

    fn pair(&self, (s, t): Pair) -> Check<(StateId, StateId)> {
        Ok((state(self.specs[0], s)?, state(self.specs[1], t)?))
    }

    fn relates_initial(&self, related: impl Fn((StateId, StateId)) -> bool) -> bool {
        self.specs[0].initial().iter().all(|&s| self.specs[1].initial().iter().any(|&t| related((s, t))))
    }

    pub(crate) fn verify_relation(&self, pairs: &[Pair], limits: &Limits) -> Check {
        let pairs = pairs.iter().map(|&pair| self.pair(pair)).collect::<Check<FxHashSet<_>>>()?;
        for &pair in &pairs {
            limits.check_time()?;
            ensure(self.matches(pair, |pair| pairs.contains(&pair)), "a related pair does not match")?;
        }
        ensure(self.relates_initial(|pair| pairs.contains(&pair)), "an initial state is not related")
    }

    pub(crate) fn verify_failures(&self, order: &[Pair], limits: &Limits) -> Check {
        let mut failed = FxHashSet::default();
        for &pair in order {
            limits.check_time()?;
            let pair = self.pair(pair)?;
            ensure(!self.matches(pair, |pair| !failed.contains(&pair)), "a pair is said to fail, but matches")?;
            failed.insert(pair);
        }
        ensure(!self.relates_initial(|pair| !failed.contains(&pair)), "no initial state is shown to fail")
    }
}
