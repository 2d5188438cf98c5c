//! Safety and progress against their definitions, and a composition's parts against the whole.

use std::collections::BTreeSet;

use fastrand::Rng;
use maymust_base::Source;
use maymust_model::formats::{read, read_composition};
use maymust_model::random::{self, Shape};
use maymust_model::{Id, StateId, Transition, definition};
use serde_json::json;

use super::*;
use crate::ReadOptions;

/// For each state, the admissible sets that implementations use.
type Table = Vec<Vec<Vec<Transition>>>;

fn pruned(mut table: Table, keeps: impl Fn(&Table, usize, &[Transition]) -> bool) -> Table {
    loop {
        let before = table.clone();
        table.iter_mut().enumerate().for_each(|(state, sets)| sets.retain(|set| keeps(&before, state, set)));
        if table == before {
            return table;
        }
    }
}

fn tables(spec: &Spec) -> impl Iterator<Item = Table> {
    definition::valuations(spec).map(|valuation| {
        let table = spec.states().iter().map(|state| definition::admissible_sets(state, &valuation)).collect();
        pruned(table, |table, _, set| set.iter().all(|step| !table[step.target.index()].is_empty()))
    })
}

/// The states that 0, 1, 2 and more steps lead to.
fn layers(table: &Table, starts: &[StateId]) -> Vec<BTreeSet<usize>> {
    let first = starts.iter().map(|state| state.index()).filter(|&state| !table[state].is_empty()).collect();
    let next = |layer: &BTreeSet<usize>| {
        Some(layer.iter().flat_map(|&it| table[it].concat()).map(|it| it.target.index()).collect())
    };
    std::iter::successors(Some(first), next).take(table.len()).collect()
}

fn shortest_naive(spec: &Spec) -> Option<usize> {
    let is_unsafe = |table: &Table, state: usize| match &spec.state_names()[StateId::new(state)] {
        "ERROR" => true,
        name => name != "END" && table[state].contains(&Vec::new()),
    };
    let distance =
        |table| layers(&table, spec.initial()).iter().position(|it| it.iter().any(|&s| is_unsafe(&table, s)));
    tables(spec).filter_map(distance).min()
}

/// Keeps the sets without a wanted action from which every step can return, and looks for the condition among them.
fn is_violated_naive(spec: &Spec, set: &ProgressSet) -> bool {
    let is_in = |names: &[String], step: &Transition| names.iter().any(|name| *name == spec.actions()[step.action]);
    tables(spec).any(|table| {
        let reachable: BTreeSet<_> = layers(&table, spec.initial()).into_iter().flatten().collect();
        let ends = pruned(table, |table, state, steps| {
            let returns = |step: &Transition| layers(table, &[step.target]).iter().any(|layer| layer.contains(&state));
            steps.iter().all(|step| !is_in(&set.actions, step) && returns(step))
        });
        let triggers =
            |steps: &Vec<_>| set.condition.as_ref().is_none_or(|it| steps.iter().any(|step| is_in(it, step)));
        reachable.iter().any(|&state| ends[state].iter().any(triggers))
    })
}

/// The answer on the solver route, where the game must agree with the search. Its certificate must pass.
fn decided<Q: Decide<Answer = Verdict>>(question: &Q) -> Verdict {
    let options = Options::default().with_solver("builtin".parse().unwrap());
    let verdict = question.ask(&options).unwrap();
    question.certificate(&verdict, &options).unwrap();
    verdict
}

