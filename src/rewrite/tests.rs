use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use maymust_analysis::rewrite::{Classes, Duel};
use maymust_base::{ErrorKind, Limit, Limits};
use maymust_model::random::{self, Shape};
use maymust_model::{Kind, Spec};
use serde_json::{Value, json};

use super::{RewriteRefinement, System};
use crate::certificate::Certificate;
use crate::{Decide, Options, Question};

type Word = Vec<u8>;
type Pair = [Word; 2];
/// A monotone formula over exits, as its minimal sets.
type Sets = BTreeSet<BTreeSet<Pair>>;

/// A sequential side: a start, and rules of a prefix, an action, whether it is required, and a new prefix.
struct Sequential {
    start: Word,
    rules: Vec<(Word, u8, bool, Word)>,
    /// The length of the prefixes, or 0 for a finite side.
    window: usize,
}

impl Sequential {
    /// If it is `visible`, the actions 0, 1 and 2 pop, keep and push.
    fn random(rng: &mut Rng, window: usize, visible: bool, required: f64) -> Self {
        let word = |rng: &mut Rng, length: usize| (0..length).map(|_| rng.u8(b'A'..=b'B')).collect::<Word>();
        let rule = |rng: &mut Rng| {
            let action = rng.u8(..3);
            let length =
                if window == 0 { 1 } else { window - 1 + if visible { action.into() } else { rng.usize(..3) } };
            (word(rng, window.max(1)), action, rng.f64() < required, word(rng, length))
        };
        let count = (if required > 0.5 { 3 } else { 7 }) * window.max(1);
        let length = window.max(1) + usize::from(window > 0 && rng.bool());
        Self { start: word(rng, length), rules: (0..count).map(|_| rule(rng)).collect(), window }
    }

    fn system(&self) -> System {
        let text = |word: &Word| word.iter().map(|&symbol| format!("{}.", symbol as char)).collect::<String>() + "_";
        let rules = self.rules.iter().map(|(old, action, must, new)| {
            format!("{} a{action}{} {}\n", text(old), if *must { '!' } else { '?' }, text(new))
        });
        format!("mprs random [ {}\n{} ]", text(&self.start), rules.collect::<String>()).parse().unwrap()
    }

    fn steps(&self, word: &Word) -> Vec<(u8, bool, Word)> {
        let rewrite = |(old, action, must, new): &(Word, _, _, Word)| {
            Some((*action, *must, [new, word.strip_prefix(&old[..])?].concat()))
        };
        self.rules.iter().filter_map(rewrite).collect()
    }
}

/// For each attack, the pairs after the replies.
fn attacks_naive(sides: &[Sequential; 2], pair: &Pair, both_ways: bool) -> Vec<Vec<Pair>> {
    let mut attacks = Vec::new();
    // Each side refines the other by its own two clauses: allowed steps go rightwards, and required ones back.
    for (side, only_required) in
        [(0, false), (1, true), (1, false), (0, true)].into_iter().take(if both_ways { 4 } else { 2 })
    {
        let steps =
            |side: usize| sides[side].steps(&pair[side]).into_iter().filter(move |step| step.1 || !only_required);
        for (action, _, to) in steps(side) {
            let replies = steps(1 - side).filter(|reply| reply.0 == action);
            attacks.push(replies.map(|(.., it)| if side == 0 { [to.clone(), it] } else { [it, to.clone()] }).collect());
        }
    }
    attacks
}

fn minimal(sets: Sets) -> Sets {
    sets.iter().filter(|set| !sets.iter().any(|other| other != *set && other.is_subset(set))).cloned().collect()
}

fn all_of(parts: impl Iterator<Item = Sets>) -> Sets {
    parts.fold(Sets::from([BTreeSet::new()]), |ours, theirs| {
        minimal(ours.iter().flat_map(|one| theirs.iter().map(move |other| one | other)).collect())
    })
}

/// The minimal sets of exits that the attacker can force from `pair`, by the table so far.
fn forced(pair: &Pair, windows: [usize; 2], table: &mut BTreeMap<Pair, Sets>) -> Sets {
    if (0..2).any(|side| pair[side].len() < windows[side]) {
        return Sets::from([BTreeSet::from([pair.clone()])]);
    }
    let parts = [0, 1].map(|side| pair[side].split_at(windows[side].max(1)));
    let sets = table.entry(parts.map(|(head, _)| head.to_vec())).or_default().clone();
    let mut below = |exit: &Pair| forced(&[0, 1].map(|side| [&exit[side], parts[side].1].concat()), windows, table);
    minimal(sets.iter().flat_map(|set| all_of(set.iter().map(&mut below))).collect())
}

