//! The readers against the sets of features that their files allow, found by trying all.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;
use maymust_base::{ErrorKind, Limit, Limits, Source};

use crate::Spec;
use crate::formats::{ReadOptions, read};

fn admits(model: &Spec, bits: u32) -> bool {
    model.states()[0].admits(|_| false, &Vec::from_iter((0..model.params().len()).map(|at| bits >> at & 1 == 1)))
}

/// Each configuration as its features, with spaces between them.
fn configurations(model: &Spec) -> BTreeSet<String> {
    let names = |bits: u32| model.params().iter().zip(0..).filter(move |(_, at)| bits >> at & 1 == 1).map(|it| it.0);
    let allowed = (0..1 << model.params().len()).filter(|&bits| admits(model, bits));
    allowed.map(|bits| Vec::from_iter(names(bits)).join(" ")).collect()
}

#[track_caller]
fn assert_allows(text: &str, expected: &[&str]) {
    let found = configurations(&text.parse().unwrap_or_else(|error| panic!("{error}")));
    assert_eq!(found, expected.iter().map(|&names| names.to_owned()).collect(), "{text}");
}

#[track_caller]
fn assert_refused(text: &str, line: usize, cause: &str) {
    let error = text.parse::<Spec>().unwrap_err();
    assert!(error.line() == Some(line) && error.to_string().contains(cause), "{error}");
}

#[test]
fn a_group_binds_only_when_its_parent_is_selected() {
    let uvl = "namespace N\r\ninclude\r\n\tBoolean.group-cardinality\r\nfeatures\r\n\tR {abstract}\r\n\t\toptional\r\n\
               \t\t\tBoolean \"A 1\" // c\r\n\t\t\t\talternative\r\n\t\t\t\t\tB\r\n\t\t\t\t\tC\r\n\t\t\t\tmandatory\r\n\
               \t\t\t\t\tD /* c\r\n */\r\n";
    let xml = "<featureModel><struct><and name='R'><description>x</description><alt name='A 1'><feature name='B' \
               mandatory='true'/><feature name='C'/></alt></and></struct></featureModel>";
    assert_allows(uvl, &["R", "R A 1 B D", "R A 1 C D"]);
    assert_allows(xml, &["R", "R A 1 B", "R A 1 C"]);
}

#[test]
fn bounds_count_the_selected_children() {
    for (count, least, most) in (1..8).flat_map(|n| (0..=n + 1).flat_map(move |a| (a..=n + 1).map(move |b| (n, a, b))))
    {
        let children: String = (0..count).map(|child| format!("   F{child}\n")).collect();
        let bound = if most > count { "*".into() } else { most.to_string() };
        let model: Spec = format!("features\n R\n  [{least}..{bound}]\n{children}").parse().unwrap();
        for bits in 0..1u32 << count {
            assert_eq!(admits(&model, bits << 1 | 1), (least..=most).contains(&bits.count_ones()), "{model}");
        }
    }
}

#[test]
fn constraints_of_uvl_bind_as_its_grammar_says() {
    let with = |rest: &str| format!("features\n R\n  optional\n   A\n   B\n   C{rest}");
    assert_allows(&with("\nconstraints\n !A & B | C\n C <=> A =>\n  B\n A"), &["R A B C"]);
    assert_allows(&with("\nconstraints\n A => B => C\n !C"), &["R A"]);
    let attributes = " {Tag 'a, } \"', P {Q [1, 2.5], constraint A}, constraints [!B,\n !C], \"constraint\" 1}";
    assert_allows(&with(attributes), &["R A"]);
}

#[test]
fn faults_of_uvl_have_their_line() {
    for (rest, line, cause) in [
        ("   Integer B", 5, "the type `Integer`"),
        ("   B cardinality [1..2]", 5, "`cardinality`"),
        ("constraints\n A.x + 1 > 2", 6, "arithmetic"),
        ("constraints\n (sum(x) > 2)", 6, "the function `sum`"),
        ("constraints\n A | a", 6, "did you mean `A`"),
        ("   A", 5, "declared twice"),
        ("    B", 5, "expected a group"),
        ("   or", 5, "not indented below a feature"),
        ("  or", 5, "no feature"),
        (" S", 5, "one root"),
        ("   B {x", 5, "never closed"),
        ("  [2..1]\n   B", 5, "no number"),
        ("Constraints\n A", 5, "lower case"),
    ] {
        assert_refused(&format!("features\n R\n  optional\n   A\n{rest}"), line, cause);
    }
}

#[test]
fn imports_are_found_beside_the_importing_file() {
    let folder = tempfile::tempdir().unwrap();
    let put = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    std::fs::create_dir(folder.path().join("parts")).unwrap();
    put(
        "car.uvl",
        "imports\n parts.engine as e\nfeatures\n Car\n  optional\n   e.Engine\nconstraints\n e.Engine => e.fuel.Gas",
    );
    put("parts/engine.uvl", "imports\n fuel\nfeatures\n Engine\n  mandatory\n   fuel.Fuel");
    put("parts/fuel.uvl", "features\n Fuel\n  or\n   Gas\n   Oil\nconstraints\n !Oil");
    let load = || Spec::load(folder.path().join("car.uvl"));
    assert_eq!(Vec::from_iter(configurations(&load().unwrap())), ["Car", "Car e.Engine e.fuel.Fuel e.fuel.Gas"]);
    for (text, cause) in [
        ("imports\n engine\nfeatures\n Fuel\n  or\n   engine.Engine", "imports itself"),
        ("imports\n none\nfeatures\n Fuel\n  or\n   none.X", "fuel.uvl:2:2: there is no file"),
        ("features\n Other", "is not the root"),
    ] {
        put("parts/fuel.uvl", text);
        assert!(load().unwrap_err().to_string().contains(cause), "{text}");
    }
}

