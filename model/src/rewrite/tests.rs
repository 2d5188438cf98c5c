use std::collections::BTreeMap;

use fastrand::Rng;
use maymust_base::{ErrorKind, Limit, Limits, Source};

use super::{Sides, System};
use crate::formats::{self, ReadOptions};
use crate::{Id, Spec};

/// A term as a flat tree. The empty term is the empty sequence.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Tree {
    Constant(char),
    Node(char, Vec<Tree>),
}

impl Tree {
    fn parts(&self, operator: char) -> Vec<Self> {
        match self {
            Self::Node(own, parts) if *own == operator || parts.is_empty() => parts.clone(),
            _ => vec![self.clone()],
        }
    }

    fn join(operator: char, trees: impl IntoIterator<Item = Self>) -> Self {
        let mut parts: Vec<_> = trees.into_iter().flat_map(|tree| tree.parts(operator)).collect();
        if operator == '|' {
            parts.sort();
        }
        if parts.len() == 1 {
            parts.remove(0)
        } else {
            Self::Node(if parts.is_empty() { '.' } else { operator }, parts)
        }
    }

    fn random(rng: &mut Rng, size: usize) -> Self {
        match size {
            0 => Self::join('.', []),
            1 => Self::Constant(rng.char('A'..='B')),
            _ => {
                let (operator, front) = (if rng.bool() { '.' } else { '|' }, rng.usize(1..size));
                Self::join(operator, [Self::random(rng, front), Self::random(rng, size - front)])
            }
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Constant(name) => name.to_string(),
            Self::Node(_, parts) if parts.is_empty() => "_".into(),
            Self::Node(operator, parts) => {
                format!("({})", Vec::from_iter(parts.iter().map(Self::text)).join(&operator.to_string()))
            }
        }
    }

    /// Tries every way to write the term as `t.u` and as `t|u`.
    fn steps_naive(&self, rules: &[(Self, bool, Self)]) -> Vec<(usize, bool, Self)> {
        let applying = rules.iter().enumerate().filter(|(_, rule)| rule.0 == *self);
        let mut steps: Vec<_> = applying.map(|(number, rule)| (number % 2, rule.1, rule.2.clone())).collect();
        let Self::Node(operator, parts) = self else { return steps };
        let is_prefix = |mask: &usize| *operator == '|' || (mask + 1).is_power_of_two();
        for mask in (1..(1 << parts.len()) - 1).filter(is_prefix) {
            let pick = |bit| {
                Self::join(*operator, (0..parts.len()).filter(|at| mask >> at & 1 == bit).map(|at| parts[at].clone()))
            };
            let lifted = pick(1).steps_naive(rules).into_iter();
            steps.extend(lifted.map(|(action, must, target)| (action, must, Self::join(*operator, [target, pick(0)]))));
        }
        steps
    }
}

fn system(body: &str) -> System {
    format!("mprs test [ {body} ]").parse().unwrap()
}

#[test]
fn the_steps_of_a_term_are_those_of_the_definition() {
    let (rng, mut total) = (&mut Rng::with_seed(1), 0);
    for _ in 0..400 {
        let mut tree = |sizes: std::ops::Range<usize>| {
            let size = rng.usize(sizes);
            Tree::random(rng, size)
        };
        let rules: Vec<_> = (0..6).map(|number| (tree(1..4), number % 3 == 0, tree(0..4))).collect();
        let (start, mut text) = (tree(1..6), String::new());
        for (number, (left, must, right)) in rules.iter().enumerate() {
            text += &format!("{} a{}{} {}\n", left.text(), number % 2, if *must { '!' } else { '?' }, right.text());
        }
        let mut expected = BTreeMap::new();
        for (action, must, target) in start.steps_naive(&rules) {
            *expected.entry((format!("a{action}"), system(&target.text()).start())).or_default() |= must;
        }
        let system = system(&format!("{}\n{text}", start.text()));
        let (mut sides, mut steps) = (Sides::new([(&system).into(); 2]).unwrap(), Vec::new());
        sides.steps(1, sides.initial[1][0], &mut steps, &Limits::default()).unwrap();
        let named = steps
            .iter()
            .map(|it| ((sides.letters[it.action as usize].action.clone(), sides.name(1, it.target)), it.is_required));
        assert_eq!(named.collect::<BTreeMap<_, _>>(), expected, "{system}");
        assert_eq!(system.to_string().parse::<System>().unwrap().to_string(), system.to_string());
        total += steps.len();
    }
    assert!(total > 400);
}

#[test]
fn terms_are_equal_up_to_the_laws() {
    for (text, normal) in [
        ("(a.b).c", "a.b.c"),
        ("c|(b|a)|_", "a|b|c"),
        ("b._.c | a", "a|b.c"),
        ("(b|a).((c))", "(a|b).c"),
        ("(_._)|_", "_"),
        ("\"_\".\"x y\".true", "\"_\".\"x y\".\"true\""),
        ("a\n.\nb || a·b", "a.b|a.b"),
    ] {
        assert_eq!(system(text).start(), normal);
    }
}

