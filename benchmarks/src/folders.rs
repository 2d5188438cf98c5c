//! Output folders.

use std::fs;
use std::path::Path;

use maymust_base::{Error, Result};

/// Makes `folder` and its parents.
pub fn create(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)
        .map_err(|error| Error::input(format!("cannot make the folder: {error}")).in_file(folder.display()))
}
