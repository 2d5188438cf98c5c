#![no_main]

use maymust::temporal::Property;
use maymust_fuzz::limits;

libfuzzer_sys::fuzz_target!(|text: &str| {
    for property in [Property::ltl(text, &limits()), Property::hoa(text, &limits())].into_iter().flatten() {
        let _ = property.to_buchi(&limits());
    }
    let _ = maymust::weight_logic::WeightFormula::parse(text, &limits());
    let _ = text.parse::<maymust::cheapest::Fraction>();
});
