"""Times lauter beside its peers, and prints the tables of docs/performance.md.

Needs GNU time, pigz and bgzip, and uses the peers that are installed: igzip, Mash, sourmash, its
branchwater plugin, and weebill (`cargo install weebill`). The inputs are made once, and take about 50 GB.
"""

import argparse
import contextlib
import os
import re
import shutil
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from benchmarking.chart import bars
from benchmarking.jobs import CHARTED, GROUPS, PROBES, WORKLOADS, Job, Peer
from data.public import ROOT


class CommandError(Exception):
    pass


@dataclass
class Effort:
    peers: list[str]
    rounds: int
    # A command is not repeated once it has had this many seconds.
    patience: float


@dataclass
class Result:
    job: Job
    seconds: float
    megabytes: float
    peers: dict[str, float]

    def row(self) -> str:
        peers = (f"{name} {seconds:.3g} s ({self.seconds / seconds:.2g})" for name, seconds in self.peers.items())
        return f"| {self.job.label} | {self.seconds:.3g} s | {self.megabytes:.0f} MB | {', '.join(peers)} |"


@cache
def is_installed(peer: str) -> bool:
    found = subprocess.run(["bash", "-c", PROBES[peer]], capture_output=True).returncode == 0
    if not found:
        print(f"{peer} is not installed, and is left out", file=sys.stderr)
    return found


def prepared(folder: Path) -> Path:
    if not (folder / "complete").exists():
        print(f"making {folder}", file=sys.stderr)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        with contextlib.chdir(folder):
            WORKLOADS[folder.name]()
        (folder / "complete").touch()
        os.sync()
    return folder


def remove_outputs(folder: Path) -> None:
    subprocess.run("rm -rf out out.*", shell=True, cwd=folder, check=True)


def run(command: str, folder: Path) -> None:
    done = subprocess.run(["bash", "-c", command], cwd=folder, capture_output=True)
    if done.returncode:
        raise CommandError(f"`{command}` failed in {folder}:\n{done.stderr.decode()}")


def equip(peer: Peer, folder: Path) -> None:
    for name, command in peer.needs.items():
        if not (folder / name).exists():
            print(f"making {folder / name}", file=sys.stderr)
            remove_outputs(folder)
            run(command, folder)
            (folder / "out").rename(folder / name)


def timed(command: str, folder: Path) -> tuple[float, float]:
    """The wall time in seconds, and the peak resident memory in megabytes."""
    remove_outputs(folder)
    start = time.perf_counter()
    run(f"command time -f %M -o peak {command}", folder)
    seconds = time.perf_counter() - start
    return seconds, int((folder / "peak").read_text()) / 1024


def warm(command: str, folder: Path) -> None:
    """Reads the files that a command names, so that the disk is not what is timed."""
    for path in filter(Path.is_file, (folder / word for word in command.split())):
        with path.open("rb", buffering=0) as file:
            while file.read(1 << 20):
                pass


def measure(job: Job, data: Path, effort: Effort) -> Result:
    """lauter and its peers take turns, so that they meet the same noise."""
    folder = prepared(data / job.workload)
    peers = [peer for peer in job.peers if peer.name in effort.peers and is_installed(peer.name)]
    for peer in peers:
        equip(peer, folder)
    runs: list[tuple[Peer, list[tuple[float, float]]]] = [(one, []) for one in [Peer("lauter", job.command), *peers]]
    for _ in range(effort.rounds):
        for one, results in runs:
            if sum(seconds for seconds, _ in results) < effort.patience:
                warm(one.command, folder)
                results.append(timed(one.command, folder))
    medians = {one.name: one.factor * statistics.median(seconds for seconds, _ in results) for one, results in runs}
    return Result(job, medians.pop("lauter"), max(megabytes for _, megabytes in runs[0][1]), medians)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("filters", nargs="*", default=[""], help="regular expressions for the jobs' `group/label`")
    parser.add_argument("--peers", nargs="*", choices=PROBES, default=list(PROBES), help="run only these peers")
    parser.add_argument("--rounds", type=int, default=5, help="the most runs of a command")
    parser.add_argument("--patience", type=float, default=8, help="the seconds after which it is not repeated")
    parser.add_argument("--lauter", type=Path, default=ROOT / "target/release/lauter")
    parser.add_argument("--data", type=Path, default=ROOT / "target/benchmark")
    parser.add_argument("--chart", type=Path, help="draw the main jobs in this SVG file")
    args = parser.parse_args()
    if args.rounds < 1 or args.patience <= 0:
        parser.error("--rounds and --patience must be positive")
    labels = [f"{group}/{job.label}" for group, jobs in GROUPS.items() for job in jobs]
    for text in args.filters:
        if not any(re.search(text, label) for label in labels):
            parser.error("\n".join([f"`{text}` matches none of the jobs:", *labels]))
    effort = Effort(args.peers, args.rounds, args.patience)
    os.environ["PATH"] = f"{args.lauter.resolve().parent}{os.pathsep}{os.environ['PATH']}"
    os.environ["N"] = str(len(os.sched_getaffinity(0)))
    panels, failures = {}, 0
    for group, jobs in GROUPS.items():
        jobs = [job for job in jobs if any(re.search(text, f"{group}/{job.label}") for text in args.filters)]
        if jobs:
            print(f"\n| {group} | lauter | Memory | Peers (lauter's time over theirs) |\n|---|---|---|---|")
        for job in jobs:
            try:
                result = measure(job, args.data.resolve(), effort)
            except CommandError as error:
                print(error, file=sys.stderr)
                failures += 1
                continue
            print(result.row(), flush=True)
            if f"{group}/{job.label}" in CHARTED:
                panels[f"{group}: {job.label}"] = {"lauter": result.seconds} | result.peers
    if args.chart:
        args.chart.write_text(bars(panels))
    if failures:
        sys.exit(f"{failures} of the jobs failed")


if __name__ == "__main__":
    main()
