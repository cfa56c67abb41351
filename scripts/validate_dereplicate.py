"""Compares `lauter dereplicate` with fastANI on 21 real genomes, and prints the table of docs/methods.md."""

import argparse
import csv
import shutil
import subprocess
import tempfile
from itertools import combinations
from pathlib import Path

from data import simulate
from data.public import ROOT, examples, records
from validation.markdown_table import markdown_header, markdown_row
from validation.simulated import SPECIES

THRESHOLDS = [0.93, 0.95, 0.97, 0.99]
COLUMNS = ["`--ani`", "Clusters", "With fastANI's identities", "Pairs treated alike", "ANI above fastANI's, in points"]


def write_genomes(folder: Path) -> list[Path]:
    paths = []
    for sources in SPECIES.values():
        for source in sorted(path for program, pattern in sources for path in examples(program).glob(pattern)):
            name = source.name.split(".")[0]
            paths.append(folder / f"{name}.fa")
            paths[-1].write_bytes(b"".join(simulate.fasta(name, letters) for letters in records(source)))
    return paths


def fastani(genomes: list[Path], folder: Path) -> dict[frozenset[str], float]:
    """The higher of its two directions, for each pair that it reports."""
    listed, output = folder / "list", folder / "fastani.tsv"
    listed.write_text("".join(f"{genome}\n" for genome in genomes))
    subprocess.run(["fastANI", "--ql", listed, "--rl", listed, "-o", output], check=True, capture_output=True)
    identities: dict[frozenset[str], float] = {}
    for one, other, percent, *_ in csv.reader(output.read_text().splitlines(), delimiter="\t"):
        pair = frozenset([Path(one).stem, Path(other).stem])
        identities[pair] = max(identities.get(pair, 0), float(percent) / 100)
    return identities


def greedy(names: list[str], identities: dict[frozenset[str], float], threshold: float) -> dict[str, str]:
    """Each genome's representative by lauter's rule. `names` go from best to worst."""
    chosen: dict[str, str] = {}
    for name in names:
        earlier = [(identities.get(frozenset([name, other]), 0), other) for other in set(chosen.values())]
        identity, nearest = max(earlier, default=(0, name))
        chosen[name] = nearest if identity >= threshold else name
    return chosen


def compare(lauter: Path, genomes: list[Path], identities: dict[frozenset[str], float], threshold: float) -> list[str]:
    command: list[str | Path] = [lauter, "dereplicate", *genomes, "--ani", str(threshold), "-q"]
    text = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    rows = sorted(csv.DictReader(text.splitlines(), delimiter="\t"), key=lambda row: -int(row["size_bp"]))
    ours = {row["genome"]: row["representative"] for row in rows}
    theirs = greedy(list(ours), identities, threshold)
    alike = [(ours[one] == ours[other]) == (theirs[one] == theirs[other]) for one, other in combinations(ours, 2)]
    differences = [
        float(row["ani_to_representative"]) - identities[frozenset([row["genome"], row["representative"]])]
        for row in rows
        if row["genome"] != row["representative"]
    ]
    clusters = [str(len(set(chosen.values()))) for chosen in (ours, theirs)]
    spread = f"{100 * min(differences):+.2f} to {100 * max(differences):+.2f}"
    return [str(threshold), *clusters, f"{sum(alike)} of {len(alike)}", spread]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lauter", type=Path, default=ROOT / "target/release/lauter", help="the binary to check")
    args = parser.parse_args()
    if not args.lauter.is_file() or not shutil.which("fastANI"):
        parser.error(f"this needs {args.lauter}, and fastANI on the PATH")
    with tempfile.TemporaryDirectory() as folder:
        genomes = write_genomes(Path(folder))
        identities = fastani(genomes, Path(folder))
        print(markdown_header(COLUMNS))
        for threshold in THRESHOLDS:
            print(markdown_row(compare(args.lauter, genomes, identities, threshold)), flush=True)


if __name__ == "__main__":
    main()
