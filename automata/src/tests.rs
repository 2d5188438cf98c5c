//! Every automaton is compared with the direct evaluation of its formula on random words.

use fastrand::Rng;
use indexmap::IndexSet;
use maymust_base::{ErrorKind, Limit, Limits, Source};
use maymust_model::ltl::{Letter, LetterId, Word, random};

use super::*;

fn ltl(text: &str) -> Property {
    Property::from_ltl(Source::new("formula", text), &Limits::default()).unwrap()
}

fn hoa(text: &str) -> maymust_base::Result<Property> {
    Property::from_hoa(Source::new("a.hoa", text), &Limits::default())
}

fn holds(property: &Property, word: &Word) -> bool {
    property.holds_on(word, &Limits::default()).unwrap()
}

fn letter(bits: u32) -> Letter {
    Letter::with_capacity_and_blocks(3, [bits as usize])
}

/// All letters over three propositions; from the ninth on they are last positions.
fn all_letters() -> Vec<(Letter, bool)> {
    (0..16).map(|bits| (letter(bits % 8), bits >= 8)).collect()
}

/// A word, its letters in [`all_letters`], and the position from which those repeat.
fn word(rng: &mut Rng, is_finite: bool) -> (Word, Vec<LetterId>, usize) {
    let mut ids: Vec<_> = (0..rng.usize(1..7)).map(|_| LetterId(rng.u32(..8))).collect();
    let start = if is_finite { ids.len() - 1 } else { rng.usize(..ids.len()) };
    let word = Word { letters: ids.iter().map(|id| letter(id.0)).collect(), loop_start: (!is_finite).then_some(start) };
    ids[start].0 += if is_finite { 8 } else { 0 };
    (word, ids, start)
}

fn is_violation(violations: &mut Violations, ids: &[LetterId], start: usize) -> bool {
    let (mut pairs, mut graph, mut marks) = (IndexSet::from([(0, 0)]), Graph::default(), Vec::new());
    while let Some(&(state, at)) = pairs.get_index(graph.vertex_count()) {
        let (steps, next) = (violations.step(state, ids[at]).unwrap(), if at + 1 < ids.len() { at + 1 } else { start });
        graph.push(steps.iter().map(|step| number(pairs.insert_full((step.0, next)).0)));
        marks.extend(steps.iter().map(|step| step.1));
    }
    graph.lasso(|_| true, |edge| marks[edge]).is_some()
}

fn assert_observers_agree(property: &Property, rng: &mut Rng, text: &str) {
    let (letters, limits) = (all_letters(), Limits::default());
    // The small budgets leave all or some of the automata to be built on the fly.
    for budget in [0, 12, 2_000].map(Budget) {
        let mut violations = Violations::within(budget, property, &letters, &limits).unwrap();
        let mut monitor = Monitor::within(budget, property, &letters, &limits).unwrap();
        for round in 0..20 {
            let (word, ids, start) = word(rng, round % 3 == 0);
            let state = ids[..start].iter().fold(0, |state, &id| monitor.step(state, id).unwrap().0);
            let accepted = monitor.accepts_for_ever(state, &ids[start..]).unwrap();
            assert_eq!(accepted, holds(property, &word), "{text} on {word:?} within {budget:?}");
            assert_eq!(is_violation(&mut violations, &ids, start), !accepted, "{text} on {word:?} within {budget:?}");
        }
    }
}

#[test]
fn the_observers_agree_with_the_formula_on_finite_and_infinite_words() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..100 {
        let text = random::formula(&mut rng, &["a", "b", "c"], 3);
        assert_observers_agree(&ltl(&text), &mut rng, &text);
    }
}

#[test]
fn the_observers_agree_with_boolean_combinations_of_fairness_conditions() {
    let mut rng = Rng::with_seed(6);
    for _ in 0..60 {
        let mut text = String::from("G(a -> F b)");
        for _ in 0..3 {
            let (connective, prefix) =
                (["&", "&", "|", "<->"][rng.usize(..4)], ["GF", "GF", "FG", "F"][rng.usize(..4)]);
            text = format!("({text} {connective} {prefix}({}))", random::formula(&mut rng, &["a", "b", "c"], 1));
        }
        assert_observers_agree(&ltl(&text), &mut rng, &text);
    }
}

#[test]
fn printed_automata_read_back_with_the_language_of_the_formula() {
    let (mut rng, limits) = (Rng::with_seed(2), Limits::default());
    for _ in 0..100 {
        let text = random::formula(&mut rng, &["a", "b", "c"], 3);
        let formula = ltl(&text);
        for printed in [
            formula.buchi_hoa(&limits),
            formula.parity_hoa(&limits),
            formula.rabin_hoa(false, &limits),
            formula.rabin_hoa(true, &limits),
        ] {
            let automaton = hoa(&printed.unwrap()).unwrap();
            for (word, ..) in (0..20).map(|_| word(&mut rng, false)) {
                assert_eq!(holds(&automaton, &word), holds(&formula, &word), "{text} on {word:?}");
            }
        }
    }
}

