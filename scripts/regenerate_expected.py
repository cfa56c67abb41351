"""Runs the cases in tests/cases.txt with sourmash, Mash and Simka, and stores what they write.

Needs `pip install -r scripts/requirements.txt` and Debian's `mash` and `simka`. The cases named
`scripts-*` also need `pip install sourmash_plugin_branchwater==0.9.15`, which compiles RocksDB.
Arguments are the names of cases; without any, the containers in testdata/sourmash are written
again as well.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from data.public import ROOT, TESTDATA

VERSION = "4.9.4"
CONTAINERS = """
sourmash sketch dna -p k=31,scaled=200 --name-from-first testdata/bacteria/* -o bacteria.zip
sourmash sketch dna -p k=31,scaled=200,abund testdata/reads/mock.fq.gz --name mock -o mock.sig.gz
sourmash sketch dna -p k=21,scaled=20,abund testdata/reads/bee.fq.gz --name bee -o bee.sig.gz
sourmash sketch dna -p k=21,scaled=20 --name-from-first testdata/viruses/* -o viruses.sig
sourmash sketch dna -p k=21,num=100 --name-from-first testdata/viruses/* -o viruses-num.sig
sourmash sig cat viruses.sig -o viruses.sqldb
sourmash index viruses.sbt.zip viruses.sig
sourmash lca index testdata/lineages.csv viruses.lca.json.gz viruses.sig -k 21 --scaled 20 --split-identifiers -f
sourmash tax prepare -t testdata/lineages.csv -o lineages.db
sourmash gather mock.sig.gz bacteria.zip --threshold-bp 2000 -o mock.csv
sourmash gather bee.sig.gz viruses.sig --threshold-bp 100 -o bee.csv
"""


def cases() -> dict[str, str]:
    """Each case's commands for the peer."""
    found: dict[str, str] = {}
    name = ""
    for line in (ROOT / "tests/cases.txt").read_text().splitlines():
        side, _, command = line.partition(": ")
        if line.startswith("["):
            name = line.strip("[]")
            found[name] = ""
        elif side in ("both", "peer"):
            found[name] += command + "\n"
    return found


def record(script: str, destination: Path) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary).resolve()
        (folder / "tmp").mkdir()
        (folder / "testdata").symlink_to(TESTDATA)
        variables = os.environ | {"tool": "sourmash", "LC_ALL": "C", "COLUMNS": "80"}
        done = subprocess.run(["bash", "-ec", script], cwd=folder, env=variables, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{destination.name} failed:\n{done.stderr}")
        shutil.rmtree(destination, ignore_errors=True)
        destination.mkdir(parents=True)
        for path in filter(Path.is_file, folder.iterdir()):
            (destination / path.name).write_bytes(path.read_bytes().replace(bytes(folder), b"$PWD"))


def main() -> None:
    installed = subprocess.run(["sourmash", "--version"], capture_output=True, text=True, check=True).stdout
    if installed.split()[-1] != VERSION:
        sys.exit(f"sourmash {VERSION} is needed, not {installed}")
    scripts, names = cases(), sys.argv[1:]
    if not names:
        record(CONTAINERS, TESTDATA / "sourmash")
        shutil.rmtree(TESTDATA / "expected", ignore_errors=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(lambda name: record(scripts[name], TESTDATA / "expected" / name), names or scripts))


if __name__ == "__main__":
    main()
