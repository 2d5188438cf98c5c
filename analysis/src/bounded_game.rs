//! The refinement game between two systems that are unfolded only as far as the play goes.
//!
//! Pairs are expanded breadth first, one round at a time. Each attack counts its replies that are not known to lose, and
//! a pair is lost once one of its counts is zero. A pair that is not expanded counts as safe, so a loss is always real.
//! If the defender also survives when those pairs count as lost, the survivors are a relation. The cost is linear in the
//! replies that are listed.

use indexmap::IndexSet;
use maymust_base::{Limit, Limits, Result};
use rustc_hash::FxBuildHasher;

/// A left and a right state, as an [`Arena`] numbers them.
pub type Pair = [u32; 2];

/// What the attacker does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move {
    /// 0 for the left side, and 1 for the right.
    pub side: usize,
    /// `None` if it takes no transition: it picks an initial state, or points at labels that differ.
    pub action: Option<u32>,
    /// The state of `side` afterwards.
    pub to: u32,
}

/// The attacker's moves at one pair, each with the pairs after the defender's replies.
#[derive(Debug, Default)]
pub struct Attacks {
    moves: Vec<(Move, usize)>,
    replies: Vec<Pair>,
}

impl Attacks {
    /// Forgets all moves.
    pub fn clear(&mut self) {
        self.moves.clear();
        self.replies.clear();
    }

    /// Adds a move, with the states of the other side that the defender can reply with.
    pub fn push(&mut self, attack: Move, replies: impl IntoIterator<Item = u32>) {
        let pair = |reply| if attack.side == 0 { [attack.to, reply] } else { [reply, attack.to] };
        self.replies.extend(replies.into_iter().map(pair));
        self.moves.push((attack, self.replies.len()));
    }

    /// The number of moves and replies.
    pub fn size(&self) -> usize {
        self.moves.len() + self.replies.len()
    }

    /// Each move with its replies.
    pub fn iter(&self) -> impl Iterator<Item = (Move, &[Pair])> {
        self.moves
            .iter()
            .scan(0, |start, &(attack, end)| Some((attack, &self.replies[std::mem::replace(start, end)..end])))
    }
}

/// The rules of a game.
pub trait Arena {
    /// Replaces `attacks` by the moves at `pair`, or for `None` by the choices of an initial state.
    fn attacks(&mut self, pair: Option<Pair>, attacks: &mut Attacks, limits: &Limits) -> Result<()>;
}

/// Stands for the position before the initial states are picked. It is pair number 0.
const START: Pair = [u32::MAX; 2];
const NONE: u32 = u32::MAX;
/// What a pair counts towards [`Limit::Product`]. An attack and a reply count one each.
const PAIR_WEIGHT: usize = 3;

/// The part of a game that has been explored.
pub struct BoundedGame {
    pairs: IndexSet<Pair, FxBuildHasher>,
    /// For each pair, its last entry in `uses`.
    last_use: Vec<u32>,
    /// An attack that has a pair as a reply, and that pair's entry before this one.
    uses: Vec<(u32, u32)>,
    /// For each attack, the pair at which it is made.
    owners: Vec<u32>,
    losses: Losses,
    expanded: usize,
    /// The number of pairs in the layers up to the one that is being expanded, and the number of whole layers.
    layer_end: usize,
    layers: usize,
}

#[derive(Clone, Default)]
struct Losses {
    /// For each attack, how many replies are not lost.
    open_replies: Vec<u32>,
    /// For each pair, its position in `order`, or `NONE`.
    ranks: Vec<u32>,
    order: Vec<u32>,
    /// The attacks know of the losses in `order` up to here.
    spread: usize,
}

impl Losses {
    fn add(&mut self, pair: u32) {
        if self.ranks[pair as usize] == NONE {
            self.ranks[pair as usize] = self.order.len() as u32;
            self.order.push(pair);
        }
    }

    fn spread(&mut self, last_use: &[u32], uses: &[(u32, u32)], owners: &[u32]) {
        while let Some(&pair) = self.order.get(self.spread) {
            self.spread += 1;
            let mut next = last_use[pair as usize];
            while let Some(&(attack, earlier)) = uses.get(next as usize) {
                self.open_replies[attack as usize] -= 1;
                if self.open_replies[attack as usize] == 0 {
                    self.add(owners[attack as usize]);
                }
                next = earlier;
            }
        }
    }
}

impl Default for BoundedGame {
    fn default() -> Self {
        let (pairs, uses, owners, losses) = Default::default();
        let mut game = Self { pairs, last_use: Vec::new(), uses, owners, losses, expanded: 0, layer_end: 1, layers: 0 };
        game.number(START);
        game
    }
}

impl BoundedGame {
    fn number(&mut self, pair: Pair) -> usize {
        let (number, is_new) = self.pairs.insert_full(pair);
        if is_new {
            self.last_use.push(NONE);
            self.losses.ranks.push(NONE);
        }
        number
    }

    /// Explores until the attacker has won, no pair is left, or `most_rounds` are searched.
    ///
    /// It can go on after its share of work has run out.
    pub fn advance(&mut self, arena: &mut impl Arena, most_rounds: usize, limits: &Limits) -> Result<()> {
        let mut attacks = Attacks::default();
        while !self.is_lost() && self.expanded < self.pairs.len() && self.layers <= most_rounds {
            limits.check_time()?;
            let size = PAIR_WEIGHT * self.pairs.len() + self.uses.len() + self.owners.len();
            limits.check(Limit::Product, size, "the game")?;
            arena.attacks((self.expanded > 0).then(|| self.pairs[self.expanded]), &mut attacks, limits)?;
            self.expand(&attacks);
            if self.expanded == self.layer_end {
                self.losses.spread(&self.last_use, &self.uses, &self.owners);
                (self.layer_end, self.layers) = (self.pairs.len(), self.layers + 1);
            }
            limits.spend(10 + 4 * attacks.size())?;
        }
        Ok(())
    }

