//! Branch and bound on the integer program, depth first. The tree that it walks is the evidence for a no.
//!
//! A case is first solved over the rationals. Disjunctions and connectedness are added only where the solution violates
//! them, which can happen finitely often on a path. Between those, the search splits on the bounded coordinates of a
//! [`Lattice`].

use maymust_base::{Limits, Result};
use maymust_model::walk::{Absence, Branches, Finding, Inference, Program, Walks};
use maymust_model::weight_logic::{Condition, Inequality};
use num_traits::{One, Signed};

use super::euler;
use super::lattice::Lattice;
use super::simplex::{Outcome, Point, Simplex};
use super::sparse::narrowed;

pub(super) fn solve(walks: &Walks, limits: &Limits) -> Result<Finding> {
    let program = Program::new(walks);
    let (mut branches, mut simplex) = (Branches::new(program.condition.clone()), Simplex::new(program.variables()));
    // Each lattice on the path, with the number of inequalities that it was made for.
    let (mut lattices, mut tree) = (Vec::<(usize, Lattice)>::new(), Vec::new());
    // For each inequality, whether it comes from a split. Any other can bound more directions.
    let mut is_split = vec![false; branches.inequalities.len()];
    // For each open case, the position of its parent in the tree.
    let (mut open, mut is_new_target) = (Vec::new(), true);
    loop {
        let (inference, cases) = match simplex.solve(&branches.inequalities, limits)? {
            Outcome::Infeasible(mut multiples) => {
                multiples.reduce();
                (Inference::Contradiction(multiples.narrowed()?), Vec::new())
            }
            Outcome::Feasible(mut point) => loop {
                // A clash of remainders refutes the case at once, and would recur in every case of connectedness.
                if std::mem::take(&mut is_new_target) && !point.denominator.is_one() {
                    let equations = Lattice::of_equations(&branches.inequalities, program.variables(), limits)?;
                    if let Some(split) = equations.split(&point)? {
                        break on_split(split);
                    }
                }
                if let Some(violated) = violation(&program, &branches, &point)? {
                    break violated;
                } else if point.denominator.is_one() {
                    let values = point.numerators.iter().map(narrowed).collect::<Result<Vec<_>>>()?;
                    return euler::walk(walks, &program, &values, limits).map(Finding::Found);
                }
                if lattices.last().is_none_or(|(count, _)| is_split[*count..].contains(&false)) {
                    let lattice = Lattice::new(&branches.inequalities, program.variables(), simplex.clone(), limits)?;
                    lattices.push((is_split.len(), lattice));
                }
                let (_, lattice) = &lattices[lattices.len() - 1];
                if let Some(split) = lattice.split(&point)? {
                    break on_split(split);
                }
                point = lattice.round(&point, &branches.inequalities);
            },
        };
        open.extend(cases.iter().map(|_| tree.len()));
        tree.push(inference);
        let Some(kept) = branches.advance(cases) else { return Ok(Finding::Absent(Absence::Cases(tree))) };
        let parent = open.pop().map(|parent| &tree[parent]);
        is_new_target = matches!(parent, Some(Inference::Choose(_)));
        is_split.truncate(kept);
        is_split.resize(branches.inequalities.len(), matches!(parent, Some(Inference::Split(_))));
        lattices.retain(|(count, _)| *count <= kept);
    }
}

fn on_split(split: Inequality) -> (Inference, Vec<Condition>) {
    let cases = [split.clone(), split.negated()].map(Condition::Holds);
    (Inference::Split(split), cases.into())
}

/// Cases of which `point` is in none, though every walk is in one.
fn violation(program: &Program, branches: &Branches, point: &Point) -> Result<Option<(Inference, Vec<Condition>)>> {
    // The last comes first: a disjunction whose case was taken is violated only through a later one inside that case.
    for (position, parts) in branches.disjunctions.iter().enumerate().rev() {
        let mut truths = parts.iter().map(|part| part.judge(&|inequality| Ok(point.satisfies(inequality))));
        if !truths.try_fold(false, |any, truth| truth.map(|truth| any || truth))? {
            return Ok(Some((Inference::Choose(position), parts.clone())));
        }
    }
    let mut components = petgraph::unionfind::UnionFind::<usize>::new(program.hub + 1);
    let counts = program.arcs.iter().zip(&point.numerators[program.first_count..]);
    let taken = Vec::from_iter(counts.filter(|(_, count)| count.is_positive()).map(|(&arc, _)| arc));
    taken.iter().for_each(|&(source, target)| _ = components.union(source, target));
    Ok(taken.iter().find(|arc| !components.equiv(arc.0, program.hub)).map(|&(adrift, _)| {
        let is_inside = |vertex| components.equiv(vertex, adrift);
        let vertices = (0..program.hub).filter(|&vertex| is_inside(vertex)).collect();
        (Inference::Connect(vertices), program.connected(is_inside))
    }))
}
