//! Each construct against the same process spelled out state by state.

use std::collections::BTreeSet;

use fastrand::Rng;
use maymust_base::{ErrorKind, Limit, Limits, Result, Source};

use crate::formats::{Format, ReadOptions, read};
use crate::{Id, Spec, StateId};

fn compile(text: &str, start: Option<&str>) -> Result<Spec> {
    let limits = Limits::default().with(Limit::Nesting, 50).with(Limit::States, 10_000).with(Limit::Product, 100_000);
    read(
        &Source::new("p.lts", text),
        &ReadOptions { format: Some(Format::Fsp), start: start.map(Into::into), limits, ..ReadOptions::default() },
    )
}

fn steps(spec: &Spec, state: StateId) -> Vec<((&str, bool), StateId)> {
    let musts: Vec<_> = spec[state].musts().collect();
    let steps = spec[state].transitions.iter().enumerate();
    steps.map(|(at, step)| ((&spec.actions()[step.action], musts.contains(&at)), step.target)).collect()
}

/// Strong bisimilarity by its definition, with optional and required steps told apart.
fn bisimilar(left: &Spec, right: &Spec) -> bool {
    let mut related: BTreeSet<_> = left.state_ids().flat_map(|s| right.state_ids().map(move |t| (s, t))).collect();
    loop {
        let before = related.clone();
        related.retain(|&(s, t)| {
            let (ours, theirs) = (steps(left, s), steps(right, t));
            let fit = |a: &(_, _), b: &(_, _)| a.0 == b.0 && before.contains(&(a.1, b.1));
            ours.iter().all(|a| theirs.iter().any(|b| fit(a, b)))
                && theirs.iter().all(|b| ours.iter().any(|a| fit(a, b)))
        });
        if related == before {
            return related.contains(&(left.initial()[0], right.initial()[0]));
        }
    }
}

/// Checks the last definition of each text against a plain one, alphabet included.
#[track_caller]
fn same(cases: &[(&str, &str)]) {
    for (text, plain) in cases {
        let [ours, theirs] = [text, plain].map(|text| compile(text, None).unwrap_or_else(|error| panic!("{error}")));
        assert!(bisimilar(&ours, &theirs), "{text}\n{ours}\nis not\n{theirs}");
        assert_eq!(ours.actions().iter().collect::<BTreeSet<_>>(), theirs.actions().iter().collect(), "{text}");
    }
}

