"""Profiles a sample with weebill, a fork of sylph (Shaw and Yu, 2024): `cargo install weebill`."""

import subprocess
from pathlib import Path

from validation.profile_run import Estimate, Profile, table

# sylph's own sampling rate. Samples that lauter reads more densely are given to weebill as densely.
DEFAULT_RATE = 200


def profile(reads: list[Path], genomes: list[Path], scaled: int, folder: Path) -> Profile:
    """With `--estimate-unknown`, shares are of all bases and coverage allows for errors."""

    def weebill(*arguments: object) -> None:
        command = ["weebill", *map(str, arguments), "-c", str(min(DEFAULT_RATE, scaled))]
        subprocess.run(command, check=True, capture_output=True)

    files = ["-r", *reads] if len(reads) == 1 else ["-1", reads[0], "-2", reads[1]]
    weebill("sketch", "-g", *genomes, "-o", folder / "genomes")
    weebill("profile", folder / "genomes.syldb", *files, "--estimate-unknown", "-o", folder / "weebill.tsv")
    found = {
        Path(row["Genome_file"]).stem: Estimate(float(row["Sequence_abundance"]) / 100, float(row["True_cov"]))
        for row in table(folder / "weebill.tsv")
    }
    return Profile(found, 1 - sum(estimate.share_of_sequence for estimate in found.values()))
