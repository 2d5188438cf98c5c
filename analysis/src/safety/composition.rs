//! Safety of a composition that is never built: breadth-first search over its states, packed into a few words each.
//!
//! No transition is stored, and each state is tested when it is first met. So the search ends within the layer of the
//! nearest violation, and the path to it is a shortest one. Each joint is tried only where its *leader* can take it: the
//! member that can do so in the smallest share of its states.

use maymust_base::{Limit, Limits, Result};
use maymust_model::composition::{Composition, Joint};
use maymust_model::declared::is_end;
use maymust_model::{Id, Spec};

use super::reach::STRIDE;
use super::table::{PRESENT, StateTable};

/// A step of a composition: the position of its joint, and the new state of each member.
pub type JointStep = (usize, Vec<usize>);

/// What the search of a composition has found.
pub struct Exploration {
    /// A shortest path to `ERROR`, or to a deadlock other than `END`.
    pub trace: Option<Vec<JointStep>>,
    /// The parts that are in `ERROR` at its end.
    pub failed: Vec<usize>,
    /// The number of states that were met.
    pub states: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Move {
    action: u32,
    target: u32,
    is_required: bool,
}

/// A process, and where its state lies in that of the whole.
struct Part {
    word: usize,
    shift: u32,
    mask: u64,
    /// For each state, its moves, sorted.
    moves: Vec<Box<[Move]>>,
    /// For each state, the joints that this part leads and can take there.
    leads: Vec<Vec<u32>>,
}

impl Part {
    #[inline]
    fn state(&self, packed: &[u64]) -> usize {
        (packed[self.word] >> self.shift & self.mask) as usize
    }

    #[inline]
    fn set(&self, packed: &mut [u64], state: u32) {
        packed[self.word] = packed[self.word] & !(self.mask << self.shift) | u64::from(state) << self.shift;
    }

    /// The moves with `action` in its state within `packed`.
    #[inline]
    fn options(&self, packed: &[u64], action: u32) -> &[Move] {
        let moves = &self.moves[self.state(packed)];
        let rest = &moves[moves.partition_point(|other| other.action < action)..];
        &rest[..rest.iter().take_while(|other| other.action == action).count()]
    }
}

struct Machine<'a> {
    composition: &'a Composition,
    parts: Vec<Part>,
    /// For each joint, its parts with their actions. The leader is last, since it is known to be able.
    members: Vec<Vec<(usize, u32)>>,
    /// The parts that have an `ERROR`, with that state.
    errors: Vec<(usize, usize)>,
    width: usize,
    limits: &'a Limits,
}

/// Searches the composition up to its nearest violation of safety.
pub fn explore(composition: &Composition, limits: &Limits) -> Result<Exploration> {
    let machine = Machine::new(composition, limits)?;
    let (width, mut state) = (machine.width, machine.initial());
    let (mut table, mut parents) = (StateTable::new(width), vec![0]);
    table.insert(&state);
    let (mut next, mut is_found) = (0, machine.is_unsafe(&state));
    let (mut enabled, mut successors) = (Vec::new(), Vec::new());
    while next < table.len() && !is_found {
        if next.is_multiple_of(STRIDE) {
            limits.check_time()?;
        }
        state.copy_from_slice(table.get(next));
        machine.enabled(&state, &mut enabled);
        successors.clear();
        enabled.iter().try_for_each(|&joint| machine.take(&state, joint as usize, &mut successors))?;
        table.prefetch(&successors);
        for successor in successors.chunks_exact(width) {
            if table.insert(successor) {
                parents.push(next as u32);
                is_found = machine.is_unsafe(successor);
                if is_found {
                    break;
                }
                limits.check(Limit::States, table.len(), "the composition")?;
                limits.check(Limit::Product, table.len() * width, "the composition")?;
            }
        }
        next += 1;
    }
    if !is_found {
        return Ok(Exploration { trace: None, failed: Vec::new(), states: table.len() });
    }
    let (mut trace, mut at) = (Vec::new(), table.len() - 1);
    let failed = machine.failed(table.get(at)).collect();
    while at > 0 {
        trace.push(machine.step_between(table.get(parents[at] as usize), table.get(at))?);
        at = parents[at] as usize;
    }
    trace.reverse();
    Ok(Exploration { trace: Some(trace), failed, states: table.len() })
}

