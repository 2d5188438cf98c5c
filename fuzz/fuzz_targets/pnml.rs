#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| maymust_fuzz::read_net(maymust::Format::Pnml, bytes));
