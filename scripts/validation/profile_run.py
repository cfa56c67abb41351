"""Runs `lauter profile` on one sample, and reads the tables that a user would read."""

import csv
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Estimate:
    share_of_sequence: float
    coverage: float


@dataclass(frozen=True)
class Profile:
    # By the first word of the genome's name.
    genomes: dict[str, Estimate]
    unknown: float

    def total(self, names: list[str]) -> Estimate:
        """The sum over some genomes. One that was not found counts as zero."""
        found = [self.genomes[name] for name in names if name in self.genomes]
        return Estimate(sum(one.share_of_sequence for one in found), sum(one.coverage for one in found))


def table(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


@dataclass(frozen=True)
class Lauter:
    binary: Path

    def run(self, *arguments: object) -> None:
        subprocess.run([self.binary, "--quiet", *map(str, arguments)], check=True)

    def profile(self, reads: list[Path], *options: object) -> Profile:
        """`reads` is one file, or two of mates."""
        files = reads if len(reads) == 1 else ["-1", reads[0], "-2", reads[1]]
        with tempfile.TemporaryDirectory() as output:
            self.run("profile", *files, "-o", output, *options)
            (genomes,) = Path(output).glob("*.genomes.tsv")
            (sample,) = table(Path(output, "samples.tsv"))
            estimates = {
                row["name"].split()[0]: Estimate(float(row["share_of_sequence"]), float(row["coverage"]))
                for row in table(genomes)
            }
        return Profile(estimates, float(sample["unknown"]))
