//! Writes automata in HOA format, with labels and acceptance on edges.

use std::fmt::Write;
use std::rc::Rc;

use maymust_base::Result;
use maymust_model::ltl::Proposition;

use crate::buchi::Buchi;
use crate::diagram::{Diagram, Diagrams, FALSE, Memo, TRUE, Top};
use crate::number;
use crate::parity::{Deterministic, Parity, Rabin};

/// A part of a label that is longer than this gets an alias, so that labels stay linear in size.
const LONGEST_LABEL: usize = 120;

pub(crate) struct Heading<'a> {
    pub name: Option<&'a str>,
    pub propositions: &'a [Proposition],
}

pub(crate) fn write_buchi(buchi: &Buchi, heading: &Heading<'_>, store: &mut Diagrams) -> Result<String> {
    let mut body = Body::default();
    for edges in &buchi.states {
        body.state(edges.iter().map(|edge| (edge.guard, edge.target, edge.accepting.then_some(0))), store)?;
    }
    Ok(body.finish(heading, "acc-name: Buchi\nAcceptance: 1 Inf(0)", ""))
}

/// Leaves out the state that rejects every word, unless it is the only one.
pub(crate) fn write_parity(parity: &Parity, heading: &Heading<'_>, store: &mut Diagrams) -> Result<String> {
    let states = 0..number(parity.rows.len());
    let sink = states.clone().find(|&state| parity.outlook(state).verdict == Some(false)).unwrap_or(u32::MAX);
    let (mut body, mut memo, mut sets) = (Body::default(), Memo::default(), 1);
    for state in states.filter(|&state| state == 0 || state != sink) {
        let parts = store.partition(parity.rows[state as usize], &mut memo)?;
        let kept = parts.iter().filter(|((target, _), _)| *target != sink);
        sets = kept.clone().fold(sets, |sets, ((_, priority), _)| sets.max(priority + 1));
        let line =
            |&((target, priority), guard): &((u32, u32), _)| (guard, target - u32::from(target > sink), Some(priority));
        body.state(kept.map(line), store)?;
    }
    let acceptance = format!("acc-name: parity min even {sets}\nAcceptance: {sets} {}", parity_condition(sets));
    Ok(body.finish(heading, &acceptance, " colored deterministic"))
}

/// Leaves out the state that rejects every word, unless it is the only one. Unless the automaton is to be called
/// `generalized`, each pair must have one set to visit.
pub(crate) fn write_rabin(
    rabin: &Rabin,
    generalized: bool,
    heading: &Heading<'_>,
    store: &mut Diagrams,
) -> Result<String> {
    let (mut body, mut memo, sink) = (Body::default(), Memo::default(), rabin.sink.unwrap_or(u32::MAX));
    let sets: Vec<_> = rabin.pairs.iter().flat_map(|pair| [&pair.avoided].into_iter().chain(&pair.visited)).collect();
    for state in (0..number(rabin.rows.len())).filter(|&state| state == 0 || state != sink) {
        let parts = store.partition(rabin.rows[state as usize], &mut memo)?;
        store.check_size(parts.len().saturating_mul(sets.len()) / 8)?;
        let line = |&((target, colour), guard): &((u32, u32), _)| {
            let marks = sets.iter().zip(0..).filter(move |(set, _)| set.contains(colour as usize));
            (guard, target - u32::from(target > sink), marks.map(|(_, mark)| mark))
        };
        body.state(parts.iter().filter(|((target, _), _)| *target != sink).map(line), store)?;
    }
    let mut name = format!("{}Rabin {}", if generalized { "generalized-" } else { "" }, rabin.pairs.len());
    let (mut disjuncts, mut first) = (Vec::new(), 0);
    for count in rabin.pairs.iter().map(|pair| pair.visited.len()) {
        name.extend(generalized.then(|| format!(" {count}")));
        let visits: Vec<_> = (first + 1..=first + count).map(|set| format!("Inf({set})")).collect();
        disjuncts.push(format!("(Fin({first}) & {})", visits.join(" & ")));
        first += count + 1;
    }
    let condition = if disjuncts.is_empty() { "f".into() } else { disjuncts.join(" | ") };
    Ok(body.finish(heading, &format!("acc-name: {name}\nAcceptance: {first} {condition}"), " deterministic"))
}

