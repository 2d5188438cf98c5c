//! The check of a refinement of nets: a finite relation, a place map, or pairs in the order in which they fail.

use maymust_base::{Limit, Limits};
use maymust_model::net::{FailingPair, Marking, PlaceMap, RefinementProof, RelatedPair, Sides};
use maymust_model::{Id, PlaceId};
use rustc_hash::FxHashSet;

use super::graph::{CutNet, replay};
use crate::{Check, ensure, invalid};

/// Checks that `proof` shows what it says about `sides`.
pub fn verify(sides: Sides, proof: &RefinementProof, limits: &Limits) -> Check {
    let audit = Audit { sides, silent: sides.silent.iter().map(String::as_str).collect(), limits };
    match proof {
        RefinementProof::Relation(pairs) => audit.relation(pairs),
        RefinementProof::PlaceMap(map) => audit.place_map(map),
        RefinementProof::Failing(pairs) => audit.failing(pairs),
    }
}

struct Audit<'a> {
    sides: Sides<'a>,
    silent: FxHashSet<&'a str>,
    limits: &'a Limits,
}

/// The pair with `attacker` on `side`.
fn paired(side: usize, attacker: Marking, defender: Marking) -> [Marking; 2] {
    if side == 0 { [attacker, defender] } else { [defender, attacker] }
}

