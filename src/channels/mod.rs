//! Whether the messages in the channels of a net get taken.
//!
//! ```
//! use maymust::channels::ChannelCheck;
//! use maymust::net::Net;
//! use maymust::{Options, Question};
//!
//! let net: Net = "place on = 1; must job>: on -> on; must >job: 0 -> 0".parse()?;
//! assert!(ChannelCheck::new(&net, "necessarily-consuming".parse()?).ask(&Options::default())?.holds());
//!
//! // The sender can stay ahead for ever.
//! let answer = ChannelCheck::new(&net, "necessarily-emptying".parse()?).ask(&Options::default())?;
//! assert!(!answer.counterexample().unwrap().cycle.is_empty());
//! # Ok::<(), maymust::Error>(())
//! ```

mod answer;
mod certify;
mod json;
#[cfg(test)]
mod tests;

use maymust_analysis::channels::{Problem, Verdict};
use maymust_base::did_you_mean;
use maymust_base::phase::{self, Phase};
use maymust_encoders::channels::parity_game;
pub use maymust_model::net::ChannelProperty;
use maymust_model::net::Net;
use maymust_model::{Id, PlaceId};
use maymust_solvers::games::{Player, Vertex};
use serde_json::Value;

pub use self::answer::{ChannelAnswer, Counterexample, NetStep};
use crate::certificate::{self, Certificate};
use crate::{Decide, Error, Instance, Limits, Options, Question, Result, question};

/// A yes is checked at once if its graphs have at most so many edges. The checker is far slower than the search.
const MOST_CHECKED_EDGES: usize = 200_000;

/// Asks whether channels of a net have a [`ChannelProperty`].
///
/// On a bounded net the answer is exact. On an unbounded one it is proved, or the question fails at the limits.
#[derive(Clone, Debug)]
pub struct ChannelCheck<'a> {
    net: &'a Net,
    property: ChannelProperty,
    /// In ascending order.
    channels: Vec<PlaceId>,
}

impl<'a> ChannelCheck<'a> {
    /// The question about all channels of `net`.
    pub fn new(net: &'a Net, property: ChannelProperty) -> Self {
        Self { net, property, channels: net.channels().collect() }
    }

    /// The same about the channels with these names only. Fails on a name that is none.
    pub fn on(self, names: &[impl AsRef<str>]) -> Result<Self> {
        let net = self.net;
        let find = |name: &str| {
            let known = || net.channels().map(|channel| &net.places()[channel]);
            let missing = || {
                let listed = (net.channels().len() > 0).then(|| Vec::from_iter(known().take(20)).join(", "));
                Error::input(format!("there is no channel `{name}`"))
                    .with_help(listed.map(|listed| format!("the channels are {listed}")))
                    .with_help(did_you_mean(name, known()))
            };
            net.places().find(name).filter(|&place| net.is_channel(place)).ok_or_else(missing)
        };
        let mut channels = names.iter().map(|name| find(name.as_ref())).collect::<Result<Vec<_>>>()?;
        channels.sort_unstable();
        channels.dedup();
        Ok(Self { channels, ..self })
    }

    fn problem(&self) -> Result<Problem<'_>> {
        if self.channels.is_empty() {
            return Err(Error::input("there is no channel to ask about")
                .help("an action `c>` or `>c` makes one, and `compose --async` makes those from `c!` and `c?`"));
        }
        Ok(Problem { net: self.net, property: self.property, channels: &self.channels })
    }

    fn names(&self, channels: &[PlaceId]) -> Vec<String> {
        channels.iter().map(|&channel| self.net.places()[channel].into()).collect()
    }

    /// Has the checker judge the evidence, unless that is a large proof. Gives whether it did.
    fn check(&self, verdict: &Verdict, limits: &Limits) -> Result<bool> {
        let Self { net, property, channels } = self;
        let check = match verdict {
            Verdict::Holds(proof) if proof.edges > MOST_CHECKED_EDGES => return Ok(false),
            Verdict::Holds(proof) => maymust_checker::net::holds(net, *property, channels, &proof.cuts, limits),
            Verdict::Fails(violation) => maymust_checker::net::fails(net, *property, channels, violation, limits),
        };
        certificate::accepted("the evidence", check).map(|()| true)
    }
}

impl Question for ChannelCheck<'_> {
    type Answer = ChannelAnswer;

    fn ask(&self, options: &Options) -> Result<ChannelAnswer> {
        question::ask(self, options)
    }

    /// A parity game. An unbounded net has none.
    fn instance(&self, options: &Options) -> Result<Instance> {
        parity_game(&self.problem()?, &options.limits).map(Instance::Parity)
    }

    fn certificate(&self, answer: &ChannelAnswer, options: &Options) -> Result<Certificate> {
        certify::certify(self, &answer.verdict, &options.limits)
    }
}

impl Decide for ChannelCheck<'_> {
    fn admit(&self) -> Result<()> {
        self.problem().map(drop)
    }

    fn find(&self, options: &Options) -> Result<ChannelAnswer> {
        let (problem, limits) = (self.problem()?, &options.limits);
        let mut winner = None;
        if let Some(solver) = &options.solver {
            phase::enter(Phase::Encode);
            options.instance_decides();
            winner = Some(solver.solve_parity(&parity_game(&problem, limits)?, limits)?.winner(Vertex::FIRST));
        }
        // The search is linear in the game, so the evidence always comes from it.
        phase::enter(Phase::Solve);
        let verdict = problem.decide(limits)?;
        let holds = matches!(verdict, Verdict::Holds(_));
        options.answer_found(holds);
        phase::enter(Phase::Check);
        if winner.is_some_and(|winner| (winner == Player::Even) != holds) {
            return Err(Error::solver("the parity game and the search give different answers"));
        }
        let is_checked = self.check(&verdict, limits)?;
        Ok(ChannelAnswer::new(self, verdict, is_checked))
    }

    fn holds(&self, answer: &ChannelAnswer) -> bool {
        answer.holds()
    }

    fn is_checked(&self, answer: &ChannelAnswer) -> bool {
        answer.is_checked
    }

    fn json(&self, answer: &ChannelAnswer, _: &Limits) -> Result<Value> {
        Ok(json::keys(self, answer))
    }

    fn warnings(&self, answer: &ChannelAnswer, _: &Limits) -> Result<Vec<String>> {
        let mut is_filled = vec![false; self.net.places().len()];
        let filled = self.net.transitions().iter().flat_map(|it| it.gives.places()).chain(self.net.start().places());
        filled.for_each(|place| is_filled[place.index()] = true);
        let idle = self.channels.iter().find(|&&channel| !is_filled[channel.index()]);
        let warning = |&channel: &PlaceId| format!("no transition puts a message in `{}`", &self.net.places()[channel]);
        Ok(Vec::from_iter(idle.filter(|_| answer.holds()).map(warning)))
    }
}
