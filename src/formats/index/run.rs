//! A run: the postings of a batch of sketches, grouped by the top bits of their hashes.
//!
//! A group's place in the run gives those top bits, which leaves room for the sketch's number
//! within the batch. So a posting takes eight bytes, in memory and on disk.

use std::fs::File;
use std::io::{self, Write};
use std::ops::{Range, RangeInclusive};
use std::sync::{Mutex, PoisonError};

use rawzip::{FileReader, ReaderAt};

use super::bits::{mask, width_of};
use super::radix::Posting;

/// The least mean size of a group. It makes a read from disk at least a page long.
const POSTINGS_PER_GROUP: u64 = 512;
/// Each group is written on a page of its own, and a CPU remembers the addresses of only so many.
const GROUPS_AT_ONCE: usize = 256;

/// A sketch's number within its run, above the low bits of one of its hashes.
type Packed = [u8; 8];

/// A sketch on its way into a run.
pub(super) struct NumberedHashes {
    pub id: u32,
    pub hashes: Vec<u64>,
}

/// The scratch file for the runs that memory has no room for.
pub(super) struct Spill {
    /// The file, and its length.
    writer: Mutex<(File, u64)>,
    /// Any number of threads can read through this, once all is written.
    reader: FileReader,
}

impl Spill {
    pub fn new(file: File) -> io::Result<Self> {
        Ok(Self {
            reader: file.try_clone()?.into(),
            writer: Mutex::new((file, 0)),
        })
    }

    /// Says where the bytes start.
    fn append(&self, bytes: &[u8]) -> io::Result<u64> {
        let (file, length) = &mut *self.writer.lock().unwrap_or_else(PoisonError::into_inner);
        let offset = *length;
        file.write_all(bytes)?;
        *length += bytes.len() as u64;
        Ok(offset)
    }
}

enum Place {
    Memory(Vec<Packed>),
    Disk { offset: u64 },
}

pub(super) struct Run {
    /// A hash is in group `hash >> shift`. Within a group, the ids ascend.
    shift: u32,
    /// The position of each group's first posting, and then the number of postings.
    starts: Vec<usize>,
    /// The id of each sketch, by its number within the run.
    ids: Vec<u32>,
    place: Place,
}

impl Run {
    pub const BYTES_PER_POSTING: usize = size_of::<Packed>();

    /// Groups the hashes, none above `max_hash`, of sketches whose ids ascend.
    pub fn new(members: Vec<NumberedHashes>, max_hash: u64) -> Self {
        let postings: usize = members.iter().map(|member| member.hashes.len()).sum();
        let groups_wanted = (postings as u64 / POSTINGS_PER_GROUP).max(1);
        let room_for_hash = u64::BITS - width_of(members.len() as u64);
        let shift = width_of(max_hash / groups_wanted).min(room_for_hash);
        let starts = group_starts(&members, shift, max_hash);
        let packed = grouped(&members, shift, &starts);
        Self {
            shift,
            starts,
            ids: members.iter().map(|member| member.id).collect(),
            place: Place::Memory(packed),
        }
    }

    pub fn move_to(&mut self, spill: &Spill) -> io::Result<()> {
        if let Place::Memory(packed) = &self.place {
            let offset = spill.append(packed.as_flattened())?;
            self.place = Place::Disk { offset };
        }
        Ok(())
    }

    /// The number of low bits in which the hashes of a group differ.
    pub fn shift(&self) -> u32 {
        self.shift
    }

    /// The groups that can hold any of `hashes`.
    fn groups(&self, hashes: &RangeInclusive<u64>) -> Range<usize> {
        let group = |hash: &u64| (hash >> self.shift) as usize;
        group(hashes.start())..group(hashes.end()) + 1
    }

    /// About how many postings are among `hashes`. It is exact for whole groups.
    pub fn estimate(&self, hashes: &RangeInclusive<u64>) -> usize {
        let groups = self.groups(hashes);
        let in_groups = self.starts[groups.end] - self.starts[groups.start];
        let width = (hashes.end() - hashes.start()) as f64 + 1.0;
        let share = width / (groups.len() as f64 * (1u64 << self.shift) as f64);
        (in_groups as f64 * share.min(1.0)).ceil() as usize
    }

    /// Appends the postings among `hashes`. `buffer` serves to read them from disk.
    pub fn read(
        &self,
        hashes: &RangeInclusive<u64>,
        spill: &Spill,
        buffer: &mut Vec<Packed>,
        out: &mut Vec<Posting>,
    ) -> io::Result<()> {
        let groups = self.groups(hashes);
        let positions = self.starts[groups.start]..self.starts[groups.end];
        let mut rest = match &self.place {
            Place::Memory(packed) => &packed[positions],
            Place::Disk { offset } => {
                let start = offset + (positions.start * Self::BYTES_PER_POSTING) as u64;
                buffer.resize(positions.len(), Packed::default());
                spill
                    .reader
                    .read_exact_at(buffer.as_flattened_mut(), start)?;
                &buffer[..]
            }
        };
        for group in groups {
            let (packed, later) = rest.split_at(self.starts[group + 1] - self.starts[group]);
            self.unpack(group, packed, hashes, out);
            rest = later;
        }
        Ok(())
    }

    /// Appends the postings of one group that are among `hashes`.
    fn unpack(
        &self,
        group: usize,
        packed: &[Packed],
        hashes: &RangeInclusive<u64>,
        out: &mut Vec<Posting>,
    ) {
        let shift = self.shift;
        let low_bits = mask(shift);
        let least = (group as u64) << shift;
        let postings = packed.iter().map(|&bytes| {
            let word = u64::from_le_bytes(bytes);
            Posting {
                hash: least | word & low_bits,
                id: self.ids[(word >> shift) as usize],
            }
        });
        if hashes.contains(&least) && hashes.contains(&(least | low_bits)) {
            out.extend(postings);
        } else {
            out.extend(postings.filter(|&Posting { hash, .. }| hashes.contains(&hash)));
        }
    }
}

/// The value of [`Run::starts`].
fn group_starts(members: &[NumberedHashes], shift: u32, max_hash: u64) -> Vec<usize> {
    let mut starts = vec![0; (max_hash >> shift) as usize + 2];
    for member in members {
        for hash in &member.hashes {
            starts[(hash >> shift) as usize + 1] += 1;
        }
    }
    for group in 1..starts.len() {
        starts[group] += starts[group - 1];
    }
    starts
}

/// The postings of `members`, each in its group.
fn grouped(members: &[NumberedHashes], shift: u32, starts: &[usize]) -> Vec<Packed> {
    let groups = starts.len() - 1;
    let mut packed = vec![Packed::default(); starts[groups]];
    let mut next_free = starts.to_vec();
    let mut unplaced = Vec::from_iter(members.iter().map(|member| &member.hashes[..]));
    let low_bits = mask(shift);
    for first_group in (0..groups).step_by(GROUPS_AT_ONCE) {
        for (number, hashes) in unplaced.iter_mut().enumerate() {
            let high_bits = (number as u64) << shift;
            // A sketch is sorted, so its hashes for these groups are its next ones.
            while let [hash, later @ ..] = *hashes
                && ((hash >> shift) as usize) < first_group + GROUPS_AT_ONCE
            {
                let position = &mut next_free[(hash >> shift) as usize];
                packed[*position] = (high_bits | hash & low_bits).to_le_bytes();
                *position += 1;
                *hashes = later;
            }
        }
    }
    packed
}