impl<'a> Machine<'a> {
    fn new(composition: &'a Composition, limits: &'a Limits) -> Result<Self> {
        let (specs, mut parts, mut used) = (composition.parts(), Vec::new(), PRESENT.count_ones() as usize);
        for spec in specs {
            // A part's bits lie within one word.
            let bits = spec.state_count().next_power_of_two().ilog2() as usize;
            let start = if used % 64 + bits > 64 { used.next_multiple_of(64) } else { used };
            used = start + bits;
            let (word, shift) = if bits == 0 { (0, 0) } else { (start / 64, start as u32 % 64) };
            let leads = vec![Vec::new(); spec.state_count()];
            parts.push(Part { word, shift, mask: (1 << bits) - 1, moves: sorted_moves(spec), leads });
        }
        // For each part and action, the states that can take it.
        let able = |(part, spec): (&Part, &Spec)| {
            let mut able = vec![Vec::new(); spec.actions().len()];
            for (state, moves) in part.moves.iter().enumerate() {
                moves.chunk_by(|a, b| a.action == b.action).for_each(|same| able[same[0].action as usize].push(state));
            }
            able
        };
        let able: Vec<_> = parts.iter().zip(specs).map(able).collect();
        let (mut all_members, mut size) = (Vec::new(), 0);
        for (joint, Joint { members, .. }) in composition.wiring().joints.iter().enumerate() {
            let id = |part: usize, action| specs[part].actions().find(action).expect("a member has its action").index();
            let mut members: Vec<_> = members.iter().map(|(part, action)| (*part, id(*part, action) as u32)).collect();
            let share = |&(part, action): &(usize, u32)| {
                ((able[part][action as usize].len() as u64) << 32) / specs[part].state_count() as u64
            };
            members.sort_by_key(share);
            members.rotate_left(1);
            let (leader, action) = members[members.len() - 1];
            size += able[leader][action as usize].len();
            limits.check(Limit::Product, size, "the list of joint actions")?;
            able[leader][action as usize].iter().for_each(|&state| parts[leader].leads[state].push(joint as u32));
            all_members.push(members);
        }
        let errors = specs.iter().enumerate().filter_map(|(part, spec)| Some((part, spec.error_state()?.index())));
        Ok(Self {
            composition,
            parts,
            members: all_members,
            errors: errors.collect(),
            width: used.div_ceil(64),
            limits,
        })
    }

    fn initial(&self) -> Vec<u64> {
        let mut state = vec![0; self.width];
        state[0] = PRESENT;
        let firsts = self.composition.parts().iter().map(|spec| spec.initial()[0].index() as u32);
        self.parts.iter().zip(firsts).for_each(|(part, first)| part.set(&mut state, first));
        state
    }

    /// The joints whose leaders can take them.
    #[inline]
    fn candidates(&self, state: &[u64]) -> impl Iterator<Item = u32> {
        self.parts.iter().flat_map(move |part| &part.leads[part.state(state)]).copied()
    }

    /// Fills `enabled` with the joints that all their members can take, and that priority allows.
    #[inline]
    fn enabled(&self, state: &[u64], enabled: &mut Vec<u32>) {
        let (joints, mut kinds) = (&self.composition.wiring().joints, [false; 2]);
        enabled.clear();
        self.candidates(state).for_each(|joint| {
            let members = &self.members[joint as usize];
            let followers = &members[..members.len() - 1];
            if followers.iter().all(|&(part, action)| !self.parts[part].options(state, action).is_empty()) {
                kinds[usize::from(joints[joint as usize].is_low)] = true;
                enabled.push(joint);
            }
        });
        if kinds == [true; 2] {
            enabled.retain(|&joint| !joints[joint as usize].is_low);
        }
    }

    /// Adds to `successors` each state to which an enabled joint leads.
    #[inline]
    fn take(&self, state: &[u64], joint: usize, successors: &mut Vec<u64>) -> Result<()> {
        let first = successors.len();
        state.iter().for_each(|&word| successors.push(word));
        for &(part, action) in &self.members[joint] {
            let (part, end) = (&self.parts[part], successors.len());
            let options = part.options(state, action);
            successors[first..].chunks_exact_mut(self.width).for_each(|next| part.set(next, options[0].target));
            // Each further option repeats the states so far.
            for option in &options[1..] {
                let start = successors.len();
                self.limits.check(Limit::Product, start + end - first, "the steps of one state of the composition")?;
                successors.extend_from_within(first..end);
                successors[start..].chunks_exact_mut(self.width).for_each(|next| part.set(next, option.target));
            }
        }
        Ok(())
    }

    fn failed(&self, state: &[u64]) -> impl Iterator<Item = usize> {
        self.errors.iter().filter(move |&&(part, error)| self.parts[part].state(state) == error).map(|&(part, _)| part)
    }

    fn is_unsafe(&self, state: &[u64]) -> bool {
        let must =
            |&(part, action): &(usize, u32)| self.parts[part].options(state, action).iter().any(|it| it.is_required);
        let (ending, specs) = (&self.composition.wiring().ending, self.composition.parts());
        let has_ended = |&part: &usize| is_end(&specs[part].state_name(Id::new(self.parts[part].state(state))));
        self.failed(state).next().is_some()
            || (!self.candidates(state).any(|joint| self.members[joint as usize].iter().all(must))
                && (ending.is_empty() || !ending.iter().all(has_ended)))
    }

    fn step_between(&self, source: &[u64], target: &[u64]) -> Result<JointStep> {
        let mut enabled = Vec::new();
        self.enabled(source, &mut enabled);
        for joint in enabled.into_iter().map(|joint| joint as usize) {
            let mut successors = Vec::new();
            self.take(source, joint, &mut successors)?;
            if successors.chunks_exact(self.width).any(|successor| successor == target) {
                let members = &self.composition.wiring().joints[joint].members;
                return Ok((joint, members.iter().map(|&(part, _)| self.parts[part].state(target)).collect()));
            }
        }
        unreachable!("a state was met by a step of its parent")
    }
}

fn sorted_moves(spec: &Spec) -> Vec<Box<[Move]>> {
    let flat = spec.flat();
    let of_state = |state| {
        let of_step = |step: &maymust_model::Step| {
            let (action, target) = (flat.letters()[step.letter()].action.index() as u32, step.target().index() as u32);
            Move { action, target, is_required: step.is_required() }
        };
        let mut moves: Box<[_]> = flat.steps(state).iter().map(of_step).collect();
        moves.sort_unstable();
        moves
    };
    spec.state_ids().map(of_state).collect()
}
