"""Errors, warnings, signals, forks and threads, in the module and in the command that comes with it."""

import multiprocessing
import os
import signal
import subprocess
import sys
import sysconfig
import threading
from pathlib import Path

import pytest

import lauter

BEE, VIRUSES = "testdata/reads/bee.fq.gz", "testdata/sourmash/viruses.sig"
COMMAND = Path(sysconfig.get_path("scripts"), "lauter")


@pytest.mark.parametrize(
    "call, kind, words",
    [
        (lambda: lauter.load("absent.sig"), FileNotFoundError, "absent.sig"),
        (lambda: lauter.Database("absent"), FileNotFoundError, "absent"),
        (lambda: lauter.sketch([]), ValueError, "no files"),
        (lambda: lauter.sketch(BEE, ksize=0), ValueError, "k"),
        (lambda: lauter.sketch(BEE, translate=True), ValueError, "moltype"),
        (lambda: list(lauter.load(BEE)), ValueError, "lauter.sketch"),
        (lambda: lauter.Sketch.from_hashes([1.5], ksize=21, scaled=1), TypeError, "float"),
        (lambda: lauter.Sketch.from_hashes([1, 2], [1], ksize=21, scaled=1), ValueError, "1 abundances"),
        (lambda: lauter.sketch(BEE).jaccard(lauter.sketch(BEE, ksize=21)), ValueError, "cannot be compared"),
        (lambda: lauter.save("genome.fa", lauter.load(VIRUSES)), ValueError, "must end in"),
        (lambda: lauter.save("none.zip", []), ValueError, "no sketches"),
        (lambda: lauter.Database(VIRUSES).profile([BEE, BEE]), ValueError, "twice"),
        (lambda: lauter.Database(VIRUSES).gather(BEE), TypeError, "lauter.Sketch is needed"),
    ],
)
def test_a_mistake_raises_the_usual_exception(call, kind, words):
    with pytest.raises(kind, match=words):
        call()


def test_a_doubt_is_a_warning_at_the_callers_line():
    Path("rna.fa").write_text(">r\n" + "GAUUACAUUGC" * 100)
    with pytest.warns(lauter.LauterWarning, match="u_as_t=True") as caught:
        lauter.sketch("rna.fa")
    assert caught[0].filename == __file__


def test_an_empty_selection_and_missing_lineages_are_not_silent():
    with pytest.warns(lauter.LauterWarning, match="none as selected"):
        assert list(lauter.load(VIRUSES, ksize=99)) == []
    with pytest.warns(lauter.LauterWarning, match="100.0% of what was found has no species"):
        assert len(lauter.Database(VIRUSES).profile(BEE).by_taxon()) == 0


def test_what_is_open_survives_a_change_of_folder():
    database, sketches = lauter.Database(VIRUSES), lauter.load(VIRUSES)
    os.chdir("testdata/reads")
    assert database.search(next(sketches))[0]["filename"] == VIRUSES


def test_sketches_come_before_a_later_file_is_read():
    Path("cut.sig").write_bytes(Path(VIRUSES).read_bytes()[:500])
    sketches = lauter.load([VIRUSES, "cut.sig"])
    assert len(next(sketches)) > 0
    with pytest.raises(ValueError, match=r"cut\.sig"):
        list(sketches)


def test_ctrl_c_ends_a_call_and_its_work_while_other_threads_run():
    os.mkfifo("endless.fa")

    def feed():
        with Path("endless.fa").open("wb", buffering=0) as pipe, pytest.raises(BrokenPipeError):
            os.kill(os.getpid(), signal.SIGINT)
            while True:
                pipe.write(b">r\nGATTACAGATTACAGATTACAGATTACAGATTACA\n" * 1000)

    feeder = threading.Thread(target=feed, daemon=True)
    feeder.start()
    with pytest.raises(KeyboardInterrupt):
        lauter.sketch("endless.fa")
    feeder.join(60)
    assert not feeder.is_alive()


def count(path):
    return len(list(lauter.load(path)))


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_process_can_go_on():
    expected = count("testdata/sourmash/bacteria.zip")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(count, ["testdata/sourmash/bacteria.zip"]).get(60) == expected


def test_the_command_dies_of_ctrl_c_and_leaves_no_file():
    os.mkfifo("reads.fa")
    running = subprocess.Popen([COMMAND, "sketch", "dna", "reads.fa", "-o", "out.zip"], stderr=subprocess.PIPE)
    with Path("reads.fa").open("w"):
        running.send_signal(signal.SIGINT)
        assert running.communicate()[1] == b""
    assert running.returncode == -signal.SIGINT
    assert sorted(path.name for path in Path().iterdir()) == ["reads.fa", "testdata"]


def test_the_command_stands_in_for_sourmash_through_a_link_and_never_calls_itself():
    Path("sourmash").symlink_to(COMMAND)
    version = subprocess.run(["./sourmash", "--version"], capture_output=True, text=True)
    assert version.stdout.startswith("sourmash 4")
    assert subprocess.run(["sourmash", "no-such-command"], env={"PATH": str(Path.cwd())}, timeout=60).returncode == 2


def test_the_stubs_fit_the_compiled_module():
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "lauter._native"], check=True)
