//! `cluster`: the connected components of a table from `pairwise` or `multisearch`.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};
use std::path::Path;

use super::table::Rows;
use crate::base::io::table::Table;
use crate::formats::signature::manifest::ident;
use crate::{Error, Result};

/// The names in each cluster. Clusters and names are in the order in which the table first has them.
pub(crate) struct Clusters(Vec<Vec<String>>);

/// Names, and a forest in which those of one cluster share a root. A root is its cluster's first name.
#[derive(Default)]
struct Forest {
    numbers: HashMap<String, usize>,
    names: Vec<String>,
    parents: Vec<usize>,
}

impl Forest {
    fn number_of(&mut self, name: &str) -> usize {
        if let Some(&number) = self.numbers.get(name) {
            return number;
        }
        let number = self.names.len();
        self.numbers.insert(name.into(), number);
        self.names.push(name.into());
        self.parents.push(number);
        number
    }

    fn root_of(&mut self, mut node: usize) -> usize {
        while self.parents[node] != node {
            // Skipping a level on each visit keeps the paths short.
            self.parents[node] = self.parents[self.parents[node]];
            node = self.parents[node];
        }
        node
    }

    fn join(&mut self, nodes: [usize; 2]) {
        let [a, b] = nodes.map(|node| self.root_of(node));
        self.parents[a.max(b)] = a.min(b);
    }

    fn into_clusters(mut self) -> Clusters {
        let mut by_root = BTreeMap::<usize, Vec<String>>::new();
        for (node, name) in std::mem::take(&mut self.names).into_iter().enumerate() {
            by_root.entry(self.root_of(node)).or_default().push(name);
        }
        Clusters(by_root.into_values().collect())
    }
}

impl Clusters {
    /// Joins the two names of each row that has at least `threshold` in `column`. As in the plugin,
    /// a row with the same name twice counts for nothing, and it is an error if no row joins any.
    pub fn read(path: &Path, column: &str, threshold: f64) -> Result<Self> {
        let table = Table::open(path, &["query_name"])?.exact();
        let sides = [
            table.require(&["query_name"])?,
            table.require(&["match_name"])?,
        ];
        let similarity = table.require(&[column])?;
        let mut forest = Forest::default();
        let mut any_joined = false;
        for row in table.rows() {
            let row = row?;
            row.check_complete()?;
            let names = sides.map(|side| row.text(side));
            if names[0] == names[1] {
                continue;
            }
            let nodes = names.map(|name| forest.number_of(name));
            if row.parse::<f64>(similarity)? >= threshold {
                forest.join(nodes);
                any_joined = true;
            }
        }
        if !any_joined {
            let cause = format!("no two names have a {column} of {threshold} or more");
            return Err(Error::malformed(path, cause));
        }
        Ok(forest.into_clusters())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// A row for each cluster, with the first word of each of its names.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let mut rows = Rows::default();
        rows.push(["cluster", "nodes"]);
        for (number, names) in (1..).zip(&self.0) {
            let idents = Vec::from_iter(names.iter().map(|name| ident(name)));
            rows.push((format!("Component_{number}"), idents.join(";")));
        }
        out.write_all(&rows.into_text())
    }

    /// How many clusters there are of each size, from the smallest on.
    pub fn write_sizes(&self, out: &mut impl Write) -> io::Result<()> {
        let mut counts = BTreeMap::<usize, usize>::new();
        for names in &self.0 {
            *counts.entry(names.len()).or_default() += 1;
        }
        writeln!(out, "cluster_size,count")?;
        let mut rows = counts.iter();
        rows.try_for_each(|(size, count)| writeln!(out, "{size},{count}"))
    }
}
