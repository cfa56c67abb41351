//! The k-mers that are in the lanes at one time: which strand of each counts, and its hash.

use super::block::Block;
use super::murmur::{self, Unfinished};
use super::words::{Form, MIXES, ONE_STRAND, Strand, Words};
use super::{Lanes, MOST_PARTS};

/// Where the first k-mer of each [part](Lanes::PARTS) of the lanes starts. The part's other lanes
/// have the k-mers that follow it.
pub(super) type Places = [usize; MOST_PARTS];

/// One k-mer in each lane.
pub(super) struct Windows<'a, L> {
    l: L,
    block: &'a Block,
    words: &'a Words,
    places: Places,
    k: usize,
    /// The words of a k-mer. Its last may be only partly its own.
    length: usize,
}

impl<'a, L: Lanes> Windows<'a, L> {
    /// # Safety
    /// A k-mer at any of the places must start in the text of `words` and end at most one letter
    /// after it, and `length` must be `k.div_ceil(8)`. Then every word starts at most 7 letters before
    /// the text, and its lanes end within the padding.
    #[inline(always)]
    pub unsafe fn new(
        l: L,
        block: &'a Block,
        words: &'a Words,
        places: Places,
        k: usize,
        length: usize,
    ) -> Self {
        Self {
            l,
            block,
            words,
            places,
            k,
            length,
        }
    }

    #[inline(always)]
    pub fn hash<const MODE: u8>(&self, seed: u64) -> Unfinished<L> {
        let use_reverse = if MODE == ONE_STRAND {
            None
        } else {
            Some(self.reverse_is_smaller())
        };
        murmur::hash(
            self.l,
            seed,
            self.k,
            self.length,
            #[inline(always)]
            |word| self.mixed::<MODE>(word, use_reverse),
        )
    }

    /// The word that starts `offset` letters after each k-mer does. An offset may have wrapped round.
    #[inline(always)]
    fn at(&self, form: Form, strand: Strand, offset: usize) -> L::Vector {
        let Self { l, places, .. } = *self;
        // SAFETY: see `new`.
        unsafe {
            if L::IS_WIDE {
                l.load(self.words.row(form, strand).wrapping_add(offset), &places)
            } else {
                self.block.words(l, places[0].wrapping_add(offset))[strand as usize]
            }
        }
    }

    /// The word that lies `word` whole words after each k-mer's start.
    #[inline(always)]
    fn after_start(&self, form: Form, strand: Strand, word: usize) -> L::Vector {
        self.at(form, strand, 8 * word)
    }

    /// The word that lies `word` whole words before each k-mer's end.
    #[inline(always)]
    fn before_end(&self, form: Form, strand: Strand, word: usize) -> L::Vector {
        self.at(form, strand, self.k.wrapping_sub(8 * word + 8))
    }

    /// The lanes where the reverse complement sorts first.
    ///
    /// Words compare from their highest byte, which has their last letter. So this reads both strands
    /// backwards. That is the complement of the other strand read forwards, and complements sort the
    /// other way round. Letters beyond the k-mer may take part: they decide only if the strands are identical.
    #[inline(always)]
    fn reverse_is_smaller(&self) -> L::Mask {
        let l = self.l;
        let mut forward = self.before_end(Form::Letters, Strand::Forward, 0);
        let mut reverse = self.after_start(Form::Letters, Strand::Reverse, 0);
        for word in 1..self.length {
            // Eight letters tie once in 65,536 times.
            let tied = l.equal(forward, reverse);
            if !l.any(tied) {
                break;
            }
            std::hint::cold_path();
            let next = self.before_end(Form::Letters, Strand::Forward, word);
            forward = l.select(tied, next, forward);
            let next = self.after_start(Form::Letters, Strand::Reverse, word);
            reverse = l.select(tied, next, reverse);
        }
        l.less(reverse, forward)
    }

    /// One word of the chosen strand. Those of the reverse complement run from the k-mer's end to its start.
    #[inline(always)]
    fn chosen(&self, form: Form, word: usize, use_reverse: Option<L::Mask>) -> L::Vector {
        let forward = self.after_start(form, Strand::Forward, word);
        let Some(mask) = use_reverse else {
            return forward;
        };
        let reverse = self.before_end(form, Strand::Reverse, word);
        self.l.select(mask, reverse, forward)
    }

    /// The mix of that word.
    #[inline(always)]
    fn mixed<const MODE: u8>(&self, word: usize, use_reverse: Option<L::Mask>) -> L::Vector {
        let l = self.l;
        let is_last = word + 1 == self.length;
        if MODE == MIXES && !is_last {
            return self.chosen(Form::mix_of(word), word, use_reverse);
        }
        let mut letters = self.chosen(Form::Letters, word, use_reverse);
        if is_last {
            // Zeros after the k-mer make its last word what MurmurHash3 builds from the bytes of a tail.
            let own = u64::MAX >> (8 * (8 * self.length - self.k));
            letters = l.and(letters, l.splat(own));
        }
        murmur::mix(l, letters, word)
    }
}
