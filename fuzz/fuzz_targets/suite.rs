#![no_main]

use maymust_benchmarks::suite::{Overrides, Suite};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A case may name any folder, which would be listed.
    if !bytes.windows(4).any(|word| word == b"file") {
        maymust_fuzz::with_file(bytes, |path| drop(Suite::load(path, Overrides::default())));
    }
});
