#![no_main]

use maymust_fuzz::{limits, source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = source(bytes).map(|source| maymust::Instance::read(&source, &limits()));
});
