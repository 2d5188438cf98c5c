//! Assertions against their text in Spot's syntax, and the processes of formulas against the meaning of those on words.

use fastrand::Rng;
use maymust_base::{Limits, Result, Source};

use super::residuals::Residuals;
use crate::formats::{ReadOptions, read};
use crate::ltl::{self, Letter, Word};
use crate::{Spec, StateId};

const DECLARED: &str = "range R = 0..1 set S = {a, b}
    P = (a -> P).
    fluent ON[i:R] = <a[i], b[i]> initially 1 - i
    fluent HOT = <heat, {cool, S\\{a}}>
    assert JUST(N=0) = (ON[N] && !a[N])\n";

fn spelt(formula: &str) -> Result<String> {
    let spec: Spec = format!("{DECLARED}assert A = {formula}\nassert LATER = HOT\n||Q = P.").parse().unwrap();
    Ok(spec.declarations().unwrap().assertion("A", &Limits::default())?.ltl.replace('"', ""))
}

#[test]
fn assertions_have_the_operators_and_atoms_of_mtsa() {
    for (formula, expected) in [
        ("(a || b -> c && d)", "(@a | (@b -> (@c & @d)))"),
        ("([]<>!X a W b)", "(G F !X @a W @b)"),
        ("(ON[R] <-> {a, b[1]})", "((ON.0 | ON.1) <-> (@a | @b.1))"),
        ("forall [i:R] [] (rigid i U [i].go)", "(G (false U @0.go) & G (true U @1.go))"),
        ("exists [i:R][j:i..1] [i].a[j] + {c}", "(@0.a.0 | @0.a.1 | @1.a.1)"),
        ("(JUST && JUST(1) && LATER)", "((ON.0 & !@a.0) & (ON.1 & !@a.1) & HOT)"),
        ("(S || S\\{a} || tau || True || END)", "((@a | @b) | @b | false | true | END)"),
    ] {
        assert_eq!(spelt(formula).unwrap(), expected);
    }
}

#[test]
fn a_fault_in_a_declaration_shows_only_when_that_is_used() {
    for (formula, cause) in [
        ("a && b", "whole formula in parentheses"),
        ("(a U b U c)", "do not chain"),
        ("(a -> )", "expected a formula"),
        ("HOTT", "did you mean `HOT`"),
        ("ON[2]", "`ON.2` is neither"),
        ("!A", "in terms of itself"),
        ("JUST(1, 2)", "takes 1 arguments"),
        ("a assert A = b", "defined twice"),
        ("BAD fluent BAD = <a b>", "expected `,`"),
        ("BAD fluent BAD = <a, b> fluent BAD = <b, a> fluent small = <a, b>", "defined twice"),
    ] {
        let error = spelt(formula).unwrap_err();
        assert!(error.to_string().contains(cause) && error.line() == Some(6), "{formula}: {error}");
    }
}

#[test]
fn fluents_and_progress_sets_are_spelt_out() {
    let spec: Spec = format!("{DECLARED}progress END[i:R] = if a[i] then {{b?, tau}}").parse().unwrap();
    let (declarations, limits) = (spec.declarations().unwrap(), Limits::default());
    let fluents = declarations.fluents(&limits).unwrap().into_iter().flat_map(|(_, family)| family.unwrap());
    let fluents: Vec<_> =
        fluents.map(|it| format!("{} {} {} {}", it.name, it.on[0], it.off.join(","), it.initially)).collect();
    assert_eq!(fluents, ["ON.0 a.0 b.0 true", "ON.1 a.1 b.1 false", "HOT heat cool,b false"]);
    let expected = crate::declared::ProgressSet::new("END.1", ["b"]).with_condition(["a.1"]);
    assert_eq!(declarations.progress(&limits).unwrap()[0].1.as_ref().unwrap()[1], expected);
}

/// The state after `trace`, unless the process refuses it.
fn after(declaration: &str, trace: &str) -> Result<Option<String>> {
    let options = ReadOptions { start: Some("M".into()), ..ReadOptions::default() };
    let spec = read(&Source::new("m.lts", format!("{DECLARED}{declaration}")), &options)?;
    assert!(spec.is_deterministic());
    let step = |state: StateId, action: &str| {
        Some(spec[state].transitions.iter().find(|it| spec.actions()[it.action] == *action)?.target)
    };
    Ok(trace.split_whitespace().try_fold(spec.initial()[0], step).map(|state| spec.state_name(state).into()))
}

