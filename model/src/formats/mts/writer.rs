//! Writing `.mts` text that reads back equal.

use std::fmt::{self, Display, Formatter, Write};

use rustc_hash::FxHashMap;

pub use crate::spelling::Name;
use crate::{Atom, Formula, Id, Obligation, Span, Spec, State, StateId, Transition};

/// A transition as it follows `may`: `drive [6,10] -> stop`.
pub fn transition_text(spec: &Spec, transition: &Transition) -> impl Display {
    fmt::from_fn(move |f| {
        Name(&spec.actions()[transition.action]).fmt(f)?;
        if transition.span != Span::UNIT {
            write!(f, " {}", transition.span)?;
        }
        write!(f, " -> {}", Name(&spec.state_name(transition.target)))
    })
}

/// A formula over the transitions of `state`, as it follows `require`.
pub fn obligation_text(spec: &Spec, state: StateId, formula: &Obligation) -> String {
    Atoms::new(spec, &spec[state]).text(formula).to_string()
}

/// Writes the whole specification.
pub fn write(spec: &Spec, f: &mut Formatter<'_>) -> fmt::Result {
    if !spec.params().is_empty() {
        write_names(f, "params", spec.params().iter())?;
    }
    let mut is_stated = vec![false; spec.actions().len()];
    let in_groups = spec.groups().iter().flat_map(|(group, members)| members.iter().copied().chain([group]));
    spec.flat().letters().iter().map(|it| it.action).chain(in_groups).for_each(|it| is_stated[it.index()] = true);
    if is_stated.contains(&false) {
        write_names(f, "alphabet", spec.concrete_actions().iter())?;
    }
    for (group, members) in spec.groups().iter() {
        let head = format!("group {} =", Name(&spec.actions()[group]));
        write_names(f, &head, members.iter().map(|&member| &spec.actions()[member]))?;
    }
    if spec.names_its_weights() {
        write_names(f, "weights", spec.weight_names().iter())?;
    }
    write_names(f, "init", spec.initial().iter().map(|&state| spec.state_name(state)))?;
    let costs = spec.costs();
    for id in costs.hardware().ids() {
        writeln!(f, "hardware {} = {}", Name(&costs.hardware()[id]), costs.investment(id))?;
    }
    for (action, price) in &costs.prices {
        writeln!(f, "price {} = {price}", Name(action))?;
    }
    for (action, condition) in &costs.needs {
        write!(f, "needs {}: ", Name(action))?;
        write_formula(f, condition, 0, &|f, &id| Name(&costs.hardware()[id]).fmt(f))?;
        f.write_char('\n')?;
    }
    f.write_char('\n')?;
    spec.state_ids().try_for_each(|id| write_state(f, spec, id))
}

fn write_names(f: &mut Formatter<'_>, keyword: &str, names: impl Iterator<Item: AsRef<str>>) -> fmt::Result {
    f.write_str(keyword)?;
    for (position, name) in names.enumerate() {
        write!(f, "{} {}", if position == 0 { "" } else { "," }, Name(name.as_ref()))?;
    }
    f.write_char('\n')
}

/// The transitions of a conjunct that `must … | …` can state.
fn choice(conjunct: &Obligation) -> Option<Vec<usize>> {
    let Formula::Or(options) = conjunct else { return None };
    options.iter().map(Formula::as_transition).collect()
}

