//! The search for a place map: first the one that goes by equal names, and then those that SAT proposes.
//!
//! There is a variable for each left place and each of its possible images. Each failed test adds its lemmas as clauses.

use indexmap::IndexSet;
use maymust_base::{Limit, Limits, Result};
use maymust_model::net::{PlaceMap, Sides};
use maymust_model::{Id, PlaceId};
use maymust_solvers::{Lit, Sat};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::map_test::{Lemma, MapTest, Outcome};
use super::replies::{Defender, Demand};

/// A place map that proves refinement, if one passes the test with the bounds of this turn.
pub(super) fn find<'a>(
    sides: Sides<'a>,
    defenders: &mut [Defender<'a>; 2],
    turn: u32,
    limits: &Limits,
) -> Result<Option<PlaceMap>> {
    let ([left, right], mut test) = (sides.nets, MapTest::new(sides, defenders, turn));
    let mut lemmas = match test.test(&left.places().translate(right.places()), limits)? {
        Outcome::Passed(map) => return Ok(Some(map)),
        Outcome::Failed(lemmas) => lemmas,
    };
    let mut proposer = Proposer::new(left.places().len(), right.places().len(), limits)?;
    lemmas.extend(action_lemmas(sides, &test.defenders[1], limits)?);
    while let Some(image) = proposer.propose(lemmas, limits)? {
        match test.test(&image, limits)? {
            Outcome::Passed(map) => return Ok(Some(map)),
            Outcome::Failed(more) => lemmas = more,
        }
    }
    Ok(None)
}

/// A visible left transition needs an input whose image can lead to its action. Saying so at once spares a test for
/// each other image.
fn action_lemmas(Sides { nets: [left, right], .. }: Sides, defender: &Defender, limits: &Limits) -> Result<Vec<Lemma>> {
    let (mut showing, mut silently_filling) =
        (FxHashMap::<_, Vec<_>>::default(), vec![Vec::new(); right.places().len()]);
    for (transition, &shown) in right.transitions().iter().zip(&defender.shows) {
        showing.entry(shown).or_default().push(transition);
        for place in transition.gives.places().filter(|_| shown == Demand::Silent) {
            silently_filling[place.index()].push(transition);
        }
    }
    let mut lemmas = Vec::new();
    for (transition, demand) in left.transitions().iter().zip(&defender.demands).filter(|it| *it.1 != Demand::Silent) {
        let mut pending = showing.get(demand).cloned().unwrap_or_default();
        let (mut useful, mut needs_tokens) = (IndexSet::<_, FxBuildHasher>::default(), true);
        while let Some(step) = pending.pop() {
            limits.spend(2 * transition.takes.iter().len() + 2)?;
            needs_tokens &= !step.takes.is_empty();
            let new = step.takes.places().filter(|&place| useful.insert(place));
            pending.extend(new.flat_map(|place| silently_filling[place.index()].iter().copied()));
        }
        let claims = transition.takes.places().flat_map(|place| useful.iter().map(move |&it| (place, Some(it), true)));
        lemmas.extend(needs_tokens.then(|| claims.collect()));
    }
    Ok(lemmas)
}

struct Proposer {
    sat: Sat,
    /// For each left place, a literal for having no image, and then one for each right place.
    choices: Vec<Vec<Lit>>,
}

impl Proposer {
    fn new(left_places: usize, right_places: usize, limits: &Limits) -> Result<Self> {
        let size = left_places.saturating_mul(7 * (right_places + 1));
        limits.spend(size)?;
        limits.check(Limit::Instance, size, "the formula for a place map")?;
        let (mut sat, mut choices) = (Sat::new(), Vec::new());
        for _ in 0..left_places {
            let options: Vec<_> = (0..=right_places).map(|_| sat.new_lit()).collect();
            sat.add_clause(options.iter().copied());
            // Sinz's chain of "an earlier option is chosen" says that at most one is.
            let mut earlier = Lit::FALSE;
            for &option in &options {
                let so_far = sat.new_lit();
                [[!earlier, !option], [!earlier, so_far], [!option, so_far]]
                    .into_iter()
                    .for_each(|it| sat.add_clause(it));
                earlier = so_far;
            }
            choices.push(options);
        }
        Ok(Self { sat, choices })
    }

    /// A map that obeys `lemmas` and all earlier ones.
    fn propose(&mut self, lemmas: Vec<Lemma>, limits: &Limits) -> Result<Option<Vec<Option<PlaceId>>>> {
        for lemma in lemmas {
            self.sat.add_clause(lemma.into_iter().map(|(place, image, holds)| {
                let choice = self.choices[place.index()][image.map_or(0, |image| image.index() + 1)];
                if holds { choice } else { !choice }
            }));
        }
        let chosen = |sat: &Sat, options: &[Lit]| options[1..].iter().position(|&it| sat.value(it)).map(PlaceId::new);
        Ok(self
            .sat
            .solve(&[], limits)?
            .then(|| self.choices.iter().map(|options| chosen(&self.sat, options)).collect()))
    }
}
