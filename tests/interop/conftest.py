"""Other programs read what lauter writes. `.ci/run` installs them and puts them on the path."""

import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[2]
OFFLINE = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture
def shell(tmp_path, monkeypatch):
    """Runs a script in a fresh folder that has testdata/ and scripts/, and gives its output."""
    monkeypatch.chdir(tmp_path)
    for name in ("testdata", "scripts"):
        Path(name).symlink_to(ROOT / name)

    def run(script, status=0):
        done = subprocess.run(["bash", "-ec", script], capture_output=True, text=True)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.fixture
def browse():
    """Opens a page in Chromium. The test fails if that asks for anything else, has an error or shows a dialog."""
    opened, events = [], []

    def open_page(path):
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        for event in ("request", "pageerror", "dialog"):
            page.on(event, lambda subject: events.append(getattr(subject, "url", subject)))
        opened.append(Path(path).resolve().as_uri())
        page.goto(opened[-1])
        page.wait_for_selector("[aria-busy=true]", state="detached")
        return page

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)
        yield open_page
    assert {event.split("#")[0] if isinstance(event, str) else event for event in events} == set(opened)