/// The whole table of the attacker's minimal sets, recomputed until it is stable.
fn saturation_naive(sides: &[Sequential; 2], both_ways: bool) -> bool {
    let windows = sides.each_ref().map(|side| side.window);
    let start = sides.each_ref().map(|side| {
        let length = if side.window == 0 { 1 } else { 4 + side.window };
        side.start.iter().copied().chain(std::iter::repeat(b'#')).take(length).collect()
    });
    let mut table = BTreeMap::new();
    loop {
        let (before, is_lost) = (table.clone(), !forced(&start, windows, &mut table).is_empty());
        for head in before.keys() {
            let attacks = attacks_naive(sides, head, both_ways);
            let sets =
                attacks.iter().flat_map(|replies| all_of(replies.iter().map(|it| forced(it, windows, &mut table))));
            let sets = minimal(sets.collect());
            table.insert(head.clone(), sets);
        }
        if is_lost || table == before {
            return !is_lost;
        }
    }
}

fn verdict(question: &RewriteRefinement, options: &Options) -> (bool, &'static str) {
    let mut decided = question.decide(options).unwrap();
    let text = decided.certificate().unwrap().to_string();
    let mut opposite: Value = text.parse().unwrap();
    opposite["answer"] = json!(if decided.holds() { "no" } else { "yes" });
    assert!(flaw(&opposite).is_some() && flaw(&text.parse().unwrap()).is_none());
    assert!(decided.is_checked() && (decided.holds() || decided.answer().attack().is_some()));
    (decided.holds(), decided.answer().route())
}

fn flaw(certificate: &Value) -> Option<String> {
    certificate.to_string().parse::<Certificate>().unwrap().flaw(&Limits::default()).unwrap()
}

#[test]
fn saturation_and_its_formula_agree_with_the_whole_table() {
    let (rng, mut saturated) = (&mut Rng::with_seed(1), [0; 2]);
    let by_solver = Options::default().with_solver("builtin".parse().unwrap());
    for round in 0..600_usize {
        let windows = [[1, 0], [0, 1], [2, 0], [0, 2], [1, 1], [1, 2], [2, 1], [2, 2]][round % 8];
        let (visible, both_ways) = (!windows.contains(&0), round.is_multiple_of(11));
        let sides =
            [(0, 0.8), (1, 0.05)].map(|(side, required)| Sequential::random(rng, windows[side], visible, required));
        let ([left, right], expected) = (sides.each_ref().map(Sequential::system), saturation_naive(&sides, both_ways));
        let question = RewriteRefinement::new(&left, &right).birefinement(both_ways);
        let (holds, route) = verdict(&question, &Options::default());
        assert_eq!(holds, expected, "{left}{right}");
        saturated[usize::from(holds)] += usize::from(route == "saturation");
        if round.is_multiple_of(3) {
            assert_eq!(verdict(&question, &by_solver).0, expected, "{left}{right}");
        }
    }
    assert!(saturated.iter().all(|&count| count > 30), "{saturated:?}");
}

/// The greatest relation in which labels agree, and allowed and required transitions are each matched both ways.
fn birefines_naive(specs: [&Spec; 2]) -> bool {
    let steps = |side: usize, state, only_required: bool| {
        let (spec, flat) = (specs[side], specs[side].flat());
        let steps = flat.steps(state).iter().filter(|step| step.is_required() || !only_required);
        steps
            .map(|&step| flat.transition(step))
            .map(|it| ((&spec.actions()[it.action], it.span), it.target))
            .collect::<Vec<_>>()
    };
    let pairs = specs[0].state_ids().flat_map(|s| specs[1].state_ids().map(move |t| (s, t)));
    let mut related: BTreeSet<_> = pairs.filter(|&(s, t)| specs[0].label_names(s) == specs[1].label_names(t)).collect();
    for _ in 0..related.len() {
        let before = related.clone();
        related.retain(|&(s, t)| {
            [false, true].into_iter().all(|only_required| {
                let (ours, theirs) = (steps(0, s, only_required), steps(1, t, only_required));
                let fits = |x: &(_, _), y: &(_, _)| x.0 == y.0 && before.contains(&(x.1, y.1));
                ours.iter().all(|x| theirs.iter().any(|y| fits(x, y)))
                    && theirs.iter().all(|y| ours.iter().any(|x| fits(x, y)))
            })
        });
    }
    let [ours, theirs] = specs.map(Spec::initial);
    ours.iter().all(|&s| theirs.iter().any(|&t| related.contains(&(s, t))))
        && theirs.iter().all(|&t| ours.iter().any(|&s| related.contains(&(s, t))))
}

