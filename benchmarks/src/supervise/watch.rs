//! The supervisor's side: start a run, watch its time and memory, and kill what is left of it.

use std::fs::{self, File};
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use maymust_base::{Result, output};

use super::descendants::Descendants;
use super::kernel::{self, Reaped};
use super::{End, Outcome, Request, failed};
use crate::folders::Scratch;

/// The time between two looks at a run's memory.
const TICK: Duration = Duration::from_millis(20);
/// How much of standard error is kept.
const COMPLAINT_BYTES: u64 = 2000;

enum Event {
    Request(Request),
    RunnerGone,
    Reaped(Reaped, Instant),
    NoChildLeft,
}

/// Runs `maymust` for each request on standard input, until that closes.
pub fn serve(maymust: &Path) -> Result<()> {
    kernel::adopt_orphans().map_err(|error| failed(&error))?;
    let (sender, events) = mpsc::channel();
    let requests = sender.clone();
    thread::spawn(move || {
        for request in io::stdin().lines().map_while(|line| serde_json::from_str(&line.ok()?).ok()) {
            let _ = requests.send(Event::Request(request));
        }
        let _ = requests.send(Event::RunnerGone);
    });
    while let Ok(Event::Request(request)) = events.recv() {
        let scratch = Scratch::new()?;
        let outcome = run(maymust, &request, scratch.path(), &sender, &events).map_err(|error| failed(&error))?;
        let Some(outcome) = outcome else { break };
        drop(scratch);
        output::print(&(serde_json::to_string(&outcome).map_err(|error| failed(&error))? + "\n"))?;
    }
    Ok(())
}

/// `None` if the runner went away meanwhile.
fn run(
    maymust: &Path,
    request: &Request,
    scratch: &Path,
    sender: &Sender<Event>,
    events: &Receiver<Event>,
) -> io::Result<Option<Outcome>> {
    let (stdout, stderr) = (scratch.join("stdout"), scratch.join("stderr"));
    let mut command = Command::new(maymust);
    // A run that is killed cannot remove its temporary files, so they go where ours do.
    command.args(&request.args).env("TMPDIR", scratch);
    command.stdin(Stdio::null()).stdout(File::create(&stdout)?).stderr(File::create(&stderr)?);
    kernel::in_new_session(&mut command);
    kernel::ending_with_parent(&mut command);
    let started = Instant::now();
    let pid = command.spawn()?.id();
    let sender = sender.clone();
    thread::spawn(move || {
        while let Some(child) = kernel::reap() {
            let _ = sender.send(Event::Reaped(child, Instant::now()));
        }
        let _ = sender.send(Event::NoChildLeft);
    });
    let Some(mut outcome) = Watch::new(request, pid, started).until_all_have_ended(events) else { return Ok(None) };
    outcome.printed = serde_json::from_reader(BufReader::new(File::open(stdout)?)).unwrap_or_default();
    outcome.complaint = tail(&stderr)?;
    Ok(Some(outcome))
}

struct Watch<'a> {
    request: &'a Request,
    leader: u32,
    started: Instant,
    descendants: Descendants,
    /// The first reason for which the run ended, and when.
    end: Option<(End, Instant)>,
    runner_gone: bool,
    cpu_seconds: f64,
    peak_memory_bytes: u64,
}

impl<'a> Watch<'a> {
    fn new(request: &'a Request, leader: u32, started: Instant) -> Self {
        let (descendants, end, runner_gone) = (Descendants::default(), None, false);
        Self { request, leader, started, descendants, end, runner_gone, cpu_seconds: 0.0, peak_memory_bytes: 0 }
    }

    fn until_all_have_ended(mut self, events: &Receiver<Event>) -> Option<Outcome> {
        let mut next_look = self.started + TICK;
        loop {
            match events.recv_timeout(next_look.saturating_duration_since(Instant::now())) {
                Ok(Event::NoChildLeft) => break,
                Ok(Event::Reaped(child, when)) => self.account(&child, when),
                Ok(Event::RunnerGone | Event::Request(_)) => (self.runner_gone, next_look) = (true, Instant::now()),
                Err(_) => {}
            }
            if Instant::now() >= next_look {
                self.look();
                next_look = Instant::now() + TICK;
            }
        }
        let (end, when) = self.end.filter(|_| !self.runner_gone)?;
        Some(Outcome {
            end: if self.peak_memory_bytes > self.request.memory_bytes { End::OutOfMemory } else { end },
            seconds: (when - self.started).as_secs_f64(),
            cpu_seconds: self.cpu_seconds,
            peak_memory_bytes: self.peak_memory_bytes,
            printed: super::Printed::default(),
            complaint: String::new(),
        })
    }

    fn account(&mut self, child: &Reaped, when: Instant) {
        self.cpu_seconds += child.cpu_seconds;
        self.peak_memory_bytes = self.peak_memory_bytes.max(child.peak_memory_bytes);
        if child.pid == self.leader {
            let signalled = || End::Signal(child.status.signal().unwrap_or_default());
            self.end.get_or_insert((child.status.code().map_or_else(signalled, End::Exit), when));
        }
    }

    /// Checks the limits. Once the run is over, every look kills, since a process may fork while it is hunted.
    fn look(&mut self) {
        if self.end.is_none() {
            let resident = self.descendants.resident_bytes(self.request.memory_bytes);
            self.peak_memory_bytes = self.peak_memory_bytes.max(resident);
            if self.peak_memory_bytes > self.request.memory_bytes {
                self.end = Some((End::OutOfMemory, Instant::now()));
            } else if self.started.elapsed().as_secs_f64() >= self.request.seconds {
                self.end = Some((End::OutOfTime, Instant::now()));
            }
        }
        if self.end.is_some() || self.runner_gone {
            self.descendants.kill();
        }
    }
}

fn tail(path: &Path) -> io::Result<String> {
    let mut file = File::open(path)?;
    file.seek(SeekFrom::Start(fs::metadata(path)?.len().saturating_sub(COMPLAINT_BYTES)))?;
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).trim().to_owned())
}
