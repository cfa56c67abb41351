"""Scores `lauter profile` on reads simulated from real genomes, with the sample's strains left out of the database.

The genomes are 21 strains of five species from Debian's example packages.
"""

import statistics
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator

from data import simulate
from data.public import examples, records
from data.simulate import Codes
from validation.markdown_table import markdown_header, markdown_row
from validation.profile_run import Lauter

READ = 150
ERROR_RATE = 0.003
# Its strains are near the species boundary, so finding it is reported but not required.
DIVERSE = "H. pylori"
SPECIES = {
    "E. coli": [("ragout", "E.Coli/references/*"), ("bowtie", "genomes/*.gz")],
    "K. pneumoniae": [("kleborate", "data/*.xz")],
    "V. cholerae": [("ragout", "V.Cholerae/references/*")],
    "S. aureus": [("ragout", "S.Aureus/references/*")],
    "H. pylori": [("ragout", "H.Pylori/references/*")],
}


@dataclass
class Scenario:
    coverage: tuple[float, float] = (0.1, 10)
    strains: int = 1
    duplicates: float = 0
    fragment: int | None = None
    # This species is in the sample at 10x but not in the database, and E. coli is not in the sample.
    unknown: str | None = None
    # The highest median relative error in coverage that passes.
    tolerance: float = 0.15


SCENARIOS = {
    "0.1x to 10x": Scenario(),
    # Only a few hashes are seen twice at this depth, and coverage rests on them.
    "0.05x": Scenario(coverage=(0.05, 0.05), tolerance=0.4),
    "30% of reads duplicated": Scenario(duplicates=0.3),
    "mates that overlap by 80 bases": Scenario(fragment=220),
    "two strains of each species": Scenario(strains=2),
    "Klebsiella at 10x, not in the database": Scenario(unknown="K. pneumoniae"),
}


def reads(rng: Generator, genome: Codes, coverage: float, scenario: Scenario) -> list[Codes]:
    """The reads of each file: one for single reads, two for mates."""
    count = int(coverage * genome.size / READ / (1 + scenario.duplicates))
    if scenario.fragment:
        pieces = simulate.fragments(rng, genome, count // 2, scenario.fragment)
        files = [pieces[:, :READ], simulate.opposite_strand(pieces)[:, :READ]]
    else:
        files = [simulate.fragments(rng, genome, count, READ)]
    repeated = [np.vstack([rows, rows[: int(scenario.duplicates * len(rows))]]) for rows in files]
    return [simulate.substituted(rng, rows, ERROR_RATE) for rows in repeated]


def append_reads(rng: Generator, paths: list[Path], files: list[Codes]) -> None:
    # One seed for both files gives mates the same name.
    seed = rng.integers(2**32)
    for path, rows in zip(paths, files, strict=True):
        with path.open("ab") as file:
            file.write(simulate.fastq(np.random.default_rng(seed), rows))


@dataclass
class Trial:
    """The true and the estimated coverage of each species."""

    truth: dict[str, float]
    found: dict[str, float]


@dataclass
class Study:
    lauter: Lauter
    folder: Path
    strains: dict[str, dict[str, Codes]]

    def sketch_strains(self) -> None:
        rows = ["ident,superkingdom,phylum,class,order,family,genus,species"]
        for species, strains in self.strains.items():
            for name, genome in strains.items():
                (self.folder / "one.fa").write_bytes(simulate.fasta(name, simulate.LETTERS[genome].tobytes()))
                signature = self.folder / f"{name}.sig"
                self.lauter.run("sketch", "dna", self.folder / "one.fa", "--name", name, "-o", signature)
                rows.append(f"{name},Bacteria,,,,,,{species}")
        (self.folder / "lineages.csv").write_text("\n".join(rows))

    def trial(self, rng: Generator, scenario: Scenario) -> Trial:
        trial = Trial(defaultdict(float), defaultdict(float))
        paths = [self.folder / name for name in (["mate_1.fq", "mate_2.fq"] if scenario.fragment else ["single.fq"])]
        for path in paths:
            path.unlink(missing_ok=True)

        database: dict[str, str] = {}
        for species, strains in self.strains.items():
            names = [str(name) for name in rng.permutation(list(strains))]
            known = species != scenario.unknown
            count = 0 if scenario.unknown and species == "E. coli" else scenario.strains
            for name in names[:count]:
                coverage = np.exp(rng.uniform(*np.log(scenario.coverage))) if known else 10
                append_reads(rng, paths, reads(rng, strains[name], coverage, scenario))
                if known:
                    trial.truth[species] += coverage
            if known:
                database.update(dict.fromkeys(names[count:], species))

        signatures = [self.folder / f"{name}.sig" for name in database]
        profile = self.lauter.profile(paths, "-t", self.folder / "lineages.csv", "-d", *signatures)
        for name, estimate in profile.genomes.items():
            trial.found[database[name]] += estimate.coverage
        return trial


def judge(label: str, scenario: Scenario, trials: list[Trial]) -> bool:
    """Prints a scenario's row, and says whether it passes."""
    required = [name in trial.found for trial in trials for name in trial.truth if name != DIVERSE]
    diverse = [DIVERSE in trial.found for trial in trials]
    false = sum(len(trial.found.keys() - trial.truth.keys()) for trial in trials)
    errors = [
        abs(trial.found[name] / trial.truth[name] - 1) for trial in trials for name in trial.truth.keys() & trial.found
    ]
    error = statistics.median(errors) if errors else 1.0

    passed = all(required) and false == 0 and error <= scenario.tolerance
    recalls = [f"{sum(outcomes)} of {len(outcomes)}" for outcomes in (required, diverse)]
    figures = [*recalls, str(false), f"{error:.1%}", f"{scenario.tolerance:.0%}"]
    print(markdown_row([label, *figures, "pass" if passed else "FAIL"]), flush=True)
    return passed


def validate(lauter: Lauter, trials: int) -> list[bool]:
    """Prints the table, and says of each scenario whether it passes."""
    strains = {
        species: {
            path.name.split(".")[0]: simulate.encode(b"".join(records(path)))
            for program, pattern in sources
            for path in sorted(examples(program).glob(pattern))
        }
        for species, sources in SPECIES.items()
    }
    print("Simulated reads pass if the four species are always found, none is false, and the error is allowed.\n")
    columns = ["Reads", "Four species: found", f"*{DIVERSE}*: found", "False species", "Median error in coverage"]
    print(markdown_header([*columns, "Allowed", "Result"]))
    rng = np.random.default_rng(1)
    outcomes = []
    with tempfile.TemporaryDirectory() as folder:
        study = Study(lauter, Path(folder), strains)
        study.sketch_strains()
        for label, scenario in SCENARIOS.items():
            outcomes.append(judge(label, scenario, [study.trial(rng, scenario) for _ in range(trials)]))
    return outcomes
