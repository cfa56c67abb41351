//! What a parser reports. It sees only bytes, so its caller adds the file's name.

use std::fmt::Display;
use std::io;
use std::path::PathBuf;

use super::Place;

/// What an error knows beside its message. Callers reach it through the error's methods.
#[derive(Debug, Default)]
pub struct Details {
    pub(super) place: Place,
    pub(super) is_truncated: bool,
    /// The file on disk, where the error's own path goes on to name a member of it.
    pub(super) archive: Option<PathBuf>,
}

/// Something wrong with the content of a file.
///
/// The message is for people and says the place in its own words. The methods give that place as
/// data, and leave the message alone.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub(crate) struct Damage {
    pub(super) message: String,
    /// Boxed, so that the results that parsers return for every line stay small.
    pub(super) details: Box<Details>,
}

impl Damage {
    #[cold]
    pub fn new(message: impl Display) -> Self {
        Self {
            message: message.to_string(),
            details: Box::default(),
        }
    }

    pub fn at_line(mut self, line: u64) -> Self {
        self.details.place.line = Some(line);
        self
    }

    pub fn in_record(mut self, record: u64) -> Self {
        self.details.place.record = Some(record);
        self
    }

    pub fn at_byte(mut self, byte: u64) -> Self {
        self.details.place.byte = Some(byte);
        self
    }

    /// Says that the file stops before its format allows.
    pub fn truncated(mut self) -> Self {
        self.details.is_truncated = true;
        self
    }

    /// Whether an I/O error carries damage that says so.
    pub fn is_truncation(error: &io::Error) -> bool {
        let damage = error
            .get_ref()
            .and_then(|cause| cause.downcast_ref::<Self>());
        damage.is_some_and(|damage| damage.details.is_truncated)
    }
}

/// Damage travels through layers of `Read` inside an I/O error, and `in_file` takes it out again.
impl From<Damage> for io::Error {
    fn from(damage: Damage) -> Self {
        Self::new(io::ErrorKind::InvalidData, damage)
    }
}

/// An I/O error that blames the data and knows no place, for use inside `Read` implementations.
pub(crate) fn bad_data(cause: impl Display) -> io::Error {
    Damage::new(cause).into()
}
