"""Writes the genomes, reads and lineages in testdata/ from Debian's gasic-examples, ragout-examples and racon."""

import gzip
import itertools
import re
import subprocess

import numpy as np

from data import simulate
from data.public import TESTDATA, examples, package, records
from data.real_samples import fastq

SLICE = 200_000
IFLAVIRUS = (
    "Viruses,Pisuviricota,Pisoniviricetes,Picornavirales,Iflaviridae,Iflavirus,{},"
    "10239|2732408|2732506|464095|699189|232799|{}"
)
DWV = IFLAVIRUS.format("Deformed wing virus", 198112)
VDV = IFLAVIRUS.format("Varroa destructor virus 1", 232800)
AUREUS = (
    "Bacteria,Bacillota,Bacilli,Bacillales,Staphylococcaceae,Staphylococcus,Staphylococcus aureus,"
    "2|1239|91061|1385|90964|1279|1280"
)
PYLORI = (
    "Bacteria,Campylobacterota,Epsilonproteobacteria,Campylobacterales,Helicobacteraceae,Helicobacter,"
    "Helicobacter pylori,2|29547|3031852|213849|72293|209|210"
)
COLI = (
    "Bacteria,Pseudomonadota,Gammaproteobacteria,Enterobacterales,Enterobacteriaceae,Escherichia,"
    "Escherichia coli,2|1224|1236|91347|543|561|562"
)
VIRUSES = {
    "dwv": ("NC_004830.2 Deformed wing virus", DWV),
    "vdv1": ("NC_006494.1 Varroa destructor virus 1", VDV),
    "vdv1dwv5": ("HM067437.1 Deformed wing virus VDV-1-DWV-No-5", DWV),
    "vdv1dwv9": ("HM067438.1 Deformed wing virus VDV-1-DWV-No-9", DWV),
}
BACTERIA = {
    "COL": ("NC_002951.2 Staphylococcus aureus COL", AUREUS),
    "N315": ("NC_002745.2 Staphylococcus aureus N315", AUREUS),
    "RF122": ("NC_007622.1 Staphylococcus aureus RF122", AUREUS),
    "G27": ("NC_011333.1 Helicobacter pylori G27", PYLORI),
    "SJM180": ("NC_014560.1 Helicobacter pylori SJM180", PYLORI),
    "DH1": ("NC_017625.1 Escherichia coli DH1", COLI),
}
# The first and the last strain are not among the references.
MOCK_COVERAGE = {"USA300_FPR3757": 5.0, "G27": 2.0, "DH1": 0.5, "O395": 1.0}
# In the order AAA, AAC, AAG, AAT, ACA and so on.
AMINO_ACIDS = b"KNKNTTTTRSRSIIMIQHQHPPPPRRRRLLLLEDEDAAAAGGGGVVVV*Y*YSSSS*CWCLFLF"


def write(name: str, content: bytes) -> None:
    path = TESTDATA / name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(gzip.compress(content, mtime=0) if name.endswith(".gz") else content)


def bacterium(strain: str) -> bytes:
    return records(next(examples("ragout").glob(f"*/references/{strain}.fasta.gz")))[0][:SLICE]


def proteins(letters: bytes) -> bytes:
    """The first long open reading frames in one frame."""
    codes = simulate.encode(letters)
    codons = codes[: codes.size // 3 * 3].reshape(-1, 3) @ np.array([16, 4, 1])
    frames = re.findall(rb"M[^*]{200,}", np.frombuffer(AMINO_ACIDS, np.uint8)[codons].tobytes())
    return b"".join(simulate.fasta(f"orf{number}", frame) for number, frame in enumerate(frames[:8], 1))


def mock_reads() -> bytes:
    rng = np.random.default_rng(1)
    parts = [
        simulate.fragments(rng, simulate.encode(bacterium(strain)), int(coverage * SLICE / 150), 150)
        for strain, coverage in MOCK_COVERAGE.items()
    ]
    return simulate.fastq(rng, simulate.substituted(rng, rng.permutation(np.vstack(parts)), 0.002))


def aligned_reads() -> None:
    """200 pairs of the bee reads, cut to an odd length, and aligned to all viruses. Needs minimap2 and samtools."""
    script = r"""
        gzip -dc reads/bee.fq.gz | sed -En '1~4s,\.([12]) .*,/\1,; 2~2s/.$//; 3~4s/.*/+/; 1,1600p' |
            minimap2 -ax sr --secondary=yes <(cat viruses/*) - | grep -v ^@PG |
            samtools view -b --no-PG -o bam/aligned.bam
        samtools fastq bam/aligned.bam | gzip -n > bam/aligned.fq.gz"""
    subprocess.run(["bash", "-eo", "pipefail", "-c", script], cwd=TESTDATA, check=True)


def main() -> None:
    gasic = examples("gasic")
    for stem, (name, _) in VIRUSES.items():
        write(f"viruses/{stem}.fa.gz", simulate.fasta(name, records(gasic / f"genomes/{stem}.fasta.gz")[0]))
    for stem, (name, _) in BACTERIA.items():
        write(f"bacteria/{stem}.fa.gz", simulate.fasta(name, bacterium(stem)))
    rows = [f"{name.split()[0]},{lineage}\n" for name, lineage in (VIRUSES | BACTERIA).values()]
    header = "ident,superkingdom,phylum,class,order,family,genus,species,taxpath\n"
    write("lineages.csv", "".join([header, *rows]).encode())
    write("proteins.faa", proteins(bacterium("DH1")))
    write("reads/mock.fq.gz", mock_reads())
    with gzip.open(gasic / "reads/SRR059298_subset.fastq.gz") as lines:
        write("reads/bee.fq.gz", b"".join(itertools.islice(lines, 40_000)))
    aligned_reads()
    racon = package("racon") / "usr/share/doc/racon/examples/data"
    phage = records(racon / "sample_reference.fasta.gz")[0]
    write("nanopore/lambda.fa.gz", simulate.fasta("NC_001416.1 Escherichia phage lambda", phage))
    reads = fastq(racon / "sample_reads.fastq.gz")[:50]
    write("nanopore/reads.fq.gz", b"".join(read.text(str(number)) for number, read in enumerate(reads, 1)))


if __name__ == "__main__":
    main()
