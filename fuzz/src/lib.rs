//! What the fuzz targets share. Any input may be refused; none may panic.

use std::time::Duration;

use maymust::{Format, Limit, Limits, ReadOptions, Spec};
use maymust_base::Source;

/// Limits that keep each run short.
pub fn limits() -> Limits {
    let sizes = [(Limit::FileSize, 1 << 16), (Limit::States, 500), (Limit::Product, 20_000), (Limit::Instance, 20_000)];
    sizes
        .into_iter()
        .fold(Limits::default(), |limits, (limit, bound)| limits.with(limit, bound))
        .with_timeout(Duration::from_secs(2))
}

/// The bytes as a file.
pub fn source(bytes: &[u8]) -> Option<Source> {
    Source::from_bytes("input", bytes, &limits()).ok()
}

/// Reads a specification. What is read must survive being written as `.mts`.
pub fn read_spec(format: Option<Format>, bytes: &[u8]) {
    let mut options = ReadOptions::default();
    (options.format, options.limits) = (format, limits());
    match source(bytes).map(|source| maymust_model::formats::read(&source, &options)) {
        Some(Ok(spec)) => match spec.to_string().parse::<Spec>() {
            Ok(again) => assert_eq!(again.transition_count(), spec.transition_count()),
            Err(error) => assert_ne!(error.kind(), maymust::ErrorKind::Input, "{error}\n{spec}"),
        },
        Some(Err(error)) => assert!(!error.to_string().is_empty()),
        None => {}
    }
}

/// Reads a net, and unfolds it. What is read must come back equal from `.mpn`.
pub fn read_net(format: Format, bytes: &[u8]) {
    let mut options = ReadOptions::default();
    (options.format, options.limits) = (Some(format), limits());
    if let Some(Ok(net)) = source(bytes).map(|source| maymust_model::formats::net::read(&source, &options)) {
        let again: maymust::net::Net = net.to_text(Format::Mpn).unwrap().parse().unwrap();
        assert_eq!((again.start(), again.transitions().len()), (net.start(), net.transitions().len()));
        read_spec(Some(format), bytes);
    }
}

/// Runs `read` on a file with these bytes.
pub fn with_file(bytes: &[u8], read: impl FnOnce(&std::path::Path)) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("input");
    std::fs::write(&path, bytes).unwrap();
    read(&path);
}
