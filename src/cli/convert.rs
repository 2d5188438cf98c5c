//! The `convert` subcommand, and the way out for every command that makes a specification.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use maymust::{Error, Format, Kind, Result, Spec, operations};
use maymust_model::formats;
use serde_json::json;

use super::input::Input;
use super::{Context, Exit};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write a specification in another format, or as another kind
    #[command(after_help = "Example:\n  maymust convert examples/formats/buffer.lts -o buffer.dot")]
    Convert {
        /// The specification
        spec: PathBuf,
        #[command(flatten)]
        output: Output,
        /// Translate into this kind, keeping the implementations
        #[arg(long, value_name = "KIND", ignore_case = true, value_parser = kind_parser())]
        to_kind: Option<Kind>,
        /// Merge the initial states into one
        #[arg(long)]
        single_initial: bool,
        /// Drop the actions that no transition uses, which .aut and .dot cannot hold
        #[arg(long)]
        trim_alphabet: bool,
        #[command(flatten)]
        input: Input,
    },
}

fn kind_parser() -> impl TypedValueParser<Value = Kind> {
    let by_name = |name: String| Kind::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(&name));
    PossibleValuesParser::new(Kind::ALL.map(Kind::name)).try_map(move |name| by_name(name).ok_or("no such kind"))
}

impl Command {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let Self::Convert { spec, output, to_kind, single_initial, trim_alphabet, input } = self;
        output.format()?;
        let mut spec = input.load(&spec, context)?;
        if single_initial {
            spec = operations::single_initial(&spec, &context.limits)?;
        }
        if let Some(kind) = to_kind {
            spec = operations::to_kind(&spec, kind, &context.limits)?;
            if single_initial && spec.initial().len() > 1 {
                let message = format!("as {kind}, the specification has {} initial states", spec.initial().len());
                return Err(Error::input(message).help("drop `--single-initial`, or choose `--to-kind bmts`"));
            }
        }
        output.write(&if trim_alphabet { formats::trim_alphabet(spec) } else { spec }, context)
    }
}

/// The flags of every command that makes a specification.
#[derive(clap::Args)]
pub struct Output {
    /// Write to this file, in the format of its extension [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write as mts, json, aut, dot or hml [default: the extension decides, or else mts]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
}

impl Output {
    fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// Fails on an unknown extension, so ask before any long work.
    pub fn format(&self) -> Result<Format> {
        match (self.to, self.file()) {
            (Some(format), _) => Ok(format),
            (None, Some(path)) => Format::for_output(path),
            (None, None) => Ok(Format::Mts),
        }
    }

    /// Writes or prints `spec`, and replies.
    pub fn write(&self, spec: &Spec, context: &Context) -> Result<Exit> {
        let format = self.format()?;
        if spec.actions().find("i").is_some() && context.notes().has_read_aut != (format == Format::Aut) {
            context.warn("the action `i` is silent only in .aut files; elsewhere say so with `--silent i,tau`");
        }
        let mut reply = json!({
            "format": format.name(),
            "kind": spec.kind().name(),
            "states": spec.states().len(),
            "transitions": spec.transition_count(),
            "params": spec.params().len(),
        });
        if self.file().is_none() && context.json {
            reply["text"] = formats::text(spec, format, &context.limits)?.to_string().into();
        } else {
            let path = self.file().unwrap_or(Path::new("-"));
            formats::write(spec, path, format, &context.limits)?;
            reply["output"] = path.to_string_lossy().into();
        }
        context.reply(|| reply, String::new)?;
        Ok(Exit::Yes)
    }
}
