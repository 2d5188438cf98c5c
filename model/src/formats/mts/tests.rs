use maymust_base::{ErrorKind, Limits, Source};

use crate::random::{self, Shape};
use crate::{Kind, Spec, definition};

fn read(text: &str) -> maymust_base::Result<Spec> {
    super::read(&Source::new("test.mts", text), &Limits::default())
}

#[track_caller]
fn assert_same(text: &str, plain: &str) {
    assert_eq!(read(text).unwrap().to_string(), read(plain).unwrap().to_string());
}

#[track_caller]
fn assert_same_obligation(formula: &str, plain: &str) {
    let in_state = |formula| {
        format!("params p, q, r\nstate s {{ may a -> s; may a -> t; may b -> t\nrequire {formula} }}\nstate t {{}}")
    };
    assert_same(&in_state(formula), &in_state(plain));
}

#[test]
fn what_is_written_reads_back_equal() {
    const ODD: &[&str] =
        &["a", "true", "One", "two words", "q\"uote\\", "état", "7", "-1", "'", "", "may", "a\nb", "#"];
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..1_000 {
        let shape = Shape {
            degree: 5,
            spans: rng.bool(),
            actions: ODD,
            labels: &ODD[..3],
            ..Shape::small(random::kind(&mut rng))
        };
        let spec = random::spec(&mut rng, &shape);
        assert_eq!(read(&spec.to_string()).unwrap(), spec, "{spec}");
    }
    let priced = read(
        "hardware h = 1, g = 0\nprice a = -3\nneeds a: h | !g\nneeds a: h\ninit\nstate s { may a <-inf,inf> -> s }",
    )
    .unwrap();
    assert_eq!(read(&priced.to_string()).unwrap(), priced);
    assert!(priced.initial().is_empty());
}

#[test]
fn operators_bind_from_negation_to_equivalence() {
    assert_same_obligation("!p & q ^ r | b -> p <-> q", "(((((!p) & q) ^ r) | b) -> p) <-> q");
    assert_same_obligation("p <-> q -> r | b ^ p & !q", "p <-> (q -> (r | (b ^ (p & (!q)))))");
    assert_same_obligation("p -> q -> r", "p -> (q -> r)");
    assert_same_obligation("¬p ∧ q ⊕ r ∨ b → p ↔ q", "!p && q ^ r || b => p <=> q");
    assert_same_obligation("p &\n  one(q,\n r\n) # why\n", "p & one(q, r)");
    assert_same_obligation("TRUE & p | False", "p");
}

#[test]
fn comments_and_pasted_symbols_change_nothing() {
    assert_same(
        "// one\nstate /* two */ s { may a -> s /* three\n */ must “b c” ⟶ s } // four",
        "state s { may a -> s; must \"b c\" -> s }",
    );
    assert_same(
        "state s { may a ⟨−∞, −2⟩ –> s; may b <+1,∞> --> s }",
        "state s { may a <-inf,-2> -> s; may b <1,inf> -> s }",
    );
    assert_same_obligation("(⊤ ⋀ ~p ⟹ q ⊻ r ∨ ⊥) ⟺ b", "(!p -> q ^ r) <-> b");
    assert_same_obligation(r"\neg p \land q \/ r /\ b", "!p & q | r & b");
    assert_same("price a = 2, 5 = −3", "price a = 2; price \"5\" = -3");
}

#[test]
fn a_formula_that_may_mean_a_transition_is_doubted() {
    let doubts = |text: &str| {
        let source = Source::new("test.mts", text);
        super::read(&source, &Limits::default()).unwrap();
        source.doubts()
    };
    for (text, expected) in [
        ("params go\nstate s { may go -> s; require !go }", "test.mts:2: `go` is both a parameter and an action"),
        ("state s { may go -> t; may t -> s; require go -> t }; state t {}", "the transition is `go.t`"),
        ("state s { label p#1\n}", "`#1` is read as a comment"),
    ] {
        assert!(matches!(&doubts(text)[..], [doubt] if doubt.contains(expected)), "{text}");
    }
    for text in [
        "params go; state s { may go -> s; require go.s <-> go }",
        "params go; state s { require go }; state t { must go -> s }",
        "state s { may go -> s; may t -> s; require go -> t }; state t {} #note",
    ] {
        assert_eq!(doubts(text), [""; 0], "{text}");
    }
}

#[test]
fn a_bare_name_is_a_parameter_or_else_any_transition_with_that_action() {
    assert_same_obligation("a", "a.s | a.t");
    let spec = read("state s { may a -> s; require a }\nparams a").unwrap();
    assert_eq!(definition::admissible_sets(&spec.states()[0], &[true]).len(), 2);
    assert_same("alphabet c\nstate s { require !c }", "alphabet c\nstate s {}");
}

#[test]
fn spans_tell_transitions_apart() {
    assert_same("state s { may a -> s; must a [1] -> s; may a <1,1> -> s }", "state s { must a -> s }");
    assert_same("state s { must a -> s | a -> s }", "state s { must a -> s }");
    let both = "state s { may a <1,2> -> s; may a [3] -> s\n";
    assert_same(&format!("{both} require a.s }}"), &format!("{both} require a<1,2>.s | a[3].s }}"));
}

#[test]
fn keywords_ignore_case_and_count_only_at_the_start() {
    assert_same(
        "INIT state\r\nState may\r\n{ MUST must -> state }\r\nstate state {}",
        "init state; state may { must must -> state }; state state {}",
    );
}

