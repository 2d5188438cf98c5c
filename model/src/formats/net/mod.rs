//! The two formats of nets, `.mpn` and PNML.

mod mpn;
mod pnml;
#[cfg(test)]
mod tests;
mod writer;

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use maymust_base::{Error, Limits, Result, Source, did_you_mean, output};

pub use self::writer::action_text;
use super::{Format, ReadOptions, doubts, format_of, likelier_cause};
use crate::net::{MOST_TOKENS, Marking, Net};

/// Reads a net. A specification in another format becomes one as [`Net::of_spec`] says.
pub fn read(source: &Source, options: &ReadOptions) -> Result<Net> {
    let format = format_of(source, options);
    if !format.is_net() {
        let spec = super::read(source, options)?;
        let net = Net::of_spec(&spec).map_err(|error| error.in_file(source.name()))?;
        return Ok(net.with_capacity(options.capacity).read_from(source.name(), format, spec.warnings().to_vec()));
    }
    let net = read_as(source, format, options).map_err(|error| likelier_cause(error, source))?;
    doubts::raise(&net.alphabet(), format, source);
    Ok(net.read_from(source.name(), format, source.take_warnings()))
}

/// The net of a file in one of the two formats. Its warnings stay with `source`.
pub(super) fn read_as(source: &Source, format: Format, options: &ReadOptions) -> Result<Net> {
    let mut start = options.start.as_deref();
    let net = match format {
        Format::Pnml => pnml::read(source, &mut start, &options.limits)?,
        _ => mpn::read(source, &options.limits)?,
    };
    let start = start.map_or_else(|| Ok(net.start().clone()), |name| marking_named(&net, name))?;
    Ok(net.started_at(start).with_capacity(options.capacity))
}

/// Reads `.mpn` text, whatever it looks like.
pub fn read_mpn(source: &Source, limits: &Limits) -> Result<Net> {
    mpn::read(source, limits)
}

/// The marking with a name such as `idle+2*done`.
fn marking_named(net: &Net, name: &str) -> Result<Marking> {
    let term = |text: &str| {
        let counted = text.split_once('*').and_then(|(count, rest)| Some((count.trim().parse::<u32>().ok()?, rest)));
        let (count, place) = counted.unwrap_or((1, text));
        let place = place.trim().trim_matches('"');
        let missing = || {
            Error::input(format!("there is no place `{place}`"))
                .help("name a marking, such as idle+2*done")
                .with_help(did_you_mean(place, net.places().iter()))
        };
        Ok((net.places().find(place).ok_or_else(missing)?, count.into()))
    };
    let marking = match net.places().find(name) {
        _ if name == "0" => Marking::default(),
        Some(place) => Marking::from_iter([(place, 1)]),
        None => name.split('+').map(term).collect::<Result<Marking>>()?,
    };
    if marking.iter().any(|(_, tokens)| tokens > MOST_TOKENS) {
        return Err(Error::input(format!("this marking has over {MOST_TOKENS} tokens in a place")));
    }
    Ok(marking)
}

/// The number of tokens that `text` states.
fn count(text: &str) -> Result<u64> {
    let is_number = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    match text.parse().ok().filter(|&count| count <= MOST_TOKENS) {
        Some(count) if is_number => Ok(count),
        _ => Err(Error::input(format!("`{text:.40}` is no number of tokens"))
            .help(format!("write a whole number from 0 to {MOST_TOKENS}"))),
    }
}

impl Net {
    /// Reads a `.mpn` or PNML file, or an MTS in any format.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, &ReadOptions::default())
    }

    /// Reads a file, or standard input for `-`, as `options` say.
    pub fn load_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        read(&Source::read(path.as_ref(), &options.limits)?, options)
    }

    /// The text as `.mpn` or PNML. Neither holds a capacity.
    pub fn to_text(&self, format: Format) -> Result<String> {
        if let Some(channel) = self.start().places().find(|&place| self.is_channel(place)) {
            let name = &self.places()[channel];
            return Err(Error::input(format!("the channel `{name}` starts with a message, which no file can say")));
        }
        match format {
            Format::Mpn => Ok(fmt::from_fn(|f| writer::mpn(self, f)).to_string()),
            Format::Pnml => writer::check_for_pnml(self).map(|()| fmt::from_fn(|f| writer::pnml(self, f)).to_string()),
            _ => Err(Error::input(format!("the {format} format holds no net")).help("write .mpn or .pnml")),
        }
    }

    /// Writes a file in the format of its extension, or as `.mpn` if it has none.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let format = if path.extension().is_some() { Format::for_output(path)? } else { Format::Mpn };
        output::write_text(path, &self.to_text(format)?)
    }
}

/// Reads `.mpn`, PNML, or an MTS in any format.
impl FromStr for Net {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        read(&Source::new("<text>", text), &ReadOptions::default())
    }
}
