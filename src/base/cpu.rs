//! What is asked of the CPU: its cores, prefetching, and instructions that not every CPU has.

#![allow(unsafe_code)]

/// How many cores the machine has, whether or not this process may use them.
pub(crate) fn online() -> Option<usize> {
    // SAFETY: the call takes no pointer and changes nothing.
    #[cfg(unix)]
    return usize::try_from(unsafe { libc::sysconf(libc::_SC_NPROCESSORS_ONLN) }).ok();
    #[cfg(not(unix))]
    None
}

/// Starts loading `items[index]`, without waiting for it. The index may be out of range.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    let _address = items.as_ptr().wrapping_add(index);
    // SAFETY: every x86-64 CPU has the instruction, and it cannot fault or change memory.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}

/// Starts taking over the memory at `address`, which may be invalid, from any other core that has it cached.
#[inline(always)]
pub(crate) fn prefetch_for_writing(_address: *const u8) {
    // SAFETY: x86-64 CPUs that lack the instruction ignore it, and it cannot fault or change memory.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::asm!("prefetchw [{}]", in(reg) _address, options(readonly, nostack, preserves_flags));
    }
}

/// Reads four numbers with one load, where the compiler would use four. That helps a loop that is
/// bound by its loads and stores.
#[inline(always)]
pub(crate) fn load_at_once(numbers: &[u16; 4]) -> [u16; 4] {
    // SAFETY: the array has eight bytes, and any eight are a `u64`.
    let word = unsafe { numbers.as_ptr().cast::<u64>().read_unaligned() };
    let shifts = if cfg!(target_endian = "little") {
        [0, 16, 32, 48]
    } else {
        [48, 32, 16, 0]
    };
    shifts.map(|shift| (word >> shift) as u16)
}

/// The value, which the optimiser cannot take apart and combine in a slower order.
#[inline(always)]
pub(crate) fn settled(value: u32) -> u32 {
    // SAFETY: there is no instruction.
    #[cfg(target_arch = "x86_64")]
    let value = unsafe {
        let same;
        std::arch::asm!("/* {0:e} */", inout(reg) value => same, options(pure, nomem, nostack, preserves_flags));
        same
    };
    value
}

/// Runs `work` compiled for AVX2 and the bit-manipulation instructions, if this CPU has them.
/// That holds only for code that is inlined into `work`, which must itself be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn with_bit_instructions<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        use std::is_x86_feature_detected as has;

        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn compiled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        if has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt") {
            // SAFETY: the features were just detected.
            return unsafe { compiled(work) };
        }
    }
    work()
}
