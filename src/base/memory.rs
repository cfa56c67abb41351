//! Advice to the system about the memory of sketches with millions of hashes.
#![allow(unsafe_code, reason = "two calls into the C library")]

/// `len` zeros that are about to be overwritten, in [huge pages](ask_for_huge_pages).
pub(crate) fn zeros(len: usize) -> Vec<u64> {
    let zeros = vec![0; len];
    ask_for_huge_pages(&zeros);
    zeros
}

/// An empty list that is about to be filled from its start, in [huge pages](ask_for_huge_pages).
pub(crate) fn with_capacity<T>(capacity: usize) -> Vec<T> {
    let mut list = Vec::with_capacity(capacity);
    ask_for_huge_pages(list.spare_capacity_mut());
    list
}

/// Fetching small pages one by one takes longer than filling them. Only Linux is asked.
fn ask_for_huge_pages<T>(_items: &[T]) {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let std::ops::Range { start, end } = _items.as_ptr_range();
        let first = start.addr().next_multiple_of(HUGE_PAGE);
        let bytes = end.addr().saturating_sub(first) / HUGE_PAGE * HUGE_PAGE;
        if bytes > 0 {
            let pages = start.with_addr(first).cast_mut().cast();
            // SAFETY: the pages are within the list, and the advice does not change what they hold.
            unsafe { libc::madvise(pages, bytes, libc::MADV_HUGEPAGE) };
        }
    }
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