impl Audit<'_> {
    fn starts(&self) -> [Marking; 2] {
        self.sides.nets.map(|net| net.start().clone())
    }

    fn ensure_known(&self, markings: &[Marking; 2]) -> Check {
        self.limits.check_time()?;
        let fits = |side: usize| {
            markings[side]
                .iter()
                .all(|(place, count)| place.index() < self.sides.nets[side].places().len() && count < 1 << 62)
        };
        ensure(fits(0) && fits(1), "a marking has an unknown place, or too many tokens")
    }

    /// Whether `side` can use `transition` to attack, or else to reply.
    fn may_use(&self, side: usize, transition: usize, is_attack: bool) -> bool {
        let found = self.sides.nets[side].transitions().get(transition);
        found.is_some_and(|transition| transition.is_required || is_attack == (side == 0))
    }

    /// The marking that the other side reaches from `start` by `path`, if that is a reply to `attack` of `side`.
    fn reply(&self, side: usize, attack: usize, start: &Marking, path: &[usize]) -> Check<Marking> {
        let (action, defender) = (self.sides.nets[side].action_of(attack), self.sides.nets[1 - side]);
        ensure(
            path.iter().all(|&it| self.may_use(1 - side, it, false)),
            "a reply has a transition that it may not use",
        )?;
        let is_visible = |action: &&str| !self.silent.contains(action);
        let shown = path.iter().map(|&transition| defender.action_of(transition)).filter(is_visible);
        ensure(shown.eq(Some(action).filter(is_visible)), "a reply shows other actions than its attack")?;
        Ok(replay(defender, start, path, self.limits)?.swap_remove(path.len()))
    }

    fn relation(&self, pairs: &[RelatedPair]) -> Check {
        let related: FxHashSet<_> = pairs.iter().map(|pair| &pair.markings).collect();
        ensure(related.contains(&self.starts()), "the relation lacks the starts")?;
        for RelatedPair { markings, replies } in pairs {
            self.ensure_known(markings)?;
            for (side, net) in self.sides.nets.into_iter().enumerate() {
                for (attack, target) in net.steps(&markings[side]).filter(|step| self.may_use(side, step.0, true)) {
                    let listed = replies[side].binary_search_by_key(&attack, |reply| reply.0);
                    let path = &replies[side][listed.map_err(|_| invalid("a step of a related pair has no reply"))?].1;
                    let after = paired(side, target, self.reply(side, attack, &markings[1 - side], path)?);
                    ensure(related.contains(&after), "a reply leaves the relation")?;
                }
            }
        }
        Ok(())
    }

    fn failing(&self, pairs: &[FailingPair]) -> Check {
        let mut failed = FxHashSet::default();
        for &FailingPair { ref markings, side, transition, .. } in pairs {
            self.ensure_known(markings)?;
            ensure(side < 2 && self.may_use(side, transition, true), "an attack has a transition that it may not use")?;
            let attacker = self.sides.nets[side];
            let target =
                attacker.fire(transition, &markings[side]).ok_or_else(|| invalid("an attack is not possible"))?;
            self.each_reply(1 - side, &markings[1 - side], attacker.action_of(transition), |reply| {
                ensure(failed.contains(&paired(side, target.clone(), reply.clone())), "a reply is not known to fail")
            })?;
            failed.insert(markings);
        }
        ensure(failed.contains(&self.starts()), "the starts are not among the failing pairs")
    }

    /// Calls `check` on each marking that `side` can reach from `start` in a reply to `action`.
    fn each_reply(&self, side: usize, start: &Marking, action: &str, check: impl Fn(&Marking) -> Check) -> Check {
        let (net, is_silent) = (self.sides.nets[side], self.silent.contains(action));
        let has_action = |it: usize| self.may_use(side, it, false) && net.action_of(it) == action;
        let (mut seen, mut pending) = (FxHashSet::default(), vec![(start.clone(), is_silent)]);
        while let Some((marking, is_done)) = pending.pop() {
            if !seen.insert((marking.clone(), is_done)) {
                continue;
            }
            // Silent steps may never end. Without a transition that has the action, they lead to no reply.
            if seen.len() == 2 && !is_silent && !(0..net.transitions().len()).any(has_action) {
                break;
            }
            self.limits.check_time()?;
            self.limits.check(Limit::States, seen.len(), "a set of replies")?;
            if is_done {
                check(&marking)?;
            }
            for (transition, next) in net.steps(&marking).filter(|step| self.may_use(side, step.0, false)) {
                if self.silent.contains(net.action_of(transition)) {
                    pending.push((next, is_done));
                } else if !is_done && has_action(transition) {
                    pending.push((next, true));
                }
            }
        }
        Ok(())
    }

    /// A reply that is possible from a marking is possible from any larger one, and changes the image in the same way.
    /// So the replies from the least markings serve every pair of a reachable left marking and its image.
    fn place_map(&self, PlaceMap { image, allowed, required, cuts }: &PlaceMap) -> Check {
        let [left, right] = self.sides.nets;
        ensure(left.capacity().or(right.capacity()).is_none(), "a place map says nothing about nets with a capacity")?;
        let sizes = [left.places().len(), left.transitions().len(), right.transitions().len()];
        let has_images = image.iter().flatten().all(|&place| place < right.places().len());
        ensure([image.len(), allowed.len(), required.len()] == sizes && has_images, "the place map is for other nets")?;
        let map = |marking: &Marking| marking.mapped(|place| image[place.index()].map(PlaceId::new));
        ensure(map(left.start()) == *right.start(), "the place map does not send start to start")?;
        for (attack, (transition, path)) in left.transitions().iter().zip(allowed).enumerate() {
            let reply = self.reply(0, attack, &map(&transition.takes), path)?;
            ensure(reply == map(&transition.gives), "a reply does not end in the image of a transition's outputs")?;
        }
        let mut nodes = None;
        if let Some(cuts) = cuts {
            let inputs = right.transitions().iter().flat_map(|transition| transition.takes.iter());
            let heaviest = inputs.map(|entry| entry.1).max().unwrap_or(0);
            ensure(cuts.iter().all(|&cut| cut >= heaviest), "a cut-off is below a weight of the right side")?;
            nodes = Some(Vec::from_iter(CutNet::new(left, cuts, self.limits)?.graph(left.start(), |_| true)?.nodes));
        }
        let mut sources = vec![Vec::new(); right.places().len()];
        left.places().ids().zip(image).for_each(|(place, image)| image.iter().for_each(|&it| sources[it].push(place)));
        for (attack, transition) in right.transitions().iter().enumerate().filter(|(_, it)| it.is_required) {
            let preimages =
                if nodes.is_none() { transition.takes.preimages(&sources, self.limits)? } else { Vec::new() };
            for marking in nodes.as_ref().unwrap_or(&preimages) {
                self.limits.check_time()?;
                let Some(goal) = right.fire(attack, &map(marking)) else { continue };
                let serves = |path: &Vec<usize>| self.reply(1, attack, marking, path).is_ok_and(|it| map(&it) == goal);
                ensure(required[attack].iter().any(serves), "a left marking cannot follow a required transition")?;
            }
        }
        Ok(())
    }
}
