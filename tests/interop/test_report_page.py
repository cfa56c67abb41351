from pathlib import Path

import pytest

MARKUP = "</script><img src=x onerror=alert(1)>"


@pytest.fixture
def page(shell, browse):
    Path("lineages.csv").write_text(Path("testdata/lineages.csv").read_text().replace("Escherichia coli", MARKUP))
    shell("""lauter profile testdata/reads/{mock,bee}.fq.gz -d testdata/{bacteria,viruses} -t lineages.csv \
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
    assert sorted(page.locator("#legend li").all_text_contents()) == ["Bacteria", "Viruses", "unknown"]
    page.locator("#bars button").last.click()
    assert set(taxa(page)) == {"Deformed wing virus"}
