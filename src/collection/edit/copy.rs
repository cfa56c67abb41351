//! Copies signatures from a collection into other files. Each function says how many it wrote.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::Change;
use crate::base::io::output::{Folder, Pending};
use crate::base::io::text::printable;
use crate::collection::writer::{Format, Target, Writer};
use crate::collection::{Found, IfNone, Subset};
use crate::formats::signature::Record;
use crate::{Result, Signature};

/// Writes what `change` makes of each signature.
pub(crate) fn changed(
    inputs: &Subset,
    change: &Change,
    if_none: IfNone,
    writer: &mut Writer,
) -> Result<usize> {
    changed_if(inputs, change, |_| true, if_none, writer)
}

/// The same for those that are wanted once they are changed.
pub(crate) fn changed_if(
    inputs: &Subset,
    change: &Change,
    is_wanted: impl Fn(&Signature) -> bool + Sync,
    if_none: IfNone,
    writer: &mut Writer,
) -> Result<usize> {
    let format = writer.format();
    let encode = |Found { signature, locator }| {
        let changed = change.apply(signature, &inputs.collection.source(locator).path)?;
        Ok(changed
            .filter(&is_wanted)
            .map(|signature| format.encode_one(signature)))
    };
    let mut written = 0;
    inputs.scan(if_none, encode, |encoded| {
        if let Some(encoded) = encoded {
            writer.put(encoded)?;
            written += 1;
        }
        Ok(())
    })?;
    Ok(written)
}

/// Writes the first signature with each md5.
pub(crate) fn unique(inputs: &Subset, if_none: IfNone, writer: &mut Writer) -> Result<usize> {
    let format = writer.format();
    let encode = |Found { signature, .. }| Ok((signature.md5(), format.encode_one(signature)));
    let mut seen = HashSet::new();
    inputs.scan(if_none, encode, |(md5, encoded)| {
        if seen.insert(md5) {
            writer.put(encoded)?;
        }
        Ok(())
    })?;
    Ok(seen.len())
}

/// Adds a file for each signature to `pending`. `extension` ends their names, and so decides their
/// format.
pub(crate) fn split(
    inputs: &Subset,
    folder: &Folder,
    extension: &str,
    pending: &mut Pending,
) -> Result<usize> {
    let format = Format::of(Path::new(extension));
    let encode = |Found { signature, .. }| Ok((signature.record(), format.encode_one(signature)));
    let mut names = FileNames::default();
    let mut written = 0;
    inputs.scan(IfNone::Warn, encode, |(record, encoded)| {
        let name = names.next(&record) + extension;
        let mut writer = Writer::create(&Target::within(folder, &name)?)?;
        writer.put(encoded)?;
        pending.add(writer.finish()?);
        written += 1;
        Ok(())
    })?;
    Ok(written)
}

/// Names a file for each sketch as sourmash does, such as
/// `1a2b3c4d.k=31.scaled=1000.DNA.dup=0.genome.fa`.
#[derive(Default)]
struct FileNames {
    /// How often each name has been given, as it is without its `dup` number.
    given: HashMap<String, usize>,
}

impl FileNames {
    fn next(&mut self, record: &Record) -> String {
        let params = &record.params;
        let sketch = format!(
            "{}.k={}.{}.{}",
            record.md5.short(),
            params.ksize,
            params.sampling,
            params.molecule
        );
        // The sketch may have been made on Windows, or from standard input.
        let source = match record.filename.rsplit(['/', '\\']).next() {
            None | Some("" | "-") => "none",
            Some(base_name) => base_name,
        };
        let given = self.given.entry(format!("{sketch}.{source}")).or_default();
        let name = format!("{sketch}.dup={given}.{}", printable(source));
        *given += 1;
        name
    }
}
