//! The Aldebaran format: `des (initial, transitions, states)`, then `(from, label, to)` a line.

use std::fmt::{self, Display};

use maymust_base::{Limit, Limits, Result, Source};

use super::Format;
use super::loss::Losses;
use crate::{ActionId, Id, Kind, Spec, SpecBuilder, StateId, Transition};

/// States that a header may declare beyond those that its transitions could mention.
const SPARE_STATES: u64 = 1 << 16;

const HEADER_HELP: &str = "the first line is `des (INITIAL, TRANSITIONS, STATES)`";
const LINE_HELP: &str = "each line holds one `(FROM, \"LABEL\", TO)`";

struct Header {
    offset: usize,
    initial: u64,
    transitions: u64,
    states: u64,
}

struct Line {
    from: u64,
    action: ActionId,
    to: u64,
}

/// What follows `des`, if the text starts with that and a parenthesis.
pub(super) fn after_keyword(text: &str) -> Option<&str> {
    let (keyword, rest) = text.split_at_checked(3)?;
    let is_number = |rest: &str| rest.trim_start().starts_with(|c: char| c.is_ascii_digit());
    (keyword.eq_ignore_ascii_case("des") && rest.trim_start().strip_prefix('(').is_some_and(is_number)).then_some(rest)
}

pub(super) fn read(source: &Source, limits: &Limits) -> Result<Spec> {
    let mut texts = source.text().split('\n').map(str::trim).filter(|line| !line.is_empty());
    let header = header(source, texts.next().unwrap_or(source.text()))?;
    let (mut builder, mut lines) = (SpecBuilder::default(), Vec::new());
    for text in texts {
        limits.check_time()?;
        let [from, middle, to] = fields(source, text, LINE_HELP)?;
        let (from, to) = (number(source, from)?, number(source, to)?);
        lines.push(Line { from, action: builder.actions.intern(label(source, middle)?), to });
    }
    if header.transitions != lines.len() as u64 {
        let message = format!("the header says {} transitions, but there are {}", header.transitions, lines.len());
        source.warn(header.offset, message);
    }

    let numbers = state_numbers(source, &header, &lines);
    limits.check(Limit::States, numbers.len(), "the specification")?;
    for number in &numbers {
        limits.check_time()?;
        builder.fresh_state(&number.to_string());
    }
    let state = |number: u64| match numbers.get(number as usize) {
        Some(&found) if found == number => StateId::new(number as usize),
        _ => StateId::new(numbers.partition_point(|&other| other < number)),
    };
    builder.initial.push(state(header.initial));
    for line in lines {
        builder.state_mut(state(line.from)).must(Transition::new(line.action, state(line.to)));
    }
    Ok(builder.finish())
}

/// The numbers of the states, sorted. Their count is linear in the file's size, whatever it claims.
fn state_numbers(source: &Source, header: &Header, lines: &[Line]) -> Vec<u64> {
    let mentioned = || lines.iter().flat_map(|line| [line.from, line.to]).chain([header.initial]);
    let highest = mentioned().max().unwrap_or(header.initial);
    let count = header.states.max(highest.saturating_add(1));
    let claim = format!("the header says {} states", header.states);
    if count <= 2 * lines.len() as u64 + SPARE_STATES {
        if header.states != highest + 1 {
            source.warn(header.offset, format!("{claim}, but the highest that occurs is {highest}, counted from 0"));
        }
        return (0..count).collect();
    }
    let mut numbers: Vec<_> = mentioned().collect();
    numbers.sort_unstable();
    numbers.dedup();
    source.warn(header.offset, format!("{claim}; only the {} that occur are kept", numbers.len()));
    numbers
}

fn header(source: &Source, line: &str) -> Result<Header> {
    let offset = source.offset_of(line);
    let rest = after_keyword(line).ok_or_else(|| source.error(offset, "expected `des (…)`").help(HEADER_HELP))?;
    let [initial, transitions, states] =
        fields(source, rest.trim_start(), HEADER_HELP)?.map(|text| number(source, text));
    Ok(Header { offset, initial: initial?, transitions: transitions?, states: states? })
}

/// The three parts of `(a, b, c)`. The middle one runs from the first comma to the last.
fn fields<'a>(source: &Source, text: &'a str, help: &str) -> Result<[&'a str; 3]> {
    let start = source.offset_of(text);
    let fail = |offset: usize, message: &str| source.error(start + offset, message).help(help);
    let inner = text.strip_prefix('(').ok_or_else(|| fail(0, "expected `(`"))?;
    let inner = inner.strip_suffix(')').ok_or_else(|| fail(text.len(), "expected `)` at the end of the line"))?;
    let parts = inner.split_once(',').and_then(|(first, rest)| Some((first, rest.rsplit_once(',')?)));
    let (first, (middle, last)) = parts.ok_or_else(|| fail(0, "expected three parts, separated by commas"))?;
    Ok([first, middle, last].map(str::trim))
}

fn number(source: &Source, text: &str) -> Result<u64> {
    text.parse().map_err(|_| {
        let help = match text {
            _ if text.contains('/') => "probabilistic systems are not supported",
            _ => "states and counts are whole numbers from 0, below 2^64",
        };
        source.error(source.offset_of(text), format!("expected a number, found `{text:.40}`")).help(help)
    })
}

/// The format has no escapes: a label is what stands between its outermost quotes.
fn label<'a>(source: &Source, text: &'a str) -> Result<&'a str> {
    let fail = |message: &str| Err(source.error(source.offset_of(text), message).help(LINE_HELP));
    match text.strip_prefix('"').map(|rest| rest.strip_suffix('"')) {
        _ if text.is_empty() => fail("the label is missing"),
        _ if spans_transitions(text) => fail("there are several transitions on this line"),
        Some(None) => fail("this quote is not closed at the end of the label"),
        Some(Some(inner)) => Ok(inner),
        None => Ok(text),
    }
}

/// Whether `, 1) (2,` occurs, as it does if a line break between two transitions is missing.
fn spans_transitions(label: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    let ends_one = |head: &str| {
        let rest = head.trim_end().strip_suffix(is_digit);
        rest.is_some_and(|rest| rest.trim_end_matches(is_digit).trim_end().ends_with(','))
    };
    let starts_one = |tail: &str| {
        let rest = tail.trim_start().strip_prefix('(').and_then(|rest| rest.trim_start().strip_prefix(is_digit));
        rest.is_some_and(|rest| rest.trim_start_matches(is_digit).trim_start().starts_with(','))
    };
    label.match_indices(')').any(|(at, _)| starts_one(&label[at + 1..]) && ends_one(&label[..at]))
}

/// The text of an implementation. States are numbered in their order.
pub(super) fn text(spec: &Spec) -> Result<impl Display> {
    let mut losses = Losses::beyond(spec, Kind::Lts);
    let count = spec.initial().len();
    losses.add((count != 1).then(|| format!("that there are {count} initial states")));
    let unwritable = spec.actions().iter().find(|name| name.contains(['\n', '\r']) || spans_transitions(name));
    losses.add(unwritable.map(|name| format!("the action {name:?}, which does not read as one label")));
    losses.refuse(Format::Aut)?;
    Ok(fmt::from_fn(move |f| {
        writeln!(f, "des ({},{},{})", spec.initial()[0].index(), spec.transition_count(), spec.states().len())?;
        for (from, state) in spec.states().iter().enumerate() {
            for step in &state.transitions {
                writeln!(f, "({from},\"{}\",{})", &spec.actions()[step.action], step.target.index())?;
            }
        }
        Ok(())
    }))
}
