//! The layout of BAM once it is inflated (SAM specification, section 4.2): where its header and records
//! end, and a record as the read that was sequenced. noodles reads the fields.

use noodles_bam::RecordRef;

pub(super) const MAGIC: &[u8; 4] = b"BAM\x01";
/// A record's length, and its fields of fixed size.
const LENGTH: usize = 4;
const FIXED: usize = 32;
/// Far beyond any read with its tags. A larger length is damage, and must not be waited for.
pub(super) const LONGEST_UNIT: usize = 1 << 30;
/// Stands in every place of a record that has no qualities.
const NO_QUALITY: u8 = 0xff;
/// What FASTQ adds to a quality, and the highest that it can write.
const QUALITY_OFFSET: u8 = 33;
const HIGHEST_QUALITY: u8 = b'~' - QUALITY_OFFSET;

/// The two letters that each byte stands for, and those of the other strand.
const FORWARD: [[u8; 2]; 256] = pairs(b"NACMGRSVTWYHKDBN", false);
const REVERSE: [[u8; 2]; 256] = pairs(b"NTGKCYSBAWRDMHVN", true);

const fn pairs(letters: &[u8; 16], is_reversed: bool) -> [[u8; 2]; 256] {
    let mut table = [[0; 2]; 256];
    let mut byte = 0;
    while byte < table.len() {
        let (high, low) = (letters[byte >> 4], letters[byte & 15]);
        table[byte] = if is_reversed {
            [low, high]
        } else {
            [high, low]
        };
        byte += 1;
    }
    table
}

fn number(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

/// A file is a row of these, and each starts with its length.
#[derive(Clone, Copy)]
pub(super) enum Unit {
    /// The magic number, a text, and the number of references.
    Header,
    /// The name and length of a reference, with so many more to come.
    Reference(usize),
    Record,
}

impl Unit {
    /// The first bytes of any unit tell its kind and length.
    pub const TELLING: usize = 8;

    /// What `bytes` start with where this is due, and its length, if there are enough to tell.
    /// Files that were joined with `cat` have a header where a record is due.
    pub fn measure(self, bytes: &[u8]) -> Option<(Self, usize)> {
        let start: &[u8; Self::TELLING] = bytes.first_chunk()?;
        Some(match self {
            Self::Reference(_) => (self, number(start, 0)?.saturating_add(8)),
            _ if start.starts_with(MAGIC) => (Self::Header, number(start, 4)?.saturating_add(12)),
            _ => (Self::Record, number(start, 0)?.saturating_add(LENGTH)),
        })
    }

    /// What is due after this unit, which consists of `bytes`.
    pub fn next(self, bytes: &[u8]) -> Self {
        let references = match self {
            Self::Header => number(bytes, bytes.len() - 4).unwrap_or(0),
            Self::Reference(more) => more,
            Self::Record => 0,
        };
        references
            .checked_sub(1)
            .map_or(Self::Record, Self::Reference)
    }
}

/// A record whose fields lie within it.
pub(super) struct Alignment<'a>(RecordRef<'a>);

impl<'a> Alignment<'a> {
    /// The record at the start of `bytes` and its length, if it is whole and sound.
    #[inline]
    pub fn at(bytes: &'a [u8]) -> Option<(Self, usize)> {
        let record = bytes.get(LENGTH..)?.get(..number(bytes, 0)?)?;
        let fixed: &[u8; FIXED] = record.first_chunk()?;
        let (name, bases) = (usize::from(fixed[8]), number(fixed, 16)?);
        let operations = usize::from(u16::from_le_bytes([fixed[12], fixed[13]]));
        let fields = (FIXED + name + 4 * operations + bases.div_ceil(2)).checked_add(bases)?;
        let is_sound = fields <= record.len() && name > 1 && record[FIXED + name - 1] == 0;
        let record = RecordRef::new(record).filter(|_| is_sound)?;
        Some((Self(record), LENGTH + number(bytes, 0)?))
    }

    /// Where the first record seems to start in bytes from the middle of a file.
    pub fn guess_start(bytes: &[u8]) -> Option<usize> {
        let likely_length = |start: usize| {
            let (Alignment(record), length) = Alignment::at(&bytes[start..])?;
            let is_named = record
                .name()
                .is_none_or(|name| name.iter().all(u8::is_ascii_graphic));
            let has_places = record.reference_sequence_id().is_none_or(|id| id.is_ok())
                && record.alignment_start().is_none_or(|place| place.is_ok());
            (is_named && has_places).then_some(length)
        };
        (0..bytes.len()).find(|&start| {
            likely_length(start).is_some_and(|length| likely_length(start + length).is_some())
        })
    }

    /// A read has one record that is neither a secondary nor a supplementary alignment.
    pub fn is_primary(&self) -> bool {
        !self.0.flags().is_secondary() && !self.0.flags().is_supplementary()
    }

    /// Appends the name, with `/1` or `/2` for a mate.
    pub fn write_name(&self, out: &mut Vec<u8>) {
        let name = self.0.name().map_or(&b"*"[..], |name| name);
        out.extend(name.iter().map(|&byte| byte.max(b' ')));
        let flags = self.0.flags();
        match (flags.is_first_segment(), flags.is_last_segment()) {
            (true, false) => out.extend(b"/1"),
            (false, true) => out.extend(b"/2"),
            _ => {}
        }
    }

    /// Appends the bases as they were read, which for the other strand is not as they are stored.
    #[inline]
    pub fn write_bases(&self, out: &mut Vec<u8>) {
        let sequence = self.0.sequence();
        let (packed, start) = (sequence.as_bytes(), out.len());
        out.resize(start + 2 * packed.len(), 0);
        let pairs = out[start..].as_chunks_mut().0.iter_mut();
        if self.0.flags().is_reverse_complemented() {
            pairs
                .zip(packed.iter().rev())
                .for_each(|(pair, &byte)| *pair = REVERSE[usize::from(byte)]);
            // An odd number of bases leaves half a byte over.
            out.drain(start..start + sequence.len() % 2);
        } else {
            pairs
                .zip(packed)
                .for_each(|(pair, &byte)| *pair = FORWARD[usize::from(byte)]);
            out.truncate(start + sequence.len());
        }
    }

    fn qualities(&self) -> Option<&'a [u8]> {
        let qualities = self.0.quality_scores().as_bytes();
        qualities
            .first()
            .is_some_and(|&first| first != NO_QUALITY)
            .then_some(qualities)
    }

    /// The sum of the qualities as FASTQ writes them, if there are any.
    pub fn quality_sum(&self) -> Option<u64> {
        let qualities = self.qualities()?;
        Some(super::qualities::sum(qualities) + u64::from(QUALITY_OFFSET) * qualities.len() as u64)
    }

    /// Appends the read as FASTQ, given its `bases`. Missing qualities are written as 1.
    pub fn write_fastq(&self, bases: &[u8], out: &mut Vec<u8>) {
        out.push(b'@');
        self.write_name(out);
        for part in [b"\n", bases, b"\n+\n"] {
            out.extend_from_slice(part);
        }
        let start = out.len();
        let letter = |&quality: &u8| quality.min(HIGHEST_QUALITY) + QUALITY_OFFSET;
        out.extend(self.qualities().unwrap_or_default().iter().map(letter));
        out.resize(start + bases.len(), letter(&1));
        if self.0.flags().is_reverse_complemented() {
            out[start..].reverse();
        }
        out.push(b'\n');
    }
}
