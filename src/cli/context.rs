//! The flags of every command, and its two ways out: a reply or an error.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use maymust::{Error, ErrorKind, Limit, Limits, NamedPairs, Result};
use maymust_base::phase::{self, Phase};
use maymust_base::{output, parse_duration};
use serde_json::{Map, Value, json};

use super::{Exit, terminal};

#[derive(clap::Args)]
#[command(next_help_heading = "General options")]
pub struct GlobalFlags {
    /// Print one JSON object, and nothing else, on standard output
    #[arg(long, global = true)]
    json: bool,
    /// With --json, leave out the relation, which can have millions of pairs
    #[arg(long, global = true, hide_short_help = true)]
    brief: bool,
    /// Report the time and memory of each phase, and the size of the instance
    #[arg(long, global = true)]
    stats: bool,
    /// Give up after this long, with exit code 3: seconds, or a time such as 30s, 5m or 1h
    #[arg(long, global = true, value_name = "SECONDS", value_parser = parse_duration)]
    timeout: Option<Duration>,
    /// Use at most this many threads [default: the number of cores]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// The largest input file, after decompression [default: 1073741824]
    #[arg(long, global = true, value_name = "BYTES", hide_short_help = true)]
    max_file_size: Option<usize>,
    /// The deepest nesting of a formula or term [default: 1000]
    #[arg(long, global = true, value_name = "N", hide_short_help = true)]
    max_nesting: Option<u32>,
    /// The most states of a specification or automaton, read or built [default: 5000000]
    #[arg(long, global = true, value_name = "N", hide_short_help = true)]
    max_states: Option<u32>,
    /// The most pairs, tuples, sets or transitions that one search explores [default: 25000000]
    #[arg(long, global = true, value_name = "N", hide_short_help = true)]
    max_product: Option<u32>,
    /// The most literals or edges of a solver instance [default: 100000000]
    #[arg(long, global = true, value_name = "N", hide_short_help = true)]
    max_instance: Option<u32>,
}

/// What a running command knows of the general options.
#[derive(Clone)]
pub struct Context {
    pub json: bool,
    pub brief: bool,
    pub timeout: Option<Duration>,
    pub limits: Limits,
    stats: bool,
    notes: Arc<Mutex<Notes>>,
}

/// What a command has met so far that bears on its output.
#[derive(Default)]
pub(super) struct Notes {
    warnings: Vec<String>,
    /// The specification files that were read.
    pub inputs: Vec<PathBuf>,
    pub has_read_aut: bool,
    /// Whether an input was a net. It is unset unless `--capacity` was given.
    pub capacity_is_used: Option<bool>,
}

impl Context {
    pub(super) fn new(flags: &GlobalFlags, timeout_starts_now: bool) -> Self {
        let counts = [
            (Limit::Nesting, flags.max_nesting),
            (Limit::States, flags.max_states),
            (Limit::Product, flags.max_product),
            (Limit::Instance, flags.max_instance),
        ];
        let bounds = counts.into_iter().filter_map(|(limit, bound)| Some((limit, bound? as usize)));
        let bounds = bounds.chain(flags.max_file_size.map(|bound| (Limit::FileSize, bound)));
        let mut limits = bounds.fold(Limits::default(), |limits, (limit, bound)| limits.with(limit, bound));
        if let Some(timeout) = flags.timeout.filter(|_| timeout_starts_now) {
            limits = limits.with_timeout(timeout);
        }
        if let Some(threads) = flags.threads {
            limits = limits.with_threads(threads);
        }
        phase::start();
        Self {
            json: flags.json,
            brief: flags.brief,
            timeout: flags.timeout,
            limits,
            stats: flags.stats,
            notes: Arc::default(),
        }
    }

    /// Prints a warning now, and keeps it for the JSON reply.
    pub fn warn(&self, message: impl Into<String>) {
        let message = message.into();
        terminal::warning(&message);
        self.notes().warnings.push(message);
    }

    /// Warns, if `flag` `is_given`, that it changes nothing. `when` ends the sentence, as in "without --json".
    pub fn warn_if_idle(&self, is_given: bool, flag: &str, when: &str) {
        if is_given {
            self.warn(format!("{flag} has no effect {when}"));
        }
    }

