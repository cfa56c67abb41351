//! Indexes some genomes, and profiles reads against them.
//!
//! Run it from the repository's root: `cargo run --release --example profile_reads`

use std::error::Error;

use lauter::{Collection, IndexBuilder, Profiler, Signature, Sketcher, Taxonomy};

/// Each genome's name starts with the accession by which the lineage table knows it.
const GENOMES: [(&str, &str); 3] = [
    ("NC_002951.2 COL", "testdata/bacteria/COL.fa.gz"),
    ("NC_011333.1 G27", "testdata/bacteria/G27.fa.gz"),
    ("NC_017625.1 DH1", "testdata/bacteria/DH1.fa.gz"),
];

fn main() -> Result<(), Box<dyn Error>> {
    // These are only 200 kb of each genome. Whole ones do well with scaled=1000.
    let params = "k=31,scaled=20".parse()?;
    let mut signatures = Vec::new();
    for (name, file) in GENOMES {
        signatures.push(Signature::new(
            name,
            Sketcher::new().sketch([file], params)?,
        ));
    }

    let folder = tempfile::tempdir()?;
    let index = folder.path().join("genomes.lauter");
    IndexBuilder::create(&index)?
        .add_signatures(signatures)?
        .add_taxonomy("testdata/lineages.csv")?
        .finish()?;

    let references = Collection::open([&index])?;
    let taxonomy = Taxonomy::open(&index)?;
    let profile = Profiler::new().run(["testdata/reads/mock.fq.gz"], &references, &taxonomy)?;
    for genome in &profile.genomes {
        let cells = 100.0 * genome.share_of_cells;
        println!(
            "{cells:5.1}% of cells, {:.2}x: {}",
            genome.coverage,
            genome.lineage.name()
        );
    }
    println!("{:.1}% of the sequence is unknown", 100.0 * profile.unknown);
    for limit in &profile.limits {
        println!("but {limit}");
    }
    Ok(())
}
