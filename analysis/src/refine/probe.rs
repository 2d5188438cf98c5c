//! Guessing a left valuation that fails, since one valuation is quick to test.

use maymust_base::{Limits, Result};
use maymust_model::{Id, Spec, StateId};

use super::explain::{Explanation, Mismatch};
use super::shape::Shapes;

/// Transitions that all ratings of one guess may visit together.
const BUDGET: usize = 1 << 21;
const MOST_ROUNDS: usize = 8;

/// Rates valuations by the behaviour that they leave to the left side: the more, the more can go wrong.
pub(super) struct Prober<'a> {
    spec: &'a Spec,
    shapes: Shapes<'a>,
    /// A state and an admissible set of it that failed when each state picked its own parameters.
    suspect: Option<(StateId, &'a [usize])>,
    rng: fastrand::Rng,
}

impl<'a> Prober<'a> {
    pub fn new(spec: &'a Spec, explanation: Option<&'a Explanation>) -> Self {
        let suspect = explanation.map(|explanation| match &explanation.mismatch {
            Mismatch::Set(set) => (explanation.last().0, &set[..]),
            Mismatch::Labels => (explanation.last().0, &[][..]),
        });
        let shapes = Shapes::left(spec, &vec![None; spec.params().len()]);
        Self { spec, shapes, suspect, rng: fastrand::Rng::with_seed(0) }
    }

    /// Climbs from a random valuation, one parameter at a time.
    pub fn guess(&mut self, limits: &Limits) -> Result<Vec<bool>> {
        let mut valuation: Vec<_> = self.spec.params().ids().map(|_| self.rng.bool()).collect();
        let mut best = self.rate(&valuation);
        let steps =
            (BUDGET / (self.spec.transition_count() + self.spec.states().len())).min(MOST_ROUNDS * valuation.len());
        for _ in 0..steps {
            limits.check_time()?;
            let flipped = self.rng.usize(..valuation.len());
            valuation[flipped] ^= true;
            match self.rate(&valuation) {
                rating if rating >= best => best = rating,
                _ => valuation[flipped] ^= true,
            }
        }
        Ok(valuation)
    }

    /// Whether the suspect is reached and can take its set, and how many states are reached.
    fn rate(&self, valuation: &[bool]) -> (u8, usize) {
        let mut reached = vec![false; self.spec.states().len()];
        let (mut stack, mut count) = (self.spec.initial().to_vec(), 0);
        while let Some(id) = stack.pop() {
            if std::mem::replace(&mut reached[id.index()], true) {
                continue;
            }
            count += 1;
            let usable = self.shapes.of(id).table().map(|table| {
                let bits = table.params.iter().rev();
                table.usable(bits.fold(0, |local, param| local << 1 | usize::from(valuation[param.index()])))
            });
            let steps = self.spec[id].transitions.iter().enumerate();
            stack.extend(
                steps
                    .filter(|(position, _)| usable.is_none_or(|set| set >> position & 1 == 1))
                    .map(|(_, step)| step.target),
            );
        }
        let suspicion = self.suspect.filter(|(id, _)| reached[id.index()]).map_or(0, |(id, set)| {
            1 + u8::from(self.spec[id].admits(|position| set.binary_search(&position).is_ok(), valuation))
        });
        (suspicion, count)
    }
}
