//! How many threads the command may use.

use std::num::NonZeroUsize;

/// Must be called while the process has one thread.
pub fn set(wanted: Option<NonZeroUsize>) {
    let cores = || std::thread::available_parallelism().ok();
    let within_cap = |most| Some(wanted.or_else(cores)?.min(most));
    let Some(threads) = most_under_memory_cap().map_or(wanted, within_cap) else { return };
    // Building rayon's pool here would start threads that a small mesh never needs.
    // SAFETY: No other thread exists yet, so none can be reading the environment.
    #[allow(unsafe_code)]
    unsafe {
        std::env::set_var("RAYON_NUM_THREADS", threads.to_string());
    }
}

/// Each thread reserves addresses for its stack and heap, and rayon panics if one cannot start. That
/// would happen under `ulimit -v` on a machine of many cores.
#[cfg(target_os = "linux")]
fn most_under_memory_cap() -> Option<NonZeroUsize> {
    const ADDRESSES_A_THREAD: u64 = 256 << 20;
    let cap = rustix::process::getrlimit(rustix::process::Resource::As).current?;
    NonZeroUsize::new(usize::try_from(cap / ADDRESSES_A_THREAD).ok()?.max(1))
}

#[cfg(not(target_os = "linux"))]
fn most_under_memory_cap() -> Option<NonZeroUsize> {
    None
}
