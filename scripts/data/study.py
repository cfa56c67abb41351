"""The results of a made-up cohort, and its sample sheet.

Samples are from four body sites, each with common species of its own. One in fifty is a failed library.
"""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

SITES = ["gut", "mouth", "skin", "nose"]
SPECIES = 4000
# The number of species in one taxon of each rank below the superkingdom.
TAXON_SIZES = {"Phylum": 500, "Class": 200, "Order": 100, "Family": 20, "Genus": 4, "Species": 1}
READ_LENGTH = 150


@dataclass
class Site:
    name: str
    # For each species, the weight with which a sample draws it, and its usual number of cells if it does.
    prevalence: NDArray[np.float64]
    cells: NDArray[np.float64]

    @classmethod
    def random(cls, rng: Generator, name: str) -> "Site":
        weights = 1 / (5 + rng.permutation(SPECIES)) ** 1.5
        return cls(name, weights / weights.sum(), np.sqrt(weights) * rng.lognormal(0, 1, SPECIES))


def reference(species: int) -> str:
    """The fields of a genome's JSON that are the same in every sample."""
    names = ["Bacteria", *(f"{rank} {species // size}" for rank, size in TAXON_SIZES.items())]
    name = f"GCA_{species:09}.1 {names[-1]}"
    fields = {"name": name, "md5": hashlib.md5(name.encode()).hexdigest(), "lineage": {"names": names, "taxids": []}}
    return json.dumps(fields)[1:-1]


def result(rng: Generator, name: str, site: Site, richness: int, references: list[str]) -> str:
    has_failed = rng.random() < 0.02
    count = rng.poisson(richness / 20 if has_failed else richness)
    reads = int(rng.lognormal(11 if has_failed else 16.5, 0.4))
    unknown = rng.beta(3, 7) if count else 1.0
    species = rng.choice(SPECIES, count, replace=False, p=site.prevalence)
    cells = site.cells[species] * rng.lognormal(0, 1.2, count)
    cells /= cells.sum()
    sizes = 2e6 + 1e3 * species
    sequence = (1 - unknown) * cells * sizes / (cells @ sizes)
    coverage = sequence * reads * READ_LENGTH / sizes
    ani = rng.uniform(0.96, 0.998, count)
    genomes = [
        f'{{{references[species[n]]},"share_of_cells":{cells[n]},"share_of_sequence":{sequence[n]},'
        f'"coverage":{coverage[n]},"kmer_coverage":{0.7 * coverage[n]},"ani":{ani[n]},"ani_low":{ani[n] - 0.002},'
        f'"ani_high":{ani[n] + 0.002},"hashes_found":500,"hashes":3000,"few_hashes":{str(coverage[n] < 0.1).lower()}}}'
        for n in np.argsort(-cells)
    ]
    figures = {
        "format": 1,
        "version": "0.1.0",
        "sample": name,
        "params": "dna,k=31,scaled=1000,abund",
        "min_ani": 0.95,
        "kind": "short_reads",
        "reads": reads,
        "read_length": READ_LENGTH,
        "error_rate": rng.uniform(0.001, 0.005),
        "duplicates": rng.uniform(0, 0.2),
        "unknown": unknown,
        "limits": [],
    }
    return f'{json.dumps(figures)[:-1]},"genomes":[{",".join(genomes)}]}}'


def write_study(folder: Path, samples: int, richness: int) -> None:
    rng = np.random.default_rng(5)
    sites = [Site.random(rng, name) for name in SITES]
    references = [reference(species) for species in range(SPECIES)]
    folder.mkdir(parents=True)
    with (folder / "sheet.csv").open("w") as sheet:
        sheet.write("sample,site,age\n")
        for number in range(samples):
            name, site = f"s{number:06}", sites[number % len(sites)]
            (folder / f"{name}.result.json").write_text(result(rng, name, site, richness, references))
            sheet.write(f"{name},{site.name},{rng.integers(18, 90)}\n")
