//! Reading JSON: its depth, its version, its shape, and then what its names refer to.

use std::borrow::Cow;

use maymust_base::{Error, Limit, Limits, Result, Source, did_you_mean};
use serde::Deserialize;

use super::{Document, Formula, State, Text, Transition, VERSION, Whole};
use crate::{self as model, Atom, Costs, Groups, Id, Names, Span, Spec, SpecBuilder};

/// One level of parentheses in `.mts` holds up to seven connectives, and each is an object here.
const OBJECTS_A_LEVEL: usize = 7;
/// The objects outside all parentheses: the file, a state, connectives and an atom.
const OTHER_OBJECTS: usize = OBJECTS_A_LEVEL + 4;

const SCHEMA_HELP: &str = "docs/specification.schema.json describes the format";

pub(in crate::formats) fn read(source: &Source, limits: &Limits) -> Result<Spec> {
    check_depth(source, limits)?;
    check_version(source)?;
    let document: Document = parse(source)?;
    limits.check(Limit::States, document.states.len(), "the specification")?;
    let mut reader = Reader { source, builder: SpecBuilder::default() };
    reader.declare(&document)?;
    reader.builder.costs = reader.costs(&document)?;
    reader.declare_groups(&document, limits)?;
    for (id, state) in reader.builder.state_names().ids().zip(document.states) {
        limits.check_time()?;
        *reader.builder.state_mut(id) = reader.state(&state)?;
    }
    Ok(reader.builder.finish())
}

/// Refuses nesting that would overflow the stack. Only objects count, since the schema has no array directly in another.
fn check_depth(source: &Source, limits: &Limits) -> Result<()> {
    let (mut depth, mut in_string, mut escaped) = (0_usize, false, false);
    for (offset, byte) in source.text().bytes().enumerate() {
        match byte {
            _ if escaped => escaped = false,
            b'"' => in_string = !in_string,
            _ if in_string => escaped = byte == b'\\',
            b'}' => depth = depth.saturating_sub(1),
            b'{' => {
                depth += 1;
                let levels = depth.saturating_sub(OTHER_OBJECTS).div_ceil(OBJECTS_A_LEVEL);
                limits.check(Limit::Nesting, levels, "the formula").map_err(|error| source.locate(offset, error))?;
            }
            _ => {}
        }
    }
    Ok(())
}

/// The version is checked first, so that a newer file is refused for its version and not for its new keys.
fn check_version(source: &Source) -> Result<()> {
    #[derive(Deserialize)]
    #[serde(expecting = "a specification")]
    struct Versioned {
        version: Option<Whole>,
    }
    let offset = || source.text().find("\"version\"").unwrap_or(0);
    match parse::<Versioned>(source)?.version {
        Some(Whole(VERSION)) => Ok(()),
        Some(Whole(other)) => Err(source
            .error(offset(), format!("the file has version {other}, and this maymust reads version {VERSION}"))
            .help("use the maymust that wrote it, or a newer one")),
        None => Err(source.error(0, "this JSON is no specification: it has no \"version\"").help(SCHEMA_HELP)),
    }
}

fn parse<'a, T: Deserialize<'a>>(source: &'a Source) -> Result<T> {
    let mut parser = serde_json::Deserializer::from_str(source.text());
    parser.disable_recursion_limit();
    T::deserialize(&mut parser).and_then(|value| parser.end().map(|()| value)).map_err(|error| {
        let lines_before = source.text().split_inclusive('\n').take(error.line().saturating_sub(1));
        let offset = lines_before.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        match error.is_data() {
            true => source.error(offset, format!("{cause:.300}")).help(SCHEMA_HELP),
            false => source
                .error(offset, format!("this is not valid JSON: {cause}"))
                .help("JSON closes every bracket, and has no comments, trailing commas, single quotes or NaN"),
        }
    })
}

struct Reader<'a> {
    source: &'a Source,
    builder: SpecBuilder,
}

