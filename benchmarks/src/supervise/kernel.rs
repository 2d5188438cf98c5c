//! The system calls that the standard library and `nix` have no safe form of.
#![allow(unsafe_code)]

use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus};

/// Makes the command lead a session of its own.
pub(super) fn in_new_session(command: &mut Command) {
    // SAFETY: setsid is async-signal-safe, and the closure does not allocate.
    unsafe { command.pre_exec(|| nix::unistd::setsid().map(drop).map_err(io::Error::from)) };
}

/// Makes the command get SIGTERM if the calling thread dies first.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub(super) fn ending_with_parent(command: &mut Command) {
    #[cfg(target_os = "linux")]
    // SAFETY: prctl is a plain system call, and the closure does not allocate.
    unsafe {
        command.pre_exec(|| nix::sys::prctl::set_pdeathsig(nix::sys::signal::SIGTERM).map_err(io::Error::from))
    };
}

/// Makes this process the parent of every orphan below it.
pub(super) fn adopt_orphans() -> io::Result<()> {
    #[cfg(target_os = "linux")]
    nix::sys::prctl::set_child_subreaper(true)?;
    Ok(())
}

/// A child that has ended, with what it and the children that it waited for have used.
pub(super) struct Reaped {
    pub pid: u32,
    pub status: ExitStatus,
    pub cpu_seconds: f64,
    pub peak_memory_bytes: u64,
}

/// Waits until some child ends; `None` once there are no children.
pub(super) fn reap() -> Option<Reaped> {
    loop {
        let mut status = 0;
        // SAFETY: rusage holds only integers, and wait4 writes only through the two pointers, which are valid.
        let (pid, usage) = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            (libc::wait4(-1, &raw mut status, 0, &raw mut usage), usage)
        };
        if pid > 0 {
            let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
            return Some(Reaped {
                pid: pid.unsigned_abs(),
                status: ExitStatus::from_raw(status),
                cpu_seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
                peak_memory_bytes: u64::try_from(usage.ru_maxrss).unwrap_or(0) * 1024,
            });
        }
        if io::Error::last_os_error().kind() != io::ErrorKind::Interrupted {
            return None;
        }
    }
}
