//! Product lines: feature models, and the choice of some products.
//!
//! A feature is a parameter. [`Spec::with_features`] keeps the valuations that a feature model allows, and
//! [`Spec::with_condition`] those that satisfy a formula.
//!
//! ```
//! use maymust::features::FeatureModel;
//! use maymust::refine::Refine;
//! use maymust::{Limits, Options, Question, Spec};
//!
//! let model: FeatureModel = "features\n Machine\n  or\n   Tea\n   Soda".parse()?;
//! let line: Spec = "params Tea, Soda; state s { may tea -> s; may soda -> s; require (tea <-> Tea) & (soda <-> Soda) }"
//!     .parse()?;
//! let without_soda = line.with_features(&model).with_condition("!Soda", &Limits::default())?;
//! assert_eq!(without_soda.fixed(), [("Soda".to_owned(), false)]);
//!
//! let serves_tea: Spec = "params Tea; state t { may tea -> t; require tea & Tea }".parse()?;
//! assert!(Refine::new(&without_soda, &serves_tea).same_params(true).ask(&Options::default())?.holds());
//! # Ok::<(), maymust::Error>(())
//! ```
//!
//! Parameters are local to their specification. `same_params` on [`Refine`](crate::refine::Refine),
//! [`Thorough`](crate::thorough::Thorough), [`Uniform`](crate::uniform::Uniform) and
//! [`Common`](crate::common::Common) makes those of one name one parameter.
//! A value that one operand has fixed must first be put into the others, with [`Spec::with_fixed`].

#[cfg(doc)]
use maymust_model::Spec;
pub use maymust_model::features::FeatureModel;

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use maymust_model::random::{self, Shape};
    use maymust_model::{Kind, Spec, definition};

    use crate::common::{Common, common};
    use crate::refine::Refine;
    use crate::thorough::{Thorough, thorough};
    use crate::{Decide, Limits, Options, Question, operations};

    /// Each answer with shared parameters is certified, and is that of the plain question under equal values.
    #[test]
    fn shared_parameters_are_equal_values() {
        let (rng, options, mut differences) = (&mut Rng::with_seed(1), Options::default().with_checked(true), 0);
        for _ in 0..150 {
            let (left, right) = random::pair(rng, &Shape { states: 3, ..Shape::small(Kind::Pmts) });
            let under = |values: Vec<bool>| {
                let named: Vec<_> = left.params().iter().map(String::from).zip(values).collect();
                [&left, &right].map(|spec| spec.clone().with_fixed(&named))
            };
            let cases: Vec<[Spec; 2]> = definition::valuations(&left).map(under).collect();
            let refines = cases.iter().all(|[left, right]| definition::refines(left, right));
            assert_eq!(certified(&Refine::new(&left, &right).same_params(true), &options), refines, "{left}{right}");
            let is_included = cases.iter().all(|[left, right]| thorough(left, right).unwrap().holds());
            assert_eq!(certified(&Thorough::new(&left, &right).same_params(true), &options), is_included);
            let agree = cases.iter().any(|specs| common(specs).unwrap().holds());
            let question = Common::new([&left, &right]).same_params(true).smallest(rng.bool());
            assert_eq!(certified(&question, &options), agree, "{left}{right}");
            let both = operations::conjoin_with_same_params(&[&left, &right], &Limits::default()).unwrap();
            assert_eq!(common([&both]).unwrap().holds(), agree);
            differences += usize::from(refines != definition::refines(&left, &right));
        }
        assert!(differences > 0);
    }

    fn certified(question: &impl Decide, options: &Options) -> bool {
        question.decide(options).unwrap().certificate().unwrap().answer()
    }

    #[test]
    fn a_fixed_value_must_be_put_into_the_other_side() {
        let spec: Spec = "params p; state s { may a -> s; require a <-> p }".parse().unwrap();
        let fixed = spec.clone().with_condition("p", &Limits::default()).unwrap();
        let error = Refine::new(&fixed, &spec).same_params(true).ask(&Options::default()).unwrap_err();
        assert!(error.to_string().contains("with_fixed"));
    }
}