    fn expand(&mut self, attacks: &Attacks) {
        let owner = self.expanded as u32;
        self.expanded += 1;
        // What lies behind a pair that is lost at once does not matter.
        if attacks.iter().any(|(_, replies)| replies.iter().all(|&reply| self.rank(reply).is_some())) {
            return self.losses.add(owner);
        }
        for (_, replies) in attacks.iter() {
            let (attack, mut open) = (self.owners.len() as u32, 0);
            for &reply in replies {
                let reply = self.number(reply);
                if self.losses.ranks[reply] == NONE {
                    open += 1;
                    self.uses.push((attack, self.last_use[reply]));
                    self.last_use[reply] = self.uses.len() as u32 - 1;
                }
            }
            self.owners.push(owner);
            self.losses.open_replies.push(open);
        }
    }

    /// Whether the attacker wins.
    pub fn is_lost(&self) -> bool {
        self.losses.ranks[0] != NONE
    }

    /// How many rounds are searched in full.
    pub fn rounds(&self) -> usize {
        self.layers.saturating_sub(1)
    }

    /// The order in which the pairs were lost. A lost pair has an attack whose replies all have lower ranks.
    pub fn rank(&self, pair: Pair) -> Option<u32> {
        Some(self.losses.ranks[self.pairs.get_index_of(&pair)?]).filter(|&rank| rank != NONE)
    }

    /// The expanded pairs among which the defender can keep the play for ever, if it can from the start.
    pub fn refuge(&self) -> Option<impl Fn(Pair) -> bool> {
        let mut losses = self.losses.clone();
        (self.expanded..self.pairs.len()).for_each(|pair| losses.add(pair as u32));
        losses.spread(&self.last_use, &self.uses, &self.owners);
        let ranks = losses.ranks;
        (ranks[0] == NONE)
            .then_some(move |pair: Pair| self.pairs.get_index_of(&pair).is_some_and(|it| ranks[it] == NONE))
    }
}

/// A strategy of the attacker that wins in finitely many rounds.
#[derive(Clone, Debug)]
pub struct Attack {
    /// The initial state that it picks.
    pub opening: Move,
    /// The node for each initial state of the other side.
    pub starts: Vec<usize>,
    /// The pairs that can come up.
    pub nodes: Vec<Node>,
}

/// What the attacker does at one pair.
#[derive(Clone, Debug)]
pub struct Node {
    /// Where the play is.
    pub pair: Pair,
    /// The attacker's move.
    pub attack: Move,
    /// For each reply, a later node.
    pub replies: Vec<usize>,
}

/// The attack that always goes on to pairs of lower `rank`, or `None` if the ranks allow none.
pub fn attack_by_rank(
    arena: &mut impl Arena,
    rank: impl Fn(Pair) -> Option<u32>,
    limits: &Limits,
) -> Result<Option<Attack>> {
    let (mut pairs, mut attacks) = (IndexSet::<_, FxBuildHasher>::from_iter([START]), Attacks::default());
    let (mut nodes, mut size) = (Vec::new(), 0);
    while let Some(&pair) = pairs.get_index(nodes.len()) {
        limits.check_time()?;
        let at = (!nodes.is_empty()).then_some(pair);
        arena.attacks(at, &mut attacks, limits)?;
        let own = at.and_then(&rank).unwrap_or(NONE);
        let highest = |replies: &[Pair]| replies.iter().try_fold(0, |most, &reply| Some(most.max(rank(reply)? + 1)));
        let winning = attacks.iter().filter_map(|it| Some((highest(it.1).filter(|&most| most <= own)?, it)));
        let Some((_, (attack, replies))) = winning.min_by_key(|(most, it)| (*most, it.1.len())) else {
            return Ok(None);
        };
        size += PAIR_WEIGHT + replies.len();
        limits.check(Limit::Product, size, "the attack")?;
        let replies = replies.iter().map(|&reply| pairs.insert_full(reply).0).collect();
        nodes.push((std::cmp::Reverse(own), nodes.len(), Node { pair, attack, replies }));
    }
    // By falling rank, every reply comes later. The start stays first, and is then taken off.
    nodes.sort_unstable_by_key(|&(rank, found, _)| (rank, found));
    let mut places = vec![0; nodes.len()];
    nodes.iter().skip(1).enumerate().for_each(|(place, &(_, found, _))| places[found] = place);
    let mut nodes = nodes.into_iter().map(|(.., mut node)| {
        node.replies.iter_mut().for_each(|reply| *reply = places[*reply]);
        node
    });
    Ok(nodes.next().map(|start| Attack { opening: start.attack, starts: start.replies, nodes: nodes.collect() }))
}

/// Few pairs that are `safe` and that answer each other's attacks, where the safe pairs as a whole do.
pub fn relation(arena: &mut impl Arena, safe: impl Fn(Pair) -> bool, limits: &Limits) -> Result<Vec<Pair>> {
    let (mut pairs, mut attacks) = (IndexSet::<_, FxBuildHasher>::from_iter([START]), Attacks::default());
    let mut next = 0;
    while let Some(&pair) = pairs.get_index(next) {
        limits.check_time()?;
        limits.check(Limit::Product, pairs.len(), "the relation")?;
        arena.attacks((next > 0).then_some(pair), &mut attacks, limits)?;
        for (_, replies) in attacks.iter() {
            if !replies.iter().any(|reply| pairs.contains(reply)) {
                pairs.extend(replies.iter().copied().find(|&reply| safe(reply)));
            }
        }
        next += 1;
    }
    Ok(pairs.into_iter().skip(1).collect())
}
