//! The checks of answers about Petri nets, bounded or not. They trust the model's rule for firing a transition.

mod channels;
pub mod format;
mod graph;
pub mod refine;
mod violation;

use maymust_base::{Limits, Source};
use maymust_model::PlaceId;
use maymust_model::formats::net::read_mpn;
use maymust_model::net::{EXACT, Net, Sides, Violation};

pub use self::channels::holds;
use self::format::{NetEvidence, NetQuestion};
pub use self::violation::fails;
use crate::{Check, ensure, invalid};

/// Whether `evidence` proves the answer `is_yes` to `question` about the nets with these `texts`.
pub(crate) fn verify(
    question: &NetQuestion,
    texts: &[String],
    is_yes: bool,
    evidence: &NetEvidence,
    limits: &Limits,
) -> Check {
    let read = |text: &String| read_mpn(&Source::new("<net>", text), limits);
    match (question, texts, evidence) {
        (NetQuestion::Channels { property, on, capacity }, [text], _) => {
            let (net, property) = (read(text)?.with_capacity(*capacity), property.parse()?);
            let chosen = channels_named(&net, on)?;
            match evidence {
                NetEvidence::CutOffs(groups) if is_yes => {
                    ensure(groups.len() <= chosen.len(), "there are cut-offs for too many groups")?;
                    let cuts = groups.iter().map(|listed| cut_offs(&net, listed)).collect::<Check<Vec<_>>>()?;
                    holds(&net, property, &chosen, &cuts, limits)
                }
                NetEvidence::Run { channels, trace, cycle, cut_off } if !is_yes => {
                    let (channels, cut) = (channels_named(&net, channels)?, cut_off.unwrap_or(EXACT));
                    let violation = Violation { channels, trace: trace.clone(), cycle: cycle.clone(), cut };
                    fails(&net, property, &chosen, &violation, limits)
                }
                _ => Err(invalid("this evidence does not prove this answer")),
            }
        }
        (NetQuestion::Refine { silent, capacities, without_channels }, [_, _], NetEvidence::Refinement(proof)) => {
            ensure(proof.holds() == is_yes, "the evidence is for the opposite answer")?;
            let [left, right] = [0, 1].map(|side| {
                let net = read(&texts[side])?.with_capacity(capacities[side]);
                if without_channels[side] { net.without_channels() } else { Ok(net) }
            });
            refine::verify(
                Sides { nets: [&left?, &right?], silent: silent.as_deref().unwrap_or_default() },
                proof,
                limits,
            )
        }
        _ => Err(invalid("this evidence is not for this question")),
    }
}

/// Distinct channels of `net`, and at least one.
fn channels_named(net: &Net, names: &[String]) -> Check<Vec<PlaceId>> {
    let find = |name: &String| net.places().find(name).filter(|&place| net.is_channel(place));
    let channels = names.iter().map(find).collect::<Option<Vec<_>>>().ok_or_else(|| invalid("a channel is unknown"))?;
    ensure(!channels.is_empty() && channels.is_sorted_by(|one, next| one < next), "the channels are not in order")?;
    Ok(channels)
}

fn cut_offs(net: &Net, listed: &[(usize, u64)]) -> Check<Vec<u64>> {
    let mut cuts = vec![EXACT; net.places().len()];
    for &(place, cut) in listed {
        *cuts.get_mut(place).ok_or_else(|| invalid("a cut-off is for an unknown place"))? = cut;
    }
    Ok(cuts)
}
