//! Ends with exit code 3, and not with an abort, when the system refuses more memory, as under `ulimit -v`.
#![allow(unsafe_code, reason = "an allocator and the C++ runtime's hook have no safe interface")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering};

use maymust_base::cleanup;

use super::Exit;

static WANTS_JSON: AtomicBool = AtomicBool::new(false);

struct Refusing;

#[global_allocator]
static ALLOCATOR: Refusing = Refusing;

fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() {
        out_of_memory();
    }
    memory
}

// SAFETY: every call goes to the system's allocator unchanged, and a failure ends the process without unwinding.
unsafe impl GlobalAlloc for Refusing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { System.dealloc(memory, layout) }
    }
}

unsafe extern "C" {
    /// `std::set_new_handler`, for CaDiCaL's allocations.
    #[link_name = "_ZSt15set_new_handlerPFvvE"]
    safe fn set_new_handler(handler: extern "C" fn()) -> Option<extern "C" fn()>;
}

pub(super) fn refuse_when_exhausted(json: bool) {
    WANTS_JSON.store(json, Ordering::Relaxed);
    set_new_handler(out_of_memory);
    // Otherwise each thread reserves 64 MiB of address space at a time.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only sets a tuning parameter, before any other thread runs.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// Writes without buffers or locks, since either could need memory.
extern "C" fn out_of_memory() {
    static HAS_RUN: AtomicBool = AtomicBool::new(false);
    if HAS_RUN.swap(true, Ordering::Relaxed) {
        // SAFETY: even cleaning up has failed, and `_exit` can always be called.
        unsafe { libc::_exit(Exit::Unknown as i32) }
    }
    let message = b"error: out of memory\n  help: allow more, or lower --max-states and --max-product to stop sooner\n";
    let _ = nix::unistd::write(std::io::stderr(), message);
    if WANTS_JSON.load(Ordering::Relaxed) {
        let reply = b"{\"answer\":\"unknown\",\"reason\":\"limit\",\"error\":\"out of memory\"}\n";
        // SAFETY: the pointer and length are those of `reply`.
        unsafe { libc::write(libc::STDOUT_FILENO, reply.as_ptr().cast(), reply.len()) };
    }
    cleanup::exit(Exit::Unknown as i32);
}
