"""The report's overview of a study, in Chromium. SciPy judges its ordination and its tree."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist, squareform

MARKUP = "</script><img src=x onerror=alert(1)>"


@pytest.fixture
def cohort(shell, browse):
    def page_of(samples, richness=40, edit=lambda text: text, flags=""):
        shell(f"rm -rf in; python scripts/simulate_study.py in --samples {samples} --richness {richness}")
        for path in Path("in").iterdir():
            path.write_text(edit(path.read_text()))
        shell(f"lauter report in --samples in/sheet.csv {flags} -o out")
        return browse("out/report.html")

    return page_of


def table(name):
    return list(csv.DictReader(Path("out", name).read_text().splitlines(), delimiter="\t"))


def column(page, table_id, number=1):
    return page.locator(f"#{table_id} tbody td:nth-child({number})").all_text_contents()


def test_the_ordination_and_the_tree_are_scipys(cohort):
    study = cohort(40).evaluate("({ points: study.points, explained: study.explained, joins: study.joins })")
    shares = np.array([list(row.values())[2:] for row in table("species.tsv")], float).T
    distances = pdist(shares, "braycurtis")
    centring = np.eye(40) - 1 / 40
    values, vectors = np.linalg.eigh(-0.5 * centring @ squareform(distances) ** 2 @ centring)
    expected = (vectors[:, -3:] * np.sqrt(values[-3:]))[:, ::-1]
    # The direction of an axis is arbitrary.
    assert np.abs(study["points"]) / 1e4 == pytest.approx(np.abs(expected), abs=2e-4)
    assert study["explained"] == pytest.approx(values[:-4:-1] / values.sum(), abs=1e-4)
    heights = [height for _, height in study["joins"]]
    assert heights == pytest.approx(linkage(distances, "average")[:, 2], abs=1e-4)


def test_a_taxon_is_found_across_samples_and_leads_to_one(cohort):
    page = cohort(400)
    row = table("genus.tsv")[0]
    shares = {name: float(share) for name, share in list(row.items())[2:] if float(share)}
    page.fill("#taxon-search", row["taxon"].upper())
    page.locator("#taxa tbody button").first.click()
    assert f"Found in {len(shares)} of 400 samples" in page.inner_text("#taxon-note")
    richest = max(shares, key=shares.get)
    assert column(page, "taxon-samples")[0] == richest
    assert float(column(page, "taxon-samples", 3)[0][:-1]) == pytest.approx(100 * shares[richest], abs=0.1)

    page.locator("#taxon-samples tbody button").first.click()
    genomes = json.loads(Path(f"in/{richest}.result.json").read_text())["genomes"]
    shown = page.evaluate("name => profileOf(study.positions.get(name)).genomes", richest)
    page.reload()
    page.wait_for_selector("[aria-busy=true]", state="detached")
    assert page.input_value("#sample") == richest
    assert page.inner_text("#taxon-name") in row["taxon"]
    assert column(page, "genomes", 2) == [genome["name"] for genome in genomes]
    for key in ("share_of_cells", "share_of_sequence", "coverage", "ani"):
        assert [one[key] for one in shown] == pytest.approx([one[key] for one in genomes], rel=6e-4)


def test_samples_are_coloured_by_a_column_of_the_sheet_and_all_names_stay_text(cohort):
    def with_markup(text):
        for name in ("s000003", "site", "nose", "Bacteria", "Species"):
            text = text.replace(name, name + MARKUP)
        return text

    page = cohort(12, edit=with_markup)
    groups = page.locator("#ordination .entry").all_text_contents()
    assert groups == ["gut (3)", "mouth (3)", f"nose{MARKUP} (3)", "skin (3)"]
    page.locator("#heat-map .taxon").first.click()
    assert page.inner_text("#taxon-name").startswith(f"Species{MARKUP}")
    page.select_option("#colouring", label="age")
    assert page.locator("#ordination .scale").count() == 1
    page.select_option("#sample", label=f"s000003{MARKUP}")
    assert f"nose{MARKUP}" in page.inner_text("#traits")
    assert page.locator("img").count() == 0


def test_five_thousand_samples_fit_in_ten_megabytes_and_failed_libraries_are_listed(cohort):
    page = cohort(5000, richness=150)
    assert Path("out/report.html").stat().st_size < 10_000_000
    assert page.locator("#study-notices").is_hidden()
    page.get_by_role("button", name="few reads").click()
    failed = [row["sample"] for row in table("samples.tsv") if int(row["reads"]) < 1_000_000]
    assert len(failed) > 50
    assert column(page, "doubtful") == failed[:100]
    page.fill("#sample-search", failed[-1])
    assert page.input_value("#sample") == failed[-1]
    assert "few reads" in page.inner_text("#limits")
    page.fill("#sample-search", "nobody")
    assert "No sample has this name" in page.inner_text("#sample-status")


def test_a_long_list_leads_on_to_all_its_rows(cohort):
    page = cohort(150)
    page.fill("#taxon-search", "bacteria")
    page.locator("#taxa tbody button").first.click()
    assert len(column(page, "taxon-samples")) == 100
    page.locator("#taxon-samples").get_by_text("Show all").click()
    assert len(column(page, "taxon-samples")) == 150


def test_controls_have_no_part_in_the_ordination_and_the_means(cohort):
    page = cohort(12, flags="--controls site=nose")
    figures = "({ points: study.points.filter(Boolean), cells: study.taxa.cells.filter(Boolean).sort() })"
    marked = page.evaluate(figures)
    without = cohort(12, edit=lambda text: text.replace(",nose,", "x,nose,"), flags="--only-listed").evaluate(figures)
    assert len(marked["points"]) == 9
    assert marked == without


def test_a_study_in_which_nothing_was_found_still_has_a_page(cohort):
    page = cohort(5, richness=0)
    assert column(page, "doubtful", 6) == ["no genomes"] * 5
