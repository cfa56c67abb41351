//! A parser of FASTA, FASTQ and BAM that is fed consecutive chunks, cut anywhere.
//!
//! It follows the grammar from the first byte, since a quality line may begin with `@` or `+`. A
//! [`preview`] that starts elsewhere counts only once the grammar has confirmed it.
//! Lines may be wrapped, blank, or end in LF, CRLF or CR.

mod alignments;
mod preview;
mod shortcuts;
mod verbatim;

use memchr::memchr3;

use super::plain::MAX_HEADER;
use super::qualities::Qualities;
use super::{Batch, Read, Summary, reads};
use crate::base::error::Damage;
use crate::base::hash::SEPARATOR;
use crate::base::io::format::Format;
use crate::base::io::{text, unicode};

/// The longest run of spaces within a sequence line, since they wait in memory for a letter.
const MAX_SPACES: usize = 16 << 20;
/// How much of a header a message shows.
const SHOWN_HEADER: usize = 60;
/// How many letters are kept to tell DNA from RNA and protein.
const SAMPLE: usize = 4096;

/// What the next byte belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    BetweenRecords,
    Header,
    /// At the start of a line that may continue the sequence.
    SequenceLineStart,
    SequenceLine,
    PlusLine,
    Qualities,
}

/// What a batch tells about its records, beside their letters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keep {
    Nothing,
    Names,
    /// Lengths and qualities. A read is then never split between batches, unless it is huge.
    Reads,
    /// The text of each record. A record is then never split between batches.
    Records,
}

pub(crate) struct Parser {
    /// How many letters of an unfinished record each batch repeats, so that no k-mer is lost at a cut.
    overlap: usize,
    keep: Keep,
    state: State,
    /// Whether the current record is FASTQ. A file may mix that with FASTA.
    fastq: bool,
    /// Whether the current record has begun in a batch and not yet ended there.
    open: bool,
    header: Vec<u8>,
    /// The number of letters in the current record so far, or in the last if none is open.
    length: u64,
    qualities: Qualities,
    /// Whether a sequence, or the qualities of an earlier record, took several lines.
    wraps: bool,
    /// Spaces that are dropped if the line ends after them.
    spaces: Vec<u8>,
    /// The end of the open record, with which the next batch starts.
    carried: Vec<u8>,
    /// With [`Keep::Records`], the text of the unfinished record.
    carried_text: Vec<u8>,
    /// How many of the carried letters no batch has had yet.
    held_back: usize,
    /// The current line, counting from 1.
    line: u64,
    /// If the file is BAM.
    bam: Option<alignments::Bam>,
    summary: Summary,
}

impl Parser {
    pub fn new(overlap: usize, keep: Keep) -> Self {
        Self {
            overlap,
            keep,
            state: State::BetweenRecords,
            fastq: false,
            open: false,
            header: Vec::new(),
            length: 0,
            qualities: Qualities::default(),
            wraps: false,
            spaces: Vec::new(),
            carried: Vec::new(),
            carried_text: Vec::new(),
            held_back: 0,
            line: 1,
            bam: None,
            summary: Summary::default(),
        }
    }

    /// Replaces `batch` with the sequences in `text`. `last` says that the file ends after it.
    pub fn feed(&mut self, text: &[u8], last: bool, batch: &mut Batch) -> Result<(), Damage> {
        self.start_batch(batch);
        self.consume(text, batch)?;
        self.end_batch(last, batch)
    }

    fn consume(&mut self, mut text: &[u8], batch: &mut Batch) -> Result<(), Damage> {
        self.notice_bam(text);
        if let Some(bam) = self.bam.take() {
            self.bam = Some(self.consume_bam(bam, text, batch)?);
            return Ok(());
        }
        while !text.is_empty() {
            if self.expects_plain_reads() {
                text = self.plain_reads(text, batch);
            } else if self.state == State::SequenceLineStart && !self.fastq {
                text = self.plain_lines(text, batch);
            }
            let used = self.step(text, batch)?;
            text = &text[used..];
        }
        Ok(())
    }

    fn is_at_start(&self) -> bool {
        self.state == State::BetweenRecords && self.summary.records == 0
    }

    /// The first record takes the general path, which notes its name and its format.
    fn expects_plain_reads(&self) -> bool {
        self.state == State::BetweenRecords && self.summary.records > 0
    }

    fn end_batch(&mut self, last: bool, batch: &mut Batch) -> Result<(), Damage> {
        if last {
            self.end_file(batch)?;
        }
        if self.keep == Keep::Records {
            self.carry_record_over(batch);
        } else if self.open {
            self.carry_over(batch);
        }
        self.take_sample(batch);
        Ok(())
    }

