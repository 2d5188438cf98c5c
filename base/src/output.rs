//! Writing files whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::cleanup::{self, Leftover};
use crate::{Compression, Error, Result};

static BEFORE_PRINTING: OnceLock<fn()> = OnceLock::new();

/// Has `hook` run before each write to standard output. The first hook that is set stays.
pub fn before_printing(hook: fn()) {
    BEFORE_PRINTING.get_or_init(|| hook);
}

/// Whether `path` names standard output, which may be a file that must not be replaced.
pub fn is_standard_output(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1"].iter().any(|name| path == Path::new(name))
}

/// Writes `path` through a temporary file and a rename; `-` is standard output.
///
/// A link is followed, and a device or pipe is written in place. A name such as `*.gz` asks for compression.
pub fn write_file(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let fill = |out: &mut dyn Write| match Compression::of_path(path) {
        Some(compression) => compression.write(out, fill),
        None => fill(out),
    };
    let written = if is_standard_output(path) {
        BEFORE_PRINTING.get().inspect(|hook| hook());
        buffered(io::stdout().lock(), fill).or_else(ignore_closed_pipe)
    } else {
        match fs::metadata(path) {
            Ok(existing) if !existing.is_file() => File::create(path).and_then(|file| buffered(file, fill)),
            Ok(existing) => fs::canonicalize(path).and_then(|path| replace(&path, Some(existing.permissions()), fill)),
            Err(_) => replace(path, None, fill),
        }
    };
    written.map_err(|error| Error::input(format!("cannot write the file: {error}")).in_file(path.display()))
}

/// Writes `text` to `path`, as [`write_file`] does.
pub fn write_text(path: &Path, text: &str) -> Result<()> {
    write_file(path, |out| out.write_all(text.as_bytes()))
}

/// Writes `text` to standard output. A reader that has left is no error; a full disk is.
pub fn print(text: &str) -> Result<()> {
    write_text(Path::new("-"), text)
}

fn ignore_closed_pipe(error: io::Error) -> io::Result<()> {
    if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) }
}

fn buffered(sink: impl Write, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, sink);
    fill(&mut out)?;
    out.flush()
}

fn replace(
    path: &Path,
    permissions: Option<fs::Permissions>,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let draft = draft_beside(path);
    let create = || OpenOptions::new().write(true).create_new(true).open(&draft);
    let (file, _registration) = cleanup::register(create, |_| Leftover::Path(draft.clone()))?;
    let finished = buffered(&file, fill)
        .and_then(|()| permissions.map_or(Ok(()), |permissions| file.set_permissions(permissions)))
        .and_then(|()| fs::rename(&draft, path));
    if finished.is_err() {
        let _ = fs::remove_file(&draft);
    }
    finished
}

/// A name in the same folder, since a rename cannot cross file systems.
fn draft_beside(path: &Path) -> PathBuf {
    static DRAFTS: AtomicU64 = AtomicU64::new(0);
    // The clock tells apart equal process ids on machines that share a folder.
    let clock = std::time::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.subsec_nanos());
    let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
    path.with_file_name(format!(".maymust-{}-{clock}-{number}.tmp", std::process::id()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_keeps_the_old_file_and_leaves_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.mts");
        write_text(&path, "old").unwrap();
        let failed = write_file(&path, |out| out.write_all(b"half").and(Err(io::ErrorKind::StorageFull.into())));
        assert!(failed.is_err());
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_name_that_promises_compression_gets_it() {
        let (folder, text) = (tempfile::tempdir().unwrap(), "line\n".repeat(50_000));
        for name in ["a.gz", "a.cnf.XZ", "a.bz2"] {
            let path = folder.path().join(name);
            write_text(&path, &text).unwrap();
            assert!(path.metadata().unwrap().len() < 1000, "{name}");
            assert_eq!(crate::Source::read(&path, &crate::Limits::default()).unwrap().text(), text);
        }
    }

    #[test]
    fn a_link_stays_a_link() {
        let folder = tempfile::tempdir().unwrap();
        let (file, link) = (folder.path().join("file"), folder.path().join("link"));
        write_text(&file, "old").unwrap();
        std::os::unix::fs::symlink(&file, &link).unwrap();
        write_text(&link, "new").unwrap();
        assert_eq!(fs::read_to_string(&file).unwrap(), "new");
    }
}
