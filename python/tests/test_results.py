"""The module's results are sourmash's, or where that has none the command's."""

import doctest
import pickle
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sourmash

import lauter

BEE, VIRUSES = "testdata/reads/bee.fq.gz", "testdata/sourmash/viruses.sig"


def run(command):
    subprocess.run(command, shell=True, check=True)


def assert_same(ours, theirs):
    assert (ours.md5sum(), ours.ksize, ours.moltype) == (theirs.md5sum(), theirs.minhash.ksize, theirs.minhash.moltype)
    counts = np.ones(len(ours), int) if ours.abundances is None else ours.abundances
    assert dict(zip(ours.hashes.tolist(), counts.tolist(), strict=True)) == dict(theirs.minhash.hashes)


def assert_like_file(table, path, **options):
    theirs = pd.read_csv(path, **options)
    ours = table.to_pandas().replace("", np.nan)
    assert len(theirs) > 0
    pd.testing.assert_frame_equal(ours, theirs, check_dtype=False, rtol=1e-5)


@pytest.mark.parametrize(
    "command, file, options",
    [
        ("dna -p k=21,scaled=100,abund", BEE, {"ksize": 21, "scaled": 100, "abundance": True}),
        ("dna -p num=50,seed=7", BEE, {"num": 50, "seed": 7}),
        ("translate -p dayhoff", BEE, {"moltype": "dayhoff", "translate": True}),
        ("protein -p scaled=5", "testdata/proteins.faa", {"moltype": "protein", "scaled": 5}),
    ],
)
def test_a_sketch_is_sourmashs_and_survives_a_file_and_a_pickle(command, file, options):
    run(f"sourmash sketch {command} {file} -o theirs.sig")
    (theirs,) = sourmash.load_file_as_signatures("theirs.sig")
    ours = lauter.sketch(Path(file), name="naïve", **options)
    assert_same(ours, theirs)
    lauter.save("ours.zip", ours)
    assert_same(ours, *sourmash.load_file_as_signatures("ours.zip"))
    for again in (pickle.loads(pickle.dumps(ours)), *lauter.load("ours.zip")):
        assert (again, again.name, again.filename) == (ours, "naïve", file)


def test_sketches_of_strings_and_hashes_are_sourmashs():
    theirs = sourmash.MinHash(0, 5, scaled=1, track_abundance=True)
    for sequence in ("GATTACAGATTACA", "ccccgtag"):
        theirs.add_sequence(sequence)
    ours = lauter.Sketch.from_sequences(["GATTACAGATTACA", b"ccccgtag"], ksize=5, scaled=1, abundance=True)
    assert_same(ours, sourmash.SourmashSignature(theirs))
    rna = ["GAUUACAGAUUACA", "ccccguag"]
    assert lauter.Sketch.from_sequences(rna, ksize=5, scaled=1, abundance=True, u_as_t=True) == ours
    assert lauter.Sketch.from_hashes(theirs.hashes, ksize=5, scaled=1) == ours
    assert lauter.Sketch.from_hashes(ours.hashes[::-1], ours.abundances[::-1], ksize=5, scaled=1) == ours


def test_measures_and_set_operations_are_sourmashs():
    a, b, *_ = lauter.load(VIRUSES, name="Deformed")
    x, y = (one.minhash for one in sourmash.load_file_as_signatures(VIRUSES) if one.name in (a.name, b.name))
    assert 0 < a.jaccard(b) == pytest.approx(x.jaccard(y))
    assert a.containment(b) == pytest.approx(x.contained_by(y))
    assert a.ani(b) == pytest.approx(x.containment_ani(y).ani)
    coarser = 2 * a.scaled
    for ours, theirs in [(a | b, x | y), (a & b, x & y), (a.downsample(scaled=coarser), x.downsample(scaled=coarser))]:
        assert_same(ours, sourmash.SourmashSignature(theirs))
    assert (a - b) | (a & b) == a.flatten()
    assert a.downsample(scaled=coarser) | b == (a | b).downsample(scaled=coarser)
    run(f"sourmash compare {VIRUSES} --containment -o matrix")
    assert lauter.compare(lauter.load(VIRUSES), "containment") == pytest.approx(np.load("matrix"))


def test_gather_search_and_taxa_have_sourmashs_columns_and_figures():
    genome = next(lauter.load(VIRUSES))
    sample = lauter.sketch(BEE, ksize=genome.ksize, scaled=genome.scaled, abundance=True, name="bee")
    lauter.save("bee.sig", sample)
    run(f"""set -e; sourmash gather bee.sig {VIRUSES} --threshold-bp 500 -o gather.csv
            sourmash search bee.sig {VIRUSES} --max-containment --ignore-abundance -o search.csv
            sourmash tax metagenome -g gather.csv -t testdata/lineages.csv -F csv_summary -o tax""")
    database = lauter.Database(VIRUSES, taxonomy="testdata/lineages.csv")
    found = database.gather(sample, threshold_bp=500)
    assert_like_file(found, "gather.csv")
    assert_like_file(database.search(sample, "max_containment"), "search.csv")
    theirs = pd.read_csv("tax.summarized.csv").query("rank == 'species' and lineage != 'unclassified'")
    assert found.by_taxon()["f_weighted_at_rank"] == pytest.approx(list(theirs["f_weighted_at_rank"]))


def test_a_profile_is_the_commands():
    run(f"lauter profile {BEE} -d testdata/viruses -t testdata/lineages.csv --scaled 10 -o out")
    database = lauter.Database("testdata/viruses", taxonomy="testdata/lineages.csv", scaled=10)
    profile = pickle.loads(pickle.dumps(database.profile(BEE)))
    assert_like_file(profile.genomes, "out/bee.genomes.tsv", sep="\t")
    assert profile.unknown == pytest.approx(pd.read_csv("out/samples.tsv", sep="\t")["unknown"][0], rel=1e-5)
    assert profile.by_taxon("genus")["share_of_cells"] == pytest.approx([1])


def test_proteins_can_be_searched_but_not_profiled():
    proteins = lauter.sketch("testdata/proteins.faa", moltype="protein", scaled=5, name="007")
    lauter.save("proteins.zip", proteins)
    database = lauter.Database("proteins.zip")
    assert database.search(proteins)["name"] == ["007"]
    with pytest.raises(ValueError, match="needs scaled DNA"):
        database.profile(BEE)


def test_the_manuals_examples_print_what_they_show():
    manual = Path(__file__).parents[2] / "docs/python.md"
    examples = doctest.DocTestParser().get_doctest(manual.read_text().replace("```", ""), {}, "manual", None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(examples)
    assert outcome.attempted > 10 and outcome.failed == 0
