//! Formulas about the one weight `w`, such as `EG(w >= 0 & w <= 10)`, as sets of sums.

use maymust_base::{Error, Limits, Result, Source};

use super::{Condition, Interval, Quantifier, Sentence, Sums, Variable};

/// `AG` or `EG`, and the sums that are allowed: a half-line, all numbers, or a finite set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Property {
    quantifier: Quantifier,
    allowed: Sums,
}

impl Property {
    /// Reads a formula, and refuses one outside this fragment with the reason.
    pub fn parse(source: &Source, limits: &Limits) -> Result<Self> {
        let sentence = Sentence::parse(source, limits)?;
        let refusal = |why: &str| -> Error { source.error(0, why).help("`LinearCheck` takes the wider logic") };
        if sentence.is_eventually {
            return Err(refusal("expected `AG` or `EG`"));
        } else if sentence.variables.iter().any(|variable| *variable != Variable::Weight("w".into())) {
            return Err(refusal("expected `w`, the one accumulated weight"));
        }
        let allowed = sums(&sentence.condition);
        let is_unbounded =
            allowed.hull().is_some_and(|hull| hull.low == Interval::NO_LOW || hull.high == Interval::NO_HIGH);
        if is_unbounded && allowed.intervals().count() > 1 {
            return Err(refusal("the allowed sums are unbounded and have a gap"));
        }
        Ok(Self { quantifier: sentence.quantifier, allowed })
    }

    /// `AG` or `EG`.
    pub fn quantifier(&self) -> Quantifier {
        self.quantifier
    }

    /// The sums that satisfy the comparisons.
    pub fn allowed(&self) -> &Sums {
        &self.allowed
    }
}

/// The values that satisfy a condition on one variable.
fn sums(condition: &Condition) -> Sums {
    match condition {
        Condition::Holds(_) => Sums::from_iter([condition.range(0)]),
        Condition::All(parts) => Sums::from_iter(parts.iter().flat_map(|it| sums(it).gaps(Interval::ALL))).complement(),
        Condition::Any(parts) => parts.iter().flat_map(|part| Vec::from_iter(sums(part).intervals())).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Property> {
        Property::parse(&Source::new("formula", text), &Limits::default())
    }

    #[test]
    fn comparisons_become_sets_of_sums() {
        let cases = [
            ("EG(w >= 0 & w <= 10)", "0 <= w <= 10"),
            ("AG -3 < w < 3 && w != 0", "-2 <= w <= -1, 1 <= w <= 2"),
            ("AGw=1|w==2|w>5&w<7", "1 <= w <= 2, w = 6"),
            ("EG !(4 ≤ w) & w > -inf", "w <= 3"),
            ("AG(w < inf)", "any w"),
            ("AG(2*w >= -3 & 7 - w*3 > w - 9 & -w != 0)", "w = -1, 1 <= w <= 3"),
            ("AG(2*\"w\" = 3 | w - w > 0)", ""),
            ("/* range */ ∀□(−3 ⩽ w ∧ w < ∞ ∧ ⊤) // done", "w >= -3"),
            ("AG(w >= inf | false)", ""),
        ];
        for (text, sums) in cases {
            let intervals: Vec<_> = parse(text).unwrap().allowed().intervals().map(|part| part.to_string()).collect();
            assert_eq!(intervals.join(", "), sums, "{text}");
        }
    }

    #[test]
    fn whatever_is_outside_the_fragment_is_refused_with_the_reason() {
        let cases = [
            ("EF(w > 3)", "`AG` or `EG`"),
            ("AG(w * w > 3)", "not linear"),
            ("AG(2w > 3)", "with `*`"),
            ("AG(2 * 9223372036854775807 > w)", "64 bits"),
            ("AG((w + 1) > 3)", "multiply out"),
            ("AG(w != 3)", "gap"),
            ("AG(EG w > 3)", "one temporal operator"),
            ("AG(w > 0) & EG(w < 3)", "one temporal operator"),
            ("AG(w1 > 3)", "expected `w`"),
            ("AG(w > 1.5)", "whole number"),
            ("AG(w > 1,5)", "smaller unit"),
            ("AG(w > 1 and w < 5)", "write `&`"),
            ("AG w > 1 /* c", "never closed"),
            ("AG(w > 1", "`)`"),
            ("AG w", "one of"),
            ("w > 1", "`AG` or `EG`"),
            (&format!("AG {}w > 0", "!".repeat(2000)), "nesting"),
        ];
        for (text, reason) in cases {
            assert!(parse(text).unwrap_err().to_string().contains(reason), "{text}");
        }
    }
}
