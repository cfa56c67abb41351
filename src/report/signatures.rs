//! What `sig describe`, `fileinfo` and `overlap` print, with the labels that sourmash's users look for.

use std::io::{self, Write};

use serde::Serialize;

use crate::collection::Collection;
use crate::io::table_writer::{Cell, Style, TableWriter, cells};
use crate::io::text::printable;
use crate::signature::{Record, Signature};
use crate::sketch::{self, Sketch};
use crate::stats::ani::{Pair, Size};
use crate::stats::{share, similarity};

pub(crate) struct Description {
    /// The file that the signature was loaded from.
    file: String,
    record: Record,
    total_count: u64,
}

impl Description {
    pub fn of(signature: &Signature, file: String) -> Self {
        Self {
            file,
            record: signature.record(),
            total_count: signature.sketch().total_count(),
        }
    }

    pub fn table<W: Write>(sink: W) -> io::Result<TableWriter<W>> {
        let columns = "signature_file md5 ksize moltype num scaled n_hashes seed with_abundance name filename license sum_hashes";
        TableWriter::with_header(sink, Style::Csv, columns)
    }

    pub fn cells(&self) -> Vec<Cell<'_>> {
        let Record {
            md5,
            params,
            hashes,
            name,
            filename,
            ..
        } = &self.record;
        let ((scaled, num), abundance) = (params.sampling.columns(), u32::from(params.abundance));
        let mut row = cells![
            &self.file,
            md5.to_string(),
            params.ksize.get(),
            params.molecule.name(),
            num,
            scaled
        ];
        row.extend(cells![
            *hashes,
            params.seed,
            abundance,
            name,
            filename,
            "CC0",
            self.total_count
        ]);
        row
    }

    fn lines(&self) -> [String; 8] {
        let Record {
            md5,
            params,
            hashes,
            name,
            filename,
            ..
        } = &self.record;
        let ((scaled, num), abundance) = (params.sampling.columns(), u32::from(params.abundance));
        let (k, molecule, seed) = (params.ksize, params.molecule, params.seed);
        let or_none = |text: &str| {
            if text.is_empty() {
                "** no name **".into()
            } else {
                printable(text)
            }
        };
        [
            format!("signature filename: {}", printable(&self.file)),
            format!("signature: {}", or_none(name)),
            format!("source file: {}", or_none(filename)),
            format!("md5: {md5}"),
            format!(
                "k={k} molecule={molecule} num={num} scaled={scaled} seed={seed} track_abundance={abundance}"
            ),
            format!("size: {hashes}"),
            format!("sum hashes: {}", self.total_count),
            "signature license: CC0".into(),
        ]
    }

    pub fn text(&self) -> String {
        format!("---\n{}\n\n", self.lines().join("\n"))
    }
}

/// The fields are those of sourmash's JSON.
#[derive(Serialize)]
pub(crate) struct Inventory {
    path_filetype: &'static str,
    location: String,
    is_database: bool,
    has_manifest: bool,
    num_sketches: u64,
    total_hashes: u64,
    sketch_info: Vec<Group>,
}

#[derive(Serialize)]
struct Group {
    #[serde(flatten)]
    kind: Kind,
    count: u64,
    n_hashes: u64,
}

#[derive(PartialEq, Serialize)]
struct Kind {
    ksize: u32,
    moltype: &'static str,
    scaled: u32,
    num: u32,
    abund: bool,
}

impl Inventory {
    pub fn new(collection: &Collection) -> Self {
        let (location, path_filetype) = (collection.label(0), collection.container_name());
        let is_database = path_filetype != "MultiIndex";
        let has_manifest = path_filetype != "ZipFileLinearIndex" || collection.has_manifests();
        Self {
            path_filetype,
            location,
            is_database,
            has_manifest,
            num_sketches: 0,
            total_hashes: 0,
            sketch_info: Vec::new(),
        }
    }

    pub fn add(&mut self, Record { params, hashes, .. }: &Record) {
        let ((scaled, num), groups) = (params.sampling.columns(), &mut self.sketch_info);
        let kind = Kind {
            ksize: params.ksize.get(),
            moltype: params.molecule.name(),
            scaled,
            num,
            abund: params.abundance,
        };
        let place = groups
            .iter()
            .position(|group| group.kind == kind)
            .unwrap_or_else(|| {
                groups.push(Group {
                    kind,
                    count: 0,
                    n_hashes: 0,
                });
                groups.len() - 1
            });
        let Group {
            count, n_hashes, ..
        } = &mut groups[place];
        for (count, total) in [
            (count, n_hashes),
            (&mut self.num_sketches, &mut self.total_hashes),
        ] {
            (*count, *total) = (*count + 1, total.saturating_add(*hashes as u64));
        }
    }