#[test]
fn the_observers_agree_with_fixed_points() {
    let mut rng = Rng::with_seed(7);
    for round in 0..80 {
        let text = ["", "G", "!F"][round % 3].to_owned() + &random::with_fixed_points(&mut rng, &["a", "b", "c"], 2);
        assert_observers_agree(&ltl(&text), &mut rng, &text);
    }
}

#[test]
fn fixed_points_mean_what_the_operators_do() {
    let mut rng = Rng::with_seed(8);
    for (written, meant) in [
        ("mu x: a & X x | b", "!(!a R !b)"),
        ("nu x: a & !X !x | b", "a W b"),
        ("νx: (μ y: a | Xy) & !X!x", "GFa"),
        ("mu x: a | X(mu y: x | X y)", "Fa"),
        ("mu x: a | X X x | X X X x", "a | X X F a"),
        ("nu a: \"a\" & X a", "G(a & X true)"),
        ("mu x: X(nu x: a & X x)", "X G(a & X true)"),
        ("mu U nu", "a U b"),
    ] {
        for (word, ..) in (0..60).map(|round| word(&mut rng, round % 2 == 0)) {
            assert_eq!(holds(&ltl(written), &word), holds(&ltl(meant), &word), "{written} on {word:?}");
        }
    }
    let word = |bits: [u32; 2]| Word { letters: bits.map(letter).into(), loop_start: Some(0) };
    assert_eq!([[1, 0], [0, 1]].map(|bits| holds(&ltl("nu x: a & X X x"), &word(bits))), [true, false]);
}

#[test]
fn generalized_rabin_automata_keep_the_language_and_spend_no_states_on_fairness() {
    let (mut rng, limits) = (Rng::with_seed(9), Limits::default());
    for text in ["(GFa -> GFb) & (GFb -> GFc)", "(GFa <-> FGb) & G(b -> Fc)", "(Ga | GFb & GFc) & (Fb | FGc)"] {
        let (formula, printed) = (ltl(text), ltl(text).rabin_hoa(true, &limits).unwrap());
        let automaton = hoa(&printed).unwrap();
        for (word, ..) in (0..100).map(|_| word(&mut rng, false)) {
            assert_eq!(holds(&automaton, &word), holds(&formula, &word), "{text} on {word:?}");
        }
    }
    let fairness: Vec<_> = (0..4).map(|n| format!("(GFr{n} -> GFg{n})")).collect();
    let printed = ltl(&fairness.join(" & ")).rabin_hoa(true, &limits).unwrap();
    assert!(printed.contains("States: 1\n") && printed.contains("generalized-Rabin 16 "), "{printed}");
}

#[test]
fn the_observers_agree_with_automata_of_any_acceptance() {
    const CONDITIONS: [&str; 6] = [
        "t",
        "f",
        "Inf(0) & Inf(!1)",
        "Fin(0) | Inf(1) & Fin(!2)",
        "(Fin(0) | Inf(1)) & (Fin(2) | Inf(0))",
        "Inf(0) | (Fin(1) & Inf(2))",
    ];
    let mut rng = Rng::with_seed(3);
    for round in 0..60 {
        let labels = if round < 40 { ["0&1", "!0", "0&!1&@c"] } else { ["0 | 1", "!0", "@c"] };
        let mut text =
            format!("HOA: v1 Start: 0 AP: 3 \"a\" \"b\" \"c\" Alias: @c 2 Acceptance: 3 {}", CONDITIONS[round % 6]);
        text += " --BODY--";
        for state in 0..2 {
            text += &format!(" State: {state}");
            text.extend(labels.map(|label| format!(" [{label}] {} {{{}}}", rng.u8(..2), rng.u8(..3))));
        }
        text += " --END--";
        assert_observers_agree(&hoa(&text).unwrap(), &mut rng, &text);
    }
}

#[test]
fn implicit_labels_state_labels_and_several_starts_are_read() {
    let header = "HOA: v1 /* a /* nested */ comment */ AP: 1 \"a\" Acceptance: 1 Inf(0) Start: 0";
    let implicit = hoa(&format!("{header} --BODY-- State: 0 0 0 {{0}} --END--")).unwrap();
    let on_states = hoa(&format!("{header} Start: 7 --BODY-- State: [0] 0 \"on\" {{0}} 0 7 State: [!0] 7 0 7 --END--"));
    let (on_states, formula, mut rng) = (on_states.unwrap(), ltl("GFa"), Rng::with_seed(4));
    for (word, ..) in (0..50).map(|round| word(&mut rng, round % 2 == 0)) {
        assert_eq!([holds(&implicit, &word), holds(&on_states, &word)], [holds(&formula, &word); 2]);
    }
}

#[test]
fn a_bad_automaton_is_refused_with_its_cause() {
    let start = "HOA: v1 States: 2 AP: 1 \"a\" Acceptance: 1 Inf(0)";
    for (rest, cause) in [
        ("Start: 2 --BODY-- --END--", "no state 2"),
        ("Start: 0&1 --BODY-- --END--", "alternating"),
        ("Stat: 0", "unexpected header"),
        ("--BODY-- State: 0 [1] 0 --END--", "out of range"),
        ("--BODY-- State: 0 [0] 0 {1} --END--", "out of range"),
        ("--BODY-- State: 0 [@x] 0 --END--", "not defined"),
        ("--BODY-- State: 0 0 --END--", "unclear"),
        ("--BODY-- State: 0 State: 0 --END--", "twice"),
        ("--BODY-- State: 0 [0] 0", "expected"),
        ("--BODY-- --END-- HOA: v1", "more after"),
    ] {
        let error = hoa(&format!("{start} {rest}")).unwrap_err();
        assert!(error.message().contains(cause) && error.line() == Some(1), "{rest}: {error}");
    }
}