    pub fn into_summary(self) -> Summary {
        Summary {
            fastq: self.fastq,
            ..self.summary
        }
    }

    /// Empties `batch`, and starts it with what the previous one carried over.
    fn start_batch(&mut self, batch: &mut Batch) {
        batch.letters.clear();
        if self.keep == Keep::Records {
            return self.resume_record(batch);
        }
        batch.letters.append(&mut self.carried);
        batch.names.clear();
        batch.reads.clear();
        batch.seen = batch.letters.len() - std::mem::take(&mut self.held_back);
        batch.resumed = self.open;
        if self.open {
            batch.first_record = self.summary.records;
            batch.first_offset = self.length - batch.letters.len() as u64;
        } else {
            batch.first_record = self.summary.records + 1;
            batch.first_offset = 0;
        }
    }

    fn take_sample(&mut self, batch: &Batch) {
        let wanted = SAMPLE - self.summary.sample.len();
        let new = &batch.letters[batch.seen..];
        let letters = new.iter().filter(|&&letter| letter != SEPARATOR);
        self.summary.sample.extend(letters.take(wanted));
    }

    /// Keeps the end of the open record for the next batch.
    fn carry_over(&mut self, batch: &mut Batch) {
        let passed_on = if self.keep == Keep::Reads {
            reads::cut(self.length)
        } else {
            self.length
        };
        self.held_back = (self.length - passed_on) as usize;
        let end = batch.letters.len() - self.held_back;
        let repeated = passed_on.min(self.overlap as u64) as usize;
        self.carried
            .extend_from_slice(&batch.letters[end - repeated..]);
        batch.letters.truncate(end);
        if self.keep == Keep::Reads && passed_on > 0 {
            batch.reads.push(Read::new(end, self.length, || None));
        }
    }

    /// Consumes at most one line, and returns the number of bytes used.
    fn step(&mut self, text: &[u8], batch: &mut Batch) -> Result<usize, Damage> {
        let Some(&first) = text.first() else {
            return Ok(0);
        };
        if matches!(self.state, State::BetweenRecords | State::SequenceLineStart) {
            // Files joined with `cat` have byte-order marks in the middle.
            if first.is_ascii_whitespace() || unicode::UTF8_BOM.contains(&first) {
                self.line += u64::from(first == b'\n');
                if self.open {
                    self.keep_text(&text[..1], batch);
                }
                return Ok(1);
            }
            if self.start_line(text, batch)? {
                self.keep_text(&text[..1], batch);
                return Ok(1);
            }
        }
        let end = memchr3(b'\n', b'\r', 0, text);
        let part = &text[..end.unwrap_or(text.len())];
        self.keep_text(&text[..end.map_or(text.len(), |end| end + 1)], batch);
        match self.state {
            State::Header => self.extend_header(part)?,
            State::SequenceLine => self.extend_sequence(part, batch)?,
            State::Qualities => self.qualities.extend(part),
            _ => {}
        }
        let Some(end) = end else {
            return Ok(text.len());
        };
        if text[end] == 0 {
            return Err(self.fault("a zero byte, so the file is binary or damaged"));
        }
        // CRLF counts as two line ends, which does no harm: an empty line changes nothing.
        self.end_line(batch)?;
        self.line += u64::from(text[end] == b'\n');
        Ok(end + 1)
    }

    /// Decides what a line is. Returns whether its first byte was a marker.
    fn start_line(&mut self, text: &[u8], batch: &mut Batch) -> Result<bool, Damage> {
        match text[0] {
            b'>' | b'@' if self.open && self.fastq => {
                return Err(self.fault("a new record starts before the `+` line"));
            }
            marker @ (b'>' | b'@') => {
                if self.open {
                    self.end_record(batch, || None);
                }
                self.header.clear();
                self.state = State::Header;
                self.fastq = marker == b'@';
            }
            _ if !self.open => return Err(self.not_a_record(text)),
            b'+' if self.fastq => self.state = State::PlusLine,
            b'+' => return Err(self.fault("a `+` line in a FASTA record")),
            _ => {
                self.wraps |= self.length > 0;
                self.state = State::SequenceLine;
            }
        }
        Ok(self.state != State::SequenceLine)
    }

    fn extend_header(&mut self, part: &[u8]) -> Result<(), Damage> {
        if self.header.len() + part.len() > MAX_HEADER {
            let message = format!("line {}: a header may be at most 16 MiB long", self.line);
            return Err(Damage::new(message)
                .at_line(self.line)
                .in_record(self.summary.records + 1));
        }
        self.header.extend_from_slice(part);
        Ok(())
    }

