"""Samples of real reads and real assemblies from Debian's packages, each with the genomes to look for in it."""

import gzip
import tarfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from data import simulate
from data.public import examples, package, records


@dataclass(frozen=True)
class Read:
    letters: bytes
    qualities: bytes | None = None

    def text(self, name: str) -> bytes:
        if self.qualities is None:
            return simulate.fasta(name, self.letters)
        return b"@%b\n%b\n+\n%b\n" % (name.encode(), self.letters, self.qualities)


@dataclass(frozen=True)
class Genome:
    name: str
    # Results are compared for each organism: which of two close relatives gets a read is arbitrary.
    organism: str
    path: Path


@dataclass(frozen=True)
class Sample:
    name: str
    description: str
    # One list of reads, or two of mates.
    reads: list[list[Read]]
    genomes: list[Genome]
    # minimap2's preset for this kind of read.
    preset: str
    scaled: int = 1000

    @property
    def bases(self) -> int:
        return sum(len(read.letters) for reads in self.reads for read in reads)

    def write_reads(self, folder: Path) -> list[Path]:
        suffix = "fa" if self.reads[0][0].qualities is None else "fq"
        stems = ["reads"] if len(self.reads) == 1 else ["reads_1", "reads_2"]
        paths = [folder / f"{stem}.{suffix}" for stem in stems]
        for path, reads in zip(paths, self.reads, strict=True):
            path.write_bytes(b"".join(read.text(f"read{number}") for number, read in enumerate(reads)))
        return paths

    def write_genomes(self, folder: Path) -> list[Path]:
        """Every record is named `GENOME NUMBER`, so that each tool calls a genome by the same first word."""
        folder.mkdir(exist_ok=True)
        paths = [folder / f"{genome.name}.fa" for genome in self.genomes]
        for path, genome in zip(paths, self.genomes, strict=True):
            sequences = enumerate(records(genome.path))
            path.write_bytes(b"".join(simulate.fasta(f"{genome.name} {n}", letters) for n, letters in sequences))
        return paths


def parse_fastq(lines: Iterable[bytes]) -> Iterator[Read]:
    """Takes records whose letters and qualities are wrapped over several lines, too."""
    rest = (line.rstrip() for line in lines)
    for _header in rest:
        letters = qualities = b""
        while not (line := next(rest)).startswith(b"+"):
            letters += line
        while len(qualities) < len(letters):
            qualities += next(rest)
        yield Read(letters, qualities)


def fastq(path: Path) -> list[Read]:
    with gzip.open(path) as lines:
        return list(parse_fastq(lines))


def contigs(path: Path) -> list[Read]:
    return [Read(letters) for letters in records(path)]


def pacbio_reads(count: int) -> list[Read]:
    path = package("wtdbg2-examples") / "usr/share/doc/wtdbg2-examples/selfSampleData.tar.gz"
    with tarfile.open(path) as archive:
        # Asking for a member by name would inflate the whole archive first.
        member = next(member for member in archive if member.name.endswith("pacbio_filtered.fastq"))
        return list(islice(parse_fastq(archive.extractfile(member) or []), count))


def without_qualities(sample: Sample) -> Sample:
    reads = [[Read(read.letters) for read in reads] for reads in sample.reads]
    return replace(sample, name=f"{sample.name}-fasta", description=f"{sample.description}, as FASTA", reads=reads)


def with_host(sample: Sample, host: Sample) -> Sample:
    """Adds the reads of `host`, but not its genomes."""
    reads = [own + added for own, added in zip(sample.reads, host.reads, strict=True)]
    description = f"{sample.description}, with {host.name} as host"
    return replace(sample, name=f"{sample.name}-host", description=description, reads=reads)


def bacterium(name: str, organism: str) -> Genome:
    (path,) = examples("ragout").glob(f"*/references/{name}.fasta.gz")
    return Genome(name, organism, path)


def illumina() -> list[Sample]:
    gasic = examples("gasic")
    names = ["dwv", "vdv1", "vdv1dwv5", "vdv1dwv9"]
    viruses = [Genome(name, "bee viruses", gasic / f"genomes/{name}.fasta.gz") for name in names]
    interleaved = fastq(gasic / "reads/SRR059298_subset.fastq.gz")
    mates = [interleaved[0::2], interleaved[1::2]]
    single = Sample("bee-single", "Illumina GA II, 72 bp, first mates (SRR059298)", mates[:1], viruses, "sr", 10)
    paired = Sample("bee-paired", "Illumina GA II, 2 x 72 bp (SRR059298)", mates, viruses, "sr", 10)

    spades = package("spades") / "usr/share/spades/test_dataset"
    region = Genome("region", "E. coli, 1 kbp", spades / "reference_1K.fa.gz")
    mates = [fastq(spades / f"ecoli_1K_{mate}.fq.gz") for mate in (1, 2)]
    trimmed = Sample("ecoli-paired", "Illumina, 2 x 100 bp, trimmed", mates, [region], "sr", 2)
    return [single, paired, trimmed, without_qualities(paired), with_host(trimmed, paired)]


def long_reads() -> list[Sample]:
    coli = bacterium("MG1655-K12", "E. coli")
    aureus = bacterium("COL", "S. aureus")
    racon = package("racon") / "usr/share/doc/racon/examples/data"
    phage = Genome("lambda", "phage lambda", racon / "sample_reference.fasta.gz")

    reads = fastq(examples("python3-nanoget") / "nanotest/reads.fastq.gz")
    isolate = Sample("ecoli-nanopore", "nanopore, 2017, very long reads", [reads], [coli], "map-ont")
    reads = fastq(examples("qcat") / "qcat/test/data/barcode_1k.fastq.gz")
    mixture = Sample("mixed-nanopore", "nanopore, 2017, several species", [reads], [coli, aureus], "map-ont", 200)
    reads = fastq(racon / "sample_reads.fastq.gz")
    virus = Sample("lambda-nanopore", "nanopore, a phage", [reads], [phage], "map-ont", 20)
    pacbio = Sample("ecoli-pacbio", "PacBio RS II", [pacbio_reads(3000)], [coli], "map-pb")
    derived = [without_qualities(isolate), without_qualities(pacbio), with_host(virus, isolate)]
    return [isolate, mixture, virus, pacbio, *derived]


def assemblies() -> list[Sample]:
    ragout = examples("ragout")
    abacas = package("abacas-examples") / "usr/share/doc/abacas-examples"
    suis = Genome("SC84", "S. suis", abacas / "SS_SC84.dna.gz")

    def draft(name: str, description: str, path: Path, genome: Genome) -> Sample:
        return Sample(f"{name}-contigs", description, [contigs(path)], [genome], "asm20")

    coli = bacterium("MG1655-K12", "E. coli")
    aureus = bacterium("COL", "S. aureus")
    return [
        draft("ecoli", "draft assembly, the same strain", ragout / "E.Coli/mg1655_contigs.fasta.gz", coli),
        draft("aureus", "draft assembly, another strain", ragout / "S.Aureus/usa300_contigs.fasta.gz", aureus),
        draft("unrelated", "454 assembly, of another organism", abacas / "454AllContigs.fna.gz", suis),
    ]


def samples() -> list[Sample]:
    return illumina() + long_reads() + assemblies()
