//! The subcommands that show a specification in another way: `hide`, `rename`, `minimize`, `lint` and `draw`.

mod actions;
mod lint;

use std::path::PathBuf;

use maymust::draw::{Image, Picture, Style};
use maymust::silent::Observation;
use maymust::{Error, Result, Spec, reduce};
use maymust_base::{did_you_mean, output};
use serde_json::json;

use super::convert::Output;
use super::input::Input;
use super::silent::SilentFlag;
use super::{Context, Exit, terminal};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make actions silent, by calling them tau
    #[command(after_help = "Example:\n  maymust hide examples/silent/cache.mts hit miss fetch")]
    Hide {
        #[command(flatten)]
        operand: Operand,
        /// Actions, apart or with commas; * stands for any text
        #[arg(required = true, value_name = "ACTION")]
        actions: Vec<String>,
        /// Hide all actions but those named
        #[arg(long)]
        except: bool,
        #[command(flatten)]
        output: Output,
    },
    /// Give actions other names
    #[command(after_help = "Example:\n  maymust rename examples/silent/service.mts request=ask reply=answer")]
    Rename {
        #[command(flatten)]
        operand: Operand,
        /// Replacements, apart or with commas; all happen at once
        #[arg(required = true, value_name = "OLD=NEW")]
        replacements: Vec<String>,
        #[command(flatten)]
        output: Output,
    },
    /// Merge bisimilar states, and drop unreachable ones
    #[command(
        visible_alias = "minimise",
        after_help = "Example:\n  maymust minimize examples/silent/lossy.mts --semantics branching"
    )]
    Minimize {
        #[command(flatten)]
        operand: Operand,
        /// Which states count as equal
        #[arg(long, value_enum, default_value = "modal")]
        semantics: Equivalence,
        #[command(flatten)]
        silent: SilentFlag,
        #[command(flatten)]
        output: Output,
    },
    /// Find dead and falsely optional transitions, hidden deadlocks, and parts that are never used
    #[command(after_help = "Example:\n  maymust lint examples/lint/printer.mts")]
    Lint {
        #[command(flatten)]
        operand: Operand,
        /// List every finding, however many there are
        #[arg(long)]
        all: bool,
        /// Exit with 1 if anything is found
        #[arg(long)]
        strict: bool,
    },
    /// Draw a specification, as DOT or as SVG
    #[command(after_help = "Example:\n  maymust draw examples/lint/printer.mts -o printer.svg")]
    Draw(Draw),
}

#[derive(clap::Args)]
pub struct Operand {
    /// The specification
    spec: PathBuf,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Equivalence {
    /// Strong bisimilarity, for every kind of specification
    #[value(alias = "strong")]
    Modal,
    /// Branching bisimilarity, for MTS
    Branching,
    /// Weak bisimilarity, for MTS
    Weak,
}

#[derive(clap::Args)]
pub struct Draw {
    #[command(flatten)]
    operand: Operand,
    /// Write to this .svg or .dot file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write svg or dot [default: by the extension, else dot]
    #[arg(long, value_name = "FORMAT")]
    to: Option<String>,
    /// Draw at most this many states
    #[arg(long, value_name = "N", default_value_t = Style::default().most_states as u32, value_parser = clap::value_parser!(u32).range(1..))]
    states: u32,
    /// Draw everything, however large
    #[arg(long, conflicts_with = "states")]
    all: bool,
    /// Tint this state, and draw what follows it if not everything fits
    #[arg(long, value_name = "STATE")]
    around: Vec<String>,
}

impl Operand {
    fn load(&self, context: &Context) -> Result<Spec> {
        self.input.load(&self.spec, context)
    }

    /// Writes what `change` makes of the specification.
    fn change(&self, output: &Output, context: &Context, change: impl FnOnce(&Spec) -> Result<Spec>) -> Result<Exit> {
        output.format()?;
        output.write(&change(&self.load(context)?).map_err(|error| error.in_file(self.spec.display()))?, context)
    }
}

impl Command {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let limits = &context.limits;
        match self {
            Self::Hide { operand, actions, except, output } => operand
                .change(&output, context, |spec| reduce::hide(spec, &actions::chosen(spec, &actions, except)?, limits)),
            Self::Rename { operand, replacements, output } => operand.change(&output, context, |spec| {
                reduce::rename(spec, &actions::replacements(spec, &replacements)?, limits)
            }),
            Self::Minimize { operand, semantics, silent, output } => {
                operand.change(&output, context, |spec| minimize(spec, semantics, &silent, context))
            }
            Self::Lint { operand, all, strict } => {
                let spec = operand.load(context)?;
                let findings = maymust::lint::lint(&spec, limits)?;
                let report = lint::Report { spec: &spec, findings: &findings };
                context.reply(|| report.json(), || terminal::printable(&report.text(all)))?;
                let is_clean = findings.all.is_empty() && findings.unused_params.is_empty();
                Ok(if strict && !is_clean { Exit::No } else { Exit::Yes })
            }
            Self::Draw(draw) => draw.run(context),
        }
    }
}

fn minimize(spec: &Spec, semantics: Equivalence, silent: &SilentFlag, context: &Context) -> Result<Spec> {
    let observation = match semantics {
        Equivalence::Modal if silent.is_given() => {
            return Err(Error::input("modal semantics has no silent actions").help("add --semantics weak or branching"));
        }
        Equivalence::Modal => return reduce::minimize(spec, &context.limits),
        Equivalence::Branching => Observation::Branching,
        Equivalence::Weak => Observation::Weak,
    };
    reduce::minimize_silent(spec, observation, &silent.actions(&[spec], context), &context.limits)
}

impl Draw {
    fn run(self, context: &Context) -> Result<Exit> {
        let file = self.output.as_deref().filter(|path| path.as_os_str() != "-");
        let image = match &self.to {
            Some(name) => name.parse()?,
            None => file.map_or(Ok(Image::Dot), Image::of_path)?,
        };
        let spec = self.operand.load(context)?;
        let names = spec.state_names();
        let find = |name: &String| {
            let missing =
                || Error::input(format!("there is no state `{name}`")).with_help(did_you_mean(name, names.iter()));
            names.find(name).ok_or_else(missing)
        };
        let picture = Picture::Around { spec: &spec, states: self.around.iter().map(find).collect::<Result<_>>()? };
        let mut style = Style::default();
        style.most_states = if self.all { usize::MAX } else { self.states as usize };
        let drawing = picture.render(image, &style, &context.limits)?;
        if !drawing.is_whole {
            context.warn("only a part is drawn; choose it with --states and --around, or draw --all");
        }
        match file {
            Some(path) => {
                output::write_text(path, &drawing.text)?;
                context.reply(|| json!({ "output": path.to_string_lossy() }), String::new)?;
            }
            None => context.reply(|| json!({ "text": drawing.text }), || drawing.text.clone())?,
        }
        Ok(Exit::Yes)
    }
}
