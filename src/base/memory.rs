//! Advice to the system about the memory of sketches with many millions of hashes.
#![allow(unsafe_code, reason = "two calls into the C library")]

/// `len` zeros that are about to be overwritten. Linux is asked for huge pages, since fetching small
/// ones one by one takes longer than filling them.
pub(crate) fn zeros(len: usize) -> Vec<u64> {
    let zeros = vec![0; len];
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let std::ops::Range { start, end } = zeros.as_ptr_range();
        let first = start.addr().next_multiple_of(HUGE_PAGE);
        let bytes = end.addr().saturating_sub(first) / HUGE_PAGE * HUGE_PAGE;
        if bytes > 0 {
            let pages = start.with_addr(first).cast_mut().cast();
            // SAFETY: the pages are within the list, and the advice does not change what they hold.
            unsafe { libc::madvise(pages, bytes, libc::MADV_HUGEPAGE) };
        }
    }
    zeros
}

/// Gives freed memory back to the system. glibc otherwise keeps blocks of a few megabytes, which a
/// larger one cannot use.
pub(crate) fn release_freed() {
    // SAFETY: it touches only what is free, under the allocator's own locks.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::malloc_trim(0);
    }
}
