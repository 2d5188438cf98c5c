//! Birefinement between two finite MTS: bisimilarity, where a required transition also counts as an allowed one.

use maymust_base::{Error, Limits, Result};
use maymust_model::Spec;
use maymust_model::rewrite::Side;
use rustc_hash::FxHashSet;

use super::levels::Levels;
use super::{Duel, Finding, Proof, Route};
use crate::bisimulation;
use crate::bounded_game::attack_by_rank;

/// A partition for a yes, and a shortest attack for a no.
pub fn birefines<'a>(specs: [&'a Spec; 2], limits: &Limits) -> Result<Finding<'a>> {
    let (classes, mut duel) = (bisimulation::classes(&specs, limits)?, Duel::new(specs.map(Side::Spec), true)?);
    let initial = |side: usize| specs[side].initial().iter().map(|&it| classes.of(side, it)).collect::<FxHashSet<_>>();
    let proof = if initial(0) == initial(1) {
        Proof::Partition([0, 1].map(|side| specs[side].state_ids().map(|it| classes.of(side, it) as u32).collect()))
    } else {
        let levels = Levels::new(&mut duel.sides, limits)?;
        let attack = attack_by_rank(&mut duel, |pair| levels.parting(pair), limits)?;
        Proof::Attack(attack.ok_or_else(|| Error::refuted("the sides are not bisimilar, but no attack is found"))?)
    };
    Ok(Finding { route: Route::Bisimulation, duel, proof, shown: None })
}
