#![no_main]

use maymust::rewrite::{RewriteRefinement, System};
use maymust::{ErrorKind, Format, Options, Question, ReadOptions};

// A system must read back from its own text, and the evidence for any answer to its question must pass the checker.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    maymust_fuzz::read_spec(Some(Format::Mprs), bytes);
    let mut options = ReadOptions::default();
    options.limits = maymust_fuzz::limits();
    let read = maymust_fuzz::source(bytes).map(|source| maymust_model::formats::read_system(&source, &options));
    let Some(Ok(left)) = read else { return };
    assert_eq!(left.to_string().parse::<System>().unwrap().to_string(), left.to_string());
    let Some(right) = left.right_side() else { return };
    for both_ways in [false, true] {
        let question = RewriteRefinement::new(&left, right).birefinement(both_ways).max_depth(6);
        if let Err(error) = question.ask(&Options::default().with_limits(maymust_fuzz::limits())) {
            assert!(matches!(error.kind(), ErrorKind::Limit | ErrorKind::Timeout), "{error}");
        }
    }
});
