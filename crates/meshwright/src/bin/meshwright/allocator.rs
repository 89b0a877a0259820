//! The command's allocator.
//!
//! On a mesh of a few megabytes the system allocator spends a third of the run in page faults.
//! mimalloc asks for huge pages and reuses what is freed.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// From now on, gives freed memory back to the system at once. That is slower, but lowers the peak
/// of work that makes many large arrays in turn.
pub fn be_frugal() {
    /// `mi_option_purge_delay`, for which the crate has no name.
    const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;
    // SAFETY: the option is a plain number that mimalloc only reads, and no other thread is at work.
    #[allow(unsafe_code)]
    unsafe {
        libmimalloc_sys::mi_option_set(PURGE_DELAY, 0);
    }
}
