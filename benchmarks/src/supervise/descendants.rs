//! The processes below this one, from `/proc`.

use std::fs;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use rustc_hash::{FxHashMap, FxHashSet};

/// Finds descendants again and again.
#[derive(Default)]
pub(super) struct Descendants {
    /// Processes that are not ours. They cannot become ours, so they are read once.
    strangers: FxHashSet<u32>,
}

impl Descendants {
    /// The memory that they hold together. Pages that several share count once.
    pub fn resident_bytes(&mut self, limit: u64) -> u64 {
        let processes = self.list();
        let total = |file, key| processes.iter().map(|pid| kibibytes(&format!("/proc/{pid}/{file}"), key)).sum::<u64>();
        // Plain resident sets are cheap, and count shared pages for each process. Shares cost a walk of all pages.
        let plain = total("status", "VmRSS:") * 1024;
        if plain <= limit || processes.len() == 1 {
            return plain;
        }
        Some(total("smaps_rollup", "Pss:") * 1024).filter(|&shares| shares > 0).unwrap_or(plain)
    }

    /// Sends SIGKILL to each.
    pub fn kill(&mut self) {
        for pid in self.list() {
            // One that cannot be signalled has ended by itself.
            let _ = kill(Pid::from_raw(pid.cast_signed()), Signal::SIGKILL);
        }
    }

    fn list(&mut self) -> Vec<u32> {
        let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
        let all: FxHashSet<u32> = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect();
        self.strangers.retain(|pid| all.contains(pid));
        let mut children: FxHashMap<u32, Vec<u32>> = FxHashMap::default();
        for &pid in all.difference(&self.strangers) {
            if let Some(parent) = parent(pid) {
                children.entry(parent).or_default().push(pid);
            }
        }
        let me = std::process::id();
        let ours = below(vec![me], &mut children);
        // Only what hangs under a root or a stranger is sure to be one: a parent may have vanished meanwhile.
        let roots = children.keys().filter(|&&parent| parent == 0 || self.strangers.contains(&parent));
        self.strangers.extend(below(roots.copied().collect(), &mut children));
        ours
    }
}

/// Takes everything under `roots` out of `children`.
fn below(mut roots: Vec<u32>, children: &mut FxHashMap<u32, Vec<u32>>) -> Vec<u32> {
    let mut found = Vec::new();
    while let Some(parent) = roots.pop() {
        let next = children.remove(&parent).unwrap_or_default();
        found.extend(&next);
        roots.extend(next);
    }
    found
}

fn parent(pid: u32) -> Option<u32> {
    let stat = fs::read(format!("/proc/{pid}/stat")).ok()?;
    // The name, in parentheses, may hold any bytes. The state and the parent follow it.
    let fields = stat.rsplit(|&byte| byte == b')').next()?;
    std::str::from_utf8(fields).ok()?.split_whitespace().nth(1)?.parse().ok()
}

/// The number after `key` in a file of lines such as `VmRSS:  1234 kB`, or 0.
pub(crate) fn kibibytes(path: &str, key: &str) -> u64 {
    let bytes = fs::read(path).unwrap_or_default();
    let text = String::from_utf8_lossy(&bytes);
    text.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().next()?.parse().ok()).unwrap_or(0)
}
