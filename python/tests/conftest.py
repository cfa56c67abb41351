from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test runs in a fresh folder that has testdata/."""
    monkeypatch.chdir(tmp_path)
    Path("testdata").symlink_to(Path(__file__).resolve().parents[2] / "testdata")
