import json
from collections import Counter
from pathlib import Path

import pytest

ODD = "-a {b} $(touch pwned) 'c'"
SNAKEMAKE = "snakemake -s scripts/workflow/Snakefile --configfile config.json --cores 2 --keep-going"
# Jobs otherwise each start a Snakemake of their own, as on a cluster, which takes seconds.
IN_THREADS = f"{SNAKEMAKE} --force-use-threads"
# Notes each call, and dies during the first prefetch.
MORTAL = """#!/bin/sh
echo "$3" >> calls
if [ "$3" = prefetch ] && mkdir died 2>/dev/null; then kill -9 $$; fi
exec lauter "$@"
"""


@pytest.fixture
def one_machine(shell):
    """The database has a twin of one genome, and another that ties with it."""
    Path(f"{ODD}.fq.gz").symlink_to("testdata/reads/mock.fq.gz")
    Path("sheet.csv").write_text(f"sample;fastq_1\n{ODD};./{ODD}.fq.gz\nbee.fq;testdata/reads/bee.fq.gz\n")
    shell("""
        sketch() { lauter sketch dna -p scaled=200 --name "$1" testdata/bacteria/$2.fa.gz ${3:-} -o $1.sig; }
        sketch twin COL; sketch tie G27 testdata/viruses/dwv.fa.gz; sketch other DH1
        lauter sig cat testdata/sourmash/bacteria.zip twin.sig tie.sig -o 'my db.zip'
        lauter sketch dna -p scaled=200 --name-from-first testdata/viruses/* -o viruses.zip
        lauter index more.lauter other.sig viruses.zip --taxonomy testdata/lineages.csv
        lauter profile --samples sheet.csv -d 'my db.zip' more.lauter -o one
    """)


def configure(**settings):
    common = {"samples": "sheet.csv", "databases": ["my db.zip", "more.lauter"], "output": "many {x}"}
    Path("config.json").write_text(json.dumps(common | settings))


def files(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_shards_give_the_files_of_one_machine_although_a_job_is_killed(shell, one_machine):
    Path("mortal").write_text(MORTAL)
    Path("mortal").chmod(0o755)
    configure(shards=2, lauter="./mortal")
    shell(SNAKEMAKE)
    assert files("many {x}") == files("one")
    assert not Path("pwned").exists()
    calls = Path("calls").read_text().split()
    assert (calls.count("prefetch"), calls.count("index")) == (2 * 4 + 1, 4)

    Path("calls").unlink()
    shell(SNAKEMAKE)
    assert Path("calls").read_text().splitlines()[1:] == ["report"]


def test_a_bad_sample_fails_the_run_and_the_others_are_published(shell, one_machine):
    Path("cut.fq").write_text("@a\nAC")
    Path("sheet.csv").write_text(Path("sheet.csv").read_text() + "cut;cut.fq\n")
    configure()
    shell(IN_THREADS, status=1)
    assert files("many {x}") | {"report.html": b""} == files("one") | {"report.html": b""}


def test_a_sample_that_fails_on_a_rerun_is_not_reported_with_its_earlier_results(shell, one_machine):
    Path("later.fq").write_text("@a\nACGT\n+\nIIII\n")
    Path("sheet.csv").write_text("sample;fastq_1\nbee;testdata/reads/bee.fq.gz\nlater;later.fq\n")
    configure()
    shell(IN_THREADS)
    assert "later" in Path("many {x}/samples.tsv").read_text()
    Path("later.fq").write_text("@a\nAC")
    shell(IN_THREADS, status=1)
    assert "later" not in Path("many {x}/samples.tsv").read_text()
    assert Path("many {x}/later.failed.txt").exists()
    assert '["Failed samples","later"]' in Path("many {x}/report.html").read_text()


def test_a_rerun_with_ten_more_samples_computes_only_those(shell):
    def run_on_first(count):
        rows = [f"s{n},s{n}.fq,{'ill' if n % 2 else 'well'}\n" for n in range(count)]
        Path("sheet.csv").write_text("sample,fastq_1,health\n" + "".join(rows))
        Path("calls").write_text("")
        shell(IN_THREADS)
        return Counter(Path("calls").read_text().splitlines())

    shell("gzip -dc testdata/reads/mock.fq.gz | split -l 3600 -d -a 2 - part; mkdir died")
    for n in range(12):
        Path(f"part{n:02}").rename(f"s{n}.fq")
    Path("mortal").write_text(MORTAL)
    Path("mortal").chmod(0o755)
    configure(databases=["testdata/bacteria"], scaled=100, values="reads", lauter="./mortal")
    run_on_first(2)
    earlier = Path("many {x}/s0.sig").stat()

    calls = run_on_first(12)
    # `profile` is called to sketch a sample, and to gather it.
    assert (calls["profile"], calls["prefetch"], calls["report"]) == (2 * 10, 10, 1)
    assert Path("many {x}/s0.sig").stat().st_ino == earlier.st_ino
    shell("lauter profile --samples sheet.csv -d testdata/bacteria --scaled 100 --values reads -o one")
    for name in ("samples.tsv", "species.tsv", "coverage.tsv", "genomes.biom", "report.html"):
        assert files("many {x}")[name] == files("one")[name], name


def test_a_dry_run_writes_nothing_and_options_reach_the_jobs(shell):
    Path("sheet.csv").write_text("sample,fastq_1\nmock,testdata/reads/mock.fq.gz\n")
    configure(databases=["testdata/bacteria"], scaled=100, shards=2, min_ani=0.995, with_novel=True)
    shell(f"{SNAKEMAKE} --dry-run")
    assert not Path("many {x}").exists() and not Path("lauter-work").exists()
    shell(IN_THREADS)
    shell("lauter profile --samples sheet.csv -d testdata/bacteria --scaled 100 --min-ani 0.995 --with-novel -o one")
    for name in ("mock.result.json", "species.tsv", "coverage.tsv", "genomes.lauter"):
        assert files("many {x}")[name] == files("one")[name], name
