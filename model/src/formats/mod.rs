//! File formats of specifications: telling them apart, reading and writing.

pub mod mts;

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use maymust_base::{Error, Limits, Result, Source, did_you_mean, output};

use crate::Spec;

/// A file format of specifications.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// maymust's own text format.
    Mts,
}

/// How to read a specification.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format; by default the content decides.
    pub format: Option<Format>,
    /// The state, process or equation to start at, in place of the file's own.
    pub start: Option<String>,
    /// Bounds on the file and on what is built from it.
    pub limits: Limits,
}

/// Reads a specification from decoded text.
pub fn read(source: &Source, options: &ReadOptions) -> Result<Spec> {
    let format = options.format.unwrap_or(Format::Mts);
    let spec = match format {
        Format::Mts => start_at(mts::read(source, &options.limits)?, options),
    };
    Ok(spec.map_err(|error| error.in_file(source.name()))?.read_from(format, source.take_warnings()))
}

fn start_at(spec: Spec, options: &ReadOptions) -> Result<Spec> {
    let Some(name) = &options.start else { return Ok(spec) };
    let state = spec.state_names().find(name).ok_or_else(|| {
        Error::input(format!("there is no state `{name}`")).with_help(did_you_mean(name, spec.state_names().iter()))
    })?;
    let mut builder = spec.into_builder();
    builder.initial = vec![state];
    Ok(builder.finish())
}

impl Spec {
    /// Reads a file in any format.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, &ReadOptions::default())
    }

    /// Reads a file, or standard input for `-`, as `options` say.
    pub fn load_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        read(&Source::read(path.as_ref(), &options.limits)?, options)
    }

    /// Writes a file in the format of its extension.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        output::write_text(path.as_ref(), &self.to_string())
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
impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        mts::write(self, f)
    }
}