#[test]
fn a_process_becomes_the_states_and_transitions_that_it_names() {
    let spec = compile("P = (in?[i:0..1] -> Q[i] | a -> b -> STOP), Q[i:0..1] = (when (i > 0) x -> P)+{y}\\{x}.", None);
    let expected = "alphabet y
        state P { may \"in.0\" -> \"Q.0\"; may \"in.1\" -> \"Q.1\"; must a -> P'1 }
        state \"Q.0\" {}; state \"Q.1\" { must tau -> P }; state P'1 { must b -> STOP }; state STOP {}";
    assert_eq!(spec.unwrap(), expected.parse().unwrap());
}

#[test]
fn labels_sets_and_ranges() {
    same(&[
        (
            "const N = 1 range R = 0..N P = (a[i:R][j:i..N].b -> STOP).",
            "P = ({a[0][0].b, a[0][1].b, a[1][1].b} -> STOP).",
        ),
        ("set S = {x, y.z} P = (a[s:S] -> [s] -> STOP).", "P = (a.x -> x -> STOP | a.y.z -> y.z -> STOP)."),
        ("set S = {a, b, c} P = (S\\{b} -> {S}.d -> P).", "P = ({a, c} -> {a.d, b.d, c.d} -> P)."),
        ("P = ({a?, b}[1] -> P | b?[1] -> P).", "P = (a?[1] -> P | b[1] -> P)."),
        ("P = Q['x], Q[s:{x, y}] = (when (s == 'x) [s] -> Q['y]).", "P = (x -> STOP)."),
        ("set S = {u, v} P = (a[#S][@(S, 1)] -> STOP).", "P = (a[2].v -> STOP)."),
        ("P = (foreach [i:1..2] a -> b[i] -> STOP).", "P = (a -> b[1] -> STOP | a -> b[2] -> STOP)."),
        ("const N = 3. P = (a[N / 2][1 / 20] -> P).", "P = (a.1.5.0.05 -> P)."),
        ("set P = {a} P = (P -> P).", "P = (a -> P)."),
        ("P = (a -> P), UNREACHED = (b -> P).", "P = (a -> P)+{b}."),
    ]);
}

#[test]
fn expressions_have_the_precedence_of_java_and_exact_division() {
    for (expression, value) in [
        ("1 + 2 * 3 - 4 - 1", 2),
        ("2 ** 3 * 2", 16),
        ("7 \\ 2 + -7 % 4", 0),
        ("3 / 2 * 4", 6),
        ("1 << 2 + 1 | 1", 9),
        ("6 & 3 ^ 7", 5),
        ("1 < 2 == 1 && !0", 1),
        ("0 && 1 / 0 || ~0", 1),
        ("0 ? 1 : 0 ? 2 : 3", 3),
        ("0x10 + 010 + 0.5 * 2", 25),
        ("TWICE(TWICE(2))", 8),
    ] {
        let spec = compile(&format!("def TWICE(x) = 2 * x P = (a[{expression}] -> P)."), None).unwrap();
        assert_eq!(spec.actions().iter().collect::<Vec<_>>(), [format!("a.{value}")], "{expression}");
    }
}

#[test]
fn conditions_parameters_and_sequences() {
    same(&[
        ("P(N=1) = if N > 1 then (a -> P) else (b -> if N == 0 then P).", "P = (b -> STOP)."),
        ("Q(N=1) = (a[N] -> END). P = Q; Q(2); R, R = (b -> P).", "P = (a[1] -> a[2] -> b -> P)."),
        (
            "A = (a -> END). B = (b -> END). ||C = (A || B). P = (go -> C; P).",
            "P = (go -> (a -> b -> P | b -> a -> P)).",
        ),
        ("NONE = END. P = NONE; Q, Q = (a -> P).", "P = (a -> P)."),
        ("P = ERROR.", "P = (x -> STOP)\\{x}."),
        ("CONST N = 1 P = (WHEN (N > 0) a -> IF N THEN P).", "P = (a -> P)."),
        ("fluent PLANT = <a, b> Q = (a -> Q). assert A = PLANT ||C = x:Q.", "P = (x.a -> P)."),
        ("P = (a -> IF), IF = (b -> P).", "P = (a -> b -> P)."),
    ]);
}

#[test]
fn composition_labelling_and_hiding() {
    let with =
        |composite: &str| format!("A = (a -> s? -> A). B = (s -> B). T = (t[1] -> t[2] -> STOP). ||C = {composite}.");
    for (composite, plain) in [
        ("(A || B)", "P = (a -> s? -> P)."),
        ("(x:B || y:B)", "P = ({x.s, y.s} -> P)."),
        ("{x, y}::T", "P = ({x, y}.t[1] -> {x, y}.t[2] -> STOP)."),
        ("{x, y}::z:B", "P = ({x, y}.z.s -> P)."),
        ("forall [i:1..3] if i != 2 then p[i]:B", "P = ({p[1].s, p[3].s} -> P)."),
        ("(A || B)/{a/s}", "P = (a -> a? -> P)."),
        ("T/{u/t, {v, w}/t[2]}", "P = (u[1] -> {v, w} -> STOP)."),
        ("T/{forall [i:1..2] {u[i + 1]/t[i]}}", "P = (u[2] -> u[3] -> STOP)."),
        ("(A || T)@{s}", "A = (tau -> s? -> A). T = (tau -> tau -> STOP). ||P = (A || T)."),
        ("A\\{s}", "P = (a -> tau? -> P)."),
        ("(B || T) << {t}", "P = (t[1] -> t[2] -> Q), Q = (s -> Q)."),
        ("(B || T) >> {t[2]}", "P = (s -> P | t[1] -> Q), Q = (s -> Q)+{t[2]}."),
    ] {
        same(&[(&with(composite), plain)]);
    }
    same(&[(
        "B = (s -> STOP). ||R(N=2) = if N > 0 then ([N]:B || R(N - 1)).",
        "P = ([1].s -> [2].s -> STOP | [2].s -> [1].s -> STOP).",
    )]);
}

#[test]
fn keywords_before_a_definition() {
    same(&[
        ("property P = (a -> b -> P).", "P = (a -> (b -> P | a -> STOP) | b -> STOP)."),
        ("property P = (a -> b -> P)!{a}.", "P = (a -> (b -> P | a -> STOP))."),
        (
            "property P = (a -> STOP). Q = (a -> Q | b -> Q). ||C = (P || Q).",
            "P = (b -> P | a -> Q), Q = (b -> Q | a -> STOP).",
        ),
        ("P = (a -> b -> P | a -> P). property ||C = P.", "P = (a -> Q | b -> STOP), Q = (a -> Q | b -> P)."),
        ("deterministic P = (x -> a -> b -> P | a -> c -> P)\\{x}.", "P = (a -> {b, c} -> P)."),
        ("minimal P = (a -> x -> a -> x -> P)\\{x}.", "P = (a -> P)."),
        ("optimistic P = (a? -> P | b -> c -> STOP).", "P = (a -> P)+{b, c}."),
        ("pessimistic P = (a -> P | b -> c? -> P).", "P = (a -> P)+{b, c}."),
        ("abstract P = (a -> P)+{b}.", "P = (a -> P | b? -> Q), Q = ({a?, b?} -> Q)."),
    ]);
    assert_eq!(compile("minimal P = (a? -> a? -> P).", None).unwrap().states().len(), 1);
}

/// The text of a random process over some of `a`, `b`, `c` and `tau`.
fn random_process(rng: &mut Rng, name: &str) -> String {
    let local = |state| {
        let step = |_| {
            let action = ["a", "b", "c", "tau"][rng.usize(..4)];
            format!("{action}{} -> S{}", ["", "", "?"][rng.usize(..3)], rng.u8(..3))
        };
        format!("S{state} = ({})", (0..2).map(step).collect::<Vec<_>>().join(" | "))
    };
    format!("{name} = S0, {}.\n", (0..3).map(local).collect::<Vec<_>>().join(", "))
}

/// The composition of two by the rules, over all pairs of states.
fn compose_naively(left: &Spec, right: &Spec) -> Spec {
    let mut text = String::new();
    for (s, t) in left.state_ids().flat_map(|s| right.state_ids().map(move |t| (s, t))) {
        let is_own = |action: &str, other: &Spec| action == "tau" || other.actions().find(action).is_none();
        let mut joint = Vec::new();
        for ((action, must), next) in steps(left, s) {
            let partners = steps(right, t).into_iter().filter(|((other, _), _)| *other == action && action != "tau");
            joint.extend(partners.map(|((_, too), other)| (action, must && too, next, other)));
            joint.extend(is_own(action, right).then_some((action, must, next, t)));
        }
        let own = steps(right, t).into_iter().filter(|((action, _), _)| is_own(action, left));
        joint.extend(own.map(|((action, must), next)| (action, must, s, next)));
        text += &format!("state s{}_{} {{\n", s.index(), t.index());
        for (action, must, s, t) in joint {
            text += &format!("{} {action} -> s{}_{}\n", if must { "must" } else { "may" }, s.index(), t.index());
        }
        text += "}\n";
    }
    text.parse().unwrap()
}

#[test]
fn composition_follows_the_rules() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..100 {
        let text = ["A", "B", "C"].map(|name| random_process(&mut rng, name)).concat() + "||ALL = (A || B || C).";
        let [a, b, c, all] = ["A", "B", "C", "ALL"].map(|name| compile(&text, Some(name)).unwrap());
        let mut pair = compose_naively(&a, &b).into_builder();
        a.actions().iter().chain(b.actions().iter()).for_each(|name| _ = pair.actions.intern(name));
        assert!(bisimilar(&all, &compose_naively(&pair.finish(), &c)), "{text}");
    }
}

