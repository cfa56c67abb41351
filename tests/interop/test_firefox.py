"""The page's address and exports in Debian's Firefox, which Playwright cannot drive."""

import shutil
from pathlib import Path

import pytest
from marionette_driver import By, Wait
from marionette_driver.marionette import Marionette


@pytest.fixture
def firefox(shell):
    shell("mkdir saved; python scripts/simulate_study.py in --samples 12; lauter report in -o out")
    settings = {
        "network.dns.disabled": True,
        "browser.download.folderList": 2,
        "browser.download.dir": str(Path("saved").resolve()),
        "browser.download.alwaysOpenPanel": False,
    }
    browser = Marionette(bin=shutil.which("firefox-esr"), port=0, headless=True, prefs=settings, workspace=".")
    browser.start_session()
    yield browser
    browser.cleanup()


def test_the_view_survives_back_and_a_reload_and_can_be_saved(firefox):
    def shows(sample):
        script = "return document.getElementById('sample').value"
        return Wait(firefox, timeout=60).until(lambda _: firefox.execute_script(script) == sample)

    firefox.navigate(Path("out/report.html").resolve().as_uri() + "#sample=s000002")
    assert shows("s000002")
    firefox.find_element(By.CSS_SELECTOR, "#sample [value=s000005]").click()
    firefox.refresh()
    assert shows("s000005")
    firefox.go_back()
    assert shows("s000002")

    for part, ending, start in [
        ("heat-map", "png", b"\x89PNG"),
        ("genomes", "tsv", b"taxon\t"),
        ("ordination", "svg", b"<svg"),
    ]:
        firefox.find_element(By.XPATH, f"//*[@data-saves='{part}']/button[.='{ending.upper()}']").click()
        file = Path(f"saved/{part}.{ending}")
        Wait(firefox, timeout=60).until(lambda _, file=file: file.exists() and file.stat().st_size)
        assert file.read_bytes().startswith(start)
