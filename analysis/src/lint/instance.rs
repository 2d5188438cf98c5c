//! A specification under one valuation, without decision diagrams, to check that it shows its findings.

use maymust_base::{Error, Limits, Result};
use maymust_model::{Id, Spec};

use super::{Fault, Finding, Findings};
use crate::obligation::{Admissible, Demands, Liveness};

/// What the implementations do under one valuation.
struct Instance {
    live: Vec<bool>,
    /// For each state that one of them reaches, what they can do there.
    visits: Vec<Option<Visit>>,
}

#[derive(Clone)]
struct Visit {
    /// The rising positions of the transitions that one of them has.
    usable: Vec<usize>,
    /// Those of the transitions that all of them have.
    forced: Vec<usize>,
    may_stop: bool,
}

impl Instance {
    fn new(spec: &Spec, valuation: &[bool], limits: &Limits) -> Result<Self> {
        let live = Liveness::new(spec, valuation, Demands::default(), limits)?.live;
        let mut visits = vec![None; live.len()];
        let mut stack: Vec<_> = spec.initial().iter().copied().filter(|state| live[state.index()]).collect();
        while let Some(id) = stack.pop() {
            if visits[id.index()].is_some() {
                continue;
            }
            limits.check_time()?;
            let state = &spec[id];
            let sets = Admissible::new(state, valuation, |position| live[state.transitions[position].target.index()]);
            let (usable, avoidable) = (sets.usable(limits)?, sets.avoidable(limits)?);
            stack.extend(usable.iter().map(|&position| state.transitions[position].target));
            let forced = usable.iter().copied().filter(|position| avoidable.binary_search(position).is_err()).collect();
            visits[id.index()] = Some(Visit { usable, forced, may_stop: state.admits(|_| false, valuation) });
        }
        Ok(Self { live, visits })
    }

    fn shows(&self, finding: &Finding) -> bool {
        match (finding.fault, &self.visits[finding.state.index()], finding.position) {
            (Fault::Dead, Some(visit), Some(position)) => visit.usable.binary_search(&position).is_err(),
            (Fault::FalseOptional, Some(visit), Some(position)) => visit.forced.binary_search(&position).is_ok(),
            (Fault::HiddenDeadlock, Some(visit), None) => visit.may_stop,
            (Fault::SometimesInconsistent, None, None) => !self.live[finding.state.index()],
            _ => false,
        }
    }
}

/// Fails unless each valuation shows the findings that refer to it.
pub(super) fn check(spec: &Spec, findings: &Findings, limits: &Limits) -> Result<()> {
    for (number, valuation) in findings.valuations.iter().enumerate() {
        let instance = Instance::new(spec, valuation, limits)?;
        if !findings.all.iter().all(|finding| finding.valuation != Some(number) || instance.shows(finding)) {
            return Err(Error::solver("internal error: a valuation does not show its finding"));
        }
    }
    Ok(())
}