#[test]
fn both_checks_agree_with_their_definitions_on_every_kind() {
    let (rng, mut noes) = (&mut Rng::with_seed(1), [0; 2]);
    let sets = [
        ProgressSet::new("A", ["a"]),
        ProgressSet::new("ANY", ["a", "b"]),
        ProgressSet::new("B_AFTER_A", ["b"]).with_condition(["a"]),
        ProgressSet::new("A_AFTER_B", ["a", "absent"]).with_condition(["b"]),
    ];
    for _ in 0..250 {
        let kind = random::kind(rng);
        let spec = random::spec(rng, &Shape::small(kind));
        let spec: Spec = spec.to_string().replace("s1", ["s1", "END", "ERROR"][rng.usize(..3)]).parse().unwrap();
        let verdict = decided(&Safety::new(&spec).with_witness(true));
        assert_eq!(verdict.violation().map(|it| it.trace.len()), shortest_naive(&spec), "{spec}");
        noes[0] += usize::from(!verdict.holds());

        let chosen = &sets[rng.usize(..4)..];
        let verdict = decided(&Progress::new(&spec, chosen.to_vec()).with_witness(true));
        let expected = chosen.iter().filter(|set| is_violated_naive(&spec, set)).map(|set| set.name.clone());
        assert_eq!(
            verdict.violation().map(|it| it.violated.clone()).unwrap_or_default(),
            Vec::from_iter(expected),
            "{spec}"
        );
        if let Some(Violation { witness, violated_here, .. }) = verdict.violation() {
            let mut shown = sets.iter().filter(|set| violated_here.contains(&set.name));
            assert!(shown.all(|set| is_violated_naive(witness.as_ref().unwrap(), set)), "{spec}");
            noes[1] += 1;
        }
    }
    assert!(noes.iter().all(|count| (40..210).contains(count)), "{noes:?}");
}

