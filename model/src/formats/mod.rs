//! File formats of specifications: telling them apart, reading and writing.

mod aut;
mod detect;
mod dot;
mod doubts;
mod feature_model;
mod fsp;
pub mod hml;
mod json;
mod loss;
pub mod mprs;
pub mod mts;
pub mod net;
mod process;
#[cfg(test)]
mod tests;
mod vibes;

use std::fmt::{self, Display};
use std::path::Path;
use std::str::FromStr;

use maymust_base::{Error, ErrorKind, Limits, Result, Source, did_you_mean, output};

pub use crate::format::Format;
pub use detect::detect;
pub use fsp::{Declarations, Family, Outline, outline};
pub use loss::{trim_alphabet, unused_actions};

use crate::composition::Composition;
use crate::net::Net;
use crate::rewrite::System;
use crate::{Names, Spec, StateId};

/// How to read a specification.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format; by default the content decides.
    pub format: Option<Format>,
    /// The state, process or equation to start at, in place of the file's own.
    pub start: Option<String>,
    /// For a net, the most tokens that a step may leave in a place.
    pub capacity: Option<u32>,
    /// Bounds on the file and on what is built from it.
    pub limits: Limits,
}

/// Reads a large `.aut` file a block at a time, which saves the memory of its text.
///
/// `None` for any other file, and for one that needs decoding or a message about a line. [`read`] takes those.
pub fn stream(path: &Path, options: &ReadOptions) -> Result<Option<Spec>> {
    let format = options.format.unwrap_or(Format::Aut);
    if !matches!(format, Format::Aut | Format::MtsaAut) {
        return Ok(None);
    }
    let streamed = aut::stream(path, options.format, &options.limits).and_then(|found| {
        found.map(|(spec, header)| Ok(start_at(spec, options)?.read_from(format, header.take_warnings()))).transpose()
    });
    streamed.map_err(|error| error.in_file(path.display()))
}

/// The format in which [`read`] takes `source`.
pub fn format_of(source: &Source, options: &ReadOptions) -> Format {
    match options.format {
        // A dialect applies to the files of its own format only, so that one of them can be compared with a file of another format.
        Some(Format::MtsaAut) => Some(detect(source)).filter(|&found| found != Format::Aut).unwrap_or(Format::MtsaAut),
        Some(Format::Moore) => Some(detect(source)).filter(|&found| found != Format::Dot).unwrap_or(Format::Moore),
        // `fts` and `xml` are extensions of VIBeS's files too.
        Some(Format::Fts | Format::FeatureIde) if detect(source) == Format::Vibes => Format::Vibes,
        format => format.unwrap_or_else(|| detect(source)),
    }
}

/// Reads a specification from decoded text.
pub fn read(source: &Source, options: &ReadOptions) -> Result<Spec> {
    let format = format_of(source, options);
    let (spec, format) = read_as(source, format, options).map_err(|error| likelier_cause(error, source))?;
    doubts::raise(&spec, format, source);
    Ok(spec.read_from(format, source.take_warnings()))
}

/// Reads a composite process of an FSP file as its parts.
///
/// `None` for anything else, and for a process that has to be built whole. [`read`] takes those.
pub fn read_composition(source: &Source, options: &ReadOptions) -> Result<Option<Composition>> {
    if format_of(source, options) != Format::Fsp {
        return Ok(None);
    }
    fsp::composition(source, options).map_err(|error| likelier_cause(error, source))
}

/// Reads a rewrite system from decoded text, and does not unfold it.
pub fn read_system(source: &Source, options: &ReadOptions) -> Result<System> {
    mprs::read(source, options).map_err(|error| likelier_cause(error, source))
}

/// `error` in its file. If the file as a whole is at fault, the cure is for that and not for the place where it showed.
fn likelier_cause(error: Error, source: &Source) -> Error {
    let error = error.in_file(source.name());
    match source.text() {
        _ if error.kind() != ErrorKind::Input => error,
        text if text.trim().is_empty() => error.help("the file is empty; did the program that wrote it fail?"),
        text if text.contains("\u{1b}[") => error.help("the file has a terminal's colour codes; save it without them"),
        text if text.trim_start().starts_with("```") => error.help("remove the lines of ``` around the text"),
        _ => error,
    }
}

