//! The direct route and the solver route, each followed by the check of its evidence.

use maymust_analysis::bounded_game::attack_by_rank;
use maymust_analysis::rewrite::stacks::Stacks;
use maymust_analysis::rewrite::{self as search, Duel, Finding, Outcome, Plan, Proof, Route, Shown};
use maymust_base::phase::{self, Phase};
use maymust_base::{Error, Limits, Result, unless_too_large, within_limits};
use maymust_checker::format::Evidence;
use maymust_encoders::rewrite::encode;
use maymust_model::Spec;
use maymust_model::rewrite::Side;
use maymust_solvers::{Assignment, Instance, Scrutiny, Solver};
use rustc_hash::FxHashMap;

use super::answer::{Answer, Basis, Relation};
use super::play::Told;
use super::{RewriteRefinement, evidence};
use crate::refine::{self, Encoding, Method, Refinement};
use crate::{Decide, Options, Question};

/// The work that the search gets to explain a no that another route has found: some tens of milliseconds.
const SHORT_ATTACK: usize = 2_000_000;
/// The same where that route has no attack of its own.
const ONLY_ATTACK: usize = 20_000_000;

pub(super) fn answer<'a>(question: &RewriteRefinement<'a>, options: &Options) -> Result<Answer<'a>> {
    let RewriteRefinement { sides, both_ways, max_depth, method, encoding } = *question;
    let limits = &options.limits;
    let needs_solver = method == Method::Qbf || (method == Method::Auto && encoding != Encoding::Pruned);
    let Some(solver) = options.solver.clone().or_else(|| needs_solver.then(Solver::default)) else {
        let finding = match search::decide(sides, both_ways, max_depth, limits)? {
            Outcome::Finite(specs) if !both_ways => return unfolded(question, specs, options),
            Outcome::Finite(specs) => search::birefines(specs, limits)?,
            Outcome::Decided(finding) => *finding,
        };
        return checked(route_name(finding.route), finding, options);
    };
    match game_to_encode(question, limits)? {
        Encoded::Finite(specs) => unfolded(question, specs, options),
        Encoded::Game(stacks) => checked("qbf", by_solver(*stacks, &solver, options)?, options),
    }
}

pub(super) fn instance(question: &RewriteRefinement, options: &Options) -> Result<Instance> {
    match game_to_encode(question, &options.limits)? {
        Encoded::Finite(specs) => {
            let finite = question.finite(specs);
            finite.admit().and_then(|()| finite.instance(options))
        }
        Encoded::Game(mut stacks) => Ok(Instance::PrenexCnf(encode(&mut stacks, &options.limits)?.0)),
    }
}

fn route_name(route: Route) -> &'static str {
    match route {
        Route::Bisimulation => "bisimulation",
        Route::Saturation => "saturation",
        Route::Classes => "classes",
        Route::Search => "search",
    }
}

/// What a solver gets.
enum Encoded<'a> {
    /// The formula of modal refinement between these.
    Finite([&'a Spec; 2]),
    Game(Box<Stacks<'a>>),
}

fn game_to_encode<'a>(question: &RewriteRefinement<'a>, limits: &Limits) -> Result<Encoded<'a>> {
    let (sides, stacked) = match search::plan(question.sides, limits)? {
        Plan::Finite(specs) if !question.both_ways => return Ok(Encoded::Finite(specs)),
        Plan::Finite(specs) => (specs.map(Side::Spec), [false; 2]),
        Plan::Stacks(stacked) => (question.sides, stacked),
    };
    if question.method == Method::Fixpoint {
        return Err(refine::no_solver());
    }
    if question.encoding != Encoding::Pruned {
        return Err(Error::input("the textbook encoding is for two finite sides").help("leave out --encoding"));
    }
    Ok(Encoded::Game(Box::new(Stacks::new(Duel::new(sides, question.both_ways)?, stacked))))
}

/// A model is the evidence for a yes. For any other output of the solver, the direct route must agree, and gives its own.
fn by_solver<'a>(mut stacks: Stacks<'a>, solver: &Solver, options: &Options) -> Result<Finding<'a>> {
    let limits = &options.limits;
    phase::enter(Phase::Encode);
    let (formula, decoder) = encode(&mut stacks, limits)?;
    options.instance_decides();
    let verdict = solver.decide_prenex_cnf(&formula, None, Scrutiny::Modest, limits)?.answer;
    let model: Assignment = verdict.opening.into_iter().collect();
    if verdict.truth && formula.matrix().is_satisfied_by(&model) {
        let proof =
            Proof::Summaries { holds: true, stacked: stacks.stacked(), summaries: decoder.summaries(&model, &stacks) };
        return Ok(Finding { route: Route::Saturation, duel: stacks.duel, proof, shown: None });
    }
    let finding = match stacks.duel.sides.given {
        [Side::Spec(left), Side::Spec(right)] => search::birefines([left, right], limits)?,
        _ => search::saturate(stacks, limits)?,
    };
    match (verdict.truth, finding.proof.holds()) {
        (true, false) => Err(Error::refuted("the solver's answer is wrong: the attacker wins")),
        (false, true) => Err(Error::refuted("the solver's answer is wrong: the defender wins")),
        _ => Ok(finding),
    }
}