#[test]
fn rules_of_featureide_take_any_number_of_operands() {
    let with = |rule: &str| {
        format!(
            "<featureModel><struct><and name='R'><feature name='A'/><feature name='B'/><or name='C'><feature name='D'/>\
             </or></and></struct>\n<constraints><rule><description/>{rule}</rule></constraints></featureModel>"
        )
    };
    let all = "<var>A</var><var>B</var><var>C</var>";
    assert_allows(&with(&format!("<conj>{all}</conj>")), &["R A B C D"]);
    assert_allows(&with(&format!("<not><disj>{all}</disj></not>")), &["R"]);
    assert_allows(&with(&format!("<atmost1>{all}</atmost1>")), &["R", "R A", "R B", "R C D"]);
    assert_refused(&with(&format!("<imp>{all}</imp>")), 2, "two operands");
    assert_refused(&with("<var>E</var>"), 2, "no feature `E`");
    assert_refused(&with("<xor/>"), 2, "expected a formula");
    assert_refused("<?xml version='1.0'?>\n<html/>", 2, "is not read");
}

/// Variables up to `named` have names.
fn dimacs(named: i32, count: i32, clauses: &[Vec<i32>]) -> String {
    let mut text = String::new();
    (1..=named).for_each(|variable| _ = writeln!(text, "c {variable} f{variable}"));
    let _ = writeln!(text, "p cnf {count} {}", clauses.len());
    for clause in clauses {
        clause.iter().for_each(|literal| _ = write!(text, "{literal} "));
        text += "0\n";
    }
    text
}

#[test]
fn dimacs_names_its_features_in_comments() {
    assert_allows("c 2 b & c\r\nc made by hand\r\np cnf 3 1\r\nc 1 a\r\n-1\r\n 2 0\r\n", &["", "b & c", "a b & c"]);
    assert_refused("c 1 a\nc 1 b\np cnf 1 0", 2, "has a name already");
    assert_refused("c 1 a\nc 2 a\np cnf 2 0", 2, "declared twice");
    assert_refused("c 1 a\np cnf 1 1\n2 0", 3, "no variable 2");
}

#[test]
fn unnamed_variables_are_quantified_away() {
    let rng = &mut Rng::with_seed(1);
    for round in 0..400 {
        let (named, count) = (rng.i32(0..6), 9);
        let literal = |rng: &mut Rng, below: i32| rng.i32(1..below) * if rng.bool() { 1 } else { -1 };
        let mut clauses = Vec::new();
        for gate in (named + 1).max(3)..=count {
            let (x, a, b) = (if rng.bool() { gate } else { -gate }, literal(rng, gate), literal(rng, gate));
            match rng.u8(..4) {
                0 => clauses.extend([vec![-x, a], vec![-x, b], vec![x, -a, -b]]),
                1 => clauses.extend([vec![-x, a, b], vec![-x, -a, -b], vec![x, -a, b], vec![x, a, -b]]),
                2 => clauses.extend([vec![-x, a], vec![-x, b]]),
                _ => {}
            }
        }
        let (more, lengths) = if round % 8 == 0 { (40, 3..6) } else { (rng.usize(..8), 1..4) };
        for _ in 0..more {
            clauses.push((0..rng.usize(lengths.clone())).map(|_| literal(rng, count + 1)).collect());
        }
        let holds =
            |bits: &u32| clauses.iter().all(|it| it.iter().any(|&n| (bits >> (n.abs() - 1) & 1 == 1) == (n > 0)));
        let expected: BTreeSet<_> = (0..1 << count).filter(holds).map(|bits| bits % (1 << named)).collect();
        let text = dimacs(named, count, &clauses);
        let model: Spec = text.parse().unwrap();
        assert_eq!((0..1 << named).filter(|&bits| admits(&model, bits)).collect::<BTreeSet<_>>(), expected, "{text}");
    }
}

#[test]
fn thousands_of_unnamed_variables_leave_a_small_formula() {
    const N: i32 = 2_000;
    let size = |clauses: Vec<Vec<i32>>| {
        dimacs(N, 2 * N, &clauses).parse::<Spec>().unwrap().states()[0].obligation.size() / N as usize
    };
    let some_pair =
        (1..N).flat_map(|i| [vec![-(N + i), i], vec![-(N + i), i + 1]]).chain([Vec::from_iter(N + 1..2 * N)]);
    assert!(size(some_pair.collect()) <= 3);
    let ladder = (1..N).flat_map(|i| [vec![-i, N + i], vec![-(N + i), N + i + 1], vec![-(N + i), -(i + 1)]]);
    assert!(size(ladder.collect()) <= 100);
    let xor = |x: i32, a: i32, b: i32| [vec![-x, a, b], vec![-x, -a, -b], vec![x, -a, b], vec![x, a, -b]];
    let parity = (2..=N).flat_map(|i| xor(N + i, if i == 2 { 1 } else { N + i - 1 }, i)).chain([vec![2 * N]]);
    assert!(size(parity.collect()) <= 4);
}

#[test]
fn a_formula_past_the_limit_is_refused() {
    let options = ReadOptions { limits: Limits::default().with(Limit::Product, 10_000), ..ReadOptions::default() };
    let children: String = (0..200).map(|child| format!("   F{child}\n")).collect();
    let deep = format!("features\n R\nconstraints\n {}R", "R <=> ".repeat(2_000));
    for text in [format!("features\n R\n  [100]\n{children}"), deep] {
        assert_eq!(read(&Source::new("f", text), &options).unwrap_err().kind(), ErrorKind::Limit);
    }
}
