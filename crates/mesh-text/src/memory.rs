/// `len` zeros, in memory that is cheap to fill.
///
/// The pages are not touched here, so the threads that fill them share the page faults; on Linux a
/// large array asks for huge pages, which saves most of those.
pub fn zeroed<T: bytemuck::Pod>(len: usize) -> Vec<T> {
    #[allow(unused_mut)]
    let mut values = vec![T::zeroed(); len];
    #[cfg(target_os = "linux")]
    ask_for_huge_pages(bytemuck::cast_slice_mut(&mut values));
    values
}

/// Lets the threads share an array. `work` gets a piece and the place of its first value. Tells whether
/// it gave `true` for all pieces; if not, some may have been left out.
#[doc(hidden)]
pub fn in_pieces<T: Send>(values: &mut [T], work: impl Fn(usize, &mut [T]) -> bool + Sync) -> bool {
    #[cfg(feature = "parallel")]
    {
        use rayon::prelude::*;
        let len = (4 << 20) / size_of::<T>().max(1);
        if values.len() > len {
            let pieces = values.par_chunks_mut(len).enumerate();
            return pieces.all(|(number, piece)| work(number * len, piece));
        }
    }
    work(0, values)
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn ask_for_huge_pages(bytes: &mut [u8]) {
    const HUGE_PAGE: usize = 2 << 20;
    let aligned = bytes.get_mut(bytes.as_ptr().align_offset(HUGE_PAGE)..).unwrap_or_default();
    let len = aligned.len() / HUGE_PAGE * HUGE_PAGE;
    if len > 0 {
        // SAFETY: the range lies within `bytes`, and this advice changes neither its contents nor
        // its access rights. If it is refused, the pages stay small.
        unsafe { libc::madvise(aligned.as_mut_ptr().cast(), len, libc::MADV_HUGEPAGE) };
    }
}
