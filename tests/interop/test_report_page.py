"""The report of a few samples, in Chromium."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

MARKUP = "</script><img src=x onerror=alert(1)>"


@pytest.fixture
def page(shell, browse):
    Path("lineages.csv").write_text(Path("testdata/lineages.csv").read_text().replace("Escherichia coli", MARKUP))
    shell("""lauter profile testdata/reads/{mock,bee}.fq.gz -d "$PWD"/testdata/{bacteria,viruses} -t lineages.csv \
             --scaled 10 -o out""")
    return browse("out/report.html")


def taxa(page):
    return page.locator("#genomes tbody td:first-child").all_text_contents()


def test_the_table_sorts_and_searches_and_markup_stays_text(page):
    assert taxa(page) == ["Staphylococcus aureus", "Helicobacter pylori", MARKUP]
    page.get_by_role("button", name="Cells").click()
    assert taxa(page) == [MARKUP, "Helicobacter pylori", "Staphylococcus aureus"]
    page.fill("#search", "campylo")
    assert taxa(page) == ["Helicobacter pylori"]
    assert page.locator("img").count() == 0


def test_the_sunburst_zooms_in_and_out(page):
    whole = page.locator("#sunburst path").count()
    page.locator("#sunburst path[aria-label^=Bacteria]").press("Enter")
    assert page.locator("#trail button").all_text_contents() == ["whole sample", "Bacteria"]
    page.locator("#sunburst circle").click()
    assert page.locator("#sunburst path").count() == whole


def test_the_bars_follow_the_rank_and_open_a_sample(page):
    page.select_option("#rank", label="superkingdom")
    assert sorted(page.locator("#bars .entry").all_text_contents()) == ["Bacteria", "Viruses", "unknown"]
    page.locator("#bars .bar").last.click()
    assert set(taxa(page)) == {"Deformed wing virus"}


def test_back_and_a_reload_show_what_was_shown(page):
    def view():
        return page.input_value("#sample"), page.input_value("#rank"), taxa(page)

    first = view()
    page.select_option("#sample", "bee")
    page.select_option("#rank", "family")
    second = view()
    assert second[:2] == ("bee", "family")
    page.goto("about:blank")
    for step, expected in [
        (page.go_back, second),
        (page.reload, second),
        (lambda: [page.go_back(), page.go_back()], first),
    ]:
        step()
        page.wait_for_function("name => byId('sample').value === name", arg=expected[0])
        assert view() == expected


def saved(page, part, kind):
    with page.expect_download() as download:
        page.locator(f"[data-saves={part}]").get_by_text(kind).click()
    return Path(download.value.path()).read_bytes()


def test_figures_are_saved_with_their_labels_and_key(page):
    for part in ("sunburst", "bars"):
        words = " ".join(ElementTree.fromstring(saved(page, part, "SVG")).itertext())
        assert all(word in words for word in ("mock", "Helicobacter pylori", MARKUP, "unknown"))
        assert saved(page, part, "PNG").startswith(b"\x89PNG")


def test_a_table_is_saved_as_it_is_filtered_and_equals_the_samples_own(page):
    page.fill("#search", "helicobacter_PYLORI")
    header, row = (line.split("\t") for line in saved(page, "genomes", "TSV").decode().splitlines())
    own_header, _, own, _ = (line.split("\t") for line in Path("out/mock.genomes.tsv").read_text().splitlines())
    for column in ("share_of_cells", "coverage", "ani_low", "lineage"):
        assert row[header.index(column)] == own[own_header.index(column)]


def test_the_page_has_no_folder_of_this_machine_and_prints_all_columns(page):
    assert str(Path.cwd()) not in Path("out/report.html").read_text()
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 700, "height": 1000})
    assert page.locator("#genomes th").last.evaluate("cell => cell.getBoundingClientRect().right") <= 700


def test_genomes_without_lineages_stand_for_themselves_and_long_names_stay_apart(shell, browse):
    name = "IBD_cohort_2024_stool_of_the_second_visit_in_the_clinic_P0{}_V1"
    shell(f"""for n in 1 2; do ln -s testdata/reads/mock.fq.gz {name.format("${n}")}.fq.gz; done
              lauter profile *.fq.gz -d testdata/bacteria --scaled 10 -o out""")
    page = browse("out/report.html")
    assert "no lineages" in page.inner_text("#limits")
    assert page.locator("#bars .entry").count() == 4
    assert len(set(page.locator("#bars .bar text").all_text_contents())) == 2
