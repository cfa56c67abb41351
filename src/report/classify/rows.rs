//! A line for each read, in lauter's table or in Kraken's. There are hundreds of millions, so all that
//! depends only on the read's place is worded once.

use super::taxa::Taxa;
use crate::ReadCall;
use crate::base::io::table_writer::inert;
use crate::base::io::text;
use crate::classify::{Node, Place, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Table,
    Kraken,
}

pub(super) struct Rows {
    layout: Layout,
    /// For each place, its cells.
    classified: Vec<String>,
    unclassified: &'static str,
}

impl Rows {
    pub fn new(layout: Layout, tree: &Tree, taxa: &Taxa, ranks: &[String]) -> Self {
        let (classified, unclassified) = match layout {
            Layout::Table => (
                tree.nodes().iter().map(|node| cells(node, ranks)).collect(),
                "\t\tunclassified",
            ),
            Layout::Kraken => (taxa.taxids(), "0"),
        };
        Self {
            layout,
            classified,
            unclassified,
        }
    }

    pub fn header(&self) -> &'static str {
        match self.layout {
            Layout::Table => "read\tlength\tgenome\tlineage\trank\tseeds\tmatches\tidentity\n",
            Layout::Kraken => "",
        }
    }

    pub fn add(&self, call: &ReadCall, out: &mut Vec<u8>) {
        match self.layout {
            Layout::Table => self.table_row(call, out),
            Layout::Kraken => self.kraken_row(call, out),
        }
        out.push(b'\n');
    }

    fn of_place(&self, place: Option<Place>) -> &[u8] {
        place
            .map_or(self.unclassified, |place| &self.classified[place as usize])
            .as_bytes()
    }

    fn table_row(&self, call: &ReadCall, out: &mut Vec<u8>) {
        name(call, inert, out);
        number(b"\t", call.length(), out);
        out.push(b'\t');
        out.extend_from_slice(self.of_place(call.place()));
        number(b"\t", call.mates().map(|read| read.seeds).sum::<u32>(), out);
        number(b"\t", call.matches(), out);
        out.push(b'\t');
        if let Some(identity) = call.identity() {
            let thousandths = (1000.0 * identity).round() as u32;
            let digit = |unit: u32| b'0' + (thousandths / unit % 10) as u8;
            out.extend([digit(1000), b'.', digit(100), digit(10), digit(1)]);
        }
    }

    /// Where Kraken lists runs of k-mers along the read, this has the seeds of each taxon, and then
    /// those that matched nothing.
    fn kraken_row(&self, call: &ReadCall, out: &mut Vec<u8>) {
        out.extend(if call.is_classified() { b"C\t" } else { b"U\t" });
        name(call, text::printable, out);
        out.push(b'\t');
        out.extend_from_slice(self.of_place(call.place()));
        for (read, lead) in call.mates().zip([b"\t", b"|"]) {
            number(lead, read.length, out);
        }
        for (read, lead) in call.mates().zip(["\t", " |:| "]) {
            out.extend(lead.as_bytes());
            let mut unmatched = read.seeds;
            for vote in read.votes {
                out.extend_from_slice(self.of_place(Some(vote.place)));
                number(b":", vote.seeds, out);
                out.push(b' ');
                unmatched -= vote.seeds;
            }
            number(b"0:", unmatched, out);
        }
    }
}

/// The genome, lineage and rank of a place.
fn cells(node: &Node, ranks: &[String]) -> String {
    let rank = match (&node.genome, node.lineage.rank()) {
        (Some(_), _) => "genome",
        (None, Some(rank)) => ranks.get(rank).map_or("", String::as_str),
        (None, None) => "root",
    };
    let genome = inert(node.genome.as_ref().map_or("", |genome| &genome.identity));
    format!("{genome}\t{}\t{rank}", inert(&node.lineage.to_string()))
}

/// A sequencer's names need no `cleaning`.
fn name(call: &ReadCall, cleaning: fn(&str) -> String, out: &mut Vec<u8>) {
    let name = call.name_bytes();
    let is_graphic = name
        .iter()
        .fold(true, |all, byte| all & byte.is_ascii_graphic());
    if is_graphic && name.first().is_some_and(u8::is_ascii_alphanumeric) {
        out.extend_from_slice(name);
    } else {
        out.extend(cleaning(&text::from_bytes(name)).as_bytes());
    }
}

fn number(lead: &[u8], value: impl itoa::Integer, out: &mut Vec<u8>) {
    out.extend_from_slice(lead);
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}
