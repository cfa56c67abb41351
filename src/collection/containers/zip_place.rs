//! Where a member's bytes are in a zip archive. The layout is that of PKWARE's APPNOTE, section 4.3.

use std::io::{self, Read};

use rawzip::extra_fields::ExtraFieldId;
use rawzip::{RangeReader, ReaderAt, ZipFileHeaderRecord};

use crate::base::error::bad_data;

const LOCAL_HEADER: usize = 30;

#[derive(Clone, Copy)]
pub(super) struct Place {
    /// Where its local header starts.
    header: u64,
    /// How many bytes it takes as it is stored.
    pub size: u64,
}

impl Place {
    /// branchwater 0.9.15 lists two zip64 fields for a member, of which the first is a blank. rawzip
    /// takes the first, and sourmash the last.
    pub fn of(entry: &ZipFileHeaderRecord) -> Self {
        let mut place = Self {
            header: entry.local_header_offset(),
            size: entry.compressed_size_hint(),
        };
        let fields = entry
            .extra_fields()
            .filter(|&(id, _)| id == ExtraFieldId::ZIP64);
        if let Some((_, later)) = fields.skip(1).last()
            && let ([_, size, rest @ ..], _) = later.as_chunks()
        {
            place.size = u64::from_le_bytes(*size);
            // The offset is there only if it is too large for its own field.
            place.header = rest
                .first()
                .map_or(place.header, |offset| u64::from_le_bytes(*offset));
        }
        place
    }

    /// The member's bytes as they are stored.
    pub fn reader(self, archive: impl ReaderAt + Send) -> io::Result<impl Read + Send> {
        let mut header = [0; LOCAL_HEADER];
        let is_whole =
            match archive.read_exact_at(&mut header, self.header.min(i64::MAX as u64 / 2)) {
                Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => return Err(error),
                read => read.is_ok(),
            };
        if !is_whole || !header.starts_with(b"PK\x03\x04") {
            return Err(bad_data(
                "the member is not where the directory says, so the archive is damaged",
            ));
        }
        // The lengths of the name and of the extra field, which the bytes follow.
        let [.., a, b, c, d] = header;
        let variable =
            u64::from(u16::from_le_bytes([a, b])) + u64::from(u16::from_le_bytes([c, d]));
        let start = self.header + LOCAL_HEADER as u64 + variable;
        Ok(RangeReader::new(
            archive,
            start..start.saturating_add(self.size),
        ))
    }
}
