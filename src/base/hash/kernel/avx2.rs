//! Four lanes with AVX2, which builds each 64-bit product from 32-bit ones.

use std::arch::x86_64::*;

use super::{Lanes, SLIDING};

/// The private field ensures that only `detect` makes one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }
}

/// The same 16 bytes in both halves. From the intrinsic the compiler makes a load and a shuffle
/// across the halves, with which filling a block's words takes twice as long.
///
/// # Safety
/// 16 bytes at `from` must be readable.
#[inline]
#[target_feature(enable = "avx2")]
unsafe fn load_twice(from: *const u8) -> __m256i {
    let bytes;
    // SAFETY: guaranteed by the caller.
    unsafe {
        std::arch::asm!("vbroadcasti128 {}, [{}]", out(ymm_reg) bytes, in(reg) from, options(pure, readonly, nostack, preserves_flags));
    }
    bytes
}

impl Lanes for Avx2 {
    const COUNT: usize = 4;
    type Vector = __m256i;
    type Mask = __m256i;

    #[inline(always)]
    fn enabled(self, work: impl FnOnce()) {
        #[target_feature(enable = "avx2")]
        fn compiled(work: impl FnOnce()) {
            work();
        }
        // SAFETY: `detect` found what is enabled.
        unsafe { compiled(work) }
    }

    #[inline(always)]
    unsafe fn slide(self, from: *const u8) -> __m256i {
        // SAFETY: the caller guarantees 16 readable bytes, and `self` the instructions.
        unsafe {
            let bytes = load_twice(from);
            _mm256_shuffle_epi8(bytes, _mm256_loadu_si256(SLIDING.as_ptr().cast()))
        }
    }

    #[inline(always)]
    unsafe fn load(self, row: *const u64, places: &[usize]) -> __m256i {
        // SAFETY: the caller guarantees four readable words, and `self` the instruction.
        unsafe { _mm256_loadu_si256(row.wrapping_add(places[0]).cast()) }
    }

    intrinsics! {
        fn store(a: __m256i, to: &mut [u64]) -> () = to[..4].copy_from_slice(&std::mem::transmute::<__m256i, [u64; 4]>(a));
        fn splat(value: u64) -> __m256i = _mm256_set1_epi64x(value.cast_signed());
        fn add(a: __m256i, b: __m256i) -> __m256i = _mm256_add_epi64(a, b);
        fn and(a: __m256i, b: __m256i) -> __m256i = _mm256_and_si256(a, b);
        fn xor(a: __m256i, b: __m256i) -> __m256i = _mm256_xor_si256(a, b);
        fn mul(a: __m256i, factor: u64) -> __m256i = {
            // Each half of `a` times the other half of the factor matters only in its low 32 bits,
            // so one instruction gives both. Their sum belongs in the high half of the product.
            let cross = _mm256_mullo_epi32(a, _mm256_set1_epi64x(factor.rotate_left(32).cast_signed()));
            let sum = _mm256_add_epi32(cross, _mm256_slli_epi64::<32>(cross));
            let high = _mm256_blend_epi32::<0b0101_0101>(sum, _mm256_setzero_si256());
            _mm256_add_epi32(_mm256_mul_epu32(a, _mm256_set1_epi64x(factor.cast_signed())), high)
        };
        fn shift_left(a: __m256i, bits: u32) -> __m256i = _mm256_sllv_epi64(a, _mm256_set1_epi64x(bits.into()));
        fn shift_right(a: __m256i, bits: u32) -> __m256i = _mm256_srlv_epi64(a, _mm256_set1_epi64x(bits.into()));
        // The constants list, for each byte of two words, the byte to take: 7 to 0, and 15 to 8.
        fn swap_bytes(a: __m256i) -> __m256i =
            _mm256_shuffle_epi8(a, _mm256_broadcastsi128_si256(_mm_set_epi64x(0x0809_0a0b_0c0d_0e0f, 0x0001_0203_0405_0607)));
        fn less(a: __m256i, b: __m256i) -> __m256i = _mm256_cmpgt_epi64(b, a);
        fn equal(a: __m256i, b: __m256i) -> __m256i = _mm256_cmpeq_epi64(a, b);
        fn bits(mask: __m256i) -> u32 = _mm256_movemask_pd(_mm256_castsi256_pd(mask)).cast_unsigned();
        fn any(mask: __m256i) -> bool = _mm256_movemask_pd(_mm256_castsi256_pd(mask)) != 0;
        fn select(mask: __m256i, yes: __m256i, no: __m256i) -> __m256i = _mm256_blendv_epi8(no, yes, mask);
    }
}
