//! Compression whose output depends on the input alone: no name or time goes into a header.

use std::io::{self, Write};
use std::path::Path;
use std::str::FromStr;

use maymust_base::{Error, Result, output};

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
    pub(super) fn extension(self) -> &'static str {
        ["gz", "xz", "bz2"][self as usize]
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

pub(super) fn write(path: &Path, compression: Option<Compression>, bytes: &[u8]) -> Result<()> {
    fn through<W: Write, T>(mut encoder: W, bytes: &[u8], finish: impl FnOnce(W) -> io::Result<T>) -> io::Result<()> {
        encoder.write_all(bytes)?;
        finish(encoder).map(drop)
    }
    output::write_file(path, |out| match compression {
        None => out.write_all(bytes),
        Some(Compression::Gzip) => {
            through(flate2::write::GzEncoder::new(out, Default::default()), bytes, |e| e.finish())
        }
        Some(Compression::Xz) => through(liblzma::write::XzEncoder::new(out, 6), bytes, |e| e.finish()),
        Some(Compression::Bzip2) => {
            through(bzip2::write::BzEncoder::new(out, Default::default()), bytes, |e| e.finish())
        }
    })
}
