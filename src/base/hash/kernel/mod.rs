//! The hashing kernels: one body ([`scan`]) over the 64-bit lanes of each kind of CPU.

#![allow(unsafe_code)]

/// Defines [`Lanes`] methods whose bodies are vector intrinsics.
#[cfg(target_arch = "x86_64")]
macro_rules! intrinsics {
    ($(fn $name:ident($($arg:ident: $type:ty),*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $($arg: $type),*) -> $result {
            // SAFETY: `self` exists only if the CPU has these instructions. None touches memory.
            unsafe { $body }
        }
    )*};
}

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod block;
mod murmur;
mod portable;
mod scan;
mod twice;
mod windows;
mod words;

use super::Survivors;
use crate::{Error, Result};
pub(crate) use scan::Scan;
pub(super) use scan::{Job, Scratch};
use twice::Twice;

/// No kernel works on more k-mers at once.
const MOST_LANES: usize = 16;
/// Nor on more [parts](Lanes::PARTS).
const MOST_PARTS: usize = 2;

/// The bytes that each lane takes for [`Lanes::slide`].
#[cfg(target_arch = "x86_64")]
const SLIDING: [[u8; 8]; 8] = [
    [0, 1, 2, 3, 4, 5, 6, 7],
    [1, 2, 3, 4, 5, 6, 7, 8],
    [2, 3, 4, 5, 6, 7, 8, 9],
    [3, 4, 5, 6, 7, 8, 9, 10],
    [4, 5, 6, 7, 8, 9, 10, 11],
    [5, 6, 7, 8, 9, 10, 11, 12],
    [6, 7, 8, 9, 10, 11, 12, 13],
    [7, 8, 9, 10, 11, 12, 13, 14],
];

/// Arithmetic on a vector of 64-bit lanes. A value of the type proves that the CPU supports it.
trait Lanes: Copy {
    const COUNT: usize;
    /// The lanes form this many equal parts, which can be loaded from places of their own at no cost.
    const PARTS: usize = 1;
    /// Whether the lanes are in vectors, and read their [`words`] ready made. In ordinary registers,
    /// finding a word or a mix takes as long as making it.
    const IS_WIDE: bool = Self::COUNT >= 8;
    type Vector: Copy;
    type Mask: Copy;

    /// Runs `work` in a function of its own that may use these lanes' instructions. That holds only
    /// for code that is inlined into `work`, which must itself be `#[inline(always)]`.
    fn enabled(self, work: impl FnOnce()) {
        work();
    }

    /// Reads the little-endian words that start at `from`, one byte further, and so on.
    ///
    /// # Safety
    /// `COUNT + 16` bytes at `from` must be readable.
    unsafe fn slide(self, from: *const u8) -> Self::Vector;
    /// Reads what [`Lanes::store`] wrote, each part from its own place in `row`.
    ///
    /// # Safety
    /// The words of each part must be readable.
    unsafe fn load(self, row: *const u64, places: &[usize]) -> Self::Vector;

    /// Writes the lanes in order to the start of `to`.
    fn store(self, a: Self::Vector, to: &mut [u64]);
    /// The same value in every lane.
    fn splat(self, value: u64) -> Self::Vector;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul(self, a: Self::Vector, factor: u64) -> Self::Vector;
    fn shift_left(self, a: Self::Vector, bits: u32) -> Self::Vector;
    fn shift_right(self, a: Self::Vector, bits: u32) -> Self::Vector;
    fn swap_bytes(self, a: Self::Vector) -> Self::Vector;
    /// Compares as signed numbers, which is the order of ASCII text from a word's highest byte on.
    fn less(self, a: Self::Vector, b: Self::Vector) -> Self::Mask;
    fn equal(self, a: Self::Vector, b: Self::Vector) -> Self::Mask;
    /// One bit for each lane of the mask.
    fn bits(self, mask: Self::Mask) -> u32;
    /// Whether the comparison held in any lane.
    fn any(self, mask: Self::Mask) -> bool;
    /// Whether it held in every lane.
    #[inline(always)]
    fn all(self, mask: Self::Mask) -> bool {
        self.bits(mask) == u32::MAX >> (32 - Self::COUNT)
    }
    /// `yes` in the lanes where the comparison held, and `no` in the others.
    fn select(self, mask: Self::Mask, yes: Self::Vector, no: Self::Vector) -> Self::Vector;

    #[inline(always)]
    fn rotate_left(self, a: Self::Vector, bits: u32) -> Self::Vector {
        self.xor(self.shift_left(a, bits), self.shift_right(a, 64 - bits))
    }
}

/// A kernel that this CPU can run.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Kernel {
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    Portable,
}

impl Kernel {
    /// The kernels that this CPU can run, fastest first.
    pub fn available() -> Vec<Self> {
        let kernels = [
            #[cfg(target_arch = "x86_64")]
            avx512::Avx512::detect().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            avx2::Avx2::detect().map(Self::Avx2),
            Some(Self::Portable),
        ];
        kernels.into_iter().flatten().collect()
    }

    /// The kernel that `LAUTER_KERNEL` names, or else the fastest.
    pub fn chosen() -> Result<Self> {
        let kernels = Self::available();
        let Some(wanted) = std::env::var_os("LAUTER_KERNEL").filter(|name| !name.is_empty()) else {
            return Ok(kernels[0]);
        };
        let is_wanted = |kernel: &&Self| wanted.eq_ignore_ascii_case(kernel.name());
        if let Some(&kernel) = kernels.iter().find(is_wanted) {
            return Ok(kernel);
        }
        let names: Vec<_> = kernels.iter().map(|kernel| kernel.name()).collect();
        Err(Error::invalid(format_args!(
            "LAUTER_KERNEL is `{}`, but this CPU can run only: {}",
            wanted.display(),
            names.join(", ")
        )))
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            Self::Portable => "portable",
        }
    }

    pub(super) fn scan(self, job: Job, scratch: &mut Scratch, out: &mut [Survivors]) {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(lanes) => job.run(Twice(lanes), scratch, out),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(lanes) => job.run(Twice(Twice(lanes)), scratch, out),
            Self::Portable => job.run(Twice(portable::Portable), scratch, out),
        }
    }
}
