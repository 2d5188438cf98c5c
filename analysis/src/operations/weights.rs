//! Arithmetic on spans that are weight intervals.

use maymust_base::{Error, Result};
use maymust_model::formats::mts::transition_text;
use maymust_model::{Span, Spec, admit};

/// How a joint step combines the weights of the transitions that take it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weights {
    /// `<a,b>` and `<c,d>` give `<a+c,b+d>`.
    Sum,
    /// The values that both allow. Where there are none, there is no joint step.
    Intersect,
    /// `<a,b>` and `<c,d>` give `<max(a,c),max(b,d)>`.
    Max,
}

impl Weights {
    fn join(self, left: Span, right: Span) -> Result<Option<Span>> {
        let sum = |infinity, [a, b]: [i64; 2]| match a == infinity || b == infinity {
            true => Ok(infinity),
            false => finite(a.checked_add(b), left, "plus", right),
        };
        Ok(match self {
            Self::Intersect => left.meet(right),
            Self::Max => Span::controllable(left.low().max(right.low()), left.high().max(right.high())),
            Self::Sum => {
                let low = sum(Span::NEG_INFINITY, [left.low(), right.low()])?;
                Span::controllable(low, sum(Span::INFINITY, [left.high(), right.high()])?)
            }
        })
    }

    /// The greatest span whose join with `part` refines `whole`. An intersection has none in general.
    fn divide(self, whole: Span, part: Span) -> Result<Option<Span>> {
        if self == Self::Max {
            let low = if part.low() >= whole.low() { Span::NEG_INFINITY } else { whole.low() };
            return Ok(Span::controllable(low, whole.high()).filter(|_| part.high() <= whole.high()));
        }
        let bound = |infinity, [a, b]: [i64; 2]| match (a == infinity, b == infinity) {
            (true, _) => Ok(Some(infinity)),
            (false, true) => Ok(None),
            (false, false) => finite(a.checked_sub(b), whole, "minus", part).map(Some),
        };
        let low = bound(Span::NEG_INFINITY, [whole.low(), part.low()])?;
        let high = bound(Span::INFINITY, [whole.high(), part.high()])?;
        Ok(low.zip(high).and_then(|(low, high)| Span::controllable(low, high)))
    }
}

/// The operator of each weight.
pub(super) struct Operators(Vec<Weights>);

impl Operators {
    /// The operators that were asked for, if any: `each` if it is not empty, and else `all` for every weight.
    ///
    /// Fails unless `operation` is defined on all spans of `specs`.
    pub fn new(all: Option<Weights>, each: &[Weights], specs: &[&Spec], operation: &str) -> Result<Option<Self>> {
        admit::with_groups(specs)?;
        let count = admit::shared_weights(specs)?.len();
        if !each.is_empty() && each.len() != count {
            let message =
                format!("{operation} is given {} operators, and the number of weights is {count}", each.len());
            return Err(Error::input(message).help("pass --weights one operator, or one for each weight"));
        }
        let operators = if each.is_empty() { all.map(|all| vec![all; count]) } else { Some(each.into()) };
        check_spans(specs, operators.is_some(), operation).map(|()| operators.map(Self))
    }

    pub fn has_quotient(&self) -> bool {
        !self.0.contains(&Weights::Intersect)
    }

    /// The span that every other refines.
    pub fn any_span(&self) -> Span {
        Span::any(self.0.len())
    }

    /// The span of a joint step, if there is one.
    pub fn join(&self, left: Span, right: Span) -> Result<Option<Span>> {
        self.for_each_weight(Weights::join, left, right)
    }

    /// The greatest span whose join with `part` refines `whole`.
    pub fn divide(&self, whole: Span, part: Span) -> Result<Option<Span>> {
        self.for_each_weight(Weights::divide, whole, part)
    }

    fn for_each_weight(&self, apply: Arithmetic, left: Span, right: Span) -> Result<Option<Span>> {
        if let [only] = self.0[..] {
            return apply(only, left, right);
        }
        let pairs = left.parts(self.0.len()).zip(right.parts(self.0.len()));
        let parts = self.0.iter().zip(pairs).map(|(&operator, (left, right))| apply(operator, left, right));
        Ok(parts.collect::<Result<Option<Vec<_>>>>()?.map(Span::of))
    }
}

type Arithmetic = fn(Weights, Span, Span) -> Result<Option<Span>>;

fn finite(value: Option<i64>, left: Span, operator: &str, right: Span) -> Result<i64> {
    value.filter(|value| ![Span::NEG_INFINITY, Span::INFINITY].contains(value)).ok_or_else(|| {
        Error::input(format!("the weight {left} {operator} {right} does not fit in 64 bits"))
            .help("scale the weights down")
    })
}

/// The least span that both refine.
pub(super) fn envelope(left: Span, right: Span) -> Span {
    let around = |(left, right): (Span, Span)| {
        let around = Span::controllable(left.low().min(right.low()), left.high().max(right.high()));
        around.filter(|_| left != right).unwrap_or(left)
    };
    let count = left.width().max(right.width());
    Span::of(left.parts(count).zip(right.parts(count)).map(around))
}

fn check_spans(specs: &[&Spec], has_operators: bool, operation: &str) -> Result<()> {
    for (number, spec) in specs.iter().enumerate() {
        for id in spec.reachable() {
            for step in spec[id].transitions.iter().filter(|step| step.span != Span::UNIT) {
                let (cause, cure) = if step.span.has_range() {
                    ("is not defined on a span that the environment chooses from", "write a weight interval as <m,n>")
                } else if !has_operators {
                    (
                        "needs to know how weights combine",
                        "pass --weights sum or max, or for a composition --weights intersect",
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
    fn dividing_is_adjoint_to_joining() {
        let spans = intervals();
        for (&whole, &part) in spans.iter().flat_map(|whole| spans.iter().map(move |part| (whole, part))) {
            for (operator, &x) in spans.iter().flat_map(|x| [(Weights::Sum, x), (Weights::Max, x)]) {
                let (rest, joint) = (operator.divide(whole, part).unwrap(), operator.join(x, part).unwrap().unwrap());
                assert_eq!(joint.refines(whole), rest.is_some_and(|rest| x.refines(rest)), "{whole} {part} {x}");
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
        assert!(Weights::Sum.divide(large, Span::controllable(-1, -1).unwrap()).is_err());
    }
}
