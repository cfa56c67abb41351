//! Where in a file something is wrong.

/// Where in a file something is wrong. Each part is there if the reader of that format knows it.
///
/// See [`Error::place`](crate::Error::place).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    pub(super) line: Option<u64>,
    pub(super) record: Option<u64>,
    pub(super) byte: Option<u64>,
    pub(super) member: Option<String>,
}

impl Place {
    /// The line of a sequence file or a table, counting from 1.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// The number of a sequence or a signature in its file, counting from 1.
    pub fn record(&self) -> Option<u64> {
        self.record
    }

    /// The offset at which the damage was noticed, counting from 0. For damaged gzip it counts
    /// compressed bytes, and for damaged JSON the bytes of its text.
    pub fn byte(&self) -> Option<u64> {
        self.byte
    }

    /// The name of the member of a zip archive. The other parts then count within that member.
    pub fn member(&self) -> Option<&str> {
        self.member.as_deref()
    }
}