/// Three small processes in two nested compositions, with each operator now and then.
fn random_composition(rng: &mut Rng) -> String {
    let mut pick = |words: &[&'static str]| words[rng.usize(..words.len())];
    let (mark, end) = (pick(&["", "", "?"]), pick(&["S0", "END", "END", "ERROR"]));
    let mut text = String::new();
    for name in ["P", "Q", "R"] {
        let mut step =
            || format!("{}{} -> {}", pick(&["a", "b", "c", "tau"]), pick(&["", mark]), pick(&["S0", "S1", "S1", end]));
        text += &format!("{name} = S0, S0 = ({} | {}), S1 = ({} | {}).\n", step(), step(), step(), step());
    }
    let priorities: &[_] = if mark.is_empty() { &["", "", "<< {a}", ">> {b}"] } else { &[""] };
    let mut operator = || format!("{} {}", pick(priorities), pick(&["", "", "\\{a}", "@{a, b}"]));
    let (inner, outer) = (operator(), operator());
    let operand = pick(&["IN", "IN", "IN/{a/b}", "IN/{{a, c}/a}", "x:IN", "{x, y}::IN/{a/x.a, a/y.b}", "IN/{c/a?}"]);
    text + &format!("||IN = (P || Q) {inner}.\n||OUT = ({operand} || {}) {outer}.", pick(&["R", "R", "IN"]))
}

#[test]
fn the_parts_of_a_composition_give_the_answer_of_the_whole() {
    let (rng, options, mut counts) = (&mut Rng::with_seed(2), Options::default(), [0; 2]);
    for _ in 0..400 {
        let source = Source::new("model.lts", random_composition(rng));
        let Some(parts) = read_composition(&source, &ReadOptions::default()).unwrap() else { continue };
        let (whole, question) = (read(&source, &ReadOptions::default()).unwrap(), Safety::of_composition(&parts));
        let (ours, theirs) = (question.ask(&options).unwrap(), Safety::new(&whole).ask(&options).unwrap());
        let [found, expected] = [&ours, &theirs].map(|it| it.violation().map(|violation| violation.trace.len()));
        assert_eq!(found, expected, "{}", source.text());
        let mut states = BTreeSet::from_iter(whole.initial().iter().copied());
        for action in ours.violation().iter().flat_map(|violation| &violation.trace) {
            let steps = states.iter().flat_map(|&state| &whole[state].transitions);
            states = steps.filter(|step| whole.actions()[step.action] == **action).map(|step| step.target).collect();
        }
        assert!(!states.is_empty() && question.certificate(&ours, &options).is_ok(), "{}", source.text());
        counts[usize::from(ours.holds())] += 1;
    }
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

#[test]
fn states_that_take_several_words_are_told_apart() {
    let text = "range R = 0..39 P = (go -> A), A = (pass -> B), B = (rest -> B).
        ||LINE = forall [i:R] (p[i]:P)/{p[i].go/p[i].go, p[i + 1].go/p[i].pass, rest/p[i].rest}.";
    let parts = read_composition(&Source::new("line.lts", text), &ReadOptions::default()).unwrap().unwrap();
    let verdict = Safety::of_composition(&parts).ask(&Options::default()).unwrap();
    assert_eq!((verdict.holds(), verdict.explored_states()), (true, Some(42)));
}

/// A valuation's own shortest trace has one step for each feature that is off, so no few valuations stand for all.
#[test]
fn the_shortest_trace_is_found_among_many_valuations() {
    let stage = |at: usize| {
        let next = at + 1;
        format!(
            "params f{at}; state s{at} {{ may a -> s{next}; may b -> t{at}; require (a <-> f{at}) & (b <-> !f{at}) }}
            state t{at} {{ must c -> s{next} }}\n"
        )
    };
    let spec: Spec = ((0..24).map(stage).collect::<String>() + "state s24 {}").parse().unwrap();
    let verdict = Safety::new(&spec).ask(&Options::default()).unwrap();
    assert_eq!(verdict.violation().unwrap().trace, ["a"; 24]);
}

#[test]
fn expanding_groups_keeps_the_meaning_of_end_and_error() {
    let text = "group g = a, b\nstate s { may g -> LAST; may a -> LAST; require !g.LAST & a.LAST }\n";
    let options = Options::default();
    let ending: Spec = (text.replace("LAST", "END") + "state END {}").parse().unwrap();
    assert!(Safety::new(&ending).ask(&options).unwrap().holds());
    let failing: Spec = (text.replace("LAST", "ERROR") + "state ERROR { must c -> s }").parse().unwrap();
    let refusal = Safety::new(&failing).ask(&options).err().map(|error| error.to_string());
    assert!(refusal.is_some_and(|message| message.contains("splits the state `ERROR`")));
}

#[test]
fn forged_evidence_is_rejected() {
    fn forge<Q: Decide>(question: &Q, changes: &[(&str, Value)]) {
        let options = Options::default();
        let honest = question.certificate(&question.ask(&options).unwrap(), &options).unwrap().to_string();
        for (pointer, value) in changes {
            let mut forged: Value = serde_json::from_str(&honest).unwrap();
            *forged.pointer_mut(pointer).unwrap_or_else(|| panic!("{pointer} in {honest}")) = value.clone();
            if *pointer == "/evidence" {
                forged["answer"] = "yes".into();
            }
            let forged: Certificate = forged.to_string().parse().unwrap();
            assert!(forged.flaw(&options.limits).unwrap().is_some(), "{pointer} = {value} in {honest}");
        }
    }
    let spec: Spec = "state s { must a -> t; may b -> u; may c -> v; require !c }
        state t { must a -> w; may b -> s }; state u {}; state v {}; state w { must c -> t }"
        .parse()
        .unwrap();
    let steps = |steps| ("/evidence/safety/path/steps", steps);
    let all_is_well = ("/evidence", json!({ "cubes": [[]] }));
    let start = ("/evidence/safety/path/initial", json!(2));
    forge(&Safety::new(&spec), &[steps(json!([0])), steps(json!([2])), steps(json!([9])), start, all_is_well.clone()]);

    let steps = |steps| ("/evidence/safety/traps/0/steps", steps);
    let question = Progress::new(&spec, vec![ProgressSet::new("B", ["b"]).with_condition(["c"])]);
    let other_set = ("/question/safety/progress/0/actions", json!(["a"]));
    let other_condition = ("/question/safety/progress/0/condition", json!(["d"]));
    let with_a_stranger = steps(json!([[0, 0], [1, 0], [4, 0]]));
    forge(
        &question,
        &[steps(json!([])), steps(json!([[1, 0]])), with_a_stranger, other_set, other_condition, all_is_well],
    );

    let text = "P = (a -> b -> P | b -> STOP). Q = (a -> c -> Q | c -> b -> Q). ||S = (P || Q).";
    let parts = read_composition(&Source::new("s.lts", text), &ReadOptions::default()).unwrap().unwrap();
    let path = |path| ("/evidence/safety/joint_path", path);
    let changes = [
        path(json!([])),
        path(json!([[1, [2, 0]]])),
        path(json!([[7, []]])),
        ("/evidence", json!({ "safety": "exploration" })),
    ];
    forge(&Safety::of_composition(&parts), &changes);
}
