#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let spec: maymust::Spec = "params p, q; state s { may a -> s; require a <-> p }".parse().unwrap();
    if let Ok(chosen) = spec.with_condition(text, &maymust_fuzz::limits()) {
        assert_eq!(chosen.params().len() + chosen.fixed().len(), 2);
    }
});
