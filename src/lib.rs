//! What is in this metagenome? lauter sketches sequencing reads with FracMinHash, decomposes the
//! sketch into reference genomes, and sums them by taxon. Its sketches and results equal those of
//! [sourmash](https://sourmash.readthedocs.io), and the two read each other's files.
//!
//! ```
//! use lauter::{Collection, Gather, Sketcher, Taxonomy};
//!
//! let params = "k=21,scaled=100,abund".parse()?;
//! let sample = Sketcher::new().sketch(["testdata/reads/bee.fq.gz"], params)?;
//! let genomes = Collection::open(["testdata/formats/v1.lauter"])?;
//! let found = Gather::new().threshold_bp(500).run(&sample, &genomes)?;
//! for taxon in Taxonomy::open("testdata/lineages.csv")?.summarize(&found, "species")? {
//!     println!("{:5.1}% {}", 100.0 * taxon.weighted_fraction(), taxon.lineage().name());
//! }
//! # Ok::<(), lauter::Error>(())
//! ```
//!
//! | Job | Start at |
//! |---|---|
//! | sketch files, readers or sequences in memory | [`Sketcher`] |
//! | read and write signatures and databases | [`Collection`], [`save`] |
//! | open references of any kind, with their lineages | [`Database`] |
//! | build an index | [`IndexBuilder`] |
//! | find similar sketches, or compare all pairs | [`Search`], [`Compare`] |
//! | decompose a sample into genomes | [`Gather`] |
//! | sum by taxon, or classify a genome | [`Taxonomy`] |
//! | get each genome's coverage, identity and share from reads | [`Profiler`] |
//! | give each read or contig to a genome | [`ReadClassifier`] |
//!
//! The library never prints. A failure is an [`Error`], and a doubt about an input, such as reads
//! that are all shorter than k, is a warning through the [`log`] crate. Databases are read on
//! rayon's current thread pool; a [`Sketcher`] starts threads of its own.
//!
//! # Cargo features
//!
//! Both are on by default. With `default-features = false`, name those that you need.
//!
//! | Feature | Gives |
//! |---|---|
//! | `cli` | the `lauter` command, with its argument parser, progress bars and signal handlers, and `Table`, which has its columns |
//! | `sqlite` | sketches, manifests and taxonomies in SQLite files. Without it, such a file is an error |
// Without `cli`, the modules that only commands use are left out. The others keep a few fields and methods
// for the commands, since a `cfg` at each, and at each of its uses, would bury the code.
#![cfg_attr(not(feature = "cli"), expect(dead_code))]
#![cfg_attr(
    test,
    allow(clippy::disallowed_methods, reason = "tests write their own inputs")
)]

mod base;
mod classify;
/// The `lauter` command. It is no part of the library's API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod collection;
mod compare;
#[cfg(feature = "cli")]
mod compat;
#[cfg(feature = "cli")]
mod deplete;
#[cfg(feature = "cli")]
mod dereplicate;
#[cfg(feature = "cli")]
mod download;
mod formats;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod gather;
mod inputs;
mod profile;
#[cfg(feature = "cli")]
mod report;
mod search;
mod sketch;
mod sketcher;
mod stats;
mod taxonomy;

pub use base::error::{Error, ErrorKind, Place, Result};
pub use base::hash::Molecule;
pub use base::hint::Remedy;
pub use base::parallel::default_threads;
pub use base::stop::Stop;
pub use classify::{ReadCall, ReadClassifier};
pub use collection::indexer::{IndexBuilder, verify_index};
pub use collection::writer::save;
pub use collection::{Collection, Select};
pub use compare::{Compare, Compared};
pub use formats::signature::Signature;
pub use gather::{Gather, Gathered, Match};
pub use inputs::database::{Database, DatabaseOptions};
pub use profile::Profiler;
pub use profile::caveats::{Limit, SampleKind};
pub use profile::result::{Genome, Profile};
#[cfg(feature = "cli")]
pub use report::table::{Table, Value};
pub use search::{Search, Similar};
pub use sketch::{Ksize, Params, Sampling, Scaled, Sketch};
pub use sketcher::Sketcher;
pub use stats::metric::Metric;
pub use taxonomy::{Classification, Criteria, Lineage, Taxon, Taxonomy};
