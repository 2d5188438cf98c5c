//! An attack in the user's terms: as a list of nodes, and as one play in words.

use std::fmt::Write;

use maymust_analysis::bounded_game::{Attack, Move, Pair};
use maymust_analysis::rewrite::{Duel, MOST_NODES};
use maymust_base::{Limit, Limits};
use maymust_model::formats::mts::Name;

/// The most constants and bytes of names that a listed attack or relation may hold.
pub(super) const MOST_TEXT: usize = 1 << 23;
/// The most rounds that a play shows. Those in the middle are left out.
const MOST_ROUNDS: usize = 24;
const SIDES: [&str; 2] = ["left", "right"];

/// What the attacker does at one pair of states or terms.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct AttackNode {
    /// The left state.
    pub left: String,
    /// The right state.
    pub right: String,
    /// The side that the attacker moves on: `left` or `right`.
    pub side: &'static str,
    /// The action that it takes. There is none if the labels of the two states differ, which ends the play.
    pub action: Option<String>,
    /// The span of its transition, if that has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub span: Option<String>,
    /// The state that it moves to.
    pub to: String,
    /// For each reply of the defender, the position of a later node.
    pub replies: Vec<usize>,
}

/// What users are told of a no.
#[derive(Clone, Debug)]
pub(super) struct Told {
    /// `None` if the attack is too large to list.
    pub nodes: Option<Vec<AttackNode>>,
    /// The node for each initial state that the defender can pick.
    pub starts: Vec<usize>,
    pub play: String,
}

impl Told {
    /// The play is one in which the defender holds out longest.
    pub fn of_attack(duel: &mut Duel, Attack { opening, starts, nodes }: &Attack) -> Self {
        let sides = &duel.sides;
        let mut lengths = vec![0; nodes.len()];
        for (number, node) in nodes.iter().enumerate().rev() {
            lengths[number] = 1 + node.replies.iter().map(|&reply| lengths[reply]).max().unwrap_or(0);
        }
        let best = |options: &[usize]| options.iter().copied().rev().max_by_key(|&node| lengths[node]);
        let rounds = std::iter::successors(best(starts), |&node| best(&nodes[node].replies));
        let rounds: Vec<_> = rounds.map(|node| (nodes[node].pair, nodes[node].attack)).collect();
        let mut play = String::new();
        if sides.initial.iter().any(|initial| initial.len() != 1) {
            let (picked, other) = (sides.shown(opening.side, opening.to), SIDES[1 - opening.side]);
            let fate = if starts.is_empty() { "has no initial state" } else { "has no partner for it" };
            play = format!("the {} side starts at {picked}, and the {other} side {fate}\n", SIDES[opening.side]);
        }
        play += &words(duel, &rounds, true);

        let sides = &duel.sides;
        let size = |pair: Pair| sides.name_size(0, pair[0]) + sides.name_size(1, pair[1]);
        let is_small =
            nodes.len() <= MOST_NODES && nodes.iter().map(|node| size(node.pair)).sum::<usize>() <= MOST_TEXT;
        let listed = nodes.iter().map(|node| {
            let Move { side, action, to } = node.attack;
            let letter = action.map(|action| &sides.letters[action as usize]);
            AttackNode {
                left: sides.name(0, node.pair[0]),
                right: sides.name(1, node.pair[1]),
                side: SIDES[side],
                action: letter.map(|letter| letter.action.clone()),
                span: letter.and_then(|letter| letter.span.clone()),
                to: sides.name(side, to),
                replies: node.replies.clone(),
            }
        });
        Self { nodes: is_small.then(|| listed.collect()), starts: starts.clone(), play }
    }

    /// For an attack of which only one play is known, or its beginning.
    pub fn of_play(duel: &mut Duel, rounds: &[(Pair, Move)], is_over: bool) -> Self {
        Self { nodes: None, starts: Vec::new(), play: words(duel, rounds, is_over) }
    }
}

/// A line for each round, and one for how the play ends.
fn words(duel: &mut Duel, rounds: &[(Pair, Move)], is_over: bool) -> String {
    let Some(&(last_pair, last_move)) = rounds.last() else { return String::new() };
    // A defender that has the last action is stuck because a required transition was needed.
    let (side, other, mut replies) = (last_move.side, 1 - last_move.side, Vec::new());
    let unbounded = Limits::default().with(Limit::Nesting, usize::MAX).with(Limit::Product, usize::MAX);
    let is_optional = duel.sides.steps(other, last_pair[other], &mut replies, &unbounded).is_ok()
        && replies.iter().any(|reply| Some(reply.action) == last_move.action);
    let (sides, mut text) = (&duel.sides, String::new());
    let names = |pair: Pair| format!("({}, {})", sides.shown(0, pair[0]), sides.shown(1, pair[1]));
    let letter = |attack: Move| {
        let letter = &sides.letters[attack.action? as usize];
        Some(format!(
            "{}{}",
            Name(&letter.action),
            letter.span.as_ref().map_or(String::new(), |span| format!(" {span}"))
        ))
    };
    let _ = writeln!(text, "play: {}", names(rounds[0].0));
    let end = rounds.len() - 1;
    let skipped = MOST_ROUNDS / 2..if is_over { end.saturating_sub(MOST_ROUNDS / 2) } else { end };
    for (number, step) in rounds.windows(2).enumerate() {
        let (attack, next) = (step[0].1, step[1].0);
        if !skipped.contains(&number) {
            let action = letter(attack).unwrap_or_default();
            let _ = writeln!(text, "  {} takes {action} -> {}", SIDES[attack.side], names(next));
        } else if number == skipped.start && is_over {
            let _ = writeln!(text, "  ... {} more rounds", skipped.len());
        }
    }
    if !is_over {
        return text + &format!("  ... the attacker wins, but this play has more than {end} rounds\n");
    }
    let Some(action) = letter(last_move) else {
        let [ours, theirs] = [0, 1].map(|side| sides.labels(side, last_pair[side]).join(", "));
        return text + &format!("the left side has the labels {{{ours}}}, and the right side {{{theirs}}}\n");
    };
    let verb = if is_optional || (side == 1 && !duel.both_ways) { "requires" } else { "allows" };
    let lack = if is_optional { format!("only allows {action}") } else { format!("has no {action}") };
    let to = sides.shown(side, last_move.to);
    text + &format!("the {} side {verb} {action} -> {to}, but the {} side {lack}\n", SIDES[side], SIDES[other])
}
