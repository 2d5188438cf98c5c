//! SHA-256 in hexadecimal.

use std::fs::File;
use std::io;
use std::path::Path;

use maymust_base::{Error, Result};
use sha2::{Digest, Sha256};

/// The hash of a list. Moving a boundary between parts changes it.
pub fn of_parts(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.as_ref().len() as u64).to_le_bytes());
        hasher.update(part);
    }
    format!("{:x}", hasher.finalize())
}

/// What `sha256sum` prints for a file.
pub fn of_file(path: &Path) -> Result<String> {
    let mut hasher = Sha256::new();
    File::open(path)
        .and_then(|mut file| io::copy(&mut file, &mut hasher))
        .map_err(|error| Error::input(format!("cannot read the file: {error}")).in_file(path.display()))?;
    Ok(format!("{:x}", hasher.finalize()))
}
