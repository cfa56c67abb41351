//! What two sketches share, by every measure that applies to them.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use super::description::Description;
use crate::sketch::{self, Sketch};
use crate::stats::ani::{Pair, Size};
use crate::stats::share;
use crate::stats::similarity::Weighed;
use crate::{Result, Scaled, Signature};

/// One of the two signatures, and the file that it is from.
pub(crate) struct Side<'a> {
    pub signature: &'a Signature,
    pub file: &'a Path,
}

impl Side<'_> {
    fn description(&self) -> Description {
        Description::of(self.signature, self.file.to_string_lossy().into())
    }
}

pub(crate) struct Overlap<'a> {
    /// Of the sketches as they are stored.
    descriptions: [Description; 2],
    /// The sketches at one sampling.
    first: Cow<'a, Sketch>,
    second: Cow<'a, Sketch>,
    /// The number of hashes that both have.
    shared: usize,
}

impl<'a> Overlap<'a> {
    pub fn of(first: Side<'a>, second: Side<'a>) -> Result<Self> {
        let a = first.signature;
        let b = second.signature;
        let Some(sampling) = a.sketch().params().common_sampling(b.sketch().params()) else {
            return Err(a.record().incompatible_with(&b.record()));
        };
        let descriptions = [first.description(), second.description()];
        let first = a.sketch().downsampled(sampling)?;
        let second = b.sketch().downsampled(sampling)?;
        let shared = sketch::shared(first.hashes(), second.hashes()).count();
        Ok(Self {
            descriptions,
            first,
            second,
            shared,
        })
    }

    pub fn text(&self, mut out: impl Write) -> io::Result<()> {
        for (place, description) in ["first", "second"].iter().zip(&self.descriptions) {
            let lines = description.lines().join("\n  ");
            writeln!(out, "{place} signature:\n  {lines}\n")?;
        }
        line(&mut out, "jaccard similarity", rounded(self.jaccard()))?;
        if let Some(scaled) = self.first.scaled() {
            self.write_containments(&mut out, scaled)?;
        }
        self.write_counts(&mut out)?;
        if self.first.params().abundance && self.second.params().abundance {
            self.write_weighted(&mut out)?;
        }
        Ok(())
    }

    /// Num sketches are compared on the smallest hashes of their union, and scaled ones on all.
    fn jaccard(&self) -> f64 {
        let limit = self.first.params().sampling.num().unwrap_or(usize::MAX);
        let (shared, all) =
            sketch::shared_of_smallest(self.first.hashes(), self.second.hashes(), limit);
        share(shared as f64, all as f64)
    }

    fn write_containments(&self, out: &mut impl Write, scaled: Scaled) -> io::Result<()> {
        let pair = Pair {
            k: self.first.params().ksize,
            scaled,
            left: Size::new(self.first.len(), scaled),
            right: Size::new(self.second.len(), scaled),
            shared: self.shared,
        };
        let identity = |ani: Option<f64>| ani.map_or("unknown".into(), rounded);
        let containment = |side: Size| {
            let contained = rounded(side.containment(self.shared));
            format!("{contained} (cANI: {})", identity(pair.ani(side)))
        };
        line(out, "first contained in second", containment(pair.left))?;
        line(out, "second contained in first", containment(pair.right))?;
        line(out, "average containment ANI", identity(pair.average_ani()))
    }

    fn write_counts(&self, out: &mut impl Write) -> io::Result<()> {
        let first = self.first.len();
        let second = self.second.len();
        line(out, "number of hashes in first", first)?;
        line(out, "number of hashes in second", second)?;
        line(out, "number of hashes in common", self.shared)?;
        line(out, "only in first", first - self.shared)?;
        line(out, "only in second", second - self.shared)?;
        line(out, "total (union)", first + second - self.shared)
    }

    fn write_weighted(&self, out: &mut impl Write) -> io::Result<()> {
        let angular = Weighed::new(&self.first).angular(Weighed::new(&self.second));
        let first = weighted_containment(&self.first, &self.second);
        let second = weighted_containment(&self.second, &self.first);
        line(out, "angular similarity", rounded(angular))?;
        line(out, "first contained in second (weighted)", rounded(first))?;
        line(out, "second contained in first (weighted)", rounded(second))
    }
}

/// The share of the counts of `sketch` that are on hashes which `other` has too.
fn weighted_containment(sketch: &Sketch, other: &Sketch) -> f64 {
    let shared: u64 = sketch::shared(sketch.hashes(), other.hashes())
        .map(|(position, _)| sketch.count(position))
        .sum();
    share(shared as f64, sketch.total_count() as f64)
}

fn rounded(value: f64) -> String {
    format!("{value:.5}")
}

fn line(out: &mut impl Write, label: &str, value: impl Display) -> io::Result<()> {
    writeln!(out, "{:28} {value}", format!("{label}:"))
}
