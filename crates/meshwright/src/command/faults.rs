//! Faults of the machine that no `Result` can carry. Each ends the command as any error does, with
//! a message and status 2. An output has no name until it is complete, so none is left.
#![allow(unsafe_code)]

use crate::command::terminal::escape;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

static INPUT_NAME: Mutex<String> = Mutex::new(String::new());

/// Names the input in the messages from now on.
pub fn set_input(name: &str) {
    let name = format!("{}: ", escape(name));
    if let Ok(mut current) = INPUT_NAME.lock() {
        *current = name;
    }
}

/// For the allocator, which has nothing left with which to build a message.
#[cold]
pub fn out_of_memory() -> ! {
    fail("there is not enough memory")
}

/// Takes no memory and waits for no lock, so a signal handler may call it.
fn fail(cause: &str) -> ! {
    static IS_FAILING: AtomicBool = AtomicBool::new(false);
    // Several threads can meet the fault at once; the first one ends them all.
    while IS_FAILING.swap(true, SeqCst) {
        std::hint::spin_loop();
    }
    let name = INPUT_NAME.try_lock();
    for words in ["error: ", name.as_ref().map_or("", |name| name.as_str()), cause, "\n"] {
        system::complain(words);
    }
    system::exit(2)
}

pub use system::catch_signals;

#[cfg(unix)]
mod system {
    /// Must be called while the process has one thread.
    pub fn catch_signals() {
        extern "C" fn on_bus_error(_: libc::c_int) {
            super::fail("a file was cut short, or its disk failed, while it was being read");
        }
        let handler: extern "C" fn(libc::c_int) = on_bus_error;
        // SAFETY: the handler calls only `write` and `_exit`, which a signal handler may.
        unsafe {
            libc::signal(libc::SIGBUS, handler as libc::sighandler_t);
            // A write beyond `ulimit -f` then fails like one to a full disk.
            libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        }
    }

    pub(super) fn complain(words: &str) {
        // SAFETY: the pointer and the length are those of one string.
        unsafe { libc::write(libc::STDERR_FILENO, words.as_ptr().cast(), words.len()) };
    }

    pub(super) fn exit(status: i32) -> ! {
        // SAFETY: it takes a plain number, and runs nothing more of ours.
        unsafe { libc::_exit(status) }
    }
}

#[cfg(not(unix))]
mod system {
    pub(super) use std::process::exit;

    pub fn catch_signals() {}

    pub(super) fn complain(words: &str) {
        std::io::Write::write_all(&mut std::io::stderr(), words.as_bytes()).ok();
    }
}