    pub fn json(&self, mut out: impl Write) -> io::Result<()> {
        serde_json::to_writer(&mut out, self)?;
        writeln!(out)
    }

    pub fn text(&self, mut out: impl Write) -> io::Result<()> {
        let word = |yes| if yes { "yes" } else { "no" };
        writeln!(
            out,
            "path filetype: {}\nlocation: {}",
            self.path_filetype,
            printable(&self.location)
        )?;
        writeln!(
            out,
            "is database? {}\nhas manifest? {}",
            word(self.is_database),
            word(self.has_manifest)
        )?;
        writeln!(
            out,
            "num signatures: {}\ntotal hashes: {}\nsummary of sketches:",
            self.num_sketches, self.total_hashes
        )?;
        for Group {
            kind:
                Kind {
                    ksize,
                    moltype,
                    scaled,
                    num,
                    abund,
                },
            count,
            n_hashes,
        } in &self.sketch_info
        {
            let sampling = if *num > 0 {
                format!("num={num}")
            } else {
                format!("scaled={scaled}")
            };
            let kind = format!(
                "{count} sketches with {moltype}, k={ksize}, {sampling}{}",
                if *abund { ", abund" } else { "" }
            );
            writeln!(out, "   {kind:50} {n_hashes} total hashes")?;
        }
        Ok(())
    }
}

/// `a` and `b` are the described sketches, at one sampling.
pub(crate) fn overlap(
    mut out: impl Write,
    described: &[Description; 2],
    a: &Sketch,
    b: &Sketch,
) -> io::Result<()> {
    for (place, description) in ["first", "second"].into_iter().zip(described) {
        writeln!(
            out,
            "{place} signature:\n  {}\n",
            description.lines().join("\n  ")
        )?;
    }
    let both: Vec<_> = sketch::shared(a.hashes(), b.hashes()).collect();
    let (shared, limit) = (both.len(), a.params().sampling.num().unwrap_or(usize::MAX));
    let (sampled, of) = sketch::shared_of_smallest(a.hashes(), b.hashes(), limit);
    let mut lines = vec![(
        "jaccard similarity",
        format!("{:.5}", share(sampled as f64, of as f64)),
    )];
    if let Some(scaled) = a.scaled() {
        let [left, right] = [a, b].map(|sketch| Size::new(sketch.len(), scaled));
        let pair = Pair {
            k: a.params().ksize,
            scaled,
            left,
            right,
            shared,
        };
        let identity = |ani: Option<f64>| ani.map_or("unknown".into(), |ani| format!("{ani:.5}"));
        for (label, side) in [
            ("first contained in second", left),
            ("second contained in first", right),
        ] {
            lines.push((
                label,
                format!(
                    "{:.5} (cANI: {})",
                    side.containment(shared),
                    identity(pair.ani(side))
                ),
            ));
        }
        lines.push(("average containment ANI", identity(pair.average_ani())));
    }
    let counts = [
        ("number of hashes in first", a.len()),
        ("number of hashes in second", b.len()),
        ("number of hashes in common", shared),
        ("only in first", a.len() - shared),
        ("only in second", b.len() - shared),
        ("total (union)", a.len() + b.len() - shared),
    ];
    lines.extend(counts.map(|(label, count)| (label, count.to_string())));
    if a.params().abundance && b.params().abundance {
        let (in_a, in_b) = both
            .iter()
            .fold((0, 0), |(x, y), &(i, j)| (x + a.count(i), y + b.count(j)));
        let weighted = [
            (
                "angular similarity",
                similarity::angular(similarity::cosine(a, b)),
            ),
            (
                "first contained in second (weighted)",
                share(in_a as f64, a.total_count() as f64),
            ),
            (
                "second contained in first (weighted)",
                share(in_b as f64, b.total_count() as f64),
            ),
        ];
        lines.extend(weighted.map(|(label, value)| (label, format!("{value:.5}"))));
    }
    lines
        .into_iter()
        .try_for_each(|(label, value)| writeln!(out, "{:28} {value}", format!("{label}:")))
}