    fn warn_of_unused_capacity(&self) {
        if self.notes().capacity_is_used.take() == Some(false) {
            self.warn("--capacity has no effect, as no net was read");
        }
    }

    pub(super) fn notes(&self) -> MutexGuard<'_, Notes> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Prints the command's result: with `--json` the object that `json` makes, else `text`.
    pub fn reply(&self, json: impl FnOnce() -> Value, text: impl FnOnce() -> String) -> Result<()> {
        if !self.json {
            self.warn_of_unused_capacity();
            output::print(&text())?;
            if self.stats {
                terminal::note(&stats_table());
            }
            return Ok(());
        }
        self.reply_in_json(json(), None)
    }

    /// Prints the object `reply`, which is not empty, with `relation` as its last key.
    pub fn reply_in_json(&self, mut reply: Value, relation: Option<NamedPairs>) -> Result<()> {
        self.warn_of_unused_capacity();
        // A relation of bounded size is among a question's own keys.
        if let Some(keys) = reply.as_object_mut().filter(|_| self.brief) {
            keys.shift_remove("relation");
        }
        let warnings = self.notes().warnings.clone();
        if !warnings.is_empty() {
            reply["warnings"] = json!(warnings);
        }
        if self.stats {
            reply["stats"] = stats_json();
        }
        output::write_file("-".as_ref(), |out| {
            let text = reply.to_string();
            match relation.zip(text.strip_suffix('}')) {
                Some((relation, open_object)) => {
                    write!(out, "{open_object},\"relation\":")?;
                    relation.write_json(out)?;
                    out.write_all(b"}")?;
                }
                None => out.write_all(text.as_bytes())?,
            }
            out.write_all(b"\n")
        })
    }

    /// Reports `error`, and returns its exit code.
    pub(super) fn fail(&self, error: &Error) -> Exit {
        let message = error.to_string();
        terminal::error(&message);
        let (exit, mut json) = match error.kind() {
            ErrorKind::Timeout => (Exit::Unknown, json!({ "answer": "unknown", "reason": "timeout" })),
            ErrorKind::Limit => (Exit::Unknown, json!({ "answer": "unknown", "reason": "limit", "error": message })),
            ErrorKind::Solver => (Exit::SolverFailed, json!({ "error": message })),
            _ => (Exit::BadInput, json!({ "error": message })),
        };
        // The command may have failed before it came to its net.
        self.notes().capacity_is_used = None;
        if let Some(place) = error.growing_place() {
            (json["reason"], json["place"]) = ("unbounded".into(), place.into());
        }
        if let Some(conduct) = error.conduct() {
            json["reason"] = conduct.name().into();
        }
        if let Some(depth) = error.depth() {
            json["depth"] = depth.into();
        }
        let text = if error.kind() == ErrorKind::Timeout { "unknown\n" } else { "" };
        // If this cannot be written either, the exit code still tells.
        let _ = self.reply(|| json, || text.into());
        exit
    }
}

fn stats_json() -> Value {
    let measured = phase::measurements();
    let phases = Phase::ALL.iter().zip(measured.phases).map(|(phase, usage)| {
        let (seconds, cpu) = (usage.wall.as_secs_f64(), usage.cpu.as_secs_f64());
        (phase.name().into(), json!({ "seconds": seconds, "cpu_seconds": cpu, "peak_memory_bytes": usage.peak_memory }))
    });
    let sizes = measured.sizes.iter().map(|&(name, size)| (name.into(), size.into()));
    json!({ "phases": phases.collect::<Map<_, _>>(), "sizes": sizes.collect::<Map<_, _>>() })
}

fn stats_table() -> String {
    let measured = phase::measurements();
    let phases = Phase::ALL.iter().zip(measured.phases).map(|(phase, usage)| {
        let (seconds, cpu, megabytes) = (usage.wall.as_secs_f64(), usage.cpu.as_secs_f64(), usage.peak_memory >> 20);
        format!("{:<7}{seconds:>8.3} s{cpu:>8.3} s CPU{megabytes:>6} MiB", phase.name())
    });
    let sizes = measured.sizes.iter().map(|(name, size)| format!("{name}: {size}"));
    phases.chain(sizes).collect::<Vec<_>>().join("\n")
}
