//! Doing the pending runs of a plan on this machine.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, UNIX_EPOCH};

use indicatif::ProgressBar;
use maymust_base::Result;

use super::measure::{Measured, measure};
use super::plan::{Plan, PlannedCase, Run};
use super::{Bench, Mode, machine, progress};
use crate::report::printable;
use crate::results::{Journal, Machine, Record, Status, VERSION};
use crate::suite::Task;
use crate::supervise::Supervisor;

/// Slurm ends a task by signalling all its processes in some order. An error that this causes must
/// not be recorded, so a task waits this long for its own signal.
const SIGNAL_DELAY: Duration = Duration::from_secs(1);

/// Hands each item to one of `jobs` threads, each with a supervisor of its own. Stops at the first error.
pub(crate) fn in_parallel<T>(
    maymust: &Path,
    jobs: usize,
    items: impl Iterator<Item = T> + Send,
    work: impl Fn(&mut Supervisor, T) -> Result<()> + Sync,
) -> Result<()> {
    let (items, failed) = (Mutex::new(items), AtomicBool::new(false));
    let next = || items.lock().ok().filter(|_| !failed.load(Ordering::Relaxed))?.next();
    let job = || {
        let mut supervisor = Supervisor::start(maymust)?;
        std::iter::from_fn(next).try_for_each(|item| work(&mut supervisor, item))
    };
    thread::scope(|scope| {
        let start = |_| scope.spawn(|| job().inspect_err(|_| failed.store(true, Ordering::Relaxed)));
        let threads: Vec<_> = (0..jobs).map(start).collect();
        threads
            .into_iter()
            .try_for_each(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

pub(super) fn pending_runs(bench: &Bench, plan: &Plan, journal: &mut Journal) -> Result<()> {
    let (machine, spare_memory) = (machine::describe(), machine::default_memory_limit(bench.jobs));
    let (journal, bar) = (Mutex::new(journal), progress::bar("running", plan.pending_count()));
    bar.enable_steady_tick(Duration::from_millis(500));
    // A case's files are generated when its first run is due, and removed after its last.
    let runs = plan.cases.iter().filter(|planned| planned.runs.iter().any(|run| run.pending)).flat_map(|planned| {
        let task = planned.case.task().map(Arc::new);
        planned.runs.iter().filter(|run| run.pending).map(move |run| (planned, run, task.clone()))
    });
    in_parallel(&bench.maymust, bench.jobs.min(plan.pending_count()), runs, |supervisor, (planned, run, task)| {
        let (task, label) = (task?, format!("{} with {}", planned.case.name, run.entrant.name));
        bar.set_message(printable(&label));
        let measured = measure(supervisor, planned.case, &task, run.entrant.flags(), spare_memory)?;
        if measured.status == Status::Error {
            report_error(bench, &bar, &label, &measured);
        }
        let record = record(planned, run, &task, measured, &machine, spare_memory);
        journal.lock().expect("appending does not panic").append(&record)?;
        bar.inc(1);
        Ok(())
    })
}

fn report_error(bench: &Bench, bar: &ProgressBar, label: &str, measured: &Measured) {
    if matches!(bench.mode, Mode::Task(_)) {
        thread::sleep(SIGNAL_DELAY);
    }
    progress::note(bar, &format!("{label}: {}", measured.explanation()));
}

fn record(
    planned: &PlannedCase,
    run: &Run,
    task: &Task,
    measured: Measured,
    machine: &Machine,
    spare_memory: u64,
) -> Record {
    let (refuted, exit_code, entry) = (measured.is_refuted(), measured.exit_code(), &planned.case.entry);
    let Measured { status, message, outcome } = measured;
    // With `--max-cost`, any cost within the bound is a right answer.
    let is_optimum = status == Status::Yes && !task.args.iter().any(|arg| arg.starts_with("--max-cost"));
    Record {
        case: planned.case.name.clone(),
        solver: run.entrant.name.clone(),
        status,
        seconds: outcome.seconds,
        cpu_seconds: Some(outcome.cpu_seconds),
        peak_memory_bytes: Some(outcome.peak_memory_bytes),
        repetition: run.repetition,
        expect: task.expect,
        running_cost: outcome.printed.running_cost.filter(|_| is_optimum),
        refuted,
        message,
        exit_code,
        timeout: Some(entry.timeout),
        memory_limit_bytes: Some(entry.memory.unwrap_or(spare_memory)),
        format: planned.format.map_or("none", |format| format.name()).into(),
        group: entry.name.clone(),
        parameters: planned.case.parameters.clone(),
        phases: outcome.printed.stats.phases,
        sizes: outcome.printed.stats.sizes,
        versions: Some(run.entrant.versions.clone()),
        machine: Some(machine.clone()),
        finished: UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64(),
        case_hash: planned.hash.clone(),
        run_hash: run.hash.clone(),
        version: VERSION,
    }
}
