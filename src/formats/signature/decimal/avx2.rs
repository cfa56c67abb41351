//! Parses a run of numbers of one length, four at a time.
//!
//! Each number is loaded into a vector of its own, with its last digit in the last byte. Since the
//! length is known, no load waits for a search for the comma before it.

#![allow(unsafe_code)]

use std::arch::x86_64::*;

const VECTOR: usize = 32;
const AT_ONCE: usize = 4;
/// Numbers of 20 digits can overflow, which only the scalar parser checks.
const MOST_DIGITS: usize = 19;

/// Appends numbers of `length` digits that a comma follows, from `position` on, and returns where
/// it stopped. That may be before the last few, or at once. A comma must precede `position`.
pub(super) fn append_run(
    text: &[u8],
    position: usize,
    length: usize,
    numbers: &mut Vec<u64>,
) -> usize {
    if length > MOST_DIGITS || position < VECTOR || !is_x86_feature_detected!("avx2") {
        return position;
    }
    // SAFETY: AVX2 was just detected.
    unsafe { append_fours(text, position, length, numbers) }
}

#[target_feature(enable = "avx2")]
fn append_fours(text: &[u8], mut position: usize, length: usize, numbers: &mut Vec<u64>) -> usize {
    let pattern = Pattern::new(length);
    let stride = length + 1;
    // From the first number's vector to the comma after the last number.
    let span = (AT_ONCE - 1) * stride + VECTOR + 1;
    while let Some(window) = text[position + length - VECTOR..].get(..span) {
        let mut faults = _mm256_setzero_si256();
        let mut digits = [faults; AT_ONCE];
        for (index, digits) in digits.iter_mut().enumerate() {
            // SAFETY: `span` includes the vector of each number.
            let bytes = unsafe { _mm256_loadu_si256(window.as_ptr().add(index * stride).cast()) };
            *digits = _mm256_and_si256(_mm256_sub_epi8(bytes, pattern.least), pattern.used);
            faults = _mm256_or_si256(faults, _mm256_subs_epu8(*digits, pattern.most));
        }
        if _mm256_testz_si256(faults, faults) == 0 || window[span - 1] != b',' {
            break;
        }
        // SAFETY: both types are 32 bytes of plain integers.
        let values: [u64; AT_ONCE] = unsafe { std::mem::transmute(values_of(digits)) };
        numbers.extend_from_slice(&values);
        position += AT_ONCE * stride;
    }
    position
}

/// What a vector must hold that ends with a comma and a number of some length.
struct Pattern {
    /// All ones for those bytes, and zero for the earlier ones.
    used: __m256i,
    /// The smallest value of each byte: `,` or `0`.
    least: __m256i,
    /// By how much it may exceed that: 0 or 9.
    most: __m256i,
}

impl Pattern {
    #[target_feature(enable = "avx2")]
    fn new(length: usize) -> Self {
        let from_end: [u8; VECTOR] = std::array::from_fn(|place| (VECTOR - 1 - place) as u8);
        // SAFETY: both types are 32 bytes of plain integers.
        let from_end: __m256i = unsafe { std::mem::transmute(from_end) };
        let last = |count: usize| _mm256_cmpgt_epi8(_mm256_set1_epi8(count as i8), from_end);
        let each = |byte: u8| _mm256_set1_epi8(byte as i8);
        Self {
            used: last(length + 1),
            least: _mm256_blendv_epi8(each(b','), each(b'0'), last(length)),
            most: _mm256_and_si256(each(9), last(length)),
        }
    }
}

/// The four numbers that four vectors of digits spell.
#[inline]
#[target_feature(enable = "avx2")]
fn values_of([a, b, c, d]: [__m256i; AT_ONCE]) -> __m256i {
    const TEN_TO_THE_16: i64 = 10i64.pow(16);
    let first = halves_of(a, b);
    let second = halves_of(c, d);
    let high = _mm256_permute2x128_si256::<0x20>(first, second);
    let low = _mm256_permute2x128_si256::<0x31>(first, second);
    // AVX2 multiplies only 32 bits by 32. `high` has at most three digits, and the factor is split.
    let by_lower = _mm256_mul_epu32(high, _mm256_set1_epi64x(TEN_TO_THE_16));
    let by_upper = _mm256_mul_epu32(high, _mm256_set1_epi64x(TEN_TO_THE_16 >> 32));
    let scaled = _mm256_add_epi64(by_lower, _mm256_slli_epi64::<32>(by_upper));
    _mm256_add_epi64(scaled, low)
}

/// The values of the first sixteen digits of `a` and of `b`, and then those of their last sixteen.
#[inline]
#[target_feature(enable = "avx2")]
fn halves_of(a: __m256i, b: __m256i) -> __m256i {
    // Each multiplication adds neighbours: digits to pairs, to fours, to eights, to sixteen.
    let fours = |digits| {
        let pairs = _mm256_maddubs_epi16(digits, _mm256_set1_epi16(1 << 8 | 10));
        _mm256_madd_epi16(pairs, _mm256_set1_epi32(1 << 16 | 100))
    };
    let both = _mm256_packus_epi32(fours(a), fours(b));
    let eights = _mm256_madd_epi16(both, _mm256_set1_epi32(1 << 16 | 10_000));
    let leading = _mm256_mul_epu32(eights, _mm256_set1_epi64x(100_000_000));
    _mm256_add_epi64(leading, _mm256_srli_epi64::<32>(eights))
}
