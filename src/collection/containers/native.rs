//! lauter's own index, as one more container.

use std::borrow::Cow;

use super::{Container, Each, Kind};
use crate::Result;
use crate::formats::index::Index;
use crate::formats::signature::Record;

impl Container for Index {
    fn kind(&self) -> Kind {
        Kind::Index
    }

    fn parts(&self) -> usize {
        self.len()
    }

    fn records(&self, part: usize) -> Result<Option<Cow<'_, [Record]>>> {
        Ok(Some(vec![self.record(part)?].into()))
    }

    fn read(&self, part: usize, each: Each) -> Result<()> {
        each(self.signature(part)?)
    }

    fn index(&self) -> Option<&Index> {
        Some(self)
    }
}
