#![no_main]

use maymust::safety::Safety;
use maymust::{Format, Options, Question, ReadOptions};
use maymust_model::formats::{read, read_composition};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    maymust_fuzz::read_spec(Some(Format::Fsp), bytes);
    let (Some(source), limits) = (maymust_fuzz::source(bytes), maymust_fuzz::limits()) else { return };
    let (mut reading, options) = (ReadOptions::default(), Options::default().with_limits(limits.clone()));
    (reading.format, reading.limits) = (Some(Format::Fsp), limits.clone());
    let Ok(spec) = read(&source, &reading) else { return };

    // The declarations are evaluated only on demand.
    let declarations = spec.declarations().expect("an FSP file has declarations");
    let _ = (declarations.fluents(&limits), declarations.progress(&limits));
    for name in declarations.assertion_names(&limits).unwrap_or_default() {
        let _ = maymust::temporal::FluentProperty::assertion(&spec, &name, &limits);
    }
    // A composition's parts must give the answer of the whole.
    if let Ok(Some(parts)) = read_composition(&source, &reading)
        && let [Ok(ours), Ok(theirs)] = [Safety::of_composition(&parts), Safety::new(&spec)].map(|it| it.ask(&options))
    {
        assert_eq!(ours.violation().map(|it| it.trace.len()), theirs.violation().map(|it| it.trace.len()));
    }
});
