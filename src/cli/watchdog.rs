//! Ends the process at its deadline or on a signal, whatever phase it is in.

use std::io::{self, IsTerminal};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use maymust::{Error, Result};
use maymust_base::{cleanup, output};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use super::{Context, terminal};

/// How long a phase gets to notice the deadline by itself.
const GRACE: Duration = Duration::from_millis(150);
const TICK: Duration = Duration::from_millis(100);
const QUIET_START: Duration = Duration::from_secs(1);

/// Who has standard output, so that there is never a second reply.
#[derive(PartialEq)]
enum Speaker {
    Nobody,
    Command,
    Watchdog(ThreadId),
}

static SPEAKER: Mutex<Speaker> = Mutex::new(Speaker::Nobody);

pub(super) fn start(context: &Context, shows_progress: bool) -> Result<()> {
    let failed = |error: io::Error| Error::limit(format!("cannot start: {error}"));
    output::before_printing(before_printing);
    // With a handler, a file that grows past `ulimit -f` is a failed write like any other.
    signal_hook::flag::register(SIGXFSZ, std::sync::Arc::default()).map_err(failed)?;
    let hangup = (!hangups_are_ignored()).then_some(SIGHUP);
    let mut signals = Signals::new([SIGINT, SIGTERM].into_iter().chain(hangup)).map_err(failed)?;
    spawn(move || {
        if let Some(signal) = signals.forever().next() {
            terminal::end_progress();
            cleanup::exit(128 + signal);
        }
    })
    .map_err(failed)?;
    if context.limits.deadline().is_some() || (shows_progress && io::stderr().is_terminal()) {
        let context = context.clone();
        spawn(move || watch_clock(&context)).map_err(failed)?;
    }
    Ok(())
}

/// Whether we run under `nohup`. Asking makes it so, until a handler is set.
#[allow(unsafe_code, reason = "no safe interface tells how a signal is handled")]
fn hangups_are_ignored() -> bool {
    // SAFETY: ignoring a signal runs no code of ours.
    unsafe { libc::signal(SIGHUP, libc::SIG_IGN) == libc::SIG_IGN }
}

fn spawn(job: impl FnOnce() + Send + 'static) -> io::Result<()> {
    thread::Builder::new().stack_size(256 << 10).spawn(job).map(drop)
}

fn before_printing() {
    terminal::end_progress();
    let mut speaker = SPEAKER.lock().unwrap_or_else(PoisonError::into_inner);
    match *speaker {
        Speaker::Watchdog(watchdog) if watchdog != thread::current().id() => {
            drop(speaker);
            // The process is about to end.
            loop {
                thread::park();
            }
        }
        Speaker::Watchdog(_) => {}
        _ => *speaker = Speaker::Command,
    }
}

fn watch_clock(context: &Context) {
    let start = Instant::now();
    while context.limits.deadline().is_none_or(|deadline| deadline.elapsed() < GRACE) {
        thread::sleep(TICK);
        if start.elapsed() >= QUIET_START {
            terminal::show_progress(start.elapsed());
        }
    }
    let mut speaker = SPEAKER.lock().unwrap_or_else(PoisonError::into_inner);
    // A result that is being printed was found in time, and half of it would be of no use.
    if *speaker == Speaker::Nobody {
        *speaker = Speaker::Watchdog(thread::current().id());
        drop(speaker);
        cleanup::exit(context.fail(&Error::timeout()) as i32);
    }
}