#[test]
fn kinds_follow_the_obligations() {
    for (kind, body) in [
        (Kind::Lts, "must a -> s; must b -> s"),
        (Kind::Mts, "must a -> s; may b -> s"),
        (Kind::Dmts, "must a -> s | b -> s"),
        (Kind::Ots, "may a -> s; may b -> s; may c -> s; require a | b & c"),
        (Kind::Bmts, "may a -> s; require !a"),
    ] {
        assert_eq!(read(&format!("state s {{ {body} }}")).unwrap().kind(), kind);
    }
}

#[test]
fn errors_give_the_line_and_the_cure() {
    for (text, line, expected) in [
        ("state green {}\nstate s { may a -> gren }", 2, "did you mean `green`?"),
        ("state s {\n msut a -> s }", 2, "did you mean `must`?"),
        ("state s {\n may a -> s\nstate t {}", 3, "close the state above"),
        ("state s {}\nstate s {}", 2, "declared twice"),
        ("params amber\nstate s { require ambr }", 2, "did you mean `amber`?"),
        ("state s { may a -> s; require b.s }", 1, "no transition `b.s`"),
        ("state s { may a <3,2> -> s }", 1, "lower bound first"),
        ("state s { may a [1.5] -> s }", 1, "must be whole"),
        ("state s { may a [99999999999999999999] -> s }", 1, "too large"),
        ("state s { must a -> s\n | b -> s }", 2, "end its previous line"),
        ("state true {}", 1, "write \"true\""),
        ("\nstate \"s {}", 2, "never closed"),
        ("state s { may \"a -> s\n may \"b\" -> s }", 1, "not closed on its line"),
        ("% note", 1, "starts with `#`"),
        ("state s {}\n-- note", 2, "starts with `#`"),
        ("state s {}\n/* note", 2, "comment is never closed"),
        ("price a = 7,25", 1, "write 25"),
        ("hardware h = 1,000, g = 2", 1, "write 1000"),
        ("state s { may a [1,5,2,5] -> s }", 1, "whole numbers"),
        ("state s { may a [5ms] -> s }", 1, "no unit"),
        ("state door-open {}", 1, "quotes: \"door-open\""),
        ("state door open {}", 1, "quote a name"),
        ("state s\nstate t {}", 2, "without statements"),
        ("state s { may log-in -> s }", 1, "quotes: \"log-in\""),
        ("params x-ray", 1, "quotes: \"x-ray\""),
        ("state s { require (p & x-1) }", 1, "quotes: \"x-1\""),
        ("state s { require p AND q }", 1, "write `&`"),
        ("state s { require p & (not q) }", 1, "write `!`"),
        ("state s { require not(q) }", 1, "write `!`"),
        ("needs a: h or g", 1, "write `|`"),
        ("state s { must a -> s and b -> s }", 1, "its own `must`"),
        ("state s { may a -> s | b -> s }", 1, "its own `may`"),
        ("state s { must a? -> s }", 1, "is `may`"),
        ("state s { may a -> s; require a -> s }", 1, "`ACTION.s`"),
        ("price a = 1\nprice a = 2", 2, "costs 1 already"),
        ("hardware sponge = 1\nneeds a: spong", 2, "did you mean `sponge`?"),
    ] {
        let error = read(text).unwrap_err();
        assert!(error.line() == Some(line) && error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn deep_nesting_is_refused_and_long_chains_are_not() {
    let with = |formula: String| read(&format!("params p\nstate s {{ require {formula} }}"));
    let on_a_main_stack = std::thread::Builder::new().stack_size(8 << 20);
    let test = move || {
        assert_eq!(with("(".repeat(100_000)).unwrap_err().kind(), ErrorKind::Limit);
        assert_eq!(with("p -> ".repeat(100_000) + "p").unwrap_err().kind(), ErrorKind::Limit);
        assert!(with("p | ".repeat(20_000) + &"!".repeat(20_000) + "p").is_ok());
    };
    on_a_main_stack.spawn(test).unwrap().join().unwrap();
}

#[test]
fn the_short_cut_for_plain_lines_reads_what_the_parser_does() {
    let rng = &mut fastrand::Rng::with_seed(5);
    let names = ["s", "t'", "7", "may", "\"s\"", "\"a b\"", "\"\\\"\"", "\"\"", "sé", "one", "s-t", "\"s"];
    for _ in 0..600 {
        let mut text = String::from("state s {\n");
        for _ in 0..rng.u8(..4) {
            let [action, target] = [(); 2].map(|()| names[rng.usize(..names.len()).min(rng.usize(..names.len()))]);
            let end = ["\n", "\r\n\n\t", " # note\n", "; ", " |\n a -> s\n", "\n | a -> s\n"]
                [rng.usize(..6).min(rng.usize(..6))];
            let spans = ["", " [3]", " [-2]", " [1][2]", " [1,2]", " [-]", " [1-2]", " [9223372036854775807]"];
            let span = spans[rng.usize(..8).min(rng.usize(..8)).min(rng.usize(..8))];
            text += &format!("{}~{action}{span} -> {target}{end}", ["may", "must"][rng.usize(..2)]);
        }
        names[1..9].iter().filter(|&&name| name != "\"s\"").for_each(|name| text += &format!("}}\nstate {name} {{"));
        // A tab after the keyword keeps a line from the short cut.
        let [plain, general] = [" ", "\t"].map(|space| (text.replace('~', space) + "}").parse::<crate::Spec>());
        let [plain, general] =
            [plain, general].map(|read| read.map_err(|error| (error.line(), error.message().replace('\t', " "))));
        assert_eq!(plain, general, "{text}");
    }
}