#[test]
fn the_process_of_a_formula_fails_at_the_first_bad_prefix() {
    for (formula, good, last) in [
        ("[](p -> X q)", "p q q p", "p"),
        ("[](p -> X q) + {r}", "r p q p", "r"),
        ("[](bake -> HOT)", "heat bake bake b", "bake"),
        ("[](ON[0] || ON[1])", "a.1 b.0", "b.1"),
        // Two actions at once are not ruled out in advance, and a contradiction is.
        ("[](p -> X (q && r))", "q p", "q"),
        ("[](p -> X X (q && !q))", "q q", "p"),
        ("(p && !p)", "", "p"),
        ("(([]!p || <>q) && []!q) + {r}", "r r", "p"),
    ] {
        let [property, constraint] = ["ltl_property", "constraint"].map(|keyword| format!("{keyword} M = {formula}"));
        let bad = format!("{good} {last}");
        assert!(after(&property, good).unwrap().is_some_and(|state| state != "ERROR"), "{formula}");
        assert_eq!(after(&property, &bad).unwrap().as_deref(), Some("ERROR"), "{formula}");
        assert_eq!((after(&constraint, good).unwrap().is_some(), after(&constraint, &bad).unwrap()), (true, None));
    }
    for formula in ["<>p", "(p U q)", "[](p -> <>q)", "<>[]p", "![]p"] {
        assert!(after(&format!("constraint M = {formula}"), "").unwrap_err().to_string().contains("not a safety"));
    }
}

/// Lassos of three letters show all that there is to see of formulas as small as these.
#[test]
fn residuals_agree_with_the_meaning_of_formulas_on_words() {
    let (rng, limits, mut safe) = (&mut Rng::with_seed(1), Limits::default(), 0);
    for _ in 0..60 {
        // Bounded operators look further ahead than that.
        let text = ltl::random::formula(rng, &["a", "b"], 2).replace("[0:2]", "").replace("[1:2]", "");
        let (formula, atoms) = ltl::parse(&Source::new("f", &text), &limits).unwrap();
        let residuals = Residuals::new(&formula, atoms.len(), &limits).unwrap();
        let digits = |length: usize, number: usize| {
            Vec::from_iter((0..length).map(|at| number >> (atoms.len() * at) & ((1 << atoms.len()) - 1)))
        };
        let words = |length: usize| (0..1 << (atoms.len() * length)).map(move |number| digits(length, number));
        let lassos =
            || (1..=3).flat_map(words).flat_map(|word| (0..word.len()).map(move |start| (word.clone(), start)));
        let holds = |word: &[usize], start| {
            let letters = word.iter().map(|&bits| Letter::with_capacity_and_blocks(atoms.len(), [bits])).collect();
            formula.holds_on(&Word { letters, loop_start: Some(start) })
        };
        let is_bad = |prefix: &[usize]| {
            let letter = |bits: usize| Vec::from_iter((0..atoms.len()).map(|atom| bits >> atom & 1 == 1));
            let step = |left, &bits| residuals.after(&left, &letter(bits)).unwrap();
            !residuals.is_satisfiable(&prefix.iter().fold(residuals.initial(), step)).unwrap()
        };
        for prefix in words(1) {
            let can_hold = lassos().any(|(word, start)| holds(&[&prefix[..], &word].concat(), start + 1));
            assert_eq!(is_bad(&prefix), !can_hold, "{text} after {prefix:?}");
        }
        let mut violations = lassos().filter(|(word, start)| word.len() < 3 && !holds(word, *start));
        let is_safety = violations.all(|(word, start)| is_bad(&[&word[..], &word[start..].repeat(3)].concat()));
        assert_eq!(residuals.is_safety().unwrap(), is_safety, "{text}");
        safe += usize::from(is_safety);
    }
    assert!((10..55).contains(&safe), "{safe}");
}
