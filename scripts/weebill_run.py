"""Profiles a sample with sylph (Shaw and Yu, 2024), through the optional package pysylph, which embeds it."""

import importlib
import importlib.util

from profile_run import Estimate, Profile
from public_data import records
from real_samples import Sample

# sylph's own sampling rate. Samples that lauter reads more densely are given to sylph as densely.
DEFAULT_RATE = 200
# The default of 50 would rule out the smallest genomes here.
FEWEST_KMERS = 10


def is_installed() -> bool:
    return importlib.util.find_spec("pysylph") is not None


def profile(sample: Sample) -> Profile:
    """As `sylph profile --estimate-unknown`, whose shares are of all bases and whose coverage allows for errors."""
    pysylph = importlib.import_module("pysylph")
    sketcher = pysylph.Sketcher(c=min(DEFAULT_RATE, sample.scaled))
    database = pysylph.Database(sketcher.sketch_genome(genome.name, records(genome.path)) for genome in sample.genomes)
    files = [[read.letters for read in reads] for reads in sample.reads]
    sketch_reads = sketcher.sketch_single if len(files) == 1 else sketcher.sketch_paired
    profiler = pysylph.Profiler(database, estimate_unknown=True, min_number_kmers=FEWEST_KMERS)
    genomes = {
        result.genome_sketch.name: Estimate(result.sequence_abundance / 100, result.coverage)
        for result in profiler.profile(sketch_reads(sample.name, *files))
    }
    return Profile(genomes, 1 - sum(estimate.share_of_sequence for estimate in genomes.values()))
