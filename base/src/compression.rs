//! Compression whose output depends on the input alone: no name or time goes into a header.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::str::FromStr;

use crate::{Error, Result};

/// A kind of compression that every reader of maymust undoes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    /// gzip.
    Gzip,
    /// xz.
    Xz,
    /// bzip2.
    Bzip2,
}

impl Compression {
    /// The kind that the extension of `path` names.
    pub fn of_path(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        [Self::Gzip, Self::Xz, Self::Bzip2].into_iter().find(|kind| extension.eq_ignore_ascii_case(kind.extension()))
    }

    /// The usual extension, without its dot.
    pub fn extension(self) -> &'static str {
        ["gz", "xz", "bz2"][self as usize]
    }

    /// Compresses what `fill` writes into `out`.
    pub(crate) fn write(
        self,
        out: &mut dyn Write,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        fn filled<W: Write>(encoder: W, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<W> {
            let mut buffer = BufWriter::with_capacity(1 << 16, encoder);
            fill(&mut buffer)?;
            Ok(buffer.into_inner()?)
        }
        match self {
            Self::Gzip => filled(flate2::write::GzEncoder::new(out, Default::default()), fill)?.finish().map(drop),
            Self::Xz => filled(liblzma::write::XzEncoder::new(out, 6), fill)?.finish().map(drop),
            Self::Bzip2 => filled(bzip2::write::BzEncoder::new(out, Default::default()), fill)?.finish().map(drop),
        }
    }
}

impl FromStr for Compression {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "gz" | "gzip" => Ok(Self::Gzip),
            "xz" => Ok(Self::Xz),
            "bz2" | "bzip2" => Ok(Self::Bzip2),
            _ => Err(Error::input("choose gz, xz or bz2")),
        }
    }
}
