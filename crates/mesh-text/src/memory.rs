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
