//! What an archive says of its members, in a few long lists. With an allocation for each name and
//! row, a million genomes would take over a gigabyte.

use std::collections::HashMap;

use crate::formats::signature::Record;
use crate::sketch::{Md5, Params};

/// Many short texts, end to end.
#[derive(Default)]
pub(super) struct Texts {
    joined: String,
    ends: Vec<usize>,
}

impl Texts {
    pub fn push(&mut self, text: &str) {
        self.joined.push_str(text);
        self.ends.push(self.joined.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, number: usize) -> &str {
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.joined[start..self.ends[number]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|number| self.get(number))
    }

    pub fn bytes_in_memory(&self) -> usize {
        self.joined.len() + size_of_val(&self.ends[..])
    }
}

impl<T: AsRef<str>> FromIterator<T> for Texts {
    fn from_iter<I: IntoIterator<Item = T>>(all: I) -> Self {
        let mut texts = Self::default();
        for text in all {
            texts.push(text.as_ref());
        }
        texts
    }
}

/// The fields of a [`Record`] that are not text.
struct Numbers {
    md5: Md5,
    params: Params,
    hashes: usize,
}

/// The rows of a manifest, in its order.
#[derive(Default)]
pub(super) struct Rows {
    numbers: Vec<Numbers>,
    locations: Texts,
    names: Texts,
    filenames: Texts,
}

impl Rows {
    pub fn push(&mut self, record: &Record) {
        self.numbers.push(Numbers {
            md5: record.md5,
            params: record.params,
            hashes: record.hashes,
        });
        self.locations.push(&record.location);
        self.names.push(&record.name);
        self.filenames.push(&record.filename);
    }

    fn get(&self, row: usize) -> Record {
        let numbers = &self.numbers[row];
        Record {
            location: self.locations.get(row).into(),
            md5: numbers.md5,
            params: numbers.params,
            hashes: numbers.hashes,
            name: self.names.get(row).into(),
            filename: self.filenames.get(row).into(),
        }
    }

    /// For each row, the number of its location. Those are counted as they first appear.
    fn location_numbers(&self) -> Vec<usize> {
        let mut known = HashMap::with_capacity(self.locations.len());
        let number = |location| {
            let next = known.len();
            *known.entry(location).or_insert(next)
        };
        self.locations.iter().map(number).collect()
    }
}

/// A manifest whose rows are grouped by location, in order of first appearance.
pub(super) struct Manifest {
    rows: Rows,
    /// The numbers of the rows, group by group.
    order: Vec<usize>,
    /// Where each group starts in `order`, and then the end of the last.
    starts: Vec<usize>,
}

impl Manifest {
    pub fn new(rows: Rows) -> Self {
        let group_of = rows.location_numbers();
        let mut order = Vec::from_iter(0..group_of.len());
        order.sort_by_key(|&row| group_of[row]);
        let mut starts = vec![0];
        let mut end = 0;
        for group in order.chunk_by(|&row, &next| group_of[row] == group_of[next]) {
            end += group.len();
            starts.push(end);
        }
        Self {
            rows,
            order,
            starts,
        }
    }

    pub fn groups(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn location(&self, group: usize) -> &str {
        self.rows.locations.get(self.order[self.starts[group]])
    }

    pub fn records(&self, group: usize) -> Vec<Record> {
        let rows = &self.order[self.starts[group]..self.starts[group + 1]];
        rows.iter().map(|&row| self.rows.get(row)).collect()
    }

    pub fn bytes_in_memory(&self) -> usize {
        let rows = &self.rows;
        size_of_val(&rows.numbers[..])
            + rows.locations.bytes_in_memory()
            + rows.names.bytes_in_memory()
            + rows.filenames.bytes_in_memory()
            + size_of_val(&self.order[..])
            + size_of_val(&self.starts[..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_of_one_location_come_together_and_keep_their_order() {
        let records = Vec::from_iter(["b", "", "b", "ä", ""].iter().enumerate().map(
            |(number, &location)| Record {
                location: location.into(),
                md5: Md5(number as u128),
                params: "k=31,scaled=10".parse().unwrap(),
                hashes: number,
                name: "é".repeat(number),
                filename: format!("{number}.fa"),
            },
        ));
        let mut rows = Rows::default();
        for record in &records {
            rows.push(record);
        }
        let manifest = Manifest::new(rows);
        let expected = [&[0, 2][..], &[1, 4], &[3]];
        assert_eq!(manifest.groups(), expected.len());
        for (group, rows) in expected.into_iter().enumerate() {
            let expected = Vec::from_iter(rows.iter().map(|&row| records[row].clone()));
            assert_eq!(manifest.location(group), expected[0].location);
            assert_eq!(manifest.records(group), expected);
        }
    }
}
