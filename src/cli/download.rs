//! `lauter download`

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::progress::{self, Bars};
use super::{Outcome, terminal};
use crate::base::io::output::{Folder, Plan};
use crate::base::io::text::printable;
use crate::download::catalog::{Catalog, Entry};
use crate::download::{self, Client, Installation, State};
use crate::inputs::installed;

/// Install databases with their lineages, or list them
///
/// They go to the folder that LAUTER_DATA names, or else to your data folder, and -d then takes their names.
/// A download that broke off is continued. HTTPS_PROXY, ALL_PROXY and NO_PROXY are honoured.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lauter download\n  lauter download gtdb fungi\n  lauter profile --samples run_folder -d gtdb fungi -o out"
)]
pub(super) struct Args {
    /// The databases to install; without any, the catalogue is listed
    names: Vec<String>,
    /// Another catalogue: a table with the columns name, sketches and lineages
    #[arg(long, value_name = "FILE", env = "LAUTER_CATALOG")]
    catalog: Option<PathBuf>,
    /// Install again, in place of any database of that name
    #[arg(long, requires = "names")]
    force: bool,
    /// How long a connection may be silent
    #[arg(long, value_name = "SECONDS", default_value = "60", requires = "names", value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
    /// How often to try again without getting any further
    #[arg(long, value_name = "N", default_value = "5", requires = "names")]
    retries: u32,
}

impl Args {
    pub fn run(self) -> Outcome {
        let catalog = Catalog::open(self.catalog.as_deref())?;
        let data = installed::data_folder()?;
        if self.names.is_empty() {
            return Ok(terminal::print(|out| list(out, &catalog, &data))?);
        }
        let entries = self.names.iter().map(|name| catalog.entry(name));
        let entries = entries.collect::<crate::Result<Vec<_>>>()?;
        let client = Client::new(Duration::from_secs(self.timeout.into()), self.retries);
        let plan = Plan::new();
        for entry in entries {
            match download::state(entry, &data) {
                State::Installed if !self.force => {
                    log::info!("{} is installed already", entry.name)
                }
                State::Other if !self.force => {
                    return Err(crate::Error::invalid(format_args!(
                        "{} has another database called {}; --force replaces it",
                        data.display(),
                        entry.name
                    ))
                    .into());
                }
                _ => install(entry, &plan.folder(&data)?, &client)?,
            }
        }
        Ok(())
    }
}

fn install(entry: &Entry, data: &Folder, client: &Client) -> Outcome {
    let installation = Installation::begin(entry, data)?;
    log::info!("fetching {} from {}", entry.name, entry.sketches);
    let arrived = progress::follow(
        "fetching [{wide_bar}] {decimal_bytes}/{decimal_total_bytes}, {decimal_bytes_per_sec}, {eta} left",
        || (client.done.load(Relaxed), client.total.load(Relaxed)),
        || installation.fetch(client),
    );
    let indexed = arrived.and_then(|arrived| installation.index(&arrived, &Bars));
    let sketches = installation.end(indexed)?;
    let name = &entry.name;
    log::info!(
        "installed {sketches} sketches in {}; use them with -d {name}",
        data.path().display()
    );
    Ok(())
}

fn list(mut out: impl Write, catalog: &Catalog, data: &Path) -> io::Result<()> {
    let width = catalog
        .0
        .iter()
        .map(|entry| entry.name.chars().count())
        .fold(4, usize::max);
    let mut row = |[name, size, k, scaled, state, release]: [&str; 6]| {
        let line = format!("{name:width$}  {size:>8}  {k:>2}  {scaled:>6}  {state:9}  {release}");
        writeln!(out, "{}", printable(line.trim_end()))
    };
    row(["name", "size", "k", "scaled", "installed", "release"])?;
    for entry in &catalog.0 {
        let size = entry.bytes.map(download::gibibytes).unwrap_or_default();
        let state = match download::state(entry, data) {
            State::Absent => "",
            State::Installed => "yes",
            State::Other => "another",
        };
        row([
            &entry.name,
            &size,
            &entry.ksize,
            &entry.scaled,
            state,
            &entry.release,
        ])?;
    }
    let others = download::installed_beside(catalog, data);
    for label in others {
        row([&label.name, "", "", "", "yes", &label.release])?;
    }
    writeln!(out, "Databases are kept in {}", data.display())
}
