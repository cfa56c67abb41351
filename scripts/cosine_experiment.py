"""Repeats the experiment of Hera and Koslicki (WABI 2024): how often is a sketched cosine within 5% of the truth?

Sets are drawn at random from a universe of a million elements, each with a random 64-bit hash that is drawn anew in
every trial. Prints the table in docs/methods.md.
"""

import argparse
import itertools
import subprocess
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from data.public import ROOT

UNIVERSE = 1_000_000
SIZES = (100_000, 300_000, 500_000)


def cosine(a: NDArray[np.bool], b: NDArray[np.bool]) -> float:
    return float(np.count_nonzero(a & b) / np.sqrt(np.count_nonzero(a) * np.count_nonzero(b)))


def suggested(lauter: Path, sizes: tuple[int, int], difference: float) -> int:
    command = [str(lauter), "suggest-scaled", "-c", str(difference), "--kmers", *map(str, sizes)]
    return int(subprocess.run(command, capture_output=True, check=True).stdout.split()[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lauter", type=Path, default=ROOT / "target/release/lauter")
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("-c", "--difference", type=float, default=0.5)
    args = parser.parse_args()
    rng = np.random.default_rng(1)
    print("| Sizes | At scaled=1000 | Suggested scaled | At that scaled |\n|---|---|---|---|")
    for sizes in itertools.combinations_with_replacement(SIZES, 2):
        a, b = (rng.permutation(UNIVERSE) < size for size in sizes)
        scaleds, close = (1000, suggested(args.lauter, sizes, args.difference)), [0, 0]
        for _ in range(args.trials):
            hashes = rng.integers(0, 2**64, UNIVERSE, dtype=np.uint64)
            for column, scaled in enumerate(scaleds):
                kept = hashes <= (2**64 - 1) // scaled
                close[column] += abs(cosine(a & kept, b & kept) / cosine(a, b) - 1) <= 0.05
        coarse, fine = (f"{count / args.trials:.1%}" for count in close)
        print(f"| {sizes[0]:,} and {sizes[1]:,} | {coarse} | {scaleds[1]} | {fine} |")


if __name__ == "__main__":
    main()
