"""Reference genomes, and what they say of a sample."""

from __future__ import annotations

import os
from typing import Literal

from . import _native
from ._sketch import Metric, Paths, Sketch, anchored, count, listed, native
from ._table import Table
from ._warnings import warn

Rank = Literal["superkingdom", "phylum", "class", "order", "family", "genus", "species", "strain"]


def _checked(taxa: Table, column: str, whole: float, rank: str) -> Table:
    """Lineages whose identifiers differ from the genomes' would otherwise pass for a small share."""
    if (missing := whole - sum(taxa[column])) > 1e-9:
        warn(f"{missing / whole:.1%} of what was found has no {rank} in the taxonomy, and is left out")
    return taxa


class Gathered(Table):
    """The genomes that cover a sample, best first, with the columns of `lauter gather`."""

    def __init__(self, found: _native.Gathered, table: Table) -> None:
        super().__init__(table.columns, table._rows)
        self._found = found

    def by_taxon(self, rank: Rank = "species") -> Table:
        """The shares of each taxon, as `lauter tax metagenome` gives them. Genomes without one are left out."""
        return _checked(Table(*self._found.by_taxon(rank)), "f_weighted_at_rank", sum(self["f_unique_weighted"]), rank)

    def __reduce__(self) -> tuple[type[Table], tuple[object, ...]]:
        """The lineages stay with the database, so this is pickled as a plain table."""
        return Table, (self.columns, self._rows)


class Profile:
    """What is in one sample.

    `genomes` and `novel` are the tables SAMPLE.genomes.tsv and SAMPLE.novel.tsv. `sample`, `kind`, `limits`, `reads`,
    `unknown`, `error_rate`, `duplicates` and `detection_limit` are those columns of samples.tsv.
    """

    def __init__(self, profile: _native.Profile) -> None:
        self.sample, self.kind, self.limits = profile.words()
        self.reads, self.unknown, self.error_rate, self.duplicates, self.detection_limit = profile.figures()
        self.genomes, self.novel = (Table(*table) for table in profile.tables())
        self._taxa = {rank: Table(*table) for rank, table in profile.taxa()}

    def by_taxon(self, rank: Rank = "species") -> Table:
        """The shares and the coverage of each taxon. Genomes without one are left out."""
        if rank not in self._taxa:
            raise ValueError(f"`{rank}` is no rank; they are {', '.join(self._taxa)}")
        return _checked(self._taxa[rank], "share_of_cells", sum(self.genomes["share_of_cells"]), rank)

    def __repr__(self) -> str:
        doubts = f", limits: {', '.join(self.limits)}" if self.limits else ""
        return f"<Profile {self.sample!r}: {len(self.genomes)} genomes, {self.unknown:.1%} unknown{doubts}>"


class Database:
    """Whatever `lauter profile -d` takes: collections of sketches, names of downloaded databases, and FASTA files
    or folders of them. It stays open, and several threads may use it at once.

    `taxonomy` adds tables of lineages. Nothing is compared at a finer rate than `scaled`. `ksize` and `u_as_t` are
    for profiles and for genomes in FASTA, which are sketched now; with `each_record`, each record of those is a genome.
    `threads` defaults to all cores.
    """

    def __init__(
        self,
        sources: Paths,
        *,
        taxonomy: Paths | None = None,
        ksize: int | None = None,
        scaled: int | None = None,
        each_record: bool = False,
        u_as_t: bool = False,
        threads: int | None = None,
    ) -> None:
        self._paths = listed(sources, "databases")
        tables = [] if taxonomy is None else listed(taxonomy, "tables of lineages")
        options = {"taxonomy": tables, "ksize": ksize, "scaled": scaled, "each_record": each_record, "u_as_t": u_as_t}
        self._native = _native.Database([anchored(path) for path in self._paths], options, threads)
        self._scaled = scaled
        # As in sourmash, results name a zip by its whole path and all else as it was given.
        self._labels = {anchored(path): path for path in self._paths if not path.endswith(".zip")}

    def _query(self, sketch: Sketch) -> _native.Signature:
        signature = native(sketch)
        if self._scaled and sketch.scaled and sketch.scaled < self._scaled:
            return native(sketch.downsample(scaled=self._scaled))
        return signature

    def _labelled(self, table: Table) -> Table:
        """Genomes in FASTA were in a temporary index, whose name means nothing."""
        position = table.columns.index("filename")
        for row in table._rows:
            is_temporary = row[position].endswith(".partial")
            row[position] = "" if is_temporary else self._labels.get(row[position], row[position])
        return table

    def gather(
        self, sample: Sketch, *, threshold_bp: int = 50_000, threshold_fraction: float | None = None
    ) -> Gathered:
        """Takes the genome that explains the most of the sample, removes its hashes, and repeats.

        A genome must explain `threshold_bp` more, or else `threshold_fraction` of itself, which suits viruses.
        """
        if threshold_fraction is not None and not 0 <= threshold_fraction <= 1:
            raise ValueError("threshold_fraction must be from 0 to 1")
        found = self._native.gather(self._query(sample), count("threshold_bp", threshold_bp), threshold_fraction)
        return Gathered(found, self._labelled(Table(*found.table())))

    def search(self, query: Sketch, metric: Metric = "jaccard", *, threshold: float = 0.08) -> Table:
        """The sketches that reach the `threshold`, best first. A containment is that of the query."""
        if not 0 <= threshold <= 1:
            raise ValueError("threshold must be from 0 to 1")
        return self._labelled(Table(*self._native.search(self._query(query), metric, threshold)))

    def profile(
        self,
        files: Paths,
        *,
        min_ani: float = 0.95,
        kind: Literal["short_reads", "long_reads", "assembly"] | None = None,
        error_rate: float | None = None,
        duplicates: float | None = None,
    ) -> Profile:
        """Each genome's coverage, identity and share in one sample: its files of reads, or a signature file.

        A genome is present from an identity of `min_ani`. The other settings are measured unless they are given.
        """
        if isinstance(files, Sketch):
            raise TypeError("profile takes files, since it measures errors and duplicates in the reads")
        paths = listed(files, "files")
        if len(set(map(os.path.realpath, paths))) < len(paths):
            raise ValueError("a file is given twice")
        return Profile(self._native.profile(paths, min_ani, kind, error_rate, duplicates))

    def __repr__(self) -> str:
        return f"<Database of {', '.join(self._paths[:3])}{', ...' * (len(self._paths) > 3)}>"