#[test]
fn spellings_and_precedences_are_those_of_spot() {
    let mut rng = Rng::with_seed(5);
    for (written, meant) in [
        ("a | b xor c", "a | (b xor c)"),
        ("a ^ b && c", "a xor (b & c)"),
        ("a -> b <-> c", "a -> (b <-> c)"),
        ("!a U b R c", "(!a) U (b R c)"),
        ("GFa & Xb U c", "G(F(a)) & ((X(b)) U c)"),
        ("[]<>a || ~b => c", "(G F a | !b) -> c"),
        ("□(a → ◇b)", "G(a -> F b)"),
        ("a W b", "(a U b) | G a"),
        ("a M b", "(a R b) & F a"),
        ("a V b", "G(a & false) | G b | b U (a & b)"),
        ("X[2]a | F[1:2]b | G[1:$]c", "XXa | Xb | XXb | !XF!c"),
        ("\"a\" U 1 & TRUE", "a | !a"),
        ("☐◊a ⟷ ◦(“b” ∨ ⊥) // why", "GFa <-> Xb"),
        ("𝐆(a /* first */ –> a 𝒰 ¬b) ∧ ⊤", "G(a -> a U !b)"),
        (r"\Box(a \to \lozenge b)", "G(a -> F b)"),
    ] {
        for (word, ..) in (0..60).map(|round| word(&mut rng, round % 2 == 0)) {
            assert_eq!(holds(&ltl(written), &word), holds(&ltl(meant), &word), "{written} on {word:?}");
        }
    }
}

#[test]
fn next_fails_at_the_end_of_a_finite_word() {
    let word = Word { letters: vec![letter(1)], loop_start: None };
    let values = ["X true", "X a | X !a", "!X a", "G a", "F a", "G F a"].map(|text| holds(&ltl(text), &word));
    assert_eq!(values, [false, false, true, true, true, true]);
}

#[test]
fn a_bad_formula_is_refused_with_its_cause() {
    let limits = Limits::default().with(Limit::Nesting, 20);
    let error = |text: &str| Property::from_ltl(Source::new("formula", text), &limits).unwrap_err();
    for (text, cause) in [
        ("", "formula is missing"),
        ("a U", "formula is missing"),
        ("(a", "never closed"),
        ("a)", "closes nothing"),
        ("a b", "operator is missing"),
        ("a $ b", "not part of LTL"),
        ("@ a", "name of an action"),
        ("\"a", "closing quote"),
        ("F[3:2]a", "no bounds"),
        ("mu x: a | x", "not under an `X`"),
        ("mu x: F[0:1] x", "not under an `X`"),
        ("nu x: X x -> a", "is negated"),
        ("nu x: a xor X x", "inside `xor`"),
        ("nu x: F(a & X x)", "inside a least"),
        ("mu x: nu y: X x & X y", "inside a greatest"),
        ("mu x: !F !X x", "inside a greatest"),
        ("mu X: a", "needs a variable"),
    ] {
        assert!(error(text).message().contains(cause), "{text}: {}", error(text));
    }
    for (text, cure) in [
        ("a and b", "write `&` for `and`"),
        ("G(not a)", "write `!` for `not`"),
        ("always(a)", "write `G` for `always`"),
        ("AG(a)", "no path quantifiers"),
        ("F log-in", "\"log-in\""),
        ("F get(2)", "its data in quotes"),
    ] {
        assert!(error(text).to_string().contains(cure), "{text}: {}", error(text));
    }
    for deep in ["X".repeat(10_000) + "a", "(".repeat(10_000), "a xor ".repeat(30) + "a", "X[99999999999]a".into()] {
        assert_eq!(error(&deep).kind(), ErrorKind::Limit);
    }
}

#[test]
fn many_atoms_and_conjuncts_give_small_automata() {
    let states = |operator: &str, part: fn(usize) -> String| {
        let printed = ltl(&(0..30).map(part).collect::<Vec<_>>().join(operator)).parity_hoa(&Limits::default());
        printed.unwrap().matches("State:").count()
    };
    assert_eq!(states(" & ", |n| format!("GFa{n}")), 30);
    assert_eq!(states(" & ", |n| format!("FGa{n}")), 1);
    assert_eq!(states(" & ", |_| "G(a -> F[0:40] b)".into()), 41);
    assert_eq!(states(" & ", |n| format!("G(r{0} -> Fg{0})", n % 4)), 33);
    assert_eq!(states(" & ", |n| format!("G(a{n} | b{n})")), 1);
    assert_eq!(states(" | ", |n| format!("F(a{n} & b{n})")), 2);
}
