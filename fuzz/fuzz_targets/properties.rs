#![no_main]

use maymust::temporal::Property;
use maymust_fuzz::limits;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let spec = "alphabet a, Fa, GM, \"a|b\"; state s {}".parse().expect("the text is valid");
    let formulas = [Property::ltl(text, &limits()), Property::ltl_about(text, &spec, &limits())];
    for property in formulas.into_iter().chain([Property::hoa(text, &limits())]).flatten() {
        let _ = property.to_buchi(&limits());
    }
    let _ = maymust::ctl::CtlCheck::new(&spec, text, &limits());
    let _ = maymust::weight_logic::WeightFormula::parse(text, &limits());
    let _ = maymust::weight_logic::LinearFormula::parse(text, &limits());
    let _ = text.parse::<maymust::weight_logic::Amount>();
    let _ = text.parse::<maymust::cheapest::Fraction>();
});
