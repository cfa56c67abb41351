"""Writes the results of a made-up cohort and its sample sheet, to test and measure `lauter report`."""

import argparse
from pathlib import Path

from data.study import write_study


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a new folder for SAMPLE.result.json and sheet.csv")
    parser.add_argument("--samples", type=int, default=5000)
    parser.add_argument("--richness", type=int, default=150, help="the mean number of genomes in a sample")
    args = parser.parse_args()
    write_study(args.folder, args.samples, args.richness)


if __name__ == "__main__":
    main()
