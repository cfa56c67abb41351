//! Inflates from the middle of a file, without the text before it.
//!
//! Matches reach back into that text, so the output has 16 bits for each byte: the byte itself, or
//! its place in the unknown window. The idea is from pugz (Kerbiriou and Chikhi, 2019).

use std::ops::Range;

use super::checks::MemberEnd;
use super::members::{Members, Step};
use crate::base::compression::inflate::{INPUT_SLACK, OUTPUT_SLACK, WINDOW, Window, find_block};
use crate::base::cpu::{load_at_once, prefetch};
use crate::base::stream::{Positioned, SharedBytes, read_fully};

/// A cell of this value or more stands for a byte of the window.
const FIRST_UNKNOWN: usize = 256;
/// How many bytes are searched for a block at a time. zlib's blocks of FASTQ have about 30 KiB.
const SEARCH_STEP: u64 = 32 << 10;
/// A header by chance is rare. Many that lead nowhere are stored data, and not worth following.
const MOST_TRIES: usize = 4;
/// This bounds the memory for a file of empty members.
pub(super) const MOST_MEMBERS: usize = 4096;

/// Whole blocks of a file, if the first one is not there by chance.
pub(super) struct Guess {
    /// From the header of the first block to that of the one after the last.
    pub bits: Range<u64>,
    /// The unknown window, then `length` cells of text, then anything.
    pub cells: Vec<u16>,
    pub length: usize,
    pub ends: Vec<MemberEnd>,
}

/// Memory for a guess of at most about `length` bytes. The system provides only what gets used.
pub(super) fn blank_cells(length: usize) -> Vec<u16> {
    let mut cells = vec![0; WINDOW + length + OUTPUT_SLACK];
    for (cell, unknown) in cells[..WINDOW].iter_mut().zip(FIRST_UNKNOWN as u16..) {
        *cell = unknown;
    }
    cells
}

impl Guess {
    /// Inflates the blocks that start among `bytes` of the file, or as many as fit `cells`. If there
    /// is none, the guess is empty.
    ///
    /// It stops before a block that has a fault, and leaves that to be reported by a reader that is sure.
    pub fn new(file: &SharedBytes, bytes: Range<u64>, cells: Vec<u16>) -> Self {
        let mut guess = Self {
            bits: 0..0,
            cells,
            length: 0,
            ends: Vec::new(),
        };
        let mut members = Members::new(Positioned::new(file, 0), 0);
        let mut from = 8 * bytes.start;
        for _ in 0..MOST_TRIES {
            let Some(start) = next_block(file, from..8 * bytes.end) else {
                break;
            };
            members.jump(Positioned::new(file, start / 8), start);
            guess.inflate(&mut members, 8 * bytes.end);
            if !guess.bits.is_empty() {
                break;
            }
            from = start + 1;
        }
        guess
    }

    /// Inflates up to the first block at or after the bit `stop`.
    fn inflate(&mut self, members: &mut Members<Positioned>, stop: u64) {
        self.bits = members.bit()..members.bit();
        let mut window = Window {
            cells: &mut self.cells,
            position: WINDOW,
        };
        while self.bits.end < stop && self.ends.len() < MOST_MEMBERS {
            match members.step(&mut window) {
                Ok(Step::Block) => {
                    self.bits.end = members.bit();
                    self.length = window.position - WINDOW;
                }
                Ok(Step::MemberEnd(trailer)) => self.ends.push(MemberEnd {
                    after: window.position - WINDOW,
                    trailer,
                }),
                Ok(Step::Full | Step::End) | Err(_) => break,
            }
        }
        let kept = self.bits.end;
        self.ends.retain(|end| 8 * end.trailer.place <= kept);
    }
}

/// The first of `bits` of the file at which a block seems to start.
fn next_block(file: &SharedBytes, bits: Range<u64>) -> Option<u64> {
    let mut bytes = vec![0; SEARCH_STEP as usize + INPUT_SLACK];
    for offset in (bits.start / 8..bits.end / 8).step_by(SEARCH_STEP as usize) {
        let count = read_fully(&mut Positioned::new(file, offset), &mut bytes).ok()?;
        let skipped = bits.start.saturating_sub(8 * offset) as usize;
        if let Some(place) = find_block(&bytes[..count], skipped) {
            return Some(8 * offset + place as u64).filter(|bit| bits.contains(bit));
        }
    }
    None
}

/// The byte that each value of a cell stands for, once the window is known.
pub(super) struct Key(Box<[u8; 1 << 16]>);

impl Key {
    pub fn new(window: &[u8; WINDOW]) -> Self {
        let mut bytes = Box::new([0; _]);
        let (known, unknown) = bytes.split_at_mut(FIRST_UNKNOWN);
        for (byte, value) in known.iter_mut().zip(0..=u8::MAX) {
            *byte = value;
        }
        unknown[..WINDOW].copy_from_slice(window);
        Self(bytes)
    }

    /// Writes the bytes that `cells` stand for to `out`, which is as long.
    ///
    /// In FASTQ a third to a half of the cells are unknown, and they are in most groups of 16. So
    /// skipping the known ones gains nothing, and gather instructions measured slower.
    pub fn resolve(&self, cells: &[u16], out: &mut [u8]) {
        const CACHE_LINE: usize = 32;
        const PREFETCH_DISTANCE: usize = 1024;
        let (lines, last_cells) = cells.as_chunks::<CACHE_LINE>();
        let (out_lines, last_bytes) = out.as_chunks_mut::<CACHE_LINE>();
        for (number, (line, out)) in lines.iter().zip(out_lines).enumerate() {
            prefetch(cells, number * CACHE_LINE + PREFETCH_DISTANCE);
            for (four, out) in line.as_chunks().0.iter().zip(out.as_chunks_mut::<4>().0) {
                for (byte, cell) in out.iter_mut().zip(load_at_once(four)) {
                    *byte = self.0[usize::from(cell)];
                }
            }
        }
        for (byte, &cell) in last_bytes.iter_mut().zip(last_cells) {
            *byte = self.0[usize::from(cell)];
        }
    }
}
