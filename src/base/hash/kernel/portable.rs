//! One lane in an ordinary register, for every CPU. The strand is chosen without a branch.

use super::Lanes;

#[derive(Clone, Copy)]
pub(super) struct Portable;

/// Defines trait methods that are always inlined.
macro_rules! inlined {
    ($(fn $name:ident($($arg:ident: $type:ty),*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $($arg: $type),*) -> $result {
            $body
        }
    )*};
}

impl Lanes for Portable {
    const COUNT: usize = 1;
    type Vector = u64;
    type Mask = bool;

    #[inline(always)]
    unsafe fn slide(self, from: *const u8) -> u64 {
        // SAFETY: the caller guarantees eight readable bytes.
        u64::from_le(unsafe { from.cast::<u64>().read_unaligned() })
    }

    #[inline(always)]
    unsafe fn load(self, row: *const u64, places: &[usize]) -> u64 {
        // SAFETY: guaranteed by the caller.
        unsafe { row.wrapping_add(places[0]).read() }
    }

    inlined! {
        fn store(a: u64, to: &mut [u64]) -> () = to[0] = a;
        fn splat(value: u64) -> u64 = value;
        fn add(a: u64, b: u64) -> u64 = a.wrapping_add(b);
        fn and(a: u64, b: u64) -> u64 = a & b;
        fn xor(a: u64, b: u64) -> u64 = a ^ b;
        fn mul(a: u64, factor: u64) -> u64 = a.wrapping_mul(factor);
        fn shift_left(a: u64, bits: u32) -> u64 = a << bits;
        fn shift_right(a: u64, bits: u32) -> u64 = a >> bits;
        fn rotate_left(a: u64, bits: u32) -> u64 = a.rotate_left(bits);
        fn swap_bytes(a: u64) -> u64 = a.swap_bytes();
        fn less(a: u64, b: u64) -> bool = a.cast_signed() < b.cast_signed();
        fn equal(a: u64, b: u64) -> bool = a == b;
        fn bits(mask: bool) -> u32 = mask.into();
        fn any(mask: bool) -> bool = mask;
        fn select(mask: bool, yes: u64, no: u64) -> u64 = std::hint::select_unpredictable(mask, yes, no);
    }
}