    fn extend_sequence(&mut self, part: &[u8], batch: &mut Batch) -> Result<(), Damage> {
        let letters = part.trim_ascii_end();
        if !letters.is_empty() {
            self.length += (self.spaces.len() + letters.len()) as u64;
            batch.letters.append(&mut self.spaces);
            batch.letters.extend_from_slice(letters);
        }
        self.spaces.extend_from_slice(&part[letters.len()..]);
        if self.spaces.len() > MAX_SPACES {
            Err(self.fault("more than 16 MiB of spaces"))
        } else {
            Ok(())
        }
    }

    /// Readies the qualities for a new record.
    #[inline(always)]
    fn forget_qualities(&mut self) {
        self.wraps |= std::mem::take(&mut self.qualities).wrap();
    }

    fn end_line(&mut self, batch: &mut Batch) -> Result<(), Damage> {
        self.qualities.end_line();
        self.state = match self.state {
            State::Header => {
                self.start_sequence(batch);
                State::SequenceLineStart
            }
            State::SequenceLine => {
                self.spaces.clear();
                State::SequenceLineStart
            }
            State::PlusLine | State::Qualities if self.qualities.count < self.length => {
                State::Qualities
            }
            State::PlusLine | State::Qualities if self.qualities.count > self.length => {
                let length = self.length;
                return Err(self.fault(&format!(
                    "the quality values do not number {length}, as the bases do"
                )));
            }
            State::PlusLine | State::Qualities => {
                let quality_sum = self.qualities.sum;
                self.end_record(batch, || Some(quality_sum));
                State::BetweenRecords
            }
            idle => idle,
        };
        Ok(())
    }

    fn start_sequence(&mut self, batch: &mut Batch) {
        let name = || text::from_bytes(self.header.trim_ascii());
        if self.keep == Keep::Names {
            batch.names.push(name());
        }
        self.summary.first_name.get_or_insert_with(name);
        self.summary.records += 1;
        self.forget_qualities();
        self.open = true;
        self.length = 0;
    }

    /// `quality_sum` is a function because most records are spared the addition.
    #[inline(always)]
    fn end_record(&mut self, batch: &mut Batch, quality_sum: impl FnOnce() -> Option<u64>) {
        if self.keep == Keep::Reads {
            batch
                .reads
                .push(Read::new(batch.letters.len(), self.length, quality_sum));
        }
        batch.letters.push(SEPARATOR);
        if self.keep == Keep::Records {
            verbatim::end_record(batch);
        }
        self.summary.letters += self.length;
        self.summary.longest = self.summary.longest.max(self.length);
        self.open = false;
    }

    fn end_file(&mut self, batch: &mut Batch) -> Result<(), Damage> {
        if let Some(bam) = &self.bam {
            return self.end_bam(bam);
        }
        self.end_line(batch)?;
        match self.state {
            State::BetweenRecords if self.swallowed_a_header() => {
                return Err(
                    self.fault("too few quality values and then a header, so the file is damaged")
                );
            }
            State::BetweenRecords => {}
            _ if self.fastq => {
                return Err(self
                    .fault("the file ends within the record, so it is truncated")
                    .truncated());
            }
            _ => self.end_record(batch, || None),
        }
        Ok(())
    }

    /// A line that starts with `@` can complete qualities that were cut short. Within a file the next
    /// line shows that up. At its end, only that nothing else in the file is wrapped does.
    fn swallowed_a_header(&self) -> bool {
        !self.wraps && self.qualities.end_like_a_header()
    }

    /// Damage in the current record, which the message names by the start of its header.
    fn fault(&self, cause: &str) -> Damage {
        let name = text::from_bytes(&self.header[..self.header.len().min(SHOWN_HEADER)]);
        // A record is counted when its header ends.
        let record = self.summary.records + u64::from(self.state == State::Header);
        let line = self.line;
        let message = format!("line {line}, record {record} (`{}`): {cause}", name.trim());
        Damage::new(message).at_line(line).in_record(record)
    }

    /// Damage where a record should start, and `text` does.
    fn not_a_record(&self, text: &[u8]) -> Damage {
        let line = self.line;
        let message = match (self.summary.records, Format::of(text)) {
            (0, format) if format.is_recognised() => {
                format!("expected FASTA or FASTQ sequences, but this looks like {format}")
            }
            (0, _) => format!("line {line}: expected FASTA or FASTQ, which start with `>` or `@`"),
            (records, _) => format!(
                "line {line}, after record {records}: expected a header that starts with `@`; a line may be missing"
            ),
        };
        Damage::new(message).at_line(line)
    }
}
