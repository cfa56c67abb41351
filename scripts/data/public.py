"""Public genomes and reads from Debian's packages, which are unpacked and never installed."""

import gzip
import lzma
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TESTDATA = ROOT / "testdata"
PACKAGES = ROOT / "target/debian-packages"


def package(name: str) -> Path:
    """The folder that holds a package's files. It is fetched on first use."""
    unpacked = PACKAGES / name
    if not unpacked.exists():
        PACKAGES.mkdir(parents=True, exist_ok=True)
        # The folder gets its name last, so that an interrupted run leaves no half of a package.
        with tempfile.TemporaryDirectory(dir=PACKAGES) as scratch:
            subprocess.run(["apt-get", "download", "-qq", name], cwd=scratch, check=True)
            (archive,) = Path(scratch).glob("*.deb")
            subprocess.run(["dpkg-deb", "-x", archive, "files"], cwd=scratch, check=True)
            Path(scratch, "files").rename(unpacked)
    return unpacked


def examples(program: str) -> Path:
    """The folder of examples in the package `PROGRAM-examples`."""
    return package(f"{program}-examples") / "usr/share/doc" / program / "examples"


def records(path: Path) -> list[bytes]:
    """The sequences in a compressed FASTA file."""
    text = (lzma.decompress if path.suffix == ".xz" else gzip.decompress)(path.read_bytes())
    return [b"".join(record.splitlines()[1:]).upper() for record in (b"\n" + text).split(b"\n>")[1:]]
