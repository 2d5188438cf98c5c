//! The game on stacks as dual-Horn clauses, in a formula with one existential block.
//!
//! The variable of a position and a set T of exits says that the defender survives from there, leaving only by exits in T.
//! An exit must be in T. A head needs a reply to each attack. A head over a rest needs a set U for the head, such that
//! each exit in U, put over the rest, survives with T. Sets hold only exits that the position can reach, and the formula is
//! exponential in their number. Two finite sides have no exits, so the variables are then the pairs.

use indexmap::{IndexMap, IndexSet};
use maymust_analysis::rewrite::stacks::{Position, START, Stacks, Summary};
use maymust_base::{Limit, Limits, Result};
use maymust_solvers::{Assignment, Cnf, Lit, Prefix, Qbf};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// What a variable with its set counts towards [`Limit::Product`].
const VARIABLE_WEIGHT: usize = 4;

/// The variable of each position and sorted set of exits.
pub struct Decoder(IndexMap<(Position, Vec<Position>), Lit, FxBuildHasher>);

impl Decoder {
    /// The defender's summaries that `model` claims.
    pub fn summaries(&self, model: &Assignment, stacks: &Stacks) -> Vec<Summary> {
        let claimed = self
            .0
            .iter()
            .filter(|&(&(position, _), &lit)| position != START && is_head(stacks, position) && model.value(lit));
        claimed.map(|((head, exits), _)| stacks.summary(*head, exits)).collect()
    }
}

fn is_head(stacks: &Stacks, position: Position) -> bool {
    stacks.split(position).is_some_and(|(head, _)| head == position)
}

/// What happens to the exits that a position reaches.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Flow {
    /// This position reaches them too.
    Into(Position),
    /// They are put over the rest of this position, which reaches what the results do.
    Over(Position),
}

/// For each position that a play can reach, the exits that it can leave by.
fn reachable_exits(stacks: &mut Stacks, limits: &Limits) -> Result<FxHashMap<Position, Vec<Position>>> {
    let (mut exits, mut flows) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::<_, Vec<_>>::default());
    // Each flow and each exit is handled once, and meets those of the other kind that were handled before it.
    let (mut new_flows, mut known_flows) = (IndexSet::<_, FxBuildHasher>::from_iter([(START, Flow::Into(START))]), 0);
    let (mut new_exits, mut seen, mut meetings) = (Vec::new(), FxHashSet::default(), Vec::new());
    loop {
        limits.check_time()?;
        limits.check(Limit::Product, stacks.size() + 2 * (new_flows.len() + seen.len()), "the game")?;
        if let Some((exit, flow)) = meetings.pop() {
            match flow {
                Flow::Into(position) => new_exits.extend(seen.insert((position, exit)).then_some((position, exit))),
                Flow::Over(position) => {
                    let rest = stacks.split(position).expect("an exit has no rest").1;
                    new_flows.insert((stacks.resume(exit, rest), Flow::Into(position)));
                }
            }
        } else if let Some((position, exit)) = new_exits.pop() {
            exits.entry(position).or_default().push(exit);
            meetings.extend(flows[&position].iter().map(|&flow| (exit, flow)));
        } else if let Some(&(position, flow)) = new_flows.get_index(known_flows) {
            known_flows += 1;
            meetings.extend(exits.entry(position).or_default().iter().map(|&exit| (exit, flow)));
            let own = flows.entry(position).or_default();
            own.push(flow);
            match stacks.split(position) {
                _ if own.len() > 1 => {}
                None => meetings.push((position, Flow::Into(position))),
                Some((head, _)) if head != position => _ = new_flows.insert((head, Flow::Over(position))),
                Some(_) => {
                    for attack in stacks.attacks(position, limits)? {
                        new_flows.extend(stacks.attack(attack).1.iter().map(|&reply| (reply, Flow::Into(position))));
                    }
                }
            }
        } else {
            exits.values_mut().for_each(|exits| exits.sort_unstable());
            return Ok(exits);
        }
    }
}

struct Encoder {
    reachable: FxHashMap<Position, Vec<Position>>,
    variables: Decoder,
    cnf: Cnf,
}

impl Encoder {
    /// That the defender survives from `position`, leaving only by `allowed`.
    fn survives(&mut self, position: Position, allowed: &[Position], stacks: &Stacks) -> Lit {
        let is_allowed = |exit: &Position| allowed.binary_search(exit).is_ok();
        if stacks.split(position).is_none() {
            return Lit::constant(is_allowed(&position));
        }
        let relevant = self.reachable[&position].iter().copied().filter(is_allowed).collect();
        *self.variables.0.entry((position, relevant)).or_insert_with(|| self.cnf.new_lit())
    }
}

/// A formula that is true exactly if the defender wins.
pub fn encode(stacks: &mut Stacks, limits: &Limits) -> Result<(Qbf, Decoder)> {
    let reachable = reachable_exits(stacks, limits)?;
    let mut encoder = Encoder { reachable, variables: Decoder(IndexMap::default()), cnf: Cnf::new() };
    let start = encoder.survives(START, &[], stacks);
    encoder.cnf.add_clause([start]);
    let mut next = 0;
    while let Some(((position, allowed), claim)) =
        encoder.variables.0.get_index(next).map(|(it, &lit)| (it.clone(), lit))
    {
        next += 1;
        let (head, rest) = stacks.split(position).expect("an exit has no variable");
        limits.check_time()?;
        limits.check(Limit::Instance, encoder.cnf.literal_count(), "the formula")?;
        if head == position {
            for attack in stacks.attacks(head, limits)? {
                let replies = stacks.attack(attack).1.iter().map(|&reply| encoder.survives(reply, &allowed, stacks));
                let clause: Vec<_> = replies.chain([!claim]).collect();
                encoder.cnf.add_clause(clause);
            }
            continue;
        }
        // More exits only help the head. So U has each that is sure to survive, and none that is sure not to.
        let (mut certain, mut doubtful) = (Vec::new(), Vec::new());
        for exit in encoder.reachable[&head].clone() {
            let below = stacks.resume(exit, rest);
            let survives = encoder.survives(below, &allowed, stacks);
            match survives.as_constant() {
                Some(is_safe) => certain.extend(is_safe.then_some(exit)),
                None => doubtful.push((exit, survives)),
            }
        }
        let subsets = 1_usize.checked_shl(doubtful.len() as u32).unwrap_or(usize::MAX);
        let literals = subsets.saturating_mul(3 + doubtful.len()).saturating_add(encoder.cnf.literal_count());
        limits.check(Limit::Instance, literals, "the formula")?;
        let variables = subsets.saturating_add(encoder.variables.0.len());
        limits.check(
            Limit::Product,
            variables.saturating_mul(VARIABLE_WEIGHT),
            "the set of the formula's variables",
        )?;
        let mut options = vec![!claim];
        for subset in 0..subsets {
            limits.check_time()?;
            let (option, mut exits) = (encoder.cnf.new_lit(), certain.clone());
            for (_, &(exit, survives)) in doubtful.iter().enumerate().filter(|(bit, _)| subset >> bit & 1 == 1) {
                encoder.cnf.add_clause([!option, survives]);
                exits.push(exit);
            }
            exits.sort_unstable();
            let head_survives = encoder.survives(head, &exits, stacks);
            encoder.cnf.add_clause([!option, head_survives]);
            options.push(option);
        }
        encoder.cnf.add_clause(options);
    }
    Ok((Qbf::new(Prefix::new(), encoder.cnf), encoder.variables))
}