/// The visible traces of at most four actions.
fn traces(spec: &Spec) -> BTreeSet<String> {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![(String::new(), spec.initial()[0])]);
    while let Some((trace, state)) = pending.pop() {
        if trace.len() <= 4 && seen.insert((trace.clone(), state)) {
            let longer = |((action, _), next): ((&str, _), _)| (trace.clone() + action.trim_start_matches("tau"), next);
            pending.extend(steps(spec, state).into_iter().map(longer));
        }
    }
    seen.into_iter().map(|(trace, _)| trace).collect()
}

#[test]
fn minimal_and_deterministic_keep_the_traces() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..200 {
        let text = random_process(&mut rng, "P").replace('?', "") + "minimal ||M = P. deterministic ||D = P.";
        let [plain, minimal, deterministic] = ["P", "M", "D"].map(|name| compile(&text, Some(name)).unwrap());
        assert_eq!([traces(&minimal), traces(&deterministic)], [traces(&plain), traces(&plain)], "{text}");
        assert!(deterministic.is_deterministic() && deterministic.actions().find("tau").is_none());
    }
}

const WITH_CONTROLLER: &str = "
    fluent BUSY[i:1..2] = <go[i], stop> initially 1
    assert LIVE = []<> BUSY[1]
    PLANT(N=1) = (go[N] -> WAIT[N]), WAIT[i:1..2] = (stop -> PLANT).
    ltl_property SAFE = [](BUSY[1] -> X stop)
    ||CHECKED = (PLANT || SAFE).
    progress MOVES = {stop}
    ||BOTH = (PLANT || PLANT(2)).
    controller ||C = (PLANT)~{G}.
    controllerSpec G = { liveness = {LIVE} controllable = {stop} }";

