//! The formats and their names.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use maymust_base::{Error, Result, did_you_mean};

/// A file format of specifications.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// maymust's own text format.
    Mts,
    /// The model itself, as JSON.
    Json,
    /// Aldebaran, the format of CADP and mCRL2 for implementations.
    Aut,
    /// AutomataLib's modal systems and plain automata in DOT. When reading, it also stands for [`Format::Fts`].
    Dot,
    /// FTS4VMC's featured transition systems in DOT. It is only read.
    Fts,
    /// FSP, the language of LTSA and MTSA. It is only read.
    Fsp,
    /// Hennessy-Milner equations with greatest fixed points.
    Hml,
    /// A process algebra with modalities. It is only read.
    Proc,
    /// A plain automaton in DOT, with the acceptance and the outputs of its states as labels. It is only read.
    Moore,
    /// Aldebaran as MTSA exports it, where `a?` is an optional `a`. It is only read, and only when asked for.
    MtsaAut,
    /// A modal process rewrite system, as a specification the MTS that it unfolds to. It is only read.
    Mprs,
    /// A feature model in UVL, at its Boolean level. It is only read.
    Uvl,
    /// A feature model in FeatureIDE's XML. It is only read.
    FeatureIde,
    /// A feature model in DIMACS, with comments that name the features. It is only read.
    Dimacs,
    /// A featured or plain transition system in the XML of VIBeS. It is only read.
    Vibes,
    /// maymust's own text format for modal Petri nets.
    Mpn,
    /// PNML, the XML format of Petri nets.
    Pnml,
}

/// The names and extensions of the formats. The first of each is its name.
const SPELLINGS: &[(&str, Format)] = &[
    ("mts", Format::Mts),
    ("json", Format::Json),
    ("aut", Format::Aut),
    ("mtsa-aut", Format::MtsaAut),
    ("dot", Format::Dot),
    ("gv", Format::Dot),
    ("fts", Format::Fts),
    ("moore", Format::Moore),
    ("vibes", Format::Vibes),
    ("ts", Format::Vibes),
    ("uvl", Format::Uvl),
    ("featureide", Format::FeatureIde),
    ("xml", Format::FeatureIde),
    ("dimacs", Format::Dimacs),
    ("cnf", Format::Dimacs),
    ("mpn", Format::Mpn),
    ("pnml", Format::Pnml),
    ("fsp", Format::Fsp),
    ("lts", Format::Fsp),
    ("mprs", Format::Mprs),
    ("hml", Format::Hml),
    ("proc", Format::Proc),
];

/// The names of the formats that are written too.
const WRITTEN: [&str; 7] = ["mts", "json", "aut", "dot", "hml", "mpn", "pnml"];

impl Format {
    /// The name in lower case, as in JSON and on the command line.
    pub fn name(self) -> &'static str {
        SPELLINGS.iter().find(|(_, format)| *format == self).expect("every format has a spelling").0
    }

    /// Whether its files hold a Petri net.
    pub fn is_net(self) -> bool {
        matches!(self, Self::Mpn | Self::Pnml)
    }

    /// The format that the extension of `path` names, in any letter case.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        path.as_ref().extension()?.to_str()?.parse().ok()
    }

    /// The format in which to write `path`: that of its extension, or `.mts` if it has none.
    #[doc(hidden)]
    pub fn for_output(path: &Path) -> Result<Self> {
        let Some(extension) = path.extension() else { return Ok(Self::Mts) };
        Self::of_path(path).ok_or_else(|| {
            Error::input(format!("there is no format `{}`", extension.display()))
                .in_file(path.display())
                .help(format!("end the name in one of .{}", WRITTEN.join(", .")))
                .with_help(did_you_mean(&extension.to_string_lossy(), WRITTEN))
        })
    }
}

/// Reads a name or an extension, with or without its dot, in any letter case.
impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let word = text.trim().trim_start_matches('.');
        let found = SPELLINGS.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
        found.map(|&(_, format)| format).ok_or_else(|| {
            let names: Vec<_> = SPELLINGS.iter().map(|&(name, _)| name).collect();
            Error::input(format!("there is no format `{word}`"))
                .help(format!("use one of {}", names.join(", ")))
                .with_help(did_you_mean(word, names))
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
