#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let _ =
        text.parse::<maymust::certificate::Certificate>().map(|certificate| certificate.flaw(&maymust_fuzz::limits()));
});
