//! The `info` command.

use std::fmt::Write;
use std::path::PathBuf;

use maymust::net::Net;
use maymust::rewrite::System;
use maymust::{Error, ErrorKind, Format, Result, Spec};
use maymust_model::formats::{self, Outline};
use serde_json::{Map, Value, json};

use crate::cli::input::{Input, Opened};
use crate::cli::{Context, Exit, terminal};

/// Show a specification's kind, sizes and determinism, and the definitions of an FSP file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  maymust info examples/formats/buffer.lts")]
pub struct Arguments {
    /// The specification
    spec: PathBuf,
    /// Only list the definitions of an FSP file, and compile none
    #[arg(long)]
    definitions: bool,
    #[command(flatten)]
    input: Input,
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let Self { spec, definitions, input } = self;
        if !definitions && let Some(large) = input.stream(&spec, context)? {
            let facts = describe(&input.selection.apply(large, context)?);
            return context.reply(|| facts.clone().into(), || text(&facts, None)).map(|()| Exit::Yes);
        }
        let mut opened = input.open(&spec, context)?;
        let outline = match formats::format_of(&opened.source, &opened.options) {
            Format::Fsp => Some(formats::outline(&opened.source, &context.limits)?),
            _ if definitions => return Err(Error::input("`--definitions` is for FSP files").in_file(spec.display())),
            _ => None,
        };
        let mut facts = Map::new();
        if definitions {
            input.selection.refuse_for("a list of definitions")?;
            opened.source.take_warnings().into_iter().for_each(|warning| context.warn(warning));
        } else if let Some(outline) = &outline {
            let (name, spec) = read_process(&mut opened, outline, context)?;
            facts.insert("process".into(), name.into());
            facts.extend(describe(&input.selection.apply(spec, context)?));
        } else if opened.is_system() {
            input.selection.refuse_for("a rewrite system")?;
            facts = describe_system(&opened.system(context)?);
        } else if opened.is_net() {
            input.selection.refuse_for("a net")?;
            facts = describe_net(&opened.net(context)?, context)?;
        } else {
            facts = describe(&input.selection.apply(opened.read(context)?, context)?);
        }
        let json = || {
            let listed = outline.iter().map(|outline| ("definitions".into(), outline.iter().map(entry_json).collect()));
            Value::Object(facts.clone().into_iter().chain(listed).collect())
        };
        context.reply(json, || text(&facts, outline.as_deref()))?;
        Ok(Exit::Yes)
    }
}

/// The process that other commands would read or, if that needs a skipped definition or a faulty formula, the last that
/// needs neither kind.
fn read_process(opened: &mut Opened, outline: &[Outline], context: &Context) -> Result<(String, Spec)> {
    let default = outline.iter().find(|entry| entry.is_default).filter(|_| opened.options.start.is_none());
    let plain = outline.iter().rfind(|entry| entry.skipped.is_none() && !entry.has_formula).map(|entry| &entry.name);
    if let Some(default) = default.filter(|entry| entry.has_formula && entry.skipped.is_none() && plain.is_some()) {
        match opened.read(context) {
            Err(error) if error.kind() == ErrorKind::Input => context.warn(error.to_string()),
            result => return Ok((default.name.clone(), result?)),
        }
    }
    if default.is_some_and(|entry| entry.skipped.is_some() || entry.has_formula) {
        opened.options.start = plain.cloned();
    }
    let name = opened.options.start.clone().or(default.map(|entry| entry.name.clone())).unwrap_or_default();
    let too_large = |error: &Error| {
        if error.kind() == ErrorKind::Limit {
            terminal::note("`--definitions` lists the processes without compiling one");
        }
    };
    Ok((name, opened.read(context).inspect_err(too_large)?))
}