#[test]
fn finite_birefinement_is_the_greatest_fixed_point() {
    let (rng, mut answers) = (&mut Rng::with_seed(2), [0; 2]);
    let by_solver = Options::default().with_solver("builtin".parse().unwrap());
    for round in 0..300 {
        let shape = Shape {
            labels: if round % 3 == 0 { &["p"] } else { &[] },
            spans: round % 4 == 0,
            ..Shape::small(Kind::Mts)
        };
        let left = random::spec(rng, &shape);
        // A copy in which perhaps one transition has changed its mode.
        let text = left.to_string();
        let musts: Vec<_> = text.match_indices("must ").map(|(at, _)| at).collect();
        let changed = rng.choice(musts).map_or(text.clone(), |at| format!("{}may{}", &text[..at], &text[at + 4..]));
        let right: Spec = if round % 5 == 0 { random::spec(rng, &shape) } else { changed.parse().unwrap() };
        let (question, expected) =
            (RewriteRefinement::new(&left, &right).birefinement(true), birefines_naive([&left, &right]));
        assert_eq!(verdict(&question, &Options::default()), (expected, "bisimulation"), "{left}{right}");
        assert_eq!(verdict(&question, &by_solver).0, expected, "{left}{right}");
        assert_eq!(question.decide(&Options::default()).unwrap().to_json().unwrap()["relation"].is_array(), expected);
        answers[usize::from(expected)] += 1;
    }
    assert!(answers.iter().all(|&count| count > 30), "{answers:?}");
}

/// On sequential systems saturation is exact, and on finite ones the partition is. Elsewhere a short attack is a no.
#[test]
fn classes_agree_with_the_other_routes() {
    let (rng, mut answers) = (&mut Rng::with_seed(3), [0; 2]);
    let limits = Limits::default().with(Limit::States, 100).with(Limit::Product, 100_000);
    for round in 0..160 {
        let terms = ["_", "X", "Y", "X.Y", "Y.X", "Y.Y", "X|Y", "Y|Y", "(X|Y).X"];
        let terms = &terms[..if round % 2 == 0 { 6 } else { 9 }];
        let rules = ["X a!", "Y a!", "X a?", "Y b?", "X b?"].into_iter().filter_map(|rule| {
            let right = terms[rng.usize(..terms.len())];
            (rng.u8(..5) > 0).then(|| format!("{rule} {right}\n"))
        });
        let system: System = format!("mprs random [ X\n{} ]", rules.collect::<String>()).parse().unwrap();
        for finite in ["must a -> s", "must a -> s; may b -> s", "must a -> s; may b -> t }; state t { must a -> s"] {
            let finite: Spec = format!("state s {{ {finite} }}").parse().unwrap();
            let duel = Duel::new([(&system).into(), (&finite).into()], true).unwrap();
            let holds = Classes::new(duel, 1).advance(&limits).unwrap();
            let question = RewriteRefinement::new(&system, &finite).birefinement(true);
            assert_eq!(
                verdict(&question, &Options::default().with_limits(limits.clone())).0,
                holds,
                "{system}{finite}"
            );
            answers[usize::from(holds)] += 1;
        }
    }
    assert!(answers.iter().all(|&count| count > 10), "{answers:?}");
}

fn question(body: &str) -> (System, System) {
    let mut left: System = format!("mprs test [ {body} ]").parse().unwrap();
    let right = left.take_right_side().unwrap();
    (left, right)
}

