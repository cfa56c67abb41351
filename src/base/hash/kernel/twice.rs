//! Two vectors worked in step. MurmurHash3 is one long chain of dependent operations, so a CPU
//! stays busy only if it is handed several chains interleaved.

use super::Lanes;

#[derive(Clone, Copy)]
pub(super) struct Twice<L>(pub L);

/// Defines methods that apply to each half. Arguments after `;` are the same for both.
macro_rules! each_half {
    ($(fn $name:ident($($half:ident: $type:ident),*; $($shared:ident: $plain:ty),*) -> $result:ident;)*) => {$(
        #[inline(always)]
        fn $name(self, $($half: Self::$type,)* $($shared: $plain),*) -> Self::$result {
            [self.0.$name($($half[0],)* $($shared),*), self.0.$name($($half[1],)* $($shared),*)]
        }
    )*};
}

impl<L: Lanes> Lanes for Twice<L> {
    const COUNT: usize = 2 * L::COUNT;
    // Narrower parts leave fewer lanes idle, but their places take registers and cost as much.
    const PARTS: usize = if L::COUNT < 8 { 1 } else { 2 * L::PARTS };
    type Vector = [L::Vector; 2];
    type Mask = [L::Mask; 2];

    #[inline(always)]
    fn enabled(self, work: impl FnOnce()) {
        self.0.enabled(work);
    }

    #[inline(always)]
    unsafe fn slide(self, from: *const u8) -> Self::Vector {
        // SAFETY: the caller guarantees room for both halves.
        unsafe { [self.0.slide(from), self.0.slide(from.add(L::COUNT))] }
    }

    #[inline(always)]
    unsafe fn load(self, row: *const u64, places: &[usize]) -> Self::Vector {
        // SAFETY: the caller guarantees room for each part.
        unsafe {
            let second = match Self::PARTS {
                1 => self.0.load(row.wrapping_add(L::COUNT), places),
                _ => self.0.load(row, &places[L::PARTS..]),
            };
            [self.0.load(row, places), second]
        }
    }

    #[inline(always)]
    fn store(self, a: Self::Vector, to: &mut [u64]) {
        self.0.store(a[0], to);
        self.0.store(a[1], &mut to[L::COUNT..]);
    }

    #[inline(always)]
    fn bits(self, mask: Self::Mask) -> u32 {
        self.0.bits(mask[0]) | self.0.bits(mask[1]) << L::COUNT
    }

    #[inline(always)]
    fn any(self, mask: Self::Mask) -> bool {
        self.0.any(mask[0]) | self.0.any(mask[1])
    }

    #[inline(always)]
    fn all(self, mask: Self::Mask) -> bool {
        self.0.all(mask[0]) & self.0.all(mask[1])
    }

    each_half! {
        fn splat(; value: u64) -> Vector;
        fn add(a: Vector, b: Vector;) -> Vector;
        fn and(a: Vector, b: Vector;) -> Vector;
        fn xor(a: Vector, b: Vector;) -> Vector;
        fn mul(a: Vector; factor: u64) -> Vector;
        fn shift_left(a: Vector; bits: u32) -> Vector;
        fn shift_right(a: Vector; bits: u32) -> Vector;
        fn rotate_left(a: Vector; bits: u32) -> Vector;
        fn swap_bytes(a: Vector;) -> Vector;
        fn less(a: Vector, b: Vector;) -> Mask;
        fn equal(a: Vector, b: Vector;) -> Mask;
        fn select(mask: Mask, yes: Vector, no: Vector;) -> Vector;
    }
}