fn parity_condition(sets: u32) -> String {
    let atom = |set: u32| format!("{}({set})", ["Inf", "Fin"][set as usize % 2]);
    (0..sets - 1).rev().fold(atom(sets - 1), |inner, set| {
        let inner = if set + 2 < sets { format!("({inner})") } else { inner };
        format!("{} {} {inner}", atom(set), ["|", "&"][set as usize % 2])
    })
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

#[derive(Default)]
struct Body {
    text: String,
    state_count: usize,
    aliases: Vec<Rc<str>>,
    /// The text of each guard, and whether it is a disjunction.
    labels: Memo<(Rc<str>, bool)>,
}

impl Body {
    /// Adds a state. Each of its `lines` has the letters, the target and the acceptance sets of an edge.
    fn state<Sets: IntoIterator<Item = u32>>(
        &mut self,
        lines: impl Iterator<Item = (Diagram, u32, Sets)>,
        store: &mut Diagrams,
    ) -> Result<()> {
        store.limits.check_time()?;
        let _ = writeln!(self.text, "State: {}", self.state_count);
        self.state_count += 1;
        for (guard, target, sets) in lines {
            let label = self.label(guard, store)?.0;
            let _ = write!(self.text, "[{label}] {target}");
            let mut is_first = true;
            for set in sets {
                let _ = write!(self.text, " {}{set}", if std::mem::take(&mut is_first) { "{" } else { "" });
            }
            self.text += if is_first { "\n" } else { "}\n" };
        }
        store.check_size(self.text.len() / 16)
    }

    fn label(&mut self, guard: Diagram, store: &mut Diagrams) -> Result<(Rc<str>, bool)> {
        let Top::Branch(variable, low, high) = store.top(guard) else {
            return Ok((if guard == TRUE { "t" } else { "f" }.into(), false));
        };
        if let Some(known) = self.labels.get(&guard) {
            return Ok(known.clone());
        }
        let (mut cases, mut is_disjunction) = (Vec::new(), false);
        for (sign, side, other) in [("!", low, high), ("", high, low)].into_iter().filter(|case| case.1 != FALSE) {
            let (rest, rest_is_disjunction) = self.label(side, store)?;
            is_disjunction = !cases.is_empty();
            cases.push(match side {
                TRUE => format!("{sign}{variable}"),
                _ if store.without(side, other)? == FALSE => rest.to_string(),
                _ if rest_is_disjunction => format!("{sign}{variable}&({rest})"),
                _ => format!("{sign}{variable}&{rest}"),
            });
        }
        if high == TRUE {
            cases.reverse();
        }
        let mut label: (Rc<str>, _) = (cases.join(" | ").into(), is_disjunction);
        if label.0.len() > LONGEST_LABEL {
            self.aliases.push(label.0);
            label = (format!("@g{}", self.aliases.len() - 1).into(), false);
        }
        self.labels.insert(guard, label.clone());
        Ok(label)
    }

    fn finish(self, heading: &Heading<'_>, acceptance: &str, properties: &str) -> String {
        let mut out = String::from("HOA: v1\n");
        out.extend(heading.name.map(|name| format!("name: {}\n", quoted(&name.replace(char::is_control, " ")))));
        let _ = write!(out, "States: {}\nStart: 0\nAP: {}", self.state_count, heading.propositions.len());
        for Proposition { name, is_action, .. } in heading.propositions {
            let _ = write!(out, " {}", quoted(&format!("{}{name}", if *is_action { "@" } else { "" })));
        }
        let _ = writeln!(out, "\n{acceptance}\nproperties: trans-labels explicit-labels trans-acc{properties}");
        out.extend(self.aliases.iter().enumerate().map(|(index, label)| format!("Alias: @g{index} {label}\n")));
        out + "--BODY--\n" + &self.text + "--END--\n"
    }
}
