//! Running the shards of a suite as a Slurm job array. The nodes must share the folders and the binary.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use maymust_base::{Error, Result, output};

use super::plan::Plan;
use super::{Bench, Shard, progress};
use crate::suite::Suite;
use crate::{folders, hash, results};

/// The folder, in the output folder, for the job's script and the tasks' logs.
const LOGS: &str = "slurm";
/// What a task needs beside its runs.
const RUNNER_MEBIBYTES: u64 = 256;
/// A busy controller may fail to answer; this many failures in a row end the wait.
const MOST_FAILED_POLLS: usize = 5;

/// How to submit a suite.
#[derive(Clone, Debug)]
pub struct Slurm {
    /// Into how many shards the runs are dealt.
    pub shards: usize,
    /// More options of `sbatch`. They prevail over ours.
    pub options: Vec<String>,
}

/// The name finds the job of an output folder again after the call that submitted it is gone.
fn job_name(out: &Path) -> String {
    let folder = out.canonicalize().unwrap_or_else(|_| out.into());
    format!("maymust-{}", &hash::of_parts([folder.as_os_str().as_encoded_bytes()])[..12])
}

/// Waits for a job that an interrupted call has left running, so that no run is done twice.
pub(super) fn await_earlier_job(out: &Path) -> Result<()> {
    if is_queued(out)? {
        let bar = ProgressBar::hidden();
        progress::note(&bar, &format!("waiting for the earlier job; `scancel --name={}` ends it", job_name(out)));
        follow(out, &bar)?;
    }
    Ok(())
}

impl Slurm {
    /// Submits the shards that have pending runs, and waits until none is left in the queue.
    pub(super) fn submit_and_follow(&self, bench: &Bench, suite: &Suite, plan: &Plan) -> Result<()> {
        let pending = plan.runs().filter(|run| run.pending);
        let shards: BTreeSet<_> = pending.map(|run| Shard::owner(run.turn, self.shards)).collect();
        if shards.is_empty() {
            return Ok(());
        }
        let (logs, name) = (bench.out.join(LOGS), job_name(&bench.out));
        folders::create(&logs)?;
        output::write_text(&logs.join("job.sh"), &self.script(bench, suite)?)?;
        let mut sbatch = Command::new("sbatch");
        sbatch.arg(format!("--output={}/%A_%a.log", logs.display().to_string().replace('%', "%%")));
        sbatch
            .arg(format!("--cpus-per-task={}", bench.jobs))
            .args(self.memory_option(bench, suite))
            .args(&self.options);
        let array = shards.iter().map(usize::to_string).collect::<Vec<_>>().join(",");
        sbatch
            .args(["--parsable", &format!("--job-name={name}"), &format!("--array={array}")])
            .arg(logs.join("job.sh"));
        let job = call(&mut sbatch)?;
        let bar = progress::bar("on Slurm", plan.pending_count());
        let (job, count) = (job.trim(), shards.len());
        progress::note(
            &bar,
            &format!("job {job} runs {count} of {} shards; `scancel --name={name}` ends it", self.shards),
        );
        follow(&bench.out, &bar)
    }

    /// `--mem` for the hungriest case, unless the user has asked for memory in some way.
    fn memory_option(&self, bench: &Bench, suite: &Suite) -> Option<String> {
        let most = suite.cases().iter().filter_map(|case| case.entry.memory).max()?;
        let mebibytes = most.div_ceil(1 << 20).saturating_mul(bench.jobs as u64).saturating_add(RUNNER_MEBIBYTES);
        (!self.options.iter().any(|option| option.starts_with("--mem"))).then(|| format!("--mem={mebibytes}M"))
    }

    fn script(&self, bench: &Bench, suite: &Suite) -> Result<String> {
        let text = |path: &Path| {
            let odd = || Error::input("a path in a job's script must be UTF-8").in_file(path.display());
            path.to_str().map(str::to_owned).ok_or_else(odd)
        };
        let mut words =
            vec![text(&bench.maymust)?, "bench".into(), text(suite.path())?, "--out".into(), text(&bench.out)?];
        words.extend(["--array-task".into(), format!("--jobs={}", bench.jobs)]);
        words.extend(bench.retry_errors.then(|| "--retry-errors".into()));
        words.extend(suite.overrides().flags());
        Ok(format!("#!/bin/sh\nexec {} --shard=\"$SLURM_ARRAY_TASK_ID/{}\"\n", shell_words::join(words), self.shards))
    }
}

fn follow(out: &Path, bar: &ProgressBar) -> Result<()> {
    let (started, mut failures) = (Instant::now(), 0);
    loop {
        // A short job is seen to end soon, and a long one does not load the controller.
        std::thread::sleep((started.elapsed() / 10).clamp(Duration::from_millis(500), Duration::from_secs(30)));
        match is_queued(out) {
            Ok(false) => return Ok(()),
            Ok(true) => failures = 0,
            Err(_) if failures < MOST_FAILED_POLLS => failures += 1,
            Err(error) => return Err(error.help("the job goes on; call again to follow it and gather its results")),
        }
        if !bar.is_hidden() {
            bar.set_position(results::shard_lines(out) as u64);
        }
    }
}

fn is_queued(out: &Path) -> Result<bool> {
    let name = format!("--name={}", job_name(out));
    Ok(!call(Command::new("squeue").args(["--noheader", "--all", "--format=%i", &name]))?.trim().is_empty())
}

/// What a Slurm command prints.
fn call(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.stdin(Stdio::null()).output().map_err(|error| {
        Error::input(format!("cannot run `{program}`: {error}")).help("--slurm needs Slurm's commands on the PATH")
    })?;
    if !output.status.success() {
        return Err(Error::input(format!("`{program}` failed: {}", String::from_utf8_lossy(&output.stderr).trim())));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