#[test]
fn the_class_is_that_of_the_live_rules_and_the_start() {
    for (body, class, rules, constants) in [
        ("a  a x! b  b x? _  c.a x! a|a", "fsm", 2, 2),
        ("a.a  a x! a  a x! a", "bpa", 1, 1),
        ("a  a x! a|b", "bpp", 1, 2),
        ("a.b  a.b x! a", "pda", 1, 2),
        ("a  a|a x! b", "pn", 1, 2),
        ("a|a  a x! a.a", "pa", 1, 1),
        ("a  a.a x! a|a", "pad", 1, 1),
        ("a.a  a|a x! a", "pan", 1, 1),
        ("a  a|a.a x! a", "prs", 1, 1),
    ] {
        let system = system(body);
        assert_eq!((system.class().name(), system.rule_count(), system.constant_count()), (class, rules, constants));
    }
    let question = system("a <= b  a x! a  b x! b.b  b y? _");
    assert_eq!((question.rule_count(), question.right_side().unwrap().rule_count()), (1, 2));
}

#[test]
fn a_finite_system_unfolds_and_a_growing_one_is_refused_at_once() {
    let spec: Spec = "mprs x [ (A|A).B  A a! _  B b? (A|A).B ]".parse().unwrap();
    assert_eq!(Vec::from_iter(spec.state_names().iter()), ["(A|A).B", "A.B", "B"]);
    assert_eq!((spec.transition_count(), spec.kind().name(), spec.initial()[0].index()), (3, "mts", 0));
    for body in ["X  X a! X.X", "X  X a! Y  Y a! X|Z", "p.S  p.S a! q.A.S  q.A a! r.A  r.A a! q.A.A", "X  X a! (X|Y).Z"]
    {
        let error = system(body).unfold(&Limits::default()).unwrap_err();
        assert!(error.kind() == ErrorKind::Limit && error.message().contains("infinitely many"), "{error}");
    }
    for body in ["X|X  X a! X.X", "X|Z  X a! Y.Z  Y a! (X|Z).Z  Z b! Z"] {
        let error = system(body).unfold(&Limits::default()).unwrap_err();
        assert!(error.message().contains("keeps coming back in longer terms"), "{error}");
    }
    // The pump P is never at the front, and the cycle of A and B leaves no longer term.
    let waiting = system(&format!("{}|C.P  A a! B  B a! A  C a! C  P a! P.P", ["A"; 300].join("|")));
    assert_eq!(waiting.unfold(&Limits::default()).unwrap().state_count(), 301);
    // The top comes back over a longer stack, but only because the path looked beneath it.
    let finite = system("p.A.B  p.A a! q  q.B a! p.A.C.C");
    assert_eq!(finite.unfold(&Limits::default()).unwrap().state_count(), 4);
}

#[test]
fn faults_have_a_line_and_a_cure() {
    for (text, line, expected) in [
        ("mprs [ a ]", 1, "the name of the system"),
        ("mprs x [\n a x! b ]", 2, "a start term is missing"),
        ("mprs x [ a\n a x b ]", 2, "expected `!` or `?`"),
        ("mprs x [ a\n a x!\n ]", 3, "write `_`"),
        ("mprs x [ a\n _ x! a ]", 2, "left side of a rule is empty"),
        ("mprs x [ a\n a x! a;\n]", 2, "separate rules"),
        ("mprs x [ a\n a x! (a", 2, "expected `)`"),
        ("mprs x [ a\n a x! a", 2, "close the system"),
        ("mprs x [ a <= b\n a <= c ]", 2, "one question"),
        ("mprs x [ a ]\nmprs y [ a ]", 2, "one system"),
    ] {
        let error = text.parse::<System>().unwrap_err();
        assert!(error.line() == Some(line) && error.to_string().contains(expected), "{text}: {error}");
    }
    let read = |text: &str, start: Option<&str>| {
        let limits = Limits::default().with(Limit::Nesting, 5);
        let options = ReadOptions { start: start.map(String::from), limits, ..ReadOptions::default() };
        formats::read_system(&Source::new("f", text), &options)
    };
    assert_eq!(read(&format!("mprs x [ {}", "(".repeat(100_000)), None).unwrap_err().kind(), ErrorKind::Limit);
    let question = "mprs x [ idle <= busy ]";
    let started = read(question, Some("busy.idle")).unwrap();
    assert!(started.start() == "busy.idle" && started.right_side().is_none());
    assert!(read(question, Some("idel")).unwrap_err().to_string().contains("`idle`"));
    assert!(read(question, Some("idle busy")).unwrap_err().message().contains("is no term"));
}
