//! `check --channels`.

use std::path::Path;

use maymust::channels::{ChannelCheck, ChannelProperty, Counterexample, NetStep};
use maymust::net::Net;
use maymust::{Error, Result};
use maymust_model::formats::net::action_text;
use maymust_model::net::{Aim, Manner};

use crate::cli::question::QuestionFlags;
use crate::cli::trace::abridged;
use crate::cli::{Context, Exit};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// A property of the channels of a net: consuming, decreasing, emptying or wholly-emptying, each also after strongly- or necessarily-; stopping; strongly-stopping
    #[arg(long, value_name = "PROPERTY")]
    channels: Option<String>,
    /// The channels that --channels is about [default: all]
    #[arg(long, value_name = "C,D", requires = "channels")]
    on: Vec<String>,
}

impl Args {
    /// Whether one of these flags is on the command line.
    pub fn is_given(&self) -> bool {
        self.channels.is_some() || !self.on.is_empty()
    }
}

pub fn run(args: &Args, path: &Path, flags: &QuestionFlags, context: &Context) -> Result<Exit> {
    let property: ChannelProperty =
        args.channels.as_deref().ok_or_else(|| Error::input("--on needs --channels"))?.parse()?;
    let net = flags.input.load_subject(path, context)?.into_net(path, flags.input.capacity, context)?;
    let mut question = ChannelCheck::new(&net, property);
    if !args.on.is_empty() {
        // A channel's name may have a comma itself.
        let names = args.on.iter().flat_map(|list| match net.places().find(list) {
            Some(_) => vec![list.as_str()],
            None => list.split(',').map(str::trim).collect(),
        });
        question = question.on(&Vec::from_iter(names)).map_err(|error| error.in_file(path.display()))?;
    }
    let Some(decided) = flags.decide(&question, Some(path), context)? else { return Ok(Exit::Yes) };
    flags.show(&decided, context, |answer| {
        Ok(match answer.counterexample() {
            Some(found) => failure_text(&net, property, found),
            None => {
                format!("the net is {property} on {} channels\n", if args.on.is_empty() { "all its" } else { "these" })
            }
        })
    })
}

fn failure_text(net: &Net, property: ChannelProperty, found: &Counterexample) -> String {
    let line = |NetStep { action, marking, .. }: &NetStep| {
        format!("  {} -> {}\n", action_text(action), net.marking_name(marking))
    };
    let lines = |steps: &[NetStep]| abridged(&steps.iter().map(line).collect::<String>());
    let aim = match property.aim {
        Aim::Consuming | Aim::Stopping => "takes a message",
        Aim::Decreasing => "leaves fewer messages",
        Aim::Emptying | Aim::WhollyEmptying => "leaves no message",
    };
    let ending = match (property.is_about_runs(), property.manner) {
        (true, _) if found.cycle.is_empty() => "here nothing is offered, so the run may end\n".into(),
        (true, _) => format!("then for ever, fairly, and with no step that {aim}:\n{}", lines(&found.cycle)),
        (false, Manner::Strong) => format!("from here, own silent steps lead to no own step that {aim}\n"),
        (false, _) => format!("from here, own steps lead to no own step that {aim}\n"),
    };
    let (channels, start) = (found.channels.join(", "), net.marking_name(net.start()));
    format!("the net is not {property} on {channels}\nfrom {start}:\n{}{ending}", lines(&found.trace))
}
