"""Compares `lauter classify` with minimap2 on real reads, read by read, and prints the table of docs/methods.md.

The data come from Debian's packages (about 200 MB, kept under target/).
"""

import argparse
import csv
import shutil
import subprocess
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from data import real_samples
from data.public import ROOT
from data.real_samples import Sample
from validation.markdown_table import markdown_header, markdown_row

COLUMNS = ["Sample", "Reads or pairs", "Aligned", "Same organism", "Higher rank", "Another", "Unaligned, but called"]


def aligned(sample: Sample, reads: list[Path], genomes: list[Path], folder: Path) -> dict[str, str]:
    """For each read or pair that aligns, the organism to which most of its bases do."""
    reference = folder / "reference.fa"
    # The word after a genome's name tells its records apart.
    reference.write_bytes(b"".join(genome.read_bytes() for genome in genomes).replace(b" ", b"/"))
    organisms = {genome.name: genome.organism for genome in sample.genomes}
    command: list[str | Path] = ["minimap2", "-v1", "-c", "--secondary=no", "-x", sample.preset, reference]
    bases: dict[str, Counter[str]] = defaultdict(Counter)
    for path in reads:
        for line in subprocess.run([*command, path], check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines():
            name, _, start, end, _, target = line.split("\t")[:6]
            bases[name][organisms[target.split("/")[0]]] += int(end) - int(start)
    return {name: counts.most_common(1)[0][0] for name, counts in bases.items()}


def called(lauter: Path, sample: Sample, reads: list[Path], genomes: list[Path], folder: Path) -> dict[str, str]:
    """For each classified read or pair, the last name of its lineage. Each organism has a genus of its own."""
    lineages = folder / "lineages.csv"
    with lineages.open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["ident", "superkingdom", "phylum", "class", "order", "family", "genus", "species"])
        for genome in sample.genomes:
            table.writerow([genome.name, "Life", "", "", "", "", f"{genome.organism} genus", genome.organism])
    given: list[str | Path] = ["-1", reads[0], "-2", reads[1]] if len(reads) == 2 else [reads[0]]
    command = [lauter, "classify", *given, "-d", *genomes, "-t", lineages, "--scaled", str(sample.scaled), "-q"]
    text = subprocess.run([*command, "-o", "-"], check=True, stdout=subprocess.PIPE, text=True).stdout
    rows = csv.DictReader(text.splitlines(), delimiter="\t")
    return {row["read"]: row["lineage"].split(";")[-1] for row in rows if row["lineage"]}


def compare(lauter: Path, sample: Sample) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        reads = sample.write_reads(folder)
        genomes = sample.write_genomes(folder / "genomes")
        truth = aligned(sample, reads, genomes, folder)
        calls = called(lauter, sample, reads, genomes, folder)
    organisms = {genome.organism for genome in sample.genomes}
    both = truth.keys() & calls.keys()
    same = sum(calls[read] == truth[read] for read in both)
    higher = sum(calls[read] not in organisms for read in both)
    shares = [f"{count / max(len(truth), 1):.1%}" for count in (same, higher, len(both) - same - higher)]
    unaligned = sum(calls[read] in organisms for read in calls.keys() - truth.keys())
    return [sample.description, f"{len(sample.reads[0]):,}", f"{len(truth):,}", *shares, f"{unaligned:,}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lauter", type=Path, default=ROOT / "target/release/lauter", help="the binary to check")
    args = parser.parse_args()
    if not args.lauter.is_file() or not shutil.which("minimap2"):
        parser.error(f"this needs {args.lauter}, and minimap2 on the PATH")
    print(markdown_header(COLUMNS))
    for sample in real_samples.samples():
        # The others are made from these.
        if not sample.name.endswith(("-fasta", "-host")):
            print(markdown_row(compare(args.lauter.resolve(), sample)), flush=True)


if __name__ == "__main__":
    main()
