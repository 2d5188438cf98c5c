//! Writing JSON with one state a line, so that files stay small and compare line by line.

use std::fmt::{self, Formatter};

use serde::Serialize;

use super::{Formula, Hardware, Need, Price, Span, State, Text, Transition, VERSION, Whole};
use crate::{self as model, Atom, Spec, StateId};

pub(in crate::formats) fn write(spec: &Spec, f: &mut Formatter<'_>) -> fmt::Result {
    write!(f, "{{\n  \"version\": {VERSION}")?;
    let alphabet = spec.concrete_actions();
    let initial = spec.initial().iter().map(|&state| &spec.state_names()[state]);
    for (key, names) in [
        ("params", spec.params().iter().collect::<Vec<_>>()),
        ("alphabet", alphabet.iter().collect()),
        ("initial", initial.collect()),
    ] {
        write!(f, ",\n  \"{key}\": {}", compact(&names)?)?;
    }
    for (position, (group, members)) in spec.groups().iter().enumerate() {
        let members: Vec<_> = members.iter().map(|&member| &spec.actions()[member]).collect();
        f.write_str(if position == 0 { ",\n  \"groups\": {" } else { "," })?;
        write!(f, "\n    {}: {}", compact(&&spec.actions()[group])?, compact(&members)?)?;
    }
    f.write_str(if spec.groups().is_empty() { "" } else { "\n  }" })?;
    if spec.names_its_weights() {
        write!(f, ",\n  \"weights\": {}", compact(&spec.weight_names())?)?;
    }
    let (costs, names) = (spec.costs(), spec.costs().hardware());
    if !costs.is_empty() {
        let piece = |id| Hardware { name: text(&names[id]), investment: Whole(costs.investment(id)) };
        write_list(f, "hardware", names.ids().map(piece))?;
        write_list(
            f,
            "prices",
            costs.prices.iter().map(|(action, &price)| Price { action: text(action), price: Whole(price) }),
        )?;
        let needs = costs.needs.iter().map(|(action, condition)| Need {
            action: text(action),
            condition: formula(condition, &|&id| Formula::Hardware(text(&names[id]))),
        });
        write_list(f, "needs", needs)?;
    }
    write_list(f, "states", spec.state_ids().map(|id| state(spec, id)))?;
    f.write_str("\n}\n")
}

fn compact(value: &impl Serialize) -> Result<String, fmt::Error> {
    serde_json::to_string(value).map_err(|_| fmt::Error)
}

fn write_list(f: &mut Formatter<'_>, key: &str, items: impl Iterator<Item = impl Serialize>) -> fmt::Result {
    write!(f, ",\n  \"{key}\": [")?;
    let mut is_empty = true;
    for item in items {
        write!(f, "{}\n    {}", if is_empty { "" } else { "," }, compact(&item)?)?;
        is_empty = false;
    }
    f.write_str(if is_empty { "]" } else { "\n  ]" })
}

fn text(name: &str) -> Text<'_> {
    Text(name.into())
}

fn state(spec: &Spec, id: StateId) -> State<'_> {
    let transition = |step: &model::Transition| {
        let count = if step.span == model::Span::UNIT { 0 } else { spec.weight_count().max(step.span.width()) };
        let mut spans: Vec<_> = step.span.parts(count).map(Span::of).collect();
        let (action, target) = (text(&spec.actions()[step.action]), text(&spec.state_names()[step.target]));
        Transition { action, target, must: false, span: spans.pop_if(|_| count == 1), spans }
    };
    let atom = |atom: &Atom| match *atom {
        Atom::Transition(position) => Formula::Transition(Whole(position as i64)),
        Atom::Param(param) => Formula::Param(text(&spec.params()[param])),
    };
    let mut transitions: Vec<_> = spec[id].transitions.iter().map(transition).collect();
    let mut require = Vec::new();
    for conjunct in spec[id].obligation.conjuncts() {
        match conjunct.as_transition() {
            Some(position) => transitions[position].must = true,
            None => require.push(formula(conjunct, &atom)),
        }
    }
    let labels = spec.label_names(id).into_iter().map(text).collect();
    State { name: text(&spec.state_names()[id]), labels, transitions, require }
}

fn formula<'a, A>(whole: &model::Formula<A>, atom: &impl Fn(&A) -> Formula<'a>) -> Formula<'a> {
    let list = || whole.operands().iter().map(|operand| formula(operand, atom)).collect();
    let pair = |pair: &[model::Formula<A>; 2]| Box::new([formula(&pair[0], atom), formula(&pair[1], atom)]);
    match whole {
        model::Formula::Constant(value) => Formula::Constant(*value),
        model::Formula::Atom(a) => atom(a),
        model::Formula::Not(inner) => Formula::Not(Box::new(formula(inner, atom))),
        model::Formula::And(_) => Formula::And(list()),
        model::Formula::Or(_) => Formula::Or(list()),
        model::Formula::Xor(_) => Formula::Xor(list()),
        model::Formula::One(_) => Formula::One(list()),
        model::Formula::Implies(operands) => Formula::Implies(pair(operands)),
        model::Formula::Iff(operands) => Formula::Iff(pair(operands)),
    }
}
