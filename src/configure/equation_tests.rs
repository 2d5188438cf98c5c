//! The three semantics of equations, in `check` and `configure`, against their definitions, one valuation at a time.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use fastrand::Rng;
use maymust_analysis::configure::Family;
use maymust_analysis::satisfaction::passing_within;
use maymust_model::random::{self, Shape};
use maymust_model::{Kind, Spec, StateId, Transition, definition};

use super::Configure;
use crate::hml::{Check, Equations, Satisfies, Semantics};
use crate::{Decide, Limits, Options, Question};

/// A formula as it is written, with nothing folded.
enum Tree {
    Constant(bool),
    Name(usize),
    Junction(bool, Box<[Tree; 2]>),
    Modality(bool, &'static str, Box<Tree>),
}

impl Tree {
    fn random(rng: &mut Rng, depth: usize) -> Self {
        match rng.u8(if depth == 0 { 0..3 } else { 2..9 }) {
            0 | 1 => Self::Constant(rng.u8(..3) > 0),
            2 => Self::Name(rng.usize(..2)),
            3..6 => Self::Junction(rng.u8(..3) == 0, Box::new([(); 2].map(|()| Self::random(rng, depth - 1)))),
            _ => Self::Modality(
                rng.bool(),
                ["a", "a", "b", "a,b", "*"][rng.usize(..5)],
                Self::random(rng, depth - 1).into(),
            ),
        }
    }
}

impl Display for Tree {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(value) => write!(f, "{value}"),
            Self::Name(number) => write!(f, "X{number}"),
            Self::Junction(is_and, both) => write!(f, "({} {} {})", both[0], if *is_and { '&' } else { '|' }, both[1]),
            Self::Modality(true, actions, next) => write!(f, "<{actions}>{next}"),
            Self::Modality(false, actions, next) => write!(f, "[{actions}]{next}"),
        }
    }
}

/// The modal or the textbook reading of a specification without parameters.
struct Naive<'a> {
    spec: &'a Spec,
    is_textbook: bool,
    holding: BTreeSet<(StateId, usize)>,
}

impl Naive<'_> {
    fn at(&self, state: StateId, tree: &Tree) -> bool {
        match tree {
            Tree::Constant(_) | Tree::Name(_) if self.is_textbook => self.under(state, &[], tree),
            Tree::Junction(true, both) if self.is_textbook => both.iter().all(|it| self.at(state, it)),
            Tree::Junction(false, both) if self.is_textbook => both.iter().any(|it| self.at(state, it)),
            _ => definition::admissible_sets(&self.spec[state], &[]).iter().all(|set| self.under(state, set, tree)),
        }
    }

    fn under(&self, state: StateId, set: &[Transition], tree: &Tree) -> bool {
        match tree {
            Tree::Constant(value) => *value,
            Tree::Name(number) => self.holding.contains(&(state, *number)),
            Tree::Junction(true, both) => both.iter().all(|it| self.under(state, set, it)),
            Tree::Junction(false, both) => both.iter().any(|it| self.under(state, set, it)),
            Tree::Modality(is_diamond, actions, next) => {
                let steps =
                    set.iter().filter(|it| *actions == "*" || actions.contains(&self.spec.actions()[it.action]));
                let mut verdicts = steps.map(|step| self.at(step.target, next));
                if *is_diamond { verdicts.any(|holds| holds) } else { verdicts.all(|holds| holds) }
            }
        }
    }
}

fn holds_naive(spec: &Spec, bodies: &[Tree; 2], equations: &Equations, semantics: Semantics) -> bool {
    if semantics == Semantics::Thorough {
        return Check::new(spec, equations).ask(&Options::default()).unwrap().holds();
    }
    let holding = spec.state_ids().flat_map(|state| [(state, 0), (state, 1)]).collect();
    let mut naive = Naive { spec, is_textbook: semantics == Semantics::Textbook, holding };
    while let Some(&failing) = naive.holding.iter().find(|&&(state, name)| !naive.at(state, &bodies[name])) {
        naive.holding.remove(&failing);
    }
    spec.initial().iter().all(|&state| naive.holding.contains(&(state, 0)))
}

fn random_case(rng: &mut Rng, kind: Kind) -> (Spec, [Tree; 2], Equations) {
    let (spec, bodies) = (random::spec(rng, &Shape::small(kind)), [(); 2].map(|()| Tree::random(rng, 3)));
    let equations = format!("X0 = {}\nX1 = {}", bodies[0], bodies[1]).parse().unwrap();
    (spec, bodies, equations)
}

#[test]
fn check_agrees_with_the_definitions() {
    let (rng, mut yeses) = (&mut Rng::with_seed(1), 0);
    for round in 0..400 {
        let kind = if rng.bool() { Kind::Pmts } else { random::kind(rng) };
        let (spec, bodies, equations) = random_case(rng, kind);
        let options = if round % 5 == 0 {
            Options::default().with_solver("builtin".parse().unwrap())
        } else {
            Options::default()
        };
        let questions = [Satisfies::modal(&spec, &equations), Satisfies::textbook(&spec, &equations)];
        for (question, semantics) in questions.iter().zip([Semantics::Modal, Semantics::Textbook]) {
            let holds = |values: Vec<bool>| holds_naive(&spec.with_valuation(&values), &bodies, &equations, semantics);
            let decided = question.decide(&options).unwrap();
            assert_eq!(decided.holds(), definition::valuations(&spec).all(holds), "{spec}{} {}", bodies[0], bodies[1]);
            assert!(
                decided.is_checked() && (decided.holds() || !holds(decided.answer().params().map(|it| it.1).collect()))
            );
            yeses += usize::from(decided.holds());
        }
    }
    assert!((200..600).contains(&yeses), "{yeses}");
}

#[test]
fn configure_agrees_with_the_definitions() {
    let (rng, limits, mut mixed) = (&mut Rng::with_seed(2), Limits::default(), 0);
    for _ in 0..150 {
        let (spec, bodies, equations) = random_case(rng, Kind::Pmts);
        let is_product = |values: &Vec<bool>| crate::common::common([&spec.with_valuation(values)]).unwrap().holds();
        let products: Vec<_> = definition::valuations(&spec).filter(is_product).collect();
        for semantics in [Semantics::Thorough, Semantics::Modal, Semantics::Textbook] {
            let passes = |values: &Vec<bool>| holds_naive(&spec.with_valuation(values), &bodies, &equations, semantics);
            let expected: Vec<_> = products.iter().map(passes).collect();
            let count = expected.iter().filter(|&&passes| passes).count();
            let question = Configure::new(&spec).satisfying_equations(&equations, semantics);
            let answer = question.ask(&Options::default().with_checked(true)).unwrap();
            assert_eq!(answer.count(), count.to_string(), "{semantics:?}\n{spec}{} {}", bodies[0], bodies[1]);
            // With no work for the diagrams, the sets are gates.
            let (mut family, goals) =
                (Family::new(&spec, &limits).unwrap(), equations.reading(semantics).goals(&spec, &limits));
            let gate = passing_within(&mut family, &goals.unwrap(), (0, 0), &limits).unwrap().gate;
            assert!(products.iter().map(|values| family.evaluate(values).value(gate)).eq(expected));
            mixed += usize::from(0 < count && count < products.len());
        }
    }
    assert!(mixed > 10, "{mixed}");
}
