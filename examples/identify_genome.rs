//! Finds a genome's nearest relatives in a database, and the taxon that they point to.
//!
//! Run it from the repository's root: `cargo run --release --example identify_genome [GENOME.fa]`

use std::process::ExitCode;

use lauter::{Collection, Criteria, Gather, Metric, Search, Sketcher, Taxonomy};

fn identify(file: &str) -> lauter::Result<()> {
    let genome = Sketcher::new().sketch([file], "k=21,scaled=100".parse()?)?;
    let known = Collection::open(["testdata/formats/v1.lauter"])?;

    let search = Search::new().metric(Metric::Containment).threshold(0.1);
    for relative in search.run(&genome, &known)? {
        println!(
            "{:5.1}% is in {}",
            100.0 * relative.similarity(),
            relative.name()
        );
    }

    let found = Gather::new().threshold_bp(500).run(&genome, &known)?;
    let taxonomy = Taxonomy::open("testdata/lineages.csv")?;
    let classification = taxonomy.classify(&found, &Criteria::new())?;
    match classification.taxon() {
        Some(taxon) => println!(
            "its {} is {}",
            classification.rank(),
            taxon.lineage().name()
        ),
        None => println!("it is in no known taxon"),
    }
    Ok(())
}

fn main() -> ExitCode {
    let file = std::env::args().nth(1);
    match identify(file.as_deref().unwrap_or("testdata/viruses/dwv.fa.gz")) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{:?}: {error}", error.kind());
            ExitCode::FAILURE
        }
    }
}