fn write_state(f: &mut Formatter<'_>, spec: &Spec, id: StateId) -> fmt::Result {
    let (state, name) = (&*spec.state(id), Name(&spec.state_name(id)));
    if *state == State::default() {
        return writeln!(f, "state {name} {{}}");
    }
    writeln!(f, "state {name} {{")?;
    if !state.labels.is_empty() {
        write_names(f, "  label", spec.label_names(id).into_iter())?;
    }
    let statement = |f: &mut Formatter<'_>, keyword: &str, positions: &[usize]| {
        write!(f, "  {keyword}")?;
        for (n, &position) in positions.iter().enumerate() {
            write!(f, "{} {}", if n == 0 { "" } else { " |" }, transition_text(spec, &state.transitions[position]))?;
        }
        f.write_char('\n')
    };
    let mut musts = state.musts().peekable();
    let mut others = state.obligation.conjuncts()[state.musts().count()..].iter().peekable();
    let mut next_choice = others.peek().and_then(|conjunct| choice(conjunct));
    let mut position = 0;
    while position < state.transitions.len() {
        // A choice may introduce its transitions itself if that keeps them in their order.
        let introduces = |options: &mut Vec<usize>| {
            let end = position + options.len();
            options.iter().copied().eq(position..end) && musts.peek().is_none_or(|&must| must >= end)
        };
        if let Some(options) = next_choice.take_if(introduces) {
            statement(f, "must", &options)?;
            position += options.len();
            others.next();
            next_choice = others.peek().and_then(|conjunct| choice(conjunct));
        } else {
            statement(f, if musts.next_if_eq(&position).is_some() { "must" } else { "may" }, &[position])?;
            position += 1;
        }
    }
    if others.peek().is_some() {
        let atoms = Atoms::new(spec, state);
        others.try_for_each(|conjunct| writeln!(f, "  require {}", atoms.text(conjunct)))?;
    }
    f.write_str("}\n")
}

/// Spells the atoms of one state.
struct Atoms<'a> {
    spec: &'a Spec,
    state: &'a State,
    /// Whether `action.target` would mean several transitions, so that the span must be named.
    is_ambiguous: FxHashMap<(crate::ActionId, StateId), bool>,
}

impl<'a> Atoms<'a> {
    fn new(spec: &'a Spec, state: &'a State) -> Self {
        let mut is_ambiguous = FxHashMap::default();
        for step in &state.transitions {
            is_ambiguous.entry((step.action, step.target)).and_modify(|several| *several = true).or_insert(false);
        }
        Self { spec, state, is_ambiguous }
    }

    fn text(&self, formula: &Obligation) -> impl Display {
        fmt::from_fn(move |f| write_formula(f, formula, 0, &|f, atom| self.write(f, *atom)))
    }

    fn write(&self, f: &mut Formatter<'_>, atom: Atom) -> fmt::Result {
        let step = match atom {
            Atom::Param(param) => return Name(&self.spec.params()[param]).fmt(f),
            Atom::Transition(position) => self.state.transitions[position],
        };
        Name(&self.spec.actions()[step.action]).fmt(f)?;
        if self.is_ambiguous[&(step.action, step.target)] {
            self.spec.span_text(step.span).fmt(f)?;
        }
        write!(f, ".{}", Name(&self.spec.state_names()[step.target]))
    }
}

/// Writes `formula`, in parentheses unless it binds tighter than `context`.
fn write_formula<A>(
    f: &mut Formatter<'_>,
    formula: &Formula<A>,
    context: u8,
    atom: &impl Fn(&mut Formatter<'_>, &A) -> fmt::Result,
) -> fmt::Result {
    let (separator, binding) = match formula {
        Formula::Constant(value) => return value.fmt(f),
        Formula::Atom(a) => return atom(f, a),
        Formula::Not(inner) => return f.write_char('!').and_then(|()| write_formula(f, inner, u8::MAX, atom)),
        Formula::One(_) => (", ", 0),
        Formula::Iff(_) => (" <-> ", 1),
        Formula::Implies(_) => (" -> ", 2),
        Formula::Or(_) => (" | ", 3),
        Formula::Xor(_) => (" ^ ", 4),
        Formula::And(_) => (" & ", 5),
    };
    let (open, close) = match formula {
        Formula::One(_) => ("one(", ")"),
        _ if binding <= context => ("(", ")"),
        _ => ("", ""),
    };
    for (position, operand) in formula.operands().iter().enumerate() {
        f.write_str(if position == 0 { open } else { separator })?;
        // Arrows group to the right, so a chain of them needs no parentheses.
        let is_chain = position == 1 && matches!(binding, 1 | 2);
        write_formula(f, operand, binding - u8::from(is_chain), atom)?;
    }
    f.write_str(close)
}
