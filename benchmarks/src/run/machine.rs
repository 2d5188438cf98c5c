//! The hardware that this process runs on.

use std::fs;

use crate::results::Machine;
use crate::supervise::kibibytes;

pub(super) fn describe() -> Machine {
    let kernel =
        |key: &str| fs::read_to_string(format!("/proc/sys/kernel/{key}")).unwrap_or_default().trim().to_owned();
    let processors = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = processors.lines().find_map(|line| Some(line.strip_prefix("model name")?.split_once(':')?.1.trim()));
    Machine {
        host: kernel("hostname"),
        cpu: model.unwrap_or(std::env::consts::ARCH).to_owned(),
        cores: std::thread::available_parallelism().map_or(1, usize::from),
        memory_bytes: memory_bytes(),
        os: format!("{} {} {}", kernel("ostype"), kernel("osrelease"), std::env::consts::ARCH),
    }
}

fn memory_bytes() -> u64 {
    kibibytes("/proc/meminfo", "MemTotal:") * 1024
}

/// The limit for a case that states none: the jobs share four fifths of the machine, or of the container.
pub(crate) fn default_memory_limit(jobs: usize) -> u64 {
    let container = fs::read_to_string("/sys/fs/cgroup/memory.max").ok().and_then(|text| text.trim().parse().ok());
    let known = [Some(memory_bytes()), container].into_iter().flatten().filter(|&bytes| bytes > 0);
    known.min().unwrap_or(u64::MAX) / 5 * 4 / jobs as u64
}
