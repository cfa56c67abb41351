"""sourmash uses the SBTs and LCA databases that lauter writes as it uses its own."""

import gzip
import json
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

Shell = Callable[[str], str]

GENOMES = "testdata/sourmash/bacteria.zip"
SAMPLE = "testdata/sourmash/mock.sig.gz"


def tree(path: str) -> dict[str, Any]:
    """A zipped tree's description, with the Bloom filter of each inner node."""
    with zipfile.ZipFile(path) as archive:
        description: dict[str, Any] = json.loads(archive.read("db.sbt.json"))
        for node in description["nodes"].values():
            node["filter"] = gzip.decompress(archive.read(f".sbt.db/{node['filename']}"))
    return description


@pytest.mark.parametrize("flags", ["", "-d 3 -x 5e3"])
def test_our_tree_equals_that_of_sourmash(shell: Shell, flags: str) -> None:
    for tool in ("lauter", "sourmash"):
        shell(f"{tool} index {flags} {tool}/db.sbt.zip {GENOMES}; {tool} index --append {tool}/db.sbt.zip {SAMPLE}")
    assert tree("lauter/db.sbt.zip") == tree("sourmash/db.sbt.zip")


@pytest.mark.parametrize("arguments", ["db.sbt.zip", "db.sbt.json", "db.sbt.zip -s 0.5", "db.sbt.zip -s 1"])
def test_sourmash_gathers_from_our_tree(shell: Shell, arguments: str) -> None:
    shell(f"lauter index {arguments} {GENOMES}")
    gather = f"sourmash gather {SAMPLE} --threshold-bp 2000"
    found = shell(f"{gather} -- {arguments.split()[0]}")
    assert "Helicobacter" in found
    assert found == shell(f"{gather} -- {GENOMES}")


@pytest.mark.parametrize("form", ["json", "sql"])
def test_sourmash_classifies_with_our_lca_database(shell: Shell, form: str) -> None:
    for tool in ("lauter", "sourmash"):
        shell(f"{tool} lca index testdata/lineages.csv {tool} {GENOMES} --scaled 200 --split-identifiers -F {form}")
        shell(f"sourmash lca summarize --db {tool}.lca.{form} --query {SAMPLE} -o {tool}.csv")
    assert "Helicobacter" in Path("lauter.csv").read_text()
    assert Path("lauter.csv").read_text() == Path("sourmash.csv").read_text()
