//! The greatest implementation, which has every infinite run that some implementation has.
//!
//! Without negation, more transitions never break an obligation. So once the inconsistent states are gone, all the
//! transitions that are left form an admissible set in every state.

use maymust_base::{Error, Limits, Result};
use maymust_model::formats::mts::{Name, blame};
use maymust_model::{Formula, Spec, admit};

use super::prune::prune;
use super::rewrite::present;
use crate::expansion::{Keep, expand_one};

/// `spec` pruned, with every transition required. It has every infinite run that some implementation of `spec` has.
///
/// There must be no negation, parameter or span `<m,n>`, and one initial state must be left after pruning.
pub fn greatest_implementation(spec: &Spec, limits: &Limits) -> Result<Spec> {
    admit::with_groups(&[spec])?;
    let refusal = |cause: String| Error::input(format!("there need be no greatest implementation, since {cause}"));
    if let Some(param) = spec.params().iter().next() {
        return Err(refusal(format!("`{param}` is a parameter")).help("set the parameters with --where"));
    }
    for id in spec.reachable() {
        if !spec[id].obligation.is_monotone() {
            let cause = format!("the obligation of state {} has a negation", Name(&spec.state_name(id)));
            return Err(refusal(cause).help("`common` finds some implementation, and `synth` one with a property"));
        }
        if let Some(step) = spec[id].transitions.iter().find(|step| step.span.is_controllable()) {
            let error = refusal(format!("the span {} leaves a choice", step.span)).help("settle it, as in [3]");
            return Err(blame(error, spec, id, step));
        }
    }
    let pruned = prune(expand_one(spec, Keep::All, limits)?.as_ref().unwrap_or(spec), limits)?;
    match pruned.initial().len() {
        0 => return Err(Error::input("the specification has no implementation").help("`common` tells why")),
        1 => {}
        count => return Err(refusal(format!("{count} initial states have one")).help("choose one with FILE:STATE")),
    }
    let (states, mut builder) = (pruned.state_ids(), pruned.into_builder());
    for id in states {
        let state = builder.state_mut(id);
        state.obligation = Formula::and((0..state.transitions.len()).map(present));
    }
    Ok(builder.finish())
}

#[cfg(test)]
mod tests {
    use maymust_model::random::{self, Shape};
    use maymust_model::{Id, Kind, definition};

    use super::*;

    /// An implementation is simulated by the greatest one if it refines that one with nothing required.
    #[test]
    fn it_implements_the_specification_and_simulates_every_implementation() {
        let (mut rng, limits, mut compared) = (fastrand::Rng::with_seed(1), Limits::default(), 0);
        for _ in 0..300 {
            let mut builder = random::spec(&mut rng, &Shape::small(Kind::Ots)).into_builder();
            let last = maymust_model::StateId::new(builder.state_names().len() - 1);
            builder.initial.truncate(1);
            builder.state_mut(last).require(Formula::Constant(rng.bool()));
            let spec = builder.finish();
            let Ok(greatest) = greatest_implementation(&spec, &limits) else {
                assert!(prune(&spec, &limits).unwrap().initial().is_empty());
                continue;
            };
            assert!(greatest.is_implementation() && definition::refines(&greatest, &spec), "{spec}");
            let loose: Spec = greatest.to_string().replace("must", "may").parse().unwrap();
            let others = (0..20).map(|_| random::spec(&mut rng, &Shape { states: 2, ..Shape::small(Kind::Lts) }));
            for other in others.filter(|other| definition::refines(other, &spec)) {
                assert!(definition::refines(&other, &loose), "{spec}");
                compared += 1;
            }
        }
        assert!(compared > 50, "{compared}");
    }
}
