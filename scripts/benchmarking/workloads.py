"""Seeded inputs for the benchmark. Each function fills the current folder, and needs `lauter` on the path."""

import gzip
import hashlib
import json
import shutil
import subprocess
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from data import simulate
from data.public import TESTDATA
from data.real_samples import Read, parse_fastq
from data.simulate import LETTERS, Codes
from data.study import write_study

Hashes = NDArray[np.uint64]
MAX_HASH = 18446744073709552  # scaled=1000
READS, READ_LENGTH, BATCH = 2_000_000, 150, 20_000


def shell(script: str) -> None:
    subprocess.run(["bash", "-ec", script], check=True, stdout=subprocess.DEVNULL)


def write(name: str, parts: Iterable[bytes]) -> None:
    with Path(name).open("wb") as file:
        file.writelines(parts)


def record(name: object, codes: Codes) -> bytes:
    return simulate.fasta(str(name), LETTERS[codes].tobytes())


def reads() -> None:
    """300 Mbp of Illumina-like reads from 20 genomes of uneven abundance, and an index of those and others."""
    rng = np.random.default_rng(1)
    genomes = [simulate.genome(rng, 4_000_000) for _ in range(20)]
    shares = rng.dirichlet(np.full(len(genomes), 0.5))
    for number, genome in enumerate(genomes):
        write(f"genome{number}.fa", [record(number, genome)])

    def batch(binned: bool) -> bytes:
        counts = zip(genomes, rng.multinomial(BATCH, shares), strict=True)
        rows = np.vstack([simulate.fragments(rng, genome, count, READ_LENGTH) for genome, count in counts])
        return simulate.fastq(rng, simulate.substituted(rng, rng.permutation(rows), 0.003), binned)

    for name, binned in [("reads.fq", False), ("binned.fq", True)]:
        write(name, (batch(binned) for _ in range(READS // BATCH)))
    write("trimmed.fq", trimmed_reads())
    shell("""
        pigz -k reads.fq; pigz binned.fq trimmed.fq genome*.fa; bgzip -@ "$(nproc)" < reads.fq > bgzf.fq.gz
        samtools import -0 reads.fq -o reads.bam
        for _ in {1..10}; do cat reads.fq.gz; done > tenfold.fq.gz""")
    database(10_000, 1, 0)
    shell("lauter -q sketch dna genome*.gz -o own.zip; lauter -q index --append db.lauter own.zip")


def trimmed_reads() -> list[bytes]:
    """The honeybee's real reads without their poor ends, repeated to 300 Mbp. gzip looks back too little to notice."""
    under_q20 = bytes(range(33, 33 + 20))
    with gzip.open(TESTDATA / "reads/bee.fq.gz") as lines:
        whole = [(read.letters, (read.qualities or b"").rstrip(under_q20)) for read in parse_fastq(lines)]
    kept = [Read(letters[: len(qualities)], qualities) for letters, qualities in whole if qualities]
    text = b"".join(read.text(f"SRR059298.{number}") for number, read in enumerate(kept, 1))
    return [text] * (READS * READ_LENGTH // sum(len(read.letters) for read in kept))


def deep() -> None:
    """Reads that have about 35 million distinct hashes at scaled=4, as 50 Gbp of soil have at 1000."""
    rng = np.random.default_rng(7)
    community = simulate.genome(rng, 200_000_000)
    write("genome.fa", [record("one", community[:3_000_000])])
    batches = (simulate.fragments(rng, community, BATCH, READ_LENGTH) for _ in range(READS // BATCH))
    write("reads.fq", (simulate.fastq(rng, rows) for rows in batches))
    shell("pigz reads.fq; lauter -q sketch dna -p k=31,scaled=4,abund reads.fq.gz -o deep.sig")


def shapes() -> None:
    """Uncompressed inputs of unusual shape, so that inflating hides nothing."""
    rng = np.random.default_rng(2)
    chromosome = simulate.genome(rng, 250_000_000)
    write("chromosome.fa", [record(1, chromosome)])
    long_reads = (simulate.fragments(rng, chromosome[:20_000_000], 500, 20_000) for _ in range(30))
    write("nanopore.fq", (simulate.fastq(rng, simulate.substituted(rng, rows, 0.05), False) for rows in long_reads))
    write("records.fa", (record(*pair) for pair in enumerate(chromosome[:200_000_000].reshape(-1, 200))))
    Path("small").mkdir()
    for number, piece in enumerate(chromosome.reshape(10_000, -1)):
        write(f"small/{number}.fa", [record(number, piece)])
    write("small.txt", (b"small/%d.fa\n" % number for number in range(10_000)))
    write("bacterium.fa", [record(1, chromosome[:5_000_000])])
    write("coding.fa", [record(1, chromosome[:20_000_000])])
    residues = np.frombuffer(b"ACDEFGHIKLMNPQRSTVWY", np.uint8)
    write("proteins.faa", (simulate.fasta("p", row.tobytes()) for row in rng.choice(residues, (200_000, 300))))

    amplicons = chromosome[: 10 * READ_LENGTH].reshape(10, -1)[rng.integers(0, 10, BATCH)]
    poly_a = simulate.fastq(rng, np.zeros_like(amplicons))
    for name, batch in [
        ("amplicons.fq", simulate.fastq(rng, amplicons)),
        ("poly-a.fq", poly_a),
        ("unknown.fq", poly_a.replace(b"A", b"N")),
    ]:
        write(name, [batch] * (READS // BATCH))


def novel(rng: Generator, count: int) -> Hashes:
    return rng.integers(0, MAX_HASH, count, dtype=np.uint64)


def relative(rng: Generator, parent: Hashes, ani: float) -> Hashes:
    return np.where(rng.random(parent.size) < ani**31, parent, novel(rng, parent.size))


def tree_of_life(rng: Generator, shrink: int) -> Iterator[Hashes]:
    """As in GTDB, most genera have one species and most species one genome, and a few have very many."""
    while True:
        genus = novel(rng, int(rng.uniform(1500, 5500)) // shrink)
        for _ in range(min(rng.zipf(1.8), 30)):
            species = relative(rng, genus, rng.uniform(0.9, 0.95))
            yield from (relative(rng, species, rng.uniform(0.99, 1)) for _ in range(min(rng.zipf(2), 200)))


def signature(name: str, hashes: Hashes, abundance: bool = False) -> str:
    distinct, counts = np.unique(hashes, return_counts=True)
    mins = distinct.tolist()
    md5 = hashlib.md5("".join(map(str, [31, *mins])).encode()).hexdigest()
    sketch = {"num": 0, "ksize": 31, "seed": 42, "max_hash": MAX_HASH, "mins": mins, "md5sum": md5, "molecule": "DNA"}
    sketches = [sketch | ({"abundances": counts.tolist()} if abundance else {})]
    fields = {"class": "sourmash_signature", "hash_function": "0.murmur64", "license": "CC0", "version": 0.4}
    return json.dumps(fields | {"name": name, "signatures": sketches}, separators=(",", ":"))


def database(genomes: int, present: int, unknown: int, clones: int = 0, shrink: int = 1) -> None:
    """A zip, its index and its members end to end, with a sample of `present` genomes and `unknown` other hashes.

    The first `clones` genomes are near-identical strains of one species, which is in the sample.
    The others are `shrink` times smaller than real ones.
    """
    rng = np.random.default_rng(3)
    chosen, sample = {0, *rng.choice(genomes, present - 1, replace=False)}, [novel(rng, unknown)]
    species, others = novel(rng, 5000), tree_of_life(rng, shrink)

    def texts() -> Iterator[bytes]:
        for number in range(genomes):
            hashes = relative(rng, species, 0.9995) if number < clones else next(others)
            if number in chosen:
                sample.append(relative(rng, hashes, 0.995).repeat(rng.poisson(rng.lognormal(0, 1.5), hashes.size)))
            yield f"{',' if number else '['}{signature(f'genome{number}', hashes)}".encode()
        yield b"]"

    write("db.sig", texts())
    write("sample.sig", [f"[{signature('sample', np.concatenate(sample), abundance=True)}]".encode()])
    shell("lauter -q sig cat db.sig -o db.zip; rm db.sig; lauter -q index db.lauter db.zip")
    with zipfile.ZipFile("db.zip") as archive, Path("members.gz").open("wb") as members:
        members.writelines(archive.read(name) for name in archive.namelist() if not name.endswith(".csv"))


def sketches(count: int, family: int) -> None:
    """Sketches of 5,000 hashes in families that share most of them, and the first few for slow peers."""
    rng = np.random.default_rng(4)

    def members() -> Iterator[Codes]:
        while True:
            ancestor = simulate.genome(rng, 20_000)
            yield from (simulate.substituted(rng, ancestor, 0.002) for _ in range(family))

    records = [record(*pair) for pair in enumerate(islice(members(), count))]
    for name, size in [("all", count), ("1000", 1000), ("400", 400)]:
        write(f"{name}.fa", records[:size])
        shell(f"lauter -q sketch dna -p k=31,scaled=4 --singleton {name}.fa -o {name}.zip")
    if shutil.which("mash"):
        shell("mash sketch -i -k 31 -s 5000 -o 1000 1000.fa 2> /dev/null")


def study(samples: int) -> None:
    write_study(Path("results"), samples, richness=150)


def host() -> None:
    """A genome of 3 Gbp in 24 chromosomes, the same as a saved host, and 24 Mbp of its reads."""
    rng = np.random.default_rng(6)
    with Path("host.fa").open("wb") as genome, Path("reads.fq").open("wb") as sample:
        for number in range(24):
            chromosome = simulate.genome(rng, 125_000_000)
            genome.write(b">chr%d\n%b\n" % (number, LETTERS[chromosome].tobytes()))
            sample.write(simulate.fastq(rng, simulate.fragments(rng, chromosome, 10**6 // READ_LENGTH, READ_LENGTH)))
    shell("lauter -q deplete --host host.fa --save-host saved.host")