#[test]
fn a_name_picks_a_definition_and_only_its_needs_are_compiled() {
    let first_action =
        |start| compile(WITH_CONTROLLER, Some(start)).map(|spec| steps(&spec, spec.initial()[0])[0].0.0.to_string());
    assert_eq!(compile(WITH_CONTROLLER, None).unwrap(), compile(WITH_CONTROLLER, Some("BOTH")).unwrap());
    assert_eq!(["PLANT", "PLANT(2)", "WAIT[2]"].map(|start| first_action(start).unwrap()), ["go.1", "go.2", "stop"]);
    for (start, cause) in [("C", "`controller`"), ("BUSY", "`fluent`"), ("PLAN", "`PLANT`?")] {
        assert!(first_action(start).unwrap_err().to_string().contains(cause), "{start}");
    }
    let outline = super::outline(&Source::new("p", WITH_CONTROLLER), &Limits::default()).unwrap();
    let entries: Vec<_> =
        outline.iter().map(|entry| (&*entry.name, entry.skipped.as_ref().map(|(name, _)| &**name))).collect();
    assert_eq!(entries, [("PLANT", None), ("SAFE", None), ("CHECKED", None), ("BOTH", None), ("C", Some("C"))]);
}

#[test]
fn what_is_odd_but_legal_gets_one_warning() {
    for (text, warning) in [
        ("P = Q[0], Q[i:0..1] = (a[j:1..3] -> Q[i + j]).", "is ERROR"),
        ("P = (a[i:1..5] -> if i / 2 == 1 then P).", "`/` gives 0.5"),
        ("P = STOP. /* Q = STOP.", "never closed"),
        ("P = STOP. director ||C = P~{G}.", "`director` is unknown"),
    ] {
        let spec = compile(text, None).unwrap();
        assert!(matches!(spec.warnings(), [only] if only.contains(warning)), "{:?}", spec.warnings());
    }
}

#[test]
fn mistakes_are_reported_at_their_line() {
    for (text, cause) in [
        ("P = (a -> P)", "expected `.`"),
        ("P = (a -> stop).", "expected `->`"),
        ("P = (a -> P.", "no partner"),
        ("P = (a[N] -> P).", "`N` has no value"),
        ("P = (a[1 / 0] -> P).", "zero"),
        ("P = (a[1 / 3] -> P).", "no exact spelling"),
        ("P = (a[2 ** 70] -> P).", "too large"),
        ("P = (a[2..1] -> P).", "is empty"),
        ("P = (when ('x > 1) a -> P).", "needs numbers"),
        ("P = Q, Q = R, R = Q.", "as itself"),
        ("P = Q, Q = STOP, Q = STOP.", "twice"),
        ("A = STOP.", "twice"),
        ("P = A; P.", "never ends"),
        ("P = (a -> P; END).", "in terms of itself"),
        ("||C = (A || D).", "no process `D`"),
        ("||C = A(1).", "takes 0 arguments"),
        ("||C = A << {a}.", "priority"),
        ("||C = (A ++ A).", "`++`"),
        ("P = (a -> {0.5:P + 0.5:STOP}).", "`probabilistic`"),
        ("property P = (a -> P | a -> STOP).", "not deterministic"),
        ("P = (log-in -> P).", "no hyphen"),
        ("P = (when (1 > 0 and 2 > 0) a -> P).", "write `&&`"),
        ("P = (a → P).", "write `->`"),
        ("propery P = STOP.", "`property`?"),
    ] {
        let error = compile(&format!("A = (a? -> A).\n{text}"), None).unwrap_err();
        assert_eq!((error.kind(), error.line()), (ErrorKind::Input, Some(2)), "{error}");
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn growth_ends_at_a_limit() {
    for text in [
        "P = (a[0..4000000000000] -> P).",
        "P = (a[0..999][0..999][0..999] -> P).",
        &format!("P = ({} STOP).", "{a, b} -> ".repeat(40)),
        &format!("P = {}STOP{}.", "(a -> ".repeat(60), ")".repeat(60)),
        "P = (a -> b -> P). ||C = [1..40]:P.",
        "P = STOP. ||C(N=0) = (P || C(N + 1)).",
        "P(L='a) = ([L] -> P('[L][L]); END).",
    ] {
        assert_eq!(compile(text, None).unwrap_err().kind(), ErrorKind::Limit, "{text}");
    }
}

#[test]
fn long_chains_need_no_stack() {
    let text = format!("P = ({} STOP)+{{b[{}0]}}.", "a -> ".repeat(9_000), "1 + ".repeat(50_000));
    assert_eq!(compile(&text, None).unwrap().states().len(), 9_001);
}

#[test]
fn nested_sets_are_evaluated_once() {
    same(&[(&format!("P = ({}a{} -> P).", "{".repeat(45), "}".repeat(45)), "P = (a -> P).")]);
}
