//! The command's allocator.
//!
//! On a mesh of a few megabytes the system allocator spends a third of the run in page faults.
//! mimalloc asks for huge pages and reuses what is freed, but it spreads its sizes over a dozen such
//! pages, and clearing those takes as long as decoding a small mesh. So the first few megabytes are
//! handed out end to end, and never reused.
#![allow(unsafe_code)]

use mimalloc::MiMalloc;
use std::alloc::{GlobalAlloc, Layout};
use std::ffi::c_long;
use std::ptr;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const CACHE_LINE: usize = 64;
const STRIP: Layout = Layout::new::<Strip>();
/// mimalloc packs larger blocks end to end by itself.
const LARGEST_IN_STRIP: usize = 512 << 10;

#[repr(align(64))]
struct Strip(#[expect(dead_code, reason = "only its layout is used")] [u8; 12 << 20]);

/// For `#[global_allocator]`. It ends the process with a message when memory runs out.
pub struct Allocator {
    /// The address of the strip, or 0 if there was no room for one.
    strip: OnceLock<usize>,
    used: AtomicUsize,
}

impl Allocator {
    /// Takes no memory until it is asked for some.
    #[expect(clippy::new_without_default, reason = "it is only ever a static")]
    pub const fn new() -> Self {
        Self { strip: OnceLock::new(), used: AtomicUsize::new(0) }
    }

    /// The next part of the strip, which is all zeros.
    #[inline]
    fn take(&self, layout: Layout) -> Option<*mut u8> {
        if layout.size() > LARGEST_IN_STRIP || layout.align() > CACHE_LINE {
            return None;
        }
        let align = if layout.size() < CACHE_LINE { layout.align() } else { CACHE_LINE };
        let start = |used: usize| (used + align - 1) & !(align - 1);
        let end = |used| Some(start(used) + layout.size()).filter(|&end| end <= STRIP.size());
        let offset = start(self.used.fetch_update(Relaxed, Relaxed, end).ok()?);
        // SAFETY: the layout's size is not 0.
        let reserve = || unsafe { MiMalloc.alloc_zeroed(STRIP) }.expose_provenance();
        let strip = *self.strip.get_or_init(reserve);
        (strip != 0).then(|| ptr::with_exposed_provenance_mut(strip + offset))
    }

    #[inline]
    fn is_in_strip(&self, block: *mut u8) -> bool {
        let holds = |&strip: &usize| strip != 0 && block.addr().wrapping_sub(strip) < STRIP.size();
        self.strip.get().is_some_and(holds)
    }
}

// SAFETY: `take` gives each byte of the strip out once, aligned as asked and still zero, and the strip
// is never freed. Every other block comes from mimalloc and goes back to it, under the caller's promises.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise about the layout is passed on.
        self.take(layout).unwrap_or_else(|| granted(unsafe { MiMalloc.alloc(layout) }))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        self.take(layout).unwrap_or_else(|| granted(unsafe { MiMalloc.alloc_zeroed(layout) }))
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if !self.is_in_strip(block) {
            // SAFETY: a block outside the strip is mimalloc's.
            unsafe { MiMalloc.dealloc(block, layout) }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that `size` makes a valid layout with the block's alignment. A
        // new block overlaps no live one, and both hold the bytes that are copied.
        unsafe {
            if !self.is_in_strip(block) {
                return granted(MiMalloc.realloc(block, layout, size));
            }
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            block.copy_to_nonoverlapping(moved, size.min(layout.size()));
            moved
        }
    }
}

/// The standard library would answer a refusal with an abort.
#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() { crate::command::faults::out_of_memory() } else { block }
}

/// From now on, gives freed memory back to the system at once. That is slower, but lowers the peak
/// of work that makes many large arrays in turn.
pub fn be_frugal() {
    set_purge_delay(0);
}

/// Gives nothing back from now on. For the end of the process, which does that faster.
pub fn keep_all() {
    set_purge_delay(-1);
}

fn set_purge_delay(milliseconds: c_long) {
    /// `mi_option_purge_delay`, for which the crate has no name.
    const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;
    // SAFETY: the option is a plain number, and the callers have no other thread at work to read it.
    unsafe { libmimalloc_sys::mi_option_set(PURGE_DELAY, milliseconds) }
}
