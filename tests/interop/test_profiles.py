import csv
import json
from pathlib import Path

import pytest


def rows(path):
    return list(csv.reader(Path(path).read_text().splitlines(), delimiter="\t"))


@pytest.fixture(params=["1-9", "1-8"], ids=["with taxids", "without taxids"])
def profiled(shell, request):
    shell(f"""
        cut -d , -f {request.param} testdata/lineages.csv > lineages.csv
        lauter profile testdata/reads/mock.fq.gz -d testdata/sourmash/bacteria.zip -t lineages.csv -o out
    """)


def test_opal_reads_every_species(shell, profiled):
    shell("opal.py --gold_standard_file out/mock.profile --output_dir opal --labels lauter out/mock.profile")
    found = {row[2]: float(row[4]) for row in rows("opal/results.tsv") if row[:2] == ["lauter", "species"] and row[4]}
    assert (found["True positives"], found["L1 norm error"]) == (3, 0)


def test_taxpasta_counts_every_read(shell, profiled):
    shell("taxpasta standardise --profiler kraken2 --output table.tsv out/mock.kreport")
    assert sum(int(count) for _, count in rows("table.tsv")[1:]) == 11_331


ODD = "it's #2"


@pytest.fixture
def study(shell):
    """Three samples' results in `results/`. The second has an odd name, and lacks its genomes' lineages."""
    shell("""
        lauter profile testdata/reads/mock.fq.gz -d testdata/sourmash/bacteria.zip -t testdata/lineages.csv -o results
    """)
    result = json.loads(Path("results/mock.result.json").read_text())
    unnamed = [genome | {"lineage": {"names": [], "taxids": []}} for genome in result["genomes"]]
    lone = [result["genomes"][0] | {"share_of_cells": 1.0}]
    for file, sample, genomes in [("odd", ODD, unnamed), ("one", "lone", lone)]:
        Path(f"results/{file}.result.json").write_text(json.dumps(result | {"sample": sample, "genomes": genomes}))


@pytest.mark.parametrize("values", ["cells", "reads"])
def test_biom_validates_the_table_and_reads_its_values_and_lineages(shell, study, values):
    shell(f"""
        lauter report results --values {values} -o out
        biom validate-table -i out/genomes.biom
        biom convert -i out/genomes.biom --to-hdf5 -o binary.biom
        biom convert -i binary.biom --to-tsv --header-key taxonomy -o table.tsv
    """)
    _, header, *genomes = rows("table.tsv")
    assert (header[1:4], len(genomes)) == (["mock", ODD, "lone"], 6)
    assert [row[4] for row in genomes if float(row[2])] == ["k__; p__; c__; o__; f__; g__; s__"] * 3
    found = {row[4].split("; s__")[-1]: float(row[1]) for row in genomes if float(row[1])}
    assert found == {row[0]: float(row[2]) for row in rows("out/species.tsv")[1:4]}


def test_hclust2_draws_metaphlans_table_whose_levels_add_up_to_100(shell, study):
    """MetaPhlAn's own Python utilities only write the merged form. hclust2 is its authors' heat map."""
    shell("""
        lauter report results -o out
        hclust2.py -i out/metaphlan.tsv --f_dist_f braycurtis --s_dist_f braycurtis --out_table table.tsv -o map.png
    """)
    header, *clades = rows("table.tsv")
    assert header == ["clade_name", "mock", ODD, "lone"]
    for bars in range(8):
        level = [row for row in clades if row[0].count("|") == bars]
        assert [sum(float(row[column]) for row in level) for column in (1, 2, 3)] == pytest.approx([100] * 3, abs=1e-3)
