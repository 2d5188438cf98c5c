//! What every layer of maymust needs: errors that point into a file, limits, and safe file handling.

pub mod cleanup;
mod compression;
pub mod dot;
mod duration;
mod error;
pub mod hoa;
pub mod lexical;
mod limits;
pub mod output;
pub mod phase;
mod source;
mod suggest;
pub mod threads;
pub mod xml;

pub use compression::Compression;
pub use duration::parse_duration;
pub use error::{Conduct, Error, ErrorKind, Result, WrittenTransition};
pub use limits::{Limit, Limits, unless_too_large, within_limits};
pub use source::{Source, compose_accents};
pub use suggest::did_you_mean;