#[test]
fn the_search_finds_an_attack_at_exactly_its_depth_and_says_how_far_it_looked() {
    let (left, right) = question("X <= Y0  X a? X|X  Y0 a? Y1|Z  Y1 a? Y2  Y2 a? _  Z b? Z|Z");
    let ask = |depth| RewriteRefinement::new(&left, &right).max_depth(depth).ask(&Options::default());
    let error = ask(3).unwrap_err();
    assert_eq!((error.kind(), error.depth()), (ErrorKind::Limit, Some(3)));
    let answer = ask(4).unwrap();
    assert_eq!((answer.holds(), answer.route(), answer.attack().unwrap().len()), (false, "search", 4));
}

#[test]
fn equal_terms_are_trusted_only_under_equal_rules() {
    let (left, right) = question("X <= Y  X a! X|Z  Y a? X|Z  Z b? Z.X");
    assert_eq!(verdict(&RewriteRefinement::new(&left, &right), &Options::default()), (true, "search"));
    let other: System = "mprs other [ X  X a! X|Z  Z b! Z.X ]".parse().unwrap();
    assert_eq!(
        verdict(&RewriteRefinement::new(&left, &other).birefinement(true), &Options::default()),
        (false, "search")
    );
}

/// Evidence for one pair of sides must not pass for a pair with the opposite answer.
#[test]
fn evidence_is_rejected_once_the_answer_changes() {
    let stack = "S <= q  S push! A.S  A push! A.A  A pop! _  q push? r  r push? r  r pop? r";
    let pool = "X <= s  X a! X|Y  Y a! _  s a! s";
    for (body, both_ways, kind, side, old, new) in [
        (stack, false, "defences", 1, "r pop? r", "r pop? q"),
        ("S <= q  S push! A.S  A push! A.A  A pop! _  q push? q", false, "wins", 1, "q push? q", "q push? q  q pop? q"),
        (pool, true, "classes", 0, "Y a! _", "Y a! Z  Z a! W  W b! _"),
        ("X <= s  X a! X|Y  Y a! Z  Z b! _  s a! s", true, "stray_class", 0, "Z b! _", "Z a! _"),
        ("X <= Y  X a! X|X  X b? _  Y a? Y|Y", false, "attack", 1, "Y a? Y|Y", "Y a? Y|Y  Y b? Y"),
        ("X <= Y  X a! X|Z  Y a? X|Z  Z b? Z.X", false, "relation", 1, "Z b? Z.X", "Z b! Z.X"),
    ] {
        let (left, right) = question(body);
        let question = RewriteRefinement::new(&left, &right).birefinement(both_ways);
        let text = question.decide(&Options::default()).unwrap().certificate().unwrap().to_string();
        let mut forged: Value = text.parse().unwrap();
        assert!(forged["evidence"]["rewrite"]["proof"].get(kind).is_some(), "{text}");
        let changed = forged["specifications"][side].as_str().unwrap().replace(old, new);
        forged["specifications"][side] = changed.into();
        assert!(flaw(&forged).is_some(), "{kind}");
    }
}

#[test]
fn summaries_and_attacks_that_go_in_circles_are_rejected() {
    let (left, right) = question("X <= q  X a! X.X  q a? q");
    let sides = [left.to_string(), right.to_string()];
    let terms = json!([{ "constant": "X" }, { "constant": "q" }, { "then": [2, 2] }]);
    let node =
        |left, to, reply| json!({ "pair": [left, 3], "side": 0, "letter": ["a", null], "to": to, "replies": [reply] });
    for proof in [
        json!({ "wins": { "stacked": [true, false], "heads": [[[2, 3], []]] } }),
        json!({ "wins": { "stacked": [true, false], "heads": [[[2, 3], [[2, 3]]]] } }),
        json!({ "attack": { "side": 0, "state": 2, "starts": [0], "nodes": [node(2, 4, 0)] } }),
        json!({ "attack": { "side": 0, "state": 2, "starts": [], "nodes": [] } }),
        json!({ "attack": { "side": 7, "state": 9, "starts": [], "nodes": [] } }),
    ] {
        let forged = json!({
            "version": 3, "answer": "no", "question": { "rewrite": { "birefinement": false } },
            "specifications": sides, "evidence": { "rewrite": { "terms": terms, "proof": proof } },
        });
        assert!(flaw(&forged).is_some(), "{proof}");
    }
}
