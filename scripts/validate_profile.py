"""Checks `lauter profile` on real reads, judged by minimap2, and on simulated reads, whose truth is known.

Prints the tables of docs/methods.md, and exits with 1 if a tolerance is missed. The data come from Debian's packages
(about 200 MB, kept under target/). The real reads need minimap2; weebill is run beside if it is on the PATH.
"""

import argparse
import shutil
import sys
from pathlib import Path

from data import real_samples
from data.public import ROOT
from validation import real, simulated
from validation.profile_run import Lauter


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lauter", type=Path, default=ROOT / "target/release/lauter", help="the binary to check")
    parser.add_argument("--only", choices=["real", "simulated"], help="run one of the two parts")
    parser.add_argument("--trials", type=int, default=10, help="simulated samples for each scenario")
    args = parser.parse_args()
    if not args.lauter.is_file():
        parser.error(f"{args.lauter} is not a file; run `cargo build --release`, or give --lauter")
    if args.only != "simulated" and not shutil.which("minimap2"):
        parser.error("minimap2 is not on the PATH; install it, or give --only simulated")
    if args.trials < 1:
        parser.error("--trials must be at least 1")

    lauter = Lauter(args.lauter.resolve())
    outcomes = []
    if args.only != "simulated":
        outcomes += real.validate(lauter, real_samples.samples())
        print()
    if args.only != "real":
        outcomes += simulated.validate(lauter, args.trials)
        print()
    print(f"{outcomes.count(True)} passed, {outcomes.count(False)} failed")
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
