//! Says what a genome is: the lowest taxon that holds enough of its gather's matches.

use std::ops::Range;

use super::results::SampleResult;
use super::summary::Summary;
use super::{Lingroup, Taxon, Taxonomy};
use crate::gather::Gathered;
use crate::{Error, Result};

/// What a taxon must meet for [`Taxonomy::classify`] to place a genome in it.
///
/// ```
/// use lauter::{Collection, Criteria, Gather, Sketcher, Taxonomy};
///
/// let genome = Sketcher::new().sketch(["testdata/viruses/dwv.fa.gz"], "k=21,scaled=100".parse()?)?;
/// let found = Gather::new().threshold_bp(500).run(&genome, &Collection::open(["testdata/formats/v1.lauter"])?)?;
/// let criteria = Criteria::new().rank("genus").min_ani(0.95);
/// let classification = Taxonomy::open("testdata/lineages.csv")?.classify(&found, &criteria)?;
/// assert_eq!(classification.taxon().unwrap().lineage().name(), "Iflavirus");
/// # Ok::<(), lauter::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Criteria {
    threshold: Threshold,
    rank: Option<String>,
    /// If there are any, no other taxon is considered.
    lingroups: Vec<Lingroup>,
}

#[derive(Clone, Copy, Debug)]
enum Threshold {
    Containment(f64),
    Ani(f64),
}

impl Default for Criteria {
    fn default() -> Self {
        Self::new()
    }
}

impl Criteria {
    /// sourmash's defaults: a taxon of any rank that holds a tenth of the genome's k-mers.
    pub fn new() -> Self {
        Self {
            threshold: Threshold::Containment(0.1),
            rank: None,
            lingroups: Vec::new(),
        }
    }

    /// Sets the share of the genome's k-mers that a taxon must hold, in place of a minimum ANI.
    #[must_use]
    pub fn min_containment(self, fraction: f64) -> Self {
        Self {
            threshold: Threshold::Containment(fraction),
            ..self
        }
    }

    /// Sets the [identity](Taxon::ani) that a taxon must reach, in place of a minimum containment.
    #[must_use]
    pub fn min_ani(self, ani: f64) -> Self {
        Self {
            threshold: Threshold::Ani(ani),
            ..self
        }
    }

    /// Considers only the taxa of one rank, such as `"genus"`.
    #[must_use]
    pub fn rank(self, name: impl Into<String>) -> Self {
        Self {
            rank: Some(name.into()),
            ..self
        }
    }

    pub(crate) fn lingroups(self, lingroups: Vec<Lingroup>) -> Self {
        Self { lingroups, ..self }
    }

    /// The positions of the ranks to consider.
    pub(crate) fn ranks_in(&self, taxonomy: &Taxonomy) -> Result<Range<usize>> {
        match &self.rank {
            Some(name) => taxonomy.rank(name).map(|rank| rank..rank + 1),
            None => Ok(0..taxonomy.ranks().len()),
        }
    }

    fn check(&self) -> Result<()> {
        let (Threshold::Containment(least) | Threshold::Ani(least)) = self.threshold;
        if (0.0..=1.0).contains(&least) {
            Ok(())
        } else {
            Err(Error::invalid(format_args!(
                "the threshold {least} is not between 0 and 1"
            )))
        }
    }

    fn considers(&self, taxon: &Taxon) -> bool {
        let is_taxon = |group: &Lingroup| group.lin.names() == taxon.lineage.names();
        taxon.is_classified() && (self.lingroups.is_empty() || self.lingroups.iter().any(is_taxon))
    }

