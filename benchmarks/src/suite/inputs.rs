//! Which arguments of a command name its input files.

use std::path::Path;

/// Flags whose value is written, and so must not count as a change of the case.
const OUTPUTS: [&str; 4] = ["--witness", "--certificate", "--output", "-o"];

/// Each existing file that is named as `FILE`, `FILE:STATE` or `--flag=FILE`.
pub(super) fn files(args: &[String]) -> impl Iterator<Item = &Path> {
    let previous = std::iter::once("").chain(args.iter().map(String::as_str));
    args.iter().zip(previous).filter_map(|(arg, previous)| {
        let (flag, value) = arg.split_once('=').filter(|_| arg.starts_with("--")).unwrap_or((previous, arg));
        let prefixes = value.rmatch_indices(':').map(|(colon, _)| &value[..colon]);
        let file = std::iter::once(value).chain(prefixes).map(Path::new).find(|path| path.is_file());
        file.filter(|_| !OUTPUTS.contains(&flag))
    })
}
