//! The `draw` command.

use std::path::PathBuf;

use maymust::draw::{Direction, Image, Picture, Style};
use maymust::{Error, Result, Spec};
use maymust_base::{did_you_mean, output};
use serde_json::json;

use crate::cli::input::Subject;
use crate::cli::operation::Operand;
use crate::cli::question::check_fresh;
use crate::cli::{Context, Exit};

/// Draw a specification or a net, as DOT, SVG or TikZ
#[derive(clap::Args)]
#[command(after_help = "Example:\n  maymust draw examples/lint/printer.mts -o printer.svg")]
pub struct Arguments {
    #[command(flatten)]
    operand: Operand,
    /// Write to this .svg, .tikz, .tex or .dot file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write svg, tikz or dot [default: by the extension, else dot]
    #[arg(long, value_name = "FORMAT")]
    to: Option<String>,
    /// Draw at most this many states, or places of a net
    #[arg(long, value_name = "N", default_value_t = Style::default().most_states as u32, value_parser = clap::value_parser!(u32).range(1..))]
    states: u32,
    /// Draw everything, however large
    #[arg(long, conflicts_with = "states")]
    all: bool,
    /// Tint this state, and draw what follows it if not everything fits
    #[arg(long, value_name = "STATE")]
    around: Vec<String>,
    /// For a net, draw its reachable markings; --around and --capacity imply this
    #[arg(long)]
    markings: bool,
    /// Which way the picture runs [default: the one that fits a page better]
    #[arg(long, value_enum, ignore_case = true)]
    direction: Option<Way>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Way {
    /// From left to right
    #[value(alias = "lr")]
    Right,
    /// From the top down
    #[value(alias = "tb")]
    Down,
}

impl Arguments {
    fn picture_of<'a>(&self, spec: &'a Spec) -> Result<Picture<'a>> {
        let find = |name: &String| {
            let names = spec.state_names();
            let missing =
                || Error::input(format!("there is no state `{name}`")).with_help(did_you_mean(name, names.iter()));
            names.find(name).ok_or_else(missing)
        };
        Ok(Picture::Around { spec, states: self.around.iter().map(find).collect::<Result<_>>()? })
    }

    pub fn run(self, context: &Context) -> Result<Exit> {
        let file = self.output.as_deref().filter(|path| path.as_os_str() != "-");
        let image = match &self.to {
            Some(name) => name.parse()?,
            None => file.map_or(Ok(Image::Dot), Image::of_path)?,
        };
        let subject = match self.operand.load_subject(context)? {
            Subject::Net(net) if self.markings || !self.around.is_empty() || net.capacity().is_some() => {
                Subject::Spec(net.unfold(&context.limits)?.into())
            }
            Subject::Spec(_) if self.markings => {
                return Err(Error::input("--markings is for nets").help("leave it out"));
            }
            subject => subject,
        };
        check_fresh(file, &[], context)?;
        let picture = match &subject {
            Subject::Spec(spec) => self.picture_of(spec)?,
            Subject::Net(net) => Picture::Net(net),
        };
        let mut style = Style::default();
        style.most_states = if self.all { usize::MAX } else { self.states as usize };
        style.direction = self.direction.map(|way| match way {
            Way::Right => Direction::Right,
            Way::Down => Direction::Down,
        });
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
