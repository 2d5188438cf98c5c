//! Small random specifications, for the property tests of every layer and for generators.

use fastrand::Rng;

use crate::{Atom, Formula, Id, Kind, Obligation, Span, Spec, SpecBuilder, StateId, Transition};

/// What [`spec`] draws.
#[derive(Clone, Debug)]
pub struct Shape {
    /// The most general kind of obligation.
    pub kind: Kind,
    /// The most states.
    pub states: usize,
    /// The most transitions of a state.
    pub degree: usize,
    /// The most parameters, for [`Kind::Pmts`].
    pub params: usize,
    /// The alphabet.
    pub actions: &'static [&'static str],
    /// The labels; a state has each with probability one half.
    pub labels: &'static [&'static str],
    /// Whether transitions have spans, with bounds from 0 to 4.
    pub spans: bool,
}

impl Shape {
    /// Small enough for any algorithm that follows the definitions.
    pub fn small(kind: Kind) -> Self {
        Self { kind, states: 4, degree: 3, params: 2, actions: &["a", "b"], labels: &[], spans: false }
    }
}

/// Any kind.
pub fn kind(rng: &mut Rng) -> Kind {
    pick(rng, &Kind::ALL)
}

fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

/// A formula with every connective, over `atoms`, of which there must be one.
pub fn formula<A: Clone>(rng: &mut Rng, atoms: &[A], depth: usize) -> Formula<A> {
    if depth == 0 || rng.u8(..5) == 0 {
        let atom = Formula::Atom(pick(rng, atoms));
        return if rng.u8(..4) == 0 { !atom } else { atom };
    }
    let connective = rng.u8(..7);
    let mut operand = || formula(rng, atoms, depth - 1);
    match connective {
        0 => Formula::and([operand(), operand()]),
        1 | 2 => Formula::or([operand(), operand()]),
        3 => Formula::xor([operand(), operand()]),
        4 => Formula::implies(operand(), operand()),
        5 => Formula::iff(operand(), operand()),
        _ => Formula::one([operand(), operand(), operand()]),
    }
}

/// An obligation of `kind` over `degree` transitions and the given parameter atoms.
pub fn obligation(rng: &mut Rng, kind: Kind, degree: usize, params: &[Atom]) -> Obligation {
    let steps = || (0..degree).map(Atom::Transition);
    let some = |rng: &mut Rng| {
        let count = rng.usize(1..=degree);
        rng.choose_multiple(steps().map(Formula::Atom), count)
    };
    match kind {
        _ if degree == 0 => Formula::TRUE,
        Kind::Lts => Formula::and(steps().map(Formula::Atom)),
        Kind::Mts => Formula::and(steps().filter(|_| rng.u8(..3) == 0).map(Formula::Atom)),
        Kind::Dmts => Formula::and((0..rng.u8(..3)).map(|_| Formula::or(some(rng)))),
        Kind::Ots => Formula::or((0..rng.u8(1..3)).map(|_| Formula::and(some(rng)))),
        _ if rng.u8(..5) == 0 => Formula::TRUE,
        _ => formula(rng, &steps().chain(params.iter().copied()).collect::<Vec<_>>(), 2),
    }
}

fn span(rng: &mut Rng, kind: Kind) -> Span {
    let low = rng.i64(0..3);
    let make = if kind != Kind::Lts && rng.u8(..3) > 0 { Span::controllable } else { Span::uncontrollable };
    make(low, low + rng.i64(0..3)).unwrap_or(Span::UNIT)
}

/// A specification of the given shape. Kinds above MTS sometimes get two initial states.
pub fn spec(rng: &mut Rng, shape: &Shape) -> Spec {
    let mut builder = SpecBuilder::default();
    let states: Vec<_> = (0..rng.usize(1..=shape.states)).map(|n| builder.state(&format!("s{n}"))).collect();
    let actions: Vec<_> = shape.actions.iter().map(|name| builder.actions.intern(name)).collect();
    let param_count = if shape.kind == Kind::Pmts { rng.usize(1..=shape.params) } else { 0 };
    let params: Vec<_> = (0..param_count).map(|n| Atom::Param(builder.params.intern(&format!("p{n}")))).collect();
    let initial_count = if shape.kind > Kind::Mts && rng.u8(..7) == 0 { 2 } else { 1 };
    builder.initial.extend(states.iter().take(initial_count));
    for &id in &states {
        let labels = shape.labels.iter().filter(|_| rng.bool()).map(|name| builder.labels.intern(name)).collect();
        let state = builder.state_mut(id);
        state.labels = labels;
        for _ in 0..rng.usize(usize::from(id.index() == 0)..=shape.degree) {
            let span = if shape.spans { span(rng, shape.kind) } else { Span::UNIT };
            state.transitions.push(Transition { action: pick(rng, &actions), target: pick(rng, &states), span });
        }
        state.obligation = obligation(rng, shape.kind, state.transitions.len(), &params);
    }
    builder.finish()
}

/// A copy with a state or two changed: close to a refinement of `spec`, and often not one.
pub fn nearby(rng: &mut Rng, spec: &Spec) -> Spec {
    let params: Vec<_> = spec.params().ids().map(Atom::Param).collect();
    let actions: Vec<_> = spec.actions().ids().collect();
    let mut builder = spec.clone().into_builder();
    let any_state = |rng: &mut Rng| StateId::new(rng.usize(..spec.states().len()));
    for _ in 0..rng.u8(1..3) {
        let state = builder.state_mut(any_state(rng));
        if rng.u8(..3) == 0 {
            state.transitions.push(Transition::new(pick(rng, &actions), any_state(rng)));
        }
        if rng.u8(..3) == 0 {
            state.obligation = Formula::TRUE;
        }
        state.require(obligation(rng, spec.kind(), state.transitions.len(), &params));
    }
    builder.finish()
}

/// Two specifications of the given shape, most often one [`nearby`] the other.
pub fn pair(rng: &mut Rng, shape: &Shape) -> (Spec, Spec) {
    let first = spec(rng, shape);
    let second = if rng.u8(..4) == 0 { spec(rng, shape) } else { nearby(rng, &first) };
    if rng.u8(..3) == 0 { (first, second) } else { (second, first) }
}
