"""Scores `lauter profile` on real reads and assemblies, with minimap2 as the judge and weebill for comparison."""

import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from data.real_samples import Sample
from validation import weebill_run
from validation.markdown_table import markdown_header, markdown_row
from validation.profile_run import Lauter, Profile
from validation.read_mapping import Mapped, map_sample

# The tolerances are what a user could accept, and are not fitted to any result. The first two are relative.
SHARE_TOLERANCE = 0.15
COVERAGE_TOLERANCE = 0.20
UNKNOWN_TOLERANCE = 0.10

RULE = f"""\
minimap2's share runs from the bases that align to all bases of the reads that align. A real sample passes if each
share is within {SHARE_TOLERANCE:.0%} of that range, each coverage within {COVERAGE_TOLERANCE:.0%} of the depth, and \
the unknown share within {UNKNOWN_TOLERANCE:.2f} of the rest.
"""


def total(parts: list[Mapped]) -> Mapped:
    return Mapped(
        aligned=sum(part.aligned for part in parts),
        in_aligned_reads=sum(part.in_aligned_reads for part in parts),
        depth=sum(part.depth for part in parts),
    )


@dataclass(frozen=True)
class Comparison:
    """What minimap2 says of one organism in one sample, to hold profiles against."""

    genomes: list[str]
    mapped: dict[str, Mapped]

    @property
    def truth(self) -> Mapped:
        return total([self.mapped[name] for name in self.genomes])

    def misses(self, profile: Profile) -> list[str]:
        """The figures that are outside their tolerance."""
        truth = self.truth
        known = total(list(self.mapped.values()))
        estimate = profile.total(self.genomes)
        lowest_share = truth.aligned * (1 - SHARE_TOLERANCE)
        highest_share = truth.in_aligned_reads * (1 + SHARE_TOLERANCE)
        lowest_unknown = 1 - known.in_aligned_reads - UNKNOWN_TOLERANCE
        highest_unknown = 1 - known.aligned + UNKNOWN_TOLERANCE
        holds = {
            "share": lowest_share <= estimate.share_of_sequence <= highest_share,
            "coverage": abs(estimate.coverage - truth.depth) <= COVERAGE_TOLERANCE * truth.depth,
            "unknown": lowest_unknown <= profile.unknown <= highest_unknown,
        }
        return [figure for figure, held in holds.items() if not held]

    def minimap2_cells(self) -> list[str]:
        return [f"{self.truth.aligned:.3f} to {self.truth.in_aligned_reads:.3f}", f"{self.truth.depth:.2f}"]

    def profile_cells(self, profile: Profile) -> list[str]:
        estimate = profile.total(self.genomes)
        return [f"{estimate.share_of_sequence:.3f}", f"{estimate.coverage:.2f}", f"{profile.unknown:.3f}"]


def write_lineages(sample: Sample, path: Path) -> Path:
    """Only keeps lauter from warning that it has no taxonomy: the figures are read for each genome."""
    rows = [f'{genome.name},root,,,,,,"{genome.organism}"\n' for genome in sample.genomes]
    path.write_text("ident,superkingdom,phylum,class,order,family,genus,species\n" + "".join(rows))
    return path


def judge(lauter: Lauter, sample: Sample, with_peer: bool) -> bool:
    """Prints a row for each of a sample's organisms, and says whether all of them pass."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        reads = sample.write_reads(folder)
        genomes = sample.write_genomes(folder / "genomes")
        lineages = write_lineages(sample, folder / "lineages.csv")
        mapped = map_sample(sample, reads, folder)
        profile = lauter.profile(reads, "--scaled", sample.scaled, "-t", lineages, "-d", *genomes)
        peer = weebill_run.profile(reads, genomes, sample.scaled, folder) if with_peer else None

    passed = True
    for organism in dict.fromkeys(genome.organism for genome in sample.genomes):
        comparison = Comparison([genome.name for genome in sample.genomes if genome.organism == organism], mapped)
        misses = comparison.misses(profile)
        cells = [sample.name, sample.description, organism, *comparison.minimap2_cells()]
        cells += comparison.profile_cells(profile)
        cells += comparison.profile_cells(peer) if peer else []
        print(markdown_row([*cells, f"FAIL: {', '.join(misses)}" if misses else "pass"]), flush=True)
        passed = passed and not misses
    return passed


def validate(lauter: Lauter, samples: list[Sample]) -> list[bool]:
    """Prints the table, and says of each sample whether it passes. weebill's figures decide nothing."""
    with_peer = shutil.which("weebill") is not None
    tools = ["lauter", "weebill"] if with_peer else ["lauter"]
    figures = [f"{tool}: {figure}" for tool in tools for figure in ("share", "coverage", "unknown")]
    print(RULE)
    print(markdown_header(["Sample", "Reads", "Organism", "minimap2: share", "minimap2: depth", *figures, "Result"]))
    return [judge(lauter, sample, with_peer) for sample in samples]