/// The specification, and the dialect of `format` that it was in.
fn read_as(source: &Source, format: Format, options: &ReadOptions) -> Result<(Spec, Format)> {
    let (spec, format) = match format {
        Format::Mts => (mts::read(source, &options.limits)?, format),
        Format::Json => (json::read(source, &options.limits)?, format),
        Format::Aut | Format::MtsaAut => (aut::read(source, options.format, &options.limits)?, format),
        Format::Dot | Format::Fts | Format::Moore => dot::read(source, format, options)?,
        Format::Vibes => (vibes::read(source, &options.limits)?, format),
        Format::Uvl | Format::FeatureIde | Format::Dimacs => {
            (feature_model::read(source, format, &options.limits)?, format)
        }
        Format::Mpn | Format::Pnml => {
            return Ok((net::read_as(source, format, options)?.unfold(&options.limits)?, format));
        }
        Format::Fsp => return Ok((fsp::read(source, options)?, format)),
        Format::Mprs => return Ok((mprs::read_unfolded(source, options)?, format)),
        Format::Hml => return Ok((hml::read(source, options)?, format)),
        Format::Proc => return Ok((process::read(source, options)?, format)),
    };
    Ok((start_at(spec, options)?, format))
}

fn start_at(spec: Spec, options: &ReadOptions) -> Result<Spec> {
    let Some(name) = &options.start else { return Ok(spec) };
    let state = find_state(spec.state_names(), name)?;
    Ok(spec.started_at(state))
}

fn find_state(names: &Names<StateId>, name: &str) -> Result<StateId> {
    let missing = || Error::input(format!("there is no state `{name}`")).with_help(did_you_mean(name, names.iter()));
    names.find(name).ok_or_else(missing)
}

/// The text of `spec` in `format`, or an error that says what the format would lose.
pub fn text<'a>(spec: &'a Spec, format: Format, limits: &Limits) -> Result<Box<dyn Display + 'a>> {
    Ok(match format {
        Format::Mts => Box::new(spec),
        Format::Json => Box::new(fmt::from_fn(|f| json::write(spec, f))),
        Format::Aut => Box::new(aut::text(spec)?),
        Format::Mpn | Format::Pnml => Box::new(Net::of_spec(spec)?.to_text(format)?),
        Format::Dot => Box::new(dot::text(spec)?),
        Format::Hml => Box::new(hml::write(spec, limits)?),
        _ => {
            let error = Error::input(format!("the {format} format is read, but not written"));
            return Err(error.help("write .mts or .json, which hold everything"));
        }
    })
}

/// Writes `spec` to a file, or to standard output for `-`.
pub fn write(spec: &Spec, path: &Path, format: Format, limits: &Limits) -> Result<()> {
    let in_file = |error: Error| if path == Path::new("-") { error } else { error.in_file(path.display()) };
    let text = text(spec, format, limits).map_err(in_file)?;
    output::write_file(path, |out| write!(out, "{text}"))
}

impl Spec {
    /// Reads a file in any format.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, &ReadOptions::default())
    }

    /// Reads a file, or standard input for `-`, as `options` say.
    pub fn load_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        stream(path, options)?.map_or_else(|| read(&Source::read(path, &options.limits)?, options), Ok)
    }

    /// Writes a file in the format of its extension, or as `.mts` if it has none.
    ///
    /// Fails, and says what would be lost, if the format cannot hold the specification.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write(self, path.as_ref(), Format::for_output(path.as_ref())?, &Limits::default())
    }

    /// The text in `format`. Fails as [`Spec::save`] does.
    pub fn to_text(&self, format: Format) -> Result<String> {
        Ok(text(self, format, &Limits::default())?.to_string())
    }
}

impl Composition {
    /// Reads a composite process of an FSP file. `None` for any other file or process, which [`Spec::load_with`] takes.
    pub fn load(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Option<Self>> {
        read_composition(&Source::read(path.as_ref(), &options.limits)?, options)
    }
}

/// Reads text in any format.
impl FromStr for Spec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        read(&Source::new("<text>", text), &ReadOptions::default())
    }
}

/// Writes the `.mts` format.
impl Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        mts::write(self, f)
    }
}
