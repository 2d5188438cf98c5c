//! What a certificate about nets claims, and which nets it is about.

use std::collections::BTreeSet;

use maymust_base::{Limits, Result};
use maymust_checker::net::format::NetQuestion;
use maymust_model::formats::Format;
use maymust_model::net::TAU;

use crate::operands::Operands;

/// The command that asks `question`, without its files.
pub(super) fn command(question: &NetQuestion) -> String {
    let list = |names: &[String]| match names.join(",") {
        list if !list.is_empty() && list.chars().all(|c| c.is_alphanumeric() || "_,.".contains(c)) => list,
        list => format!("{list:?}"),
    };
    let bound = |capacity: Option<u32>| capacity.map(|most| format!(" --capacity {most}")).unwrap_or_default();
    match question {
        NetQuestion::Channels { property, on, capacity } => {
            format!("check --channels {property} --on {}{}", list(on), bound(*capacity))
        }
        NetQuestion::Refine { silent, capacities: [left, right], .. } => {
            let semantics = match silent {
                None => String::new(),
                Some(names) if names == &[TAU] => " --semantics weak".into(),
                Some(names) => format!(" --semantics weak --silent {}", list(names)),
            };
            // Only the library can give the sides different capacities.
            let capacities = match left == right {
                true => bound(*left),
                false => format!(" (left:{}; right:{})", bound(*left), bound(*right)),
            };
            format!("refine{semantics}{capacities}")
        }
    }
}

/// Why the nets with the `stored` texts are not `operands`; `None` if they are. The order of the lines does not matter.
pub(super) fn mismatch(
    question: &NetQuestion,
    stored: &[String],
    operands: Operands,
    limits: &Limits,
) -> Result<Option<String>> {
    let lines = |text: &str| text.lines().map(String::from).collect::<BTreeSet<_>>();
    let nets = operands.into_nets(matches!(question, NetQuestion::Channels { .. }), limits)?;
    for (position, (net, text)) in nets.iter().zip(stored).enumerate() {
        let has_channels = match question {
            NetQuestion::Refine { without_channels, .. } => without_channels.get(position) == Some(&false),
            NetQuestion::Channels { .. } => true,
        };
        if has_channels != net.has_its_channels() || lines(text) != lines(&net.to_text(Format::Mpn)?) {
            return Ok(Some(format!("it is not about the net named at position {}", position + 1)));
        }
    }
    Ok(None)
}
