//! Eight lanes with AVX-512, which has native 64-bit multiplication and rotation.

use std::arch::x86_64::*;

use super::{Lanes, SLIDING};

/// The private field ensures that only `detect` makes one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx512(());

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        // The 64-bit multiplication is in DQ, and the shuffle of bytes in BW.
        let supported = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512bw");
        supported.then_some(Self(()))
    }
}

impl Lanes for Avx512 {
    const COUNT: usize = 8;
    type Vector = __m512i;
    type Mask = __mmask8;

    #[inline(always)]
    fn enabled(self, work: impl FnOnce()) {
        // The 64-bit multiplication is in DQ, and the shuffle of bytes in BW.
        #[target_feature(enable = "avx512f,avx512dq,avx512bw")]
        fn compiled(work: impl FnOnce()) {
            work();
        }
        // SAFETY: `detect` found what is enabled.
        unsafe { compiled(work) }
    }

    #[inline(always)]
    unsafe fn slide(self, from: *const u8) -> __m512i {
        // SAFETY: the caller guarantees 16 readable bytes, and `self` the instructions.
        unsafe {
            let bytes = _mm512_broadcast_i32x4(_mm_loadu_si128(from.cast()));
            _mm512_shuffle_epi8(bytes, _mm512_loadu_si512(SLIDING.as_ptr().cast()))
        }
    }

    #[inline(always)]
    unsafe fn load(self, row: *const u64, places: &[usize]) -> __m512i {
        // SAFETY: the caller guarantees eight readable words, and `self` the instruction.
        unsafe { _mm512_loadu_si512(row.wrapping_add(places[0]).cast()) }
    }

    #[inline(always)]
    fn any(self, mask: __mmask8) -> bool {
        mask != 0
    }

    #[inline(always)]
    fn bits(self, mask: __mmask8) -> u32 {
        mask.into()
    }

    intrinsics! {
        fn store(a: __m512i, to: &mut [u64]) -> () = to[..8].copy_from_slice(&std::mem::transmute::<__m512i, [u64; 8]>(a));
        fn splat(value: u64) -> __m512i = _mm512_set1_epi64(value.cast_signed());
        fn add(a: __m512i, b: __m512i) -> __m512i = _mm512_add_epi64(a, b);
        fn and(a: __m512i, b: __m512i) -> __m512i = _mm512_and_si512(a, b);
        fn xor(a: __m512i, b: __m512i) -> __m512i = _mm512_xor_si512(a, b);
        fn mul(a: __m512i, factor: u64) -> __m512i = _mm512_mullo_epi64(a, _mm512_set1_epi64(factor.cast_signed()));
        fn shift_left(a: __m512i, bits: u32) -> __m512i = _mm512_sllv_epi64(a, _mm512_set1_epi64(bits.into()));
        fn shift_right(a: __m512i, bits: u32) -> __m512i = _mm512_srlv_epi64(a, _mm512_set1_epi64(bits.into()));
        fn rotate_left(a: __m512i, bits: u32) -> __m512i = _mm512_rolv_epi64(a, _mm512_set1_epi64(bits.into()));
        // The constants list, for each byte of two words, the byte to take: 7 to 0, and 15 to 8.
        fn swap_bytes(a: __m512i) -> __m512i =
            _mm512_shuffle_epi8(a, _mm512_broadcast_i32x4(_mm_set_epi64x(0x0809_0a0b_0c0d_0e0f, 0x0001_0203_0405_0607)));
        fn less(a: __m512i, b: __m512i) -> __mmask8 = _mm512_cmplt_epi64_mask(a, b);
        fn equal(a: __m512i, b: __m512i) -> __mmask8 = _mm512_cmpeq_epi64_mask(a, b);
        fn select(mask: __mmask8, yes: __m512i, no: __m512i) -> __m512i = _mm512_mask_blend_epi64(mask, no, yes);
    }
}
