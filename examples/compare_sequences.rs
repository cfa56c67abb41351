//! Sketches sequences that are in memory, and estimates the identity of each to the first.
//!
//! Run it with `cargo run --release --example compare_sequences`

use lauter::{Compare, Metric, Signature, Sketcher};

/// A copy in which each base was replaced by another with chance `rate`.
fn mutated(bases: &[u8], rate: f64, rng: &mut fastrand::Rng) -> Vec<u8> {
    let mut copy = bases.to_vec();
    for base in &mut copy {
        if rng.f64() < rate {
            *base = if *base == b'A' { b'C' } else { b'A' };
        }
    }
    copy
}

fn main() -> lauter::Result<()> {
    let mut rng = fastrand::Rng::with_seed(1);
    let ancestor: Vec<_> = (0..200_000).map(|_| b"ACGT"[rng.usize(..4)]).collect();

    let params = "k=21,scaled=20".parse()?;
    let mut signatures = Vec::new();
    for rate in [0.0, 0.01, 0.05] {
        let sketch =
            Sketcher::new().sketch_sequences([mutated(&ancestor, rate, &mut rng)], params)?;
        signatures.push(Signature::new(format!("{}% mutated", 100.0 * rate), sketch));
    }

    let matrix = Compare::new()
        .metric(Metric::MaxContainment)
        .ani(true)
        .run(signatures)?;
    for (column, label) in matrix.labels().iter().enumerate() {
        match matrix.get(0, column) {
            Some(ani) => println!("{label}: {:.1}% identity", 100.0 * ani),
            None => println!("{label}: too few hashes to tell"),
        }
    }
    Ok(())
}