impl Reader<'_> {
    fn error(&self, near: &Text, message: String) -> Error {
        self.locate(near, Error::input(message))
    }

    fn locate(&self, near: &Text, error: Error) -> Error {
        let offset = match &near.0 {
            Cow::Borrowed(text) => Some(self.source.offset_of(text)),
            Cow::Owned(text) => serde_json::to_string(text).ok().and_then(|spelled| self.source.text().find(&spelled)),
        };
        match offset {
            Some(offset) => self.source.locate(offset, error),
            None => error,
        }
    }

    fn find<I: Id>(&self, names: &Names<I>, name: &Text, what: &str, list: &str) -> Result<I> {
        names.find(&name.0).ok_or_else(|| {
            let error = self.error(name, format!("there is no {what} `{}`", name.0));
            error.help(format!("declare it in \"{list}\"")).with_help(did_you_mean(&name.0, names.iter()))
        })
    }

    fn twice(&self, name: &Text, list: &str) -> Error {
        self.error(name, format!("`{}` is listed twice in \"{list}\"", name.0)).help("keep one of the two")
    }

    fn declare(&mut self, document: &Document) -> Result<()> {
        for name in &document.params {
            self.builder.params.intern(&name.0);
        }
        for name in &document.alphabet {
            self.builder.actions.intern(&name.0);
        }
        for name in &document.weights {
            self.builder.declare_weight(&name.0).map_err(|error| self.locate(name, error))?;
        }
        for (position, state) in document.states.iter().enumerate() {
            if self.builder.state(&state.name.0).index() != position {
                return Err(self.twice(&state.name, "states"));
            }
        }
        let find = |name| self.find(self.builder.state_names(), name, "state", "states");
        self.builder.initial = document.initial.iter().map(find).collect::<Result<_>>()?;
        Ok(())
    }

    fn declare_groups(&mut self, document: &Document, limits: &Limits) -> Result<()> {
        let entries = &document.groups.0;
        let mut intern = |name: &Text| self.builder.actions.intern(&name.0);
        let groups =
            entries.iter().map(|(name, members)| (intern(name), members.iter().map(&mut intern).collect())).collect();
        let locate = |position: usize, error| self.locate(&entries[position].0, error);
        self.builder.groups = Groups::declared(groups, (&self.builder.actions, &self.builder.costs), limits, locate)?;
        Ok(())
    }

    fn costs(&self, document: &Document) -> Result<Costs> {
        let mut costs = Costs::default();
        for (position, piece) in document.hardware.iter().enumerate() {
            if piece.investment.0 < 0 {
                return Err(self.error(&piece.name, "an investment cannot be negative".into()));
            }
            if costs.add_hardware(&piece.name.0, piece.investment.0).index() != position {
                return Err(self.twice(&piece.name, "hardware"));
            }
        }
        for entry in &document.prices {
            if costs.prices.insert(entry.action.0.to_string(), entry.price.0).is_some() {
                return Err(self.twice(&entry.action, "prices"));
            }
        }
        for need in &document.needs {
            let condition = formula(&need.condition, &|atom| match atom {
                Formula::Hardware(name) => self.find(costs.hardware(), name, "hardware", "hardware"),
                _ => Err(self.error(&need.action, "a need speaks only of hardware".into())),
            })?;
            if costs.needs.insert(need.action.0.to_string(), condition).is_some() {
                return Err(self.twice(&need.action, "needs"));
            }
        }
        Ok(costs)
    }

    fn state(&mut self, written: &State) -> Result<model::State> {
        let labels = written.labels.iter().map(|label| self.builder.labels.intern(&label.0)).collect();
        let mut state = model::State { labels, ..model::State::default() };
        for transition in &written.transitions {
            let present = state.may(self.transition(transition)?);
            if transition.must {
                state.require(present);
            }
        }
        let name = &written.name;
        let atom = |atom: &Formula| match *atom {
            Formula::Param(ref param) => self.find(&self.builder.params, param, "parameter", "params").map(Atom::Param),
            Formula::Transition(Whole(position)) if (0..written.transitions.len() as i64).contains(&position) => {
                Ok(Atom::Transition(position as usize))
            }
            Formula::Transition(Whole(position)) => Err(self
                .error(name, format!("state `{}` has no transition {position}", name.0))
                .help("a state's transitions are counted from 0")),
            _ => Err(self.error(name, "an obligation speaks of transitions and parameters, not of hardware".into())),
        };
        for conjunct in &written.require {
            state.require(formula(conjunct, &atom)?);
        }
        Ok(state)
    }

    fn transition(&mut self, written: &Transition) -> Result<model::Transition> {
        let target = self.find(self.builder.state_names(), &written.target, "state", "states")?;
        let mut step = model::Transition::new(self.builder.actions.intern(&written.action.0), target);
        let fault = |message: &str| self.error(&written.action, message.into());
        let spans = match (&written.span, &written.spans[..]) {
            (None, []) => return Ok(step),
            (None, spans) => spans,
            (Some(span), []) => std::slice::from_ref(span),
            (Some(_), _) => {
                return Err(fault("the transition has both \"span\" and \"spans\"").help("keep one of the two"));
            }
        };
        let help = "name the weights in \"weights\", and give \"spans\" one entry for each";
        self.builder.check_span_count(spans.len()).map_err(|error| self.locate(&written.action, error.help(help)))?;
        let parts = spans.iter().map(super::Span::to_model).collect::<Option<Vec<_>>>();
        step.span = Span::of(parts.ok_or_else(|| fault("the span holds no number").help("\"low\" is above \"high\""))?);
        Ok(step)
    }
}

/// The formula, with every atom of whatever sort passed to `atom`.
fn formula<A>(written: &Formula, atom: &impl Fn(&Formula) -> Result<A>) -> Result<model::Formula<A>> {
    let list = |operands: &[Formula]| operands.iter().map(|operand| formula(operand, atom)).collect::<Result<Vec<_>>>();
    Ok(match written {
        Formula::Constant(value) => model::Formula::Constant(*value),
        Formula::Transition(_) | Formula::Param(_) | Formula::Hardware(_) => model::Formula::Atom(atom(written)?),
        Formula::Not(inner) => !formula(inner, atom)?,
        Formula::And(operands) => model::Formula::and(list(operands)?),
        Formula::Or(operands) => model::Formula::or(list(operands)?),
        Formula::Xor(operands) => model::Formula::xor(list(operands)?),
        Formula::One(operands) => model::Formula::one(list(operands)?),
        Formula::Implies(pair) => model::Formula::implies(formula(&pair[0], atom)?, formula(&pair[1], atom)?),
        Formula::Iff(pair) => model::Formula::iff(formula(&pair[0], atom)?, formula(&pair[1], atom)?),
    })
}
