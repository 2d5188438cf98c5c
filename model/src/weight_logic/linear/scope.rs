//! Which questions are decided. Each refusal names the nearest one that is.

use maymust_base::{Error, Result};

use super::super::Quantifier;
use super::{Query, Wanted};
use crate::formats::mts::Name;

impl Query<'_> {
    pub(super) fn check_scope(&self) -> Result<()> {
        let is_safety_box = !self.is_eventually && self.is_box();
        for (weight, (_, weak)) in self.ends.iter().enumerate() {
            let is_upper = |term: &(usize, i128)| self.weights.get(term.0) == Some(&weight) && term.1 < 0;
            if weak.is_some() && (!is_safety_box || self.safe.rows().any(|row| row.terms.iter().any(is_upper))) {
                let name = Name(&self.spec.weight_names()[weight]);
                return Err(Error::input(format!(
                    "a weak bound on `{name}` needs `AG` or `EG` of bounds on single weights, and none above `{name}`"
                ))
                .help(format!("ask `EG({name} >= 0)`, or leave out --weak-bound and write a strict upper bound")));
            }
        }
        if !self.unknowns.is_empty() {
            return self.check_unknowns(is_safety_box);
        } else if self.up_to.is_some() || self.wanted != Wanted::One {
            return Err(Error::input("--pareto, --up-to and --all are about unknowns, and the question has none")
                .help("write `?name` for an upper bound, an initial weight, a weak bound or a span"));
        }
        let is_energy = !self.is_eventually && self.is_conjunction();
        if is_energy || self.is_confined() || self.is_reachability() { Ok(()) } else { Err(self.undecidable()) }
    }

    fn undecidable(&self) -> Error {
        let open = (0..self.weights.len()).filter(|&weight| self.confinement(weight).is_none());
        let names = open.map(|weight| Name(&self.spec.weight_names()[self.weights[weight]]));
        let bounds = String::from_iter(names.map(|name| match self.is_eventually {
            true => format!(" | {name} < -100 | {name} > 100"),
            false => format!(" & -100 <= {name} <= 100"),
        }));
        let (what, nearby) = match (self.quantifier, self.is_eventually) {
            (_, false) => (
                "`EG` of unbounded sums with a gap, by `|` or `!=`,",
                format!("confine each weight, as in EG((…){bounds}), or ask `EG` of a conjunction, or `AG`"),
            ),
            (Quantifier::All, true) => (
                "`AF` of a goal that unbounded sums can miss",
                format!("let sums that leave a range count as the goal, as in AF((…){bounds})"),
            ),
            (Quantifier::Exists, true) => (
                "`EF` over required transitions with intervals",
                format!("give them single values, or let sums that leave a range count as the goal: EF((…){bounds})"),
            ),
        };
        Error::input(format!("{what} is undecidable in general")).help(nearby)
    }

    fn check_unknowns(&self, is_safety_box: bool) -> Result<()> {
        let is_fit = |terms: &[(usize, i128)]| matches!(terms, [_] | [(_, -1), (_, 1)]);
        if !is_safety_box || !self.safe.rows().all(|row| is_fit(&row.terms)) {
            return Err(Error::input(
                "unknowns need `AG` or `EG` of bounds on single weights, and cannot be lower bounds",
            )
            .help("ask, for example, EG(0 <= w <= ?c); for a lower bound, make the initial weight unknown"));
        } else if self.wanted == Wanted::All && self.up_to.is_none() {
            return Err(Error::input("there may be infinitely many winners to list").help("give --all an --up-to N"));
        } else if let Some(most) = self.up_to {
            return super::modest(most.into()).map(drop);
        }
        for (unknown, name) in self.unknowns.iter().enumerate().filter(|&(unknown, _)| self.is_span(unknown)) {
            let why = match self.saturation(unknown) {
                _ if self.is_bound_or_start(unknown) => "is both a span and a bound or an initial weight",
                None => "is a span of a weight that numbers do not bound on both sides",
                Some(_) => continue,
            };
            return Err(Error::input(format!("`?{name}` {why}, so no search for its values need end"))
                .help("--up-to N decides the question for values up to N"));
        }
        Ok(())
    }
}
