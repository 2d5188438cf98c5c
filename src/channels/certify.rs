//! Certificates of a property of channels: the cut-offs that prove it, or the run against it.

use maymust_analysis::channels::Verdict;
use maymust_checker::format::{Evidence, Question};
use maymust_checker::net::format::{NetEvidence, NetQuestion};
use maymust_model::net::{EXACT, Violation};

use super::ChannelCheck;
use crate::certificate::Certificate;
use crate::{Format, Limits, Result};

pub(super) fn certify(question: &ChannelCheck, verdict: &Verdict, limits: &Limits) -> Result<Certificate> {
    let listed = |cuts: &Vec<u64>| cuts.iter().copied().enumerate().filter(|&(_, cut)| cut != EXACT).collect();
    let (holds, evidence) = match verdict.clone() {
        Verdict::Holds(proof) => (true, NetEvidence::CutOffs(proof.cuts.iter().map(listed).collect())),
        Verdict::Fails(Violation { channels, trace, cycle, cut }) => {
            let (channels, cut_off) = (question.names(&channels), Some(cut).filter(|&cut| cut != EXACT));
            (false, NetEvidence::Run { channels, trace, cycle, cut_off })
        }
    };
    let (net, property, on) = (question.net, question.property.to_string(), question.names(&question.channels));
    let stated = Question::Net(NetQuestion::Channels { property, on, capacity: net.capacity() });
    Certificate::about(holds, stated, vec![net.to_text(Format::Mpn)?], Evidence::Net(evidence), limits)
}
