//! Arithmetic on spans that are weight intervals.

use maymust_base::{Error, Result};
use maymust_model::formats::mts::transition_text;
use maymust_model::{Span, Spec};

/// How a joint step combines the weights of the transitions that take it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weights {
    /// `<a,b>` and `<c,d>` give `<a+c,b+d>`.
    Sum,
    /// The values that both allow. Where there are none, there is no joint step.
    Intersect,
}

impl Weights {
    pub(super) fn join(self, left: Span, right: Span) -> Result<Option<Span>> {
        if self == Self::Intersect {
            return Ok(left.meet(right));
        }
        let bound = |infinity, [a, b]: [i64; 2]| match a == infinity || b == infinity {
            true => Ok(infinity),
            false => finite(a.checked_add(b), left, "plus", right),
        };
        let low = bound(Span::NEG_INFINITY, [left.low(), right.low()])?;
        Ok(Span::controllable(low, bound(Span::INFINITY, [left.high(), right.high()])?))
    }
}

/// The greatest span whose sum with `part` refines `whole`.
pub(super) fn difference(whole: Span, part: Span) -> Result<Option<Span>> {
    let bound = |infinity, [a, b]: [i64; 2]| match (a == infinity, b == infinity) {
        (true, _) => Ok(Some(infinity)),
        (false, true) => Ok(None),
        (false, false) => finite(a.checked_sub(b), whole, "minus", part).map(Some),
    };
    let low = bound(Span::NEG_INFINITY, [whole.low(), part.low()])?;
    let high = bound(Span::INFINITY, [whole.high(), part.high()])?;
    Ok(low.zip(high).and_then(|(low, high)| Span::controllable(low, high)))
}

fn finite(value: Option<i64>, left: Span, operator: &str, right: Span) -> Result<i64> {
    value.filter(|value| ![Span::NEG_INFINITY, Span::INFINITY].contains(value)).ok_or_else(|| {
        Error::input(format!("the weight {left} {operator} {right} does not fit in 64 bits"))
            .help("scale the weights down")
    })
}

/// The least span that both refine.
pub(super) fn envelope(left: Span, right: Span) -> Span {
    let around = Span::controllable(left.low().min(right.low()), left.high().max(right.high()));
    around.filter(|_| left != right).unwrap_or(left)
}

/// The span that every other refines.
pub(super) fn any_weight() -> Span {
    Span::controllable(Span::NEG_INFINITY, Span::INFINITY).expect("the span holds every integer")
}

/// Fails unless `operation` is defined on all spans of `specs`.
pub(super) fn check_spans(specs: &[&Spec], weights: Option<Weights>, operation: &str) -> Result<()> {
    for (number, spec) in specs.iter().enumerate() {
        for id in spec.reachable() {
            for step in spec[id].transitions.iter().filter(|step| step.span != Span::UNIT) {
                let (cause, cure) = if !step.span.is_controllable() && step.span.low() < step.span.high() {
                    ("is not defined on a span that the environment chooses from", "write a weight interval as <m,n>")
                } else if weights.is_none() {
                    (
                        "needs to know how weights combine",
                        "pass --weights sum, or for a composition --weights intersect",
                    )
                } else {
                    continue;
                };
                let (state, step, number) = (&spec.state_names()[id], transition_text(spec, step), number + 1);
                return Err(Error::input(format!(
                    "{operation} {cause}: `{step}` in state `{state}` of operand {number}"
                ))
                .help(cure));
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn intervals() -> Vec<Span> {
        let bounds = [Span::NEG_INFINITY, -2, -1, 0, 1, 3, Span::INFINITY];
        bounds.iter().flat_map(|&low| bounds.iter().filter_map(move |&high| Span::controllable(low, high))).collect()
    }

    #[test]
    fn the_difference_is_adjoint_to_the_sum() {
        let spans = intervals();
        for (&whole, &part) in spans.iter().flat_map(|whole| spans.iter().map(move |part| (whole, part))) {
            let rest = difference(whole, part).unwrap();
            for &x in &spans {
                let sum = Weights::Sum.join(x, part).unwrap().unwrap();
                assert_eq!(sum.refines(whole), rest.is_some_and(|rest| x.refines(rest)), "{whole} {part} {x}");
            }
        }
    }

    #[test]
    fn the_envelope_is_the_least_upper_bound() {
        let mut spans = intervals();
        spans.extend([(0, 1), (-1, 3)].into_iter().filter_map(|(low, high)| Span::uncontrollable(low, high)));
        for (&a, &b) in spans.iter().flat_map(|a| spans.iter().map(move |b| (a, b))) {
            assert!(spans.iter().all(|&x| envelope(a, b).refines(x) == (a.refines(x) && b.refines(x))), "{a} {b}");
        }
    }

    #[test]
    fn a_large_weight_does_not_turn_into_infinity() {
        let large = Span::controllable(0, i64::MAX - 1).unwrap();
        assert!(Weights::Sum.join(large, Span::UNIT).is_err());
        assert!(difference(large, Span::controllable(-1, -1).unwrap()).is_err());
    }
}