    fn status_of(&self, taxon: &Taxon) -> Status {
        let is_enough = match self.threshold {
            Threshold::Containment(least) => taxon.fraction >= least,
            Threshold::Ani(least) => taxon.ani.is_some_and(|ani| ani >= least),
        };
        if is_enough {
            Status::Match
        } else {
            Status::BelowThreshold
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Match,
    BelowThreshold,
    /// No match has a name at a rank that was considered.
    NoMatch,
}

/// What a genome is taken to be.
///
/// ```
/// use lauter::{Collection, Criteria, Gather, Sketcher, Taxonomy};
///
/// // Only part of these reads is from the viruses in the database.
/// let reads = Sketcher::new().sketch(["testdata/reads/bee.fq.gz"], "k=21,scaled=100".parse()?)?;
/// let found = Gather::new().threshold_bp(500).run(&reads, &Collection::open(["testdata/formats/v1.lauter"])?)?;
/// let strict = Criteria::new().min_containment(0.9);
/// let classification = Taxonomy::open("testdata/lineages.csv")?.classify(&found, &strict)?;
/// assert!(classification.taxon().is_none());
/// assert_eq!(classification.closest().unwrap().lineage().name(), "Viruses");
/// # Ok::<(), lauter::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Classification {
    pub(crate) status: Status,
    rank: String,
    /// The whole genome as unclassified, if nothing matched.
    pub(crate) best: Taxon,
}

impl Classification {
    /// The taxon that the genome belongs to, if any meets the criteria.
    pub fn taxon(&self) -> Option<&Taxon> {
        (self.status == Status::Match).then_some(&self.best)
    }

    /// That taxon, or else the largest at the highest rank considered, which falls short of the
    /// threshold. There is none if no match has a lineage.
    pub fn closest(&self) -> Option<&Taxon> {
        (self.status != Status::NoMatch).then_some(&self.best)
    }

    /// The rank of [`closest`](Self::closest), or else the highest that was considered.
    pub fn rank(&self) -> &str {
        &self.rank
    }
}

impl Taxonomy {
    /// Classifies a genome from its gather: it gets the lowest rank at which the largest taxon
    /// meets `criteria`. Matches without a lineage count for no taxon.
    ///
    /// It is an error if the criteria have an unknown rank, or a threshold outside 0 to 1.
    ///
    /// ```
    /// use lauter::{Collection, Criteria, Gather, Sketcher, Taxonomy};
    ///
    /// let genome = Sketcher::new().sketch(["testdata/viruses/dwv.fa.gz"], "k=21,scaled=100".parse()?)?;
    /// let found = Gather::new().threshold_bp(500).run(&genome, &Collection::open(["testdata/formats/v1.lauter"])?)?;
    /// let classification = Taxonomy::open("testdata/lineages.csv")?.classify(&found, &Criteria::new())?;
    /// assert_eq!(classification.rank(), "species");
    /// assert_eq!(classification.taxon().unwrap().lineage().name(), "Deformed wing virus");
    /// # Ok::<(), lauter::Error>(())
    /// ```
    pub fn classify(&self, found: &Gathered, criteria: &Criteria) -> Result<Classification> {
        self.classify_result(&SampleResult::from(found), criteria)
    }

    pub(crate) fn classify_result(
        &self,
        genome: &SampleResult,
        criteria: &Criteria,
    ) -> Result<Classification> {
        criteria.check()?;
        let rank_names = self.ranks();
        let ranks = criteria.ranks_in(self)?;
        let summary = Summary::new(genome, self);
        let mut classification = Classification {
            status: Status::NoMatch,
            rank: rank_names[ranks.start].clone(),
            best: Taxon {
                fraction: 1.0,
                weighted: 1.0,
                bp: genome.bp,
                ..Taxon::default()
            },
        };
        for rank in ranks.rev() {
            // As in sourmash, a lingroup does not count where a taxon outside the groups is larger.
            let largest = summary.ranks[rank].first();
            let Some(largest) = largest.filter(|taxon| criteria.considers(taxon)) else {
                continue;
            };
            classification = Classification {
                status: criteria.status_of(largest),
                rank: rank_names[rank].clone(),
                best: largest.clone(),
            };
            if classification.status == Status::Match {
                break;
            }
        }
        Ok(classification)
    }
}
