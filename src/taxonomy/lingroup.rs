//! Named groups of Life Identification Numbers, such as the phylotypes of a species.

use std::collections::BTreeMap;
use std::path::Path;

use super::Lineage;
use crate::base::io::table::Table;
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub(crate) struct Lingroup {
    pub name: String,
    /// The start that the LINs of its members share.
    pub lin: Lineage,
}

impl Lingroup {
    /// Reads a table with the columns `name` and `lin`. Of two names for one LIN, the later counts.
    pub fn read_all(path: &Path) -> Result<Vec<Self>> {
        let table = Table::open(path, &["lin"])?;
        let name_column = table.require(&["name"])?;
        let lin_column = table.require(&["lin"])?;
        let mut names = BTreeMap::new();
        for row in table.rows() {
            let row = row?;
            let name = row.text(name_column).to_owned();
            let lin = Lineage::of_lin(row.text(lin_column), "");
            if lin.rank().is_none() {
                return Err(row.error(format_args!("the LIN of the group `{name}` is empty")));
            }
            names.insert(lin, name);
        }
        if names.is_empty() {
            return Err(Error::malformed(
                path,
                "there are no groups under the header",
            ));
        }
        Ok(names
            .into_iter()
            .map(|(lin, name)| Self { name, lin })
            .collect())
    }
}