fn describe(spec: &Spec) -> Map<String, Value> {
    let required = spec.flat().all_steps().iter().filter(|step| step.is_required()).count();
    let facts = [
        ("format", json!(spec.format().map(Format::name))),
        ("kind", json!(spec.kind().name())),
        ("states", json!(spec.state_count())),
        ("initial", json!(spec.initial().len())),
        ("reachable", json!(spec.reachable().len())),
        ("transitions", json!(spec.transition_count())),
        ("musts", json!(required)),
        ("actions", json!(spec.actions().len() - spec.groups().iter().len())),
        ("params", json!(spec.params().len())),
        ("labels", json!(spec.labels().len())),
        ("hardware", json!(spec.costs().hardware().len())),
        ("deterministic", json!(spec.is_deterministic())),
        ("implementation", json!(spec.is_implementation())),
    ];
    let groups = (!spec.groups().is_empty()).then(|| ("groups", json!(spec.groups().iter().len())));
    let weights = spec.names_its_weights().then(|| ("weights", json!(spec.weight_count())));
    facts.into_iter().chain(groups).chain(weights).map(|(key, value)| (key.into(), value)).collect()
}

/// The facts about the rules. Those about the right side of a question have keys that start with `right_`.
fn describe_system(system: &System) -> Map<String, Value> {
    let mut facts = Map::from_iter([("format".into(), Format::Mprs.name().into())]);
    for (prefix, side) in [("", system)].into_iter().chain(system.right_side().map(|right| ("right_", right))) {
        let own = [
            ("start", json!(side.start())),
            ("class", json!(side.class().name())),
            ("rules", json!(side.rule_count())),
            ("constants", json!(side.constant_count())),
            ("actions", json!(side.actions().len())),
        ];
        facts.extend(own.map(|(key, value)| (format!("{prefix}{key}"), value)));
    }
    facts
}

/// The facts about the MTS of `net` if that is finite, and then those about the net itself.
fn describe_net(net: &Net, context: &Context) -> Result<Map<String, Value>> {
    let (mut facts, growing) = match net.unfold(&context.limits) {
        Ok(spec) => (describe(&spec), None),
        Err(error) => {
            let Some(place) = error.growing_place() else { return Err(error) };
            let facts = [("format", json!(net.format().map(Format::name))), ("actions", json!(net.actions().len()))];
            (facts.into_iter().map(|(key, value)| (key.into(), value)).collect(), Some(json!(place)))
        }
    };
    let own = [
        ("places", json!(net.places().len())),
        ("channels", json!(net.channels().len())),
        ("net_transitions", json!(net.transitions().len())),
        ("bounded", json!(growing.is_none())),
    ];
    let own = own.into_iter().chain(growing.map(|place| ("growing_place", place)));
    facts.extend(own.map(|(key, value)| (key.into(), value)));
    Ok(facts)
}

fn entry_json(entry: &Outline) -> Value {
    let skipped = entry.skipped.as_ref().map(|(name, keyword)| json!({ "name": name, "keyword": keyword }));
    json!({ "name": entry.name, "composite": entry.is_composite, "default": entry.is_default, "skipped": skipped })
}

fn text(facts: &Map<String, Value>, outline: Option<&[Outline]>) -> String {
    let mut text = String::new();
    for (key, value) in facts {
        let _ = match value {
            Value::Bool(holds) => writeln!(text, "{key:<16}{}", if *holds { "yes" } else { "no" }),
            Value::String(word) => writeln!(text, "{key:<16}{word}"),
            _ if matches!(key.as_str(), "labels" | "hardware") && *value == 0 => Ok(()),
            _ => writeln!(text, "{key:<16}{value}"),
        };
    }
    for (position, entry) in outline.into_iter().flatten().enumerate() {
        let remark = match &entry.skipped {
            Some((name, keyword)) if *name == entry.name => format!(" (skipped: {keyword})"),
            Some((name, keyword)) => format!(" (needs {name}, which is skipped: {keyword})"),
            None if entry.is_default => " (default)".into(),
            None => String::new(),
        };
        let (key, bars) = (if position == 0 { "definitions" } else { "" }, if entry.is_composite { "||" } else { "" });
        let _ = writeln!(text, "{key:<16}{bars}{}{remark}", entry.name);
    }
    terminal::printable(&text)
}
