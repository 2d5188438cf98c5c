//! A short formula for a set of products. What it says of other valuations does not matter, which is what makes it short.
//!
//! The shortest of four candidates wins: a single literal, an irredundant cover of the set by prime cubes, one of its
//! complement, and the gate itself written out. SAT finds each cube and shortens it, so a cover costs a few calls for
//! each of its literals. Literals that several cubes share are then factored out.

use maymust_base::{Limit, Limits, Result};
use maymust_model::{Atom, Formula, Id, Obligation, ParamId};
use maymust_solvers::{Gate, Lit};
use rustc_hash::FxHashMap;

use super::Family;

/// A cover with more literals is given up.
const LONGEST_COVER: usize = 1_500;
/// A gate with more literals is not written out.
const LONGEST_FORMULA: usize = 200_000;
/// Factors nest no deeper than this.
const DEEPEST_FACTOR: usize = 4;

/// A formula that is true of exactly those products that make `gate` hold, unless every candidate is too long.
pub fn describe(family: &mut Family, gate: Lit, limits: &Limits) -> Result<Option<Obligation>> {
    let Some(inside) = family.product(&[gate], limits)? else { return Ok(Some(Formula::FALSE)) };
    let Some(outside) = family.product(&[!gate], limits)? else { return Ok(Some(Formula::TRUE)) };
    let names: FxHashMap<_, _> = family.params.iter().map(|param| param.var()).zip((0..).map(ParamId::new)).collect();
    let literal = |lit: Lit| signed(Formula::Atom(Atom::Param(names[&lit.var()])), lit);
    let cone = family.circuit.cone(gate).into_iter();
    let support: Vec<_> = cone.filter(|var| names.contains_key(var)).map(|var| var.positive()).collect();

    let written = written_out(family, gate, &literal, limits);
    let mut best = written.map(|formula| (literals(&formula), formula));
    // Among formulas of one length, a cover reads best. It is given some room, since factors will shorten it.
    let mut room = best.as_ref().map_or(LONGEST_COVER, |(length, _)| LONGEST_COVER.min(2 * length + 8));
    let (mut covers, mut fewest_cubes) = (vec![Cover::of(gate), Cover::of(!gate)], usize::MAX);
    while let Some(next) = (0..covers.len()).min_by_key(|&at| covers[at].length).filter(|&at| covers[at].length <= room)
    {
        if covers[next].grow(family, &support, limits)? {
            continue;
        }
        let cover = covers.remove(next);
        let (is_complement, cubes) = (cover.gate != gate, cover.irredundant(family, limits)?);
        let (count, formula) = (cubes.len(), factored(cubes, 0, &literal));
        let length = literals(&formula);
        if best.as_ref().is_none_or(|(least, _)| (length, count) < (*least, fewest_cubes)) {
            (best, fewest_cubes) = (Some((length, if is_complement { !formula } else { formula })), count);
        }
        room = room.min(2 * length + 8);
    }
    if best.as_ref().is_none_or(|(length, _)| *length > 1)
        && let Some(only) = equivalent_literal(family, gate, [&inside, &outside], limits)?
    {
        return Ok(Some(literal(only)));
    }
    Ok(best.map(|(_, formula)| formula))
}

fn signed(formula: Obligation, lit: Lit) -> Obligation {
    if lit.is_positive() { formula } else { !formula }
}

fn literals(formula: &Obligation) -> usize {
    let mut count = 0;
    formula.for_each_atom(&mut |_| count += 1);
    count
}

/// A literal of any parameter that agrees with `gate` on all products, such as the parent of a group that it lists.
fn equivalent_literal(family: &mut Family, gate: Lit, samples: [&[bool]; 2], limits: &Limits) -> Result<Option<Lit>> {
    let mut candidates: Vec<_> = (0..family.params.len()).filter(|&at| samples[0][at] != samples[1][at]).collect();
    while let Some(&first) = candidates.first() {
        let lit = family.params[first].negated_if(!samples[0][first]);
        let (sample, other) = match family.product(&[gate, !lit], limits)? {
            Some(other) => (samples[0], Some(other)),
            None => (samples[1], family.product(&[!gate, lit], limits)?),
        };
        let Some(other) = other else { return Ok(Some(lit)) };
        candidates.retain(|&at| other[at] == sample[at]);
    }
    Ok(None)
}

