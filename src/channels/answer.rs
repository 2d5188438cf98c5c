//! The answer about channels, in the user's names.

use maymust_analysis::channels::Verdict;
use maymust_model::net::{Marking, Violation};

use super::ChannelCheck;

/// Whether the channels have the property.
#[derive(Clone, Debug)]
pub struct ChannelAnswer {
    pub(super) verdict: Verdict,
    pub(super) is_checked: bool,
    counterexample: Option<Counterexample>,
}

/// A run of the net that shows that a property fails.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The channels at fault.
    pub channels: Vec<String>,
    /// The steps from the start to the bad marking.
    pub trace: Vec<NetStep>,
    /// For a property of runs, the first lap of the steps that then repeat for ever. It may gain tokens, and loses none.
    /// If it is empty, the run ends.
    pub cycle: Vec<NetStep>,
}

/// A step of a net.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NetStep {
    /// What is done.
    pub action: String,
    /// The marking after it.
    pub marking: Marking,
}

impl ChannelAnswer {
    /// A no must have passed the checker, so that its run is one of the net.
    pub(super) fn new(question: &ChannelCheck, verdict: Verdict, is_checked: bool) -> Self {
        let (net, mut counterexample) = (question.net, None);
        if let Verdict::Fails(Violation { channels, trace, cycle, .. }) = &verdict {
            let steps = trace.iter().chain(cycle).scan(net.start().clone(), |marking, &transition| {
                *marking = net.fire(transition, marking)?;
                Some(NetStep { action: net.action_of(transition).into(), marking: marking.clone() })
            });
            let mut steps: Vec<_> = steps.collect();
            let cycle = steps.split_off(trace.len());
            counterexample = Some(Counterexample { channels: question.names(channels), trace: steps, cycle });
        }
        Self { verdict, is_checked, counterexample }
    }

    /// Whether the answer is yes.
    pub fn holds(&self) -> bool {
        self.counterexample.is_none()
    }

    /// For a no, the run that shows it.
    pub fn counterexample(&self) -> Option<&Counterexample> {
        self.counterexample.as_ref()
    }
}
