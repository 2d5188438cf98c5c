//! Modal and weak refinement of nets that may be unbounded.
//!
//! The question is undecidable, so it can fail at the limits. For bounded nets, [`Net::unfold`] both and ask
//! [`Refine`](crate::refine::Refine), which is exact and faster.
//!
//! ```
//! use maymust::net::Net;
//! use maymust::net_refine::NetRefinement;
//! use maymust::{Options, Question};
//!
//! let design: Net = "place queue; must job?: 0 -> queue; must done!: queue -> 0".parse()?;
//! let wish: Net = "place held; must job?: 0 -> held; must done!: held -> 0; may lost!: held -> 0".parse()?;
//! let answer = NetRefinement::modal(&design, &wish).ask(&Options::default())?;
//! assert_eq!(answer.place_map().unwrap(), [("queue", Some("held"))]);
//! # Ok::<(), maymust::Error>(())
//! ```

mod answer;
#[cfg(test)]
mod tests;

use maymust_analysis::net_refine::decide;
use maymust_base::phase::{self, Phase};
use maymust_checker::format::{self, Evidence};
use maymust_checker::net::format::{NetEvidence, NetQuestion};
use maymust_model::net::{Net, Sides, TAU};
use serde_json::{Map, Value, json};

pub use self::answer::NetAnswer;
use crate::certificate::{self, Certificate};
use crate::{Decide, Error, Format, Instance, Limits, Options, Question, Result, question};

/// Does one net refine another?
#[derive(Clone, Debug)]
pub struct NetRefinement<'a> {
    nets: [&'a Net; 2],
    /// Unset for modal refinement.
    silent: Option<Vec<String>>,
    most_rounds: usize,
}

impl<'a> NetRefinement<'a> {
    /// Whether `left` modally refines `right`.
    pub fn modal(left: &'a Net, right: &'a Net) -> Self {
        Self { nets: [left, right], silent: None, most_rounds: usize::MAX }
    }

    /// Whether `left` weakly refines `right`, with `tau` as the silent action.
    pub fn weak(left: &'a Net, right: &'a Net) -> Self {
        Self::modal(left, right).with_silent([TAU])
    }

    /// Asks for weak refinement, with exactly these silent actions.
    #[must_use]
    pub fn with_silent(self, actions: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { silent: Some(actions.into_iter().map(Into::into).collect()), ..self }
    }

    /// Plays the refinement game for at most so many rounds. By default, only the limits end it.
    #[must_use]
    pub fn with_max_depth(self, most_rounds: usize) -> Self {
        Self { most_rounds, ..self }
    }

    /// Why there is no solver instance, which is mostly that a place grows.
    fn no_instance(&self, limits: &Limits) -> Error {
        let unbounded = self.nets.iter().find_map(|net| net.unfold(limits).err());
        let error = unbounded.unwrap_or_else(|| Error::input("refinement of nets has no solver instance"));
        error.help("leave out --emit and --solver, or bound the nets with --capacity")
    }
}

impl<'a> Question for NetRefinement<'a> {
    type Answer = NetAnswer<'a>;

    fn ask(&self, options: &Options) -> Result<NetAnswer<'a>> {
        question::ask(self, options)
    }

    /// There is none, as the question is undecidable.
    fn instance(&self, options: &Options) -> Result<Instance> {
        Err(self.no_instance(&options.limits))
    }

    fn certificate(&self, answer: &NetAnswer, options: &Options) -> Result<Certificate> {
        let stated = format::Question::Net(NetQuestion::Refine {
            silent: self.silent.clone(),
            capacities: self.nets.map(Net::capacity),
            without_channels: self.nets.map(|net| !net.has_its_channels()),
        });
        let texts = self.nets.iter().map(|net| net.to_text(Format::Mpn)).collect::<Result<_>>()?;
        let evidence = Evidence::Net(NetEvidence::Refinement(answer.proof.clone()));
        Certificate::about(answer.holds(), stated, texts, evidence, &options.limits)
    }
}

impl<'a> Decide for NetRefinement<'a> {
    fn admit(&self) -> Result<()> {
        Ok(())
    }

    fn find(&self, options: &Options) -> Result<NetAnswer<'a>> {
        if options.solver.is_some() {
            return Err(self.no_instance(&options.limits));
        }
        let sides = Sides { nets: self.nets, silent: self.silent.as_deref().unwrap_or_default() };
        let proof = decide(sides, self.most_rounds, &options.limits)?;
        options.answer_found(proof.holds());
        phase::enter(Phase::Check);
        certificate::accepted("the evidence", maymust_checker::net::refine::verify(sides, &proof, &options.limits))?;
        Ok(NetAnswer { nets: self.nets, proof })
    }

    fn holds(&self, answer: &NetAnswer) -> bool {
        answer.holds()
    }

    fn is_checked(&self, _: &NetAnswer) -> bool {
        true
    }

    fn json(&self, answer: &NetAnswer, _: &Limits) -> Result<Value> {
        let mut keys = json!({ "semantics": if self.silent.is_some() { "weak" } else { "modal" } });
        if let Some(map) = answer.place_map() {
            keys["place_map"] =
                map.into_iter().map(|(from, to)| (from.into(), to.into())).collect::<Map<_, _>>().into();
        } else if let Some(relation) = answer.relation() {
            keys["relation"] = json!(relation);
        } else {
            (keys["left_params"], keys["explanation"]) = (json!({}), answer.explanation().join("\n").into());
        }
        Ok(keys)
    }
}