/// Has the evidence checked, and puts it into the user's terms.
fn checked<'a>(route: &'static str, finding: Finding<'a>, options: &Options) -> Result<Answer<'a>> {
    let (Finding { mut duel, proof, shown, .. }, limits) = (finding, &options.limits);
    let (sides, holds) = (duel.sides.given, proof.holds());
    options.answer_found(holds);
    let evidence = evidence::check(&duel, &proof, limits)?;
    let (told, relation) = match proof {
        Proof::Attack(attack) => (Some(Told::of_attack(&mut duel, &attack)), None),
        _ if !holds => (explained(&mut duel, shown, limits)?, None),
        Proof::Relation { pairs, trusts_equal_terms: false } => (None, Relation::listed(&duel.sides, &pairs)),
        Proof::Partition(class_of) => (None, Relation::within(class_of, sides, limits)),
        Proof::Summaries { stacked: [false, false], summaries, .. } => {
            (None, Relation::listed(&duel.sides, &Vec::from_iter(summaries.iter().map(|summary| summary.head))))
        }
        _ => (None, None),
    };
    Ok(Answer { route, told, basis: Basis::Game(Box::new((sides, evidence, relation))) })
}

/// An attack for a no whose evidence is none. That of the search has few rounds, so it is preferred to `own`.
fn explained(duel: &mut Duel, own: Option<Shown>, limits: &Limits) -> Result<Option<Told>> {
    let work = if own.is_some() { SHORT_ATTACK } else { ONLY_ATTACK };
    let tell = |duel: &mut Duel, attack| {
        let proof = Proof::Attack(attack);
        evidence::check(duel, &proof, limits)?;
        Ok(if let Proof::Attack(attack) = &proof { Some(Told::of_attack(duel, attack)) } else { None })
    };
    match (within_limits(search::short_attack(duel.sides.given, duel.both_ways, work, limits))?.flatten(), own) {
        (Some((mut duel, attack)), None | Some(Shown::Play(..))) => tell(&mut duel, attack),
        (Some((mut duel, attack)), _) if attack.nodes.len() <= search::MOST_NODES => tell(&mut duel, attack),
        (_, Some(Shown::Whole(attack))) => tell(duel, attack),
        (_, Some(Shown::Play(rounds, is_over))) => Ok(Some(Told::of_play(duel, &rounds, is_over))),
        (None, None) => Ok(None),
    }
}

/// Modal refinement between two finite sides, with an attack for a no between plain MTS.
fn unfolded<'a>(question: &RewriteRefinement<'a>, specs: [&'a Spec; 2], options: &Options) -> Result<Answer<'a>> {
    let (finite, sides, limits) = (question.finite(specs), specs.map(Side::Spec), &options.limits);
    finite.admit()?;
    let refinement = finite.find(options)?;
    let mut told = None;
    if !refinement.holds() && finite.is_checked(&refinement) && sides.iter().all(|side| side.is_plain()) {
        let mut duel = Duel::new(sides, false)?;
        let own = unless_too_large(by_refutation(&mut duel, &refinement, limits))?.flatten();
        told = explained(&mut duel, own, limits)?;
    }
    Ok(Answer { route: refinement.route().name(), told, basis: Basis::Unfolded(Box::new(refinement)) })
}

/// The attack that follows the order in which the pairs of `refinement` failed.
fn by_refutation(duel: &mut Duel, refinement: &Refinement, limits: &Limits) -> Result<Option<Shown>> {
    let Evidence::Refutation(refutation) = refine::certify::evidence(refinement, limits)? else { return Ok(None) };
    let order = refutation.cases.iter().take(1).flat_map(|case| &case.order);
    let ranks: FxHashMap<_, _> = order.zip(0..).map(|(&((s, t), _), rank)| ([s as u32, t as u32], rank)).collect();
    Ok(attack_by_rank(duel, |pair| ranks.get(&pair).copied(), limits)?.map(Shown::Whole))
}