/// The gate as a tree, unless that is too long or nests too deep to be read again.
fn written_out(
    family: &Family,
    gate: Lit,
    literal: &impl Fn(Lit) -> Obligation,
    limits: &Limits,
) -> Option<Obligation> {
    fn write(family: &Family, lit: Lit, literal: &impl Fn(Lit) -> Obligation) -> Obligation {
        match family.circuit.gate(lit.var()) {
            Gate::Input => literal(lit),
            Gate::And(operands) if lit.is_positive() => {
                Formula::and(operands.iter().map(|&it| write(family, it, literal)))
            }
            Gate::And(operands) => Formula::or(operands.iter().map(|&it| write(family, !it, literal))),
            Gate::Xor(left, right) => signed(Formula::xor([left, right].map(|it| write(family, it, literal))), lit),
        }
    }
    let mut sizes: FxHashMap<_, (usize, usize)> = FxHashMap::default();
    for var in family.circuit.cone(gate) {
        let add = |(length, depth): (usize, usize), operand: &Lit| {
            let below = sizes[&operand.var()];
            (length.saturating_add(below.0), depth.max(below.1 + 1))
        };
        let size = match family.circuit.gate(var) {
            Gate::Input => (1, 0),
            Gate::And(operands) => operands.iter().fold((0, 0), add),
            Gate::Xor(left, right) => [left, right].iter().fold((0, 0), add),
        };
        sizes.insert(var, size);
    }
    let (length, depth) = sizes[&gate.var()];
    (length <= LONGEST_FORMULA && depth <= limits.bound(Limit::Nesting) / 4).then(|| write(family, gate, literal))
}

/// Prime cubes whose products all make a gate hold.
struct Cover {
    gate: Lit,
    cubes: Vec<Vec<Lit>>,
    /// For each cube, the gate of the valuations outside it.
    outside: Vec<Lit>,
    length: usize,
}

impl Cover {
    fn of(gate: Lit) -> Self {
        Self { gate, cubes: Vec::new(), outside: Vec::new(), length: 0 }
    }

    /// Adds a cube over `support`, which determines the gate. Returns false if the cubes cover the gate already.
    fn grow(&mut self, family: &mut Family, support: &[Lit], limits: &Limits) -> Result<bool> {
        if !family.has_product(&[&[self.gate], &self.outside[..]].concat(), limits)? {
            return Ok(false);
        }
        let mut open: Vec<_> = support.iter().map(|&param| param.negated_if(!family.sat.value(param))).collect();
        let mut cube = Vec::new();
        // A literal that is not needed goes, and with it all that the refutation did not use.
        while let Some(lit) = open.pop() {
            if family.has_product(&[&[!self.gate], &cube[..], &open].concat(), limits)? {
                cube.push(lit);
            } else {
                open.retain(|&other| family.sat.failed(other));
            }
        }
        // What is selected reads best before what is not.
        cube.sort_unstable_by_key(|&lit| (!lit.is_positive(), lit));
        self.length += cube.len();
        self.outside.push(!family.circuit.and(cube.iter().copied()));
        self.cubes.push(cube);
        Ok(true)
    }

    /// The cubes, less those that the others make needless. Long ones go first.
    fn irredundant(self, family: &mut Family, limits: &Limits) -> Result<Vec<Vec<Lit>>> {
        let mut kept: Vec<_> = self.cubes.into_iter().zip(self.outside).collect();
        kept.sort_by(|(one, _), (other, _)| (one.len(), one).cmp(&(other.len(), other)));
        for at in (0..kept.len()).rev() {
            let alone: Vec<_> = kept.iter().enumerate().map(|(other, cube)| cube.1.negated_if(other == at)).collect();
            if !family.has_product(&alone, limits)? {
                kept.remove(at);
            }
        }
        Ok(kept.into_iter().map(|(cube, _)| cube).collect())
    }
}

/// The disjunction of `cubes`, with the most frequent literal taken out of those that have it, and so on.
fn factored(mut cubes: Vec<Vec<Lit>>, depth: usize, literal: &impl Fn(Lit) -> Obligation) -> Obligation {
    let mut groups = Vec::new();
    while depth < DEEPEST_FACTOR && !cubes.is_empty() {
        let mut all = cubes.concat();
        all.sort_unstable();
        let most = all.chunk_by(Lit::eq).rev().max_by_key(|run| run.len());
        let Some(&[common, _, ..]) = most else { break };
        let mut with: Vec<_> = cubes.extract_if(.., |cube| cube.contains(&common)).collect();
        let shared: Vec<_> = with[0].iter().copied().filter(|lit| with.iter().all(|cube| cube.contains(lit))).collect();
        with.iter_mut().for_each(|cube| cube.retain(|lit| !shared.contains(lit)));
        groups.push(Formula::and(shared.into_iter().map(literal).chain([factored(with, depth + 1, literal)])));
    }
    Formula::or(cubes.into_iter().map(|cube| Formula::and(cube.into_iter().map(literal))).chain(groups))
}
