"""What is in a sample according to minimap2, which shares no code or model with lauter."""

import subprocess
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

from data import simulate
from data.public import records
from data.real_samples import Sample


@dataclass(frozen=True)
class Alignment:
    genome: str
    read_length: int
    on_read: range
    on_genome: range


@dataclass
class Mapped:
    """One genome's part of a sample."""

    # The share of the sample's bases that lie within an alignment.
    aligned: float = 0
    # The share of the sample's bases in reads that align, with their adapters, poor ends and novel genes.
    in_aligned_reads: float = 0
    # The mean over the whole genome.
    depth: float = 0


def align(sample: Sample, reads: list[Path], folder: Path) -> list[list[Alignment]]:
    """The primary and supplementary alignments of each read that has any. Mates are mapped one by one."""
    reference = folder / "reference.fa"
    with reference.open("wb") as file:
        for genome in sample.genomes:
            for number, letters in enumerate(records(genome.path)):
                file.write(simulate.fasta(f"{genome.name}/{number}", letters))

    by_read = defaultdict(list)
    for path in reads:
        command = ["minimap2", "-v1", "-c", "--secondary=no", "-x", sample.preset, str(reference), str(path)]
        for line in subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines():
            name, length, start, end, _strand, target, _, target_start, target_end = line.split("\t")[:9]
            on_read = range(int(start), int(end))
            on_genome = range(int(target_start), int(target_end))
            by_read[path, name].append(Alignment(target.split("/")[0], int(length), on_read, on_genome))
    return list(by_read.values())


def aligned_bases(alignments: list[Alignment]) -> Counter[str]:
    """How many bases of one read align to each genome. Where alignments overlap, a base counts once."""
    bases: Counter[str] = Counter()
    reached = 0
    for alignment in sorted(alignments, key=lambda alignment: alignment.on_read.start):
        bases[alignment.genome] += len(range(max(reached, alignment.on_read.start), alignment.on_read.stop))
        reached = max(reached, alignment.on_read.stop)
    return bases


def map_sample(sample: Sample, reads: list[Path], folder: Path) -> dict[str, Mapped]:
    """The figures of every genome, by its name."""
    total = sample.bases
    lengths = {genome.name: sum(map(len, records(genome.path))) for genome in sample.genomes}
    mapped = {name: Mapped() for name in lengths}
    for alignments in align(sample, reads, folder):
        bases = aligned_bases(alignments)
        for genome, count in bases.items():
            mapped[genome].aligned += count / total
            mapped[genome].in_aligned_reads += alignments[0].read_length * count / bases.total() / total
        for alignment in alignments:
            mapped[alignment.genome].depth += len(alignment.on_genome) / lengths[alignment.genome]
    return mapped
