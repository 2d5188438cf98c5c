//! Where a question spends its time and memory, for `--stats`, benchmarks and progress.
//!
//! Code marks what it is about to do with [`enter`]. Nothing is measured until a program calls
//! [`start`], so a library user pays nothing.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

/// A step on the path that every question takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Reading the input.
    Read,
    /// Building a solver instance.
    Encode,
    /// Running a solver or a direct algorithm.
    Solve,
    /// Decoding the result and checking it.
    Check,
}

impl Phase {
    /// All phases, in order.
    pub const ALL: [Self; 4] = [Self::Read, Self::Encode, Self::Solve, Self::Check];

    /// The name in JSON and in reports.
    pub fn name(self) -> &'static str {
        ["read", "encode", "solve", "check"][self as usize]
    }
}

/// What a phase took, external solvers included.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// Time on the clock.
    pub wall: Duration,
    /// User and system time.
    pub cpu: Duration,
    /// The largest resident set, in bytes, that any process had reached when the phase ended.
    pub peak_memory: u64,
}

/// Everything measured since [`start`].
#[derive(Clone, Debug, Default)]
pub struct Measurements {
    /// The usage of each of [`Phase::ALL`].
    pub phases: [Usage; 4],
    /// The last value given to [`record_size`] for each name.
    pub sizes: Vec<(&'static str, usize)>,
}

struct Stopwatch {
    phase: Phase,
    since: Instant,
    cpu_before: Duration,
    measurements: Measurements,
}

static RUNNING: AtomicBool = AtomicBool::new(false);
static STOPWATCH: Mutex<Option<Stopwatch>> = Mutex::new(None);

fn stopwatch() -> MutexGuard<'static, Option<Stopwatch>> {
    STOPWATCH.lock().unwrap_or_else(PoisonError::into_inner)
}

fn with_stopwatch<T>(action: impl FnOnce(&mut Stopwatch) -> T) -> Option<T> {
    RUNNING.load(Ordering::Relaxed).then(|| stopwatch().as_mut().map(action)).flatten()
}

/// CPU time and peak memory of this process and of the children that it has waited for.
fn resources() -> (Duration, u64) {
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    let usages = [UsageWho::RUSAGE_SELF, UsageWho::RUSAGE_CHILDREN].map(getrusage);
    usages.iter().flatten().fold((Duration::ZERO, 0), |(cpu, peak), usage| {
        let micros = (usage.user_time() + usage.system_time()).num_microseconds();
        let memory = u64::try_from(usage.max_rss()).unwrap_or(0) * unit;
        (cpu + Duration::from_micros(micros.unsigned_abs()), peak.max(memory))
    })
}

impl Stopwatch {
    fn lap(&mut self, next: Phase) {
        let (now, (cpu, peak_memory)) = (Instant::now(), resources());
        let usage = &mut self.measurements.phases[self.phase as usize];
        usage.wall += now - self.since;
        usage.cpu += cpu.saturating_sub(self.cpu_before);
        usage.peak_memory = peak_memory;
        (self.phase, self.since, self.cpu_before) = (next, now, cpu);
    }
}

/// Starts measuring, in [`Phase::Read`].
pub fn start() {
    let (since, cpu_before, measurements) = (Instant::now(), resources().0, Measurements::default());
    *stopwatch() = Some(Stopwatch { phase: Phase::Read, since, cpu_before, measurements });
    RUNNING.store(true, Ordering::Relaxed);
}

/// Books what follows to `phase`. A phase may be entered many times.
pub fn enter(phase: Phase) {
    with_stopwatch(|stopwatch| {
        if stopwatch.phase != phase {
            stopwatch.lap(phase);
        }
    });
}

/// The phase that is running.
pub fn current() -> Option<Phase> {
    with_stopwatch(|stopwatch| stopwatch.phase)
}

/// Notes a size of the instance, such as `variables`, `clauses`, `vertices` or `edges`.
pub fn record_size(name: &'static str, size: usize) {
    with_stopwatch(|stopwatch| {
        stopwatch.measurements.sizes.retain(|&(other, _)| other != name);
        stopwatch.measurements.sizes.push((name, size));
    });
}

/// Everything measured so far.
pub fn measurements() -> Measurements {
    let finish_lap = |stopwatch: &mut Stopwatch| {
        stopwatch.lap(stopwatch.phase);
        stopwatch.measurements.clone()
    };
    with_stopwatch(finish_lap).unwrap_or_default()
}
