"""What the benchmark times. Commands run in their workload's folder, where $N is the number of cores."""

import shlex
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from benchmarking import workloads

WORKLOADS: dict[str, Callable[[], None]] = {
    "reads": workloads.reads,
    "deep": workloads.deep,
    "shapes": workloads.shapes,
    "db-1k": partial(workloads.database, 1000, 30, 40_000),
    "db-10k": partial(workloads.database, 10_000, 300, 400_000),
    "db-100k": partial(workloads.database, 100_000, 300, 400_000),
    "db-1m": partial(workloads.database, 1_000_000, 3000, 600_000, shrink=17),
    "db-complex": partial(workloads.database, 15_000, 4500, 1_000_000, clones=5000),
    "strains": partial(workloads.sketches, 3682, 3682),
    "unrelated": partial(workloads.sketches, 10_000, 3),
    "study-5k": partial(workloads.study, 5000),
    "study-100k": partial(workloads.study, 100_000),
    "host": workloads.host,
}
# For each peer, a command that succeeds if it is installed.
PROBES = {
    "igzip": "command -v igzip",
    "Mash": "command -v mash",
    "sourmash": "command -v sourmash",
    "branchwater": "sourmash scripts singlesketch -h",
    "weebill": "command -v weebill",
    "sketch and gather": "command -v lauter",
    "the same in BGZF": "command -v lauter",
}


@dataclass
class Peer:
    name: str
    command: str
    # A slow peer gets a part of the input, and its time is multiplied by this.
    factor: float = 1
    # Inputs of its own, each with the command that writes it to `out`. They are made once, and that is not timed.
    needs: dict[str, str] = field(default_factory=dict)


@dataclass
class Job:
    label: str
    workload: str
    command: str
    peers: list[Peer] = field(default_factory=list)


def sketch(params: str, source: str, kind: str = "dna") -> str:
    return f"sketch {kind} -p {params} {source} -o out.sig"


def igzip(source: str) -> Peer:
    return Peer("igzip", f"igzip -t {source}")


def mash_sketch(source: str) -> Peer:
    return Peer("Mash", f"mash sketch -k 31 -p $N -o out {source}")


def sourmash(arguments: str, factor: float = 1) -> Peer:
    return Peer("sourmash", f"sourmash {arguments}", factor)


def branchwater(arguments: str, factor: float = 1) -> Peer:
    return Peer("branchwater", f"sourmash scripts {arguments}", factor)


def weebill(arguments: str) -> Peer:
    """sylph's threaded fork, at lauter's sampling rate."""
    return Peer("weebill", f"weebill {arguments} -c 1000 -t $N")


def in_turn(*commands: str) -> str:
    return f"sh -c {shlex.quote(' && '.join(commands))}"


def reads(label: str, source: str, *peers: Peer, params: str = "k=31,abund", setting: str = "") -> Job:
    return Job(label, "reads", f"env {setting} lauter {sketch(params, source)}", list(peers))


def shape(label: str, source: str, params: str = "k=31,abund") -> Job:
    return Job(label, "shapes", f"lauter {sketch(params, source)}")


def beside_sourmash(label: str, workload: str, arguments: str, *peers: Peer) -> Job:
    return Job(label, workload, f"lauter {arguments}", [sourmash(arguments), *peers])


FASTGATHER = branchwater("fastgather sample.sig db.zip -c $N -o out.csv")
ROCKSDB = branchwater("index db.zip -c $N -o out")
FROM_ROCKSDB = Peer(
    "branchwater",
    "sourmash scripts fastmultigather sample.sig db.rocksdb -c $N -o out.csv",
    needs={"db.rocksdb": ROCKSDB.command},
)


def gathers(label: str, workload: str, *peers: Peer, rocksdb: bool = False) -> list[Job]:
    """`peers` gather from the zip. branchwater's index takes too long to build for any but the smallest database."""
    floor = igzip("members.gz")
    build, query = ([ROCKSDB], [FROM_ROCKSDB]) if rocksdb else ([], [])
    gather = "lauter gather sample.sig {} -o out.csv"
    return [
        Job(f"{label}: gather from the zip", workload, gather.format("db.zip"), [floor, FASTGATHER, *peers]),
        Job(f"{label}: build the index", workload, "lauter index out.lauter db.zip", [floor, *build]),
        Job(f"{label}: gather from the index", workload, gather.format("db.lauter"), [floor, *query]),
    ]


def all_pairs(label: str, workload: str, count: int) -> Job:
    def factor(part: int) -> float:
        return count * (count - 1) / (part * (part - 1))

    peers = [
        sourmash("compare 400.zip -o out", factor(400)),
        branchwater("pairwise 1000.zip -k 31 -s 4 -c $N -o out.csv", factor(1000)),
        Peer("Mash", "mash triangle -p $N 1000.msh", factor(1000)),
    ]
    return Job(label, workload, f"lauter compare {'1000' if count == 1000 else 'all'}.zip -o out", peers)


GZIP = "reads.fq.gz"
SINGLESKETCH = branchwater(f"singlesketch -p k=31,abund {GZIP} -o out.sig")
STEPS = in_turn(f"lauter {sketch('k=31,abund', GZIP)}", "lauter gather out.sig db.lauter -o out.csv")
MANYSKETCH = Peer(
    "branchwater",
    "sourmash scripts manysketch genomes.csv -p dna,k=31 -c $N -o out.zip",
    needs={"genomes.csv": "{ echo name,genome_filename,protein_filename; ls genome*.gz | sed 's/.*/&,&,/'; } > out"},
)
PROFILERS = [
    Peer("branchwater", in_turn(SINGLESKETCH.command, "sourmash scripts fastgather out.sig own.zip -c $N -o out.csv")),
    Peer(
        "weebill",
        weebill(f"profile own.syldb -r {GZIP} -u -o out").command,
        needs={"own.syldb": in_turn(weebill("sketch -g genome*.gz -o out").command, "mv out.syldb out")},
    ),
]
DEEP = f"-p k=31,scaled=4,abund {GZIP}"

REPORT = "lauter report results --samples results/sheet.csv -o out"
DEREPLICATE = "lauter dereplicate db.zip -o out.tsv"

GROUPS = {
    "sketch": [
        reads(
            "gzip FASTQ",
            GZIP,
            igzip(GZIP),
            sourmash(sketch("k=31,abund", GZIP)),
            SINGLESKETCH,
            weebill(f"sketch -r {GZIP} -d out"),
            mash_sketch(GZIP),
        ),
        reads("gzip FASTQ, binned qualities", "binned.fq.gz", igzip("binned.fq.gz")),
        reads("real reads of uneven length", "trimmed.fq.gz", igzip("trimmed.fq.gz")),
        reads("BGZF", "bgzf.fq.gz", igzip("bgzf.fq.gz")),
        reads("BAM", "reads.bam", Peer("the same in BGZF", f"lauter {sketch('k=31,abund', 'bgzf.fq.gz')}")),
        reads("k=21, 31 and 51", GZIP, igzip(GZIP), params="k=21,k=31,k=51,abund"),
        reads("ten times the reads", "tenfold.fq.gz", igzip("tenfold.fq.gz")),
        reads("AVX2 kernel", GZIP, igzip(GZIP), SINGLESKETCH, setting="LAUTER_KERNEL=avx2"),
        reads("portable kernel", GZIP, igzip(GZIP), SINGLESKETCH, setting="LAUTER_KERNEL=portable"),
        reads("one thread", GZIP, igzip(GZIP), setting="LAUTER_THREADS=1"),
        reads("parallel inflate, forced", GZIP, igzip(GZIP), setting="LAUTER_INFLATE=parallel"),
        reads("uncompressed FASTQ", "reads.fq", mash_sketch("reads.fq")),
        Job(
            "20 genomes to a zip",
            "reads",
            "lauter sketch dna genome*.gz -o out.zip",
            [MANYSKETCH, weebill("sketch -g genome*.gz -o out"), mash_sketch("genome*.gz")],
        ),
    ],
    "profile": [
        Job("reads against 20 genomes", "reads", f"lauter profile {GZIP} -d own.zip -o out", PROFILERS),
        Job(
            "reads against 10,000 genomes",
            "reads",
            f"lauter profile {GZIP} -d db.lauter -o out",
            [Peer("sketch and gather", STEPS)],
        ),
    ],
    "deep": [
        Job("sketch to .sig", "deep", f"lauter sketch dna {DEEP} -o out.sig"),
        Job("sketch to .zip", "deep", f"lauter sketch dna {DEEP} -o out.zip"),
        Job("read the .sig back", "deep", "lauter sig describe deep.sig"),
        Job("merge it with itself", "deep", "lauter sig merge deep.sig deep.sig -o out.sig"),
        Job("profile", "deep", f"lauter profile {GZIP} -d genome.fa --scaled 4 -o out"),
    ],
    "shapes": [
        shape("nanopore reads of 20 kb, 300 Mbp", "nanopore.fq"),
        shape("one record of 250 Mbp", "chromosome.fa"),
        shape("the same, num=1000", "chromosome.fa", "k=31,num=1000"),
        shape("a million records with --singleton, 200 Mbp", "--singleton records.fa"),
        shape("10,000 files, 250 Mbp", "--from-file small.txt"),
        shape("ten amplicons, 300 Mbp", "amplicons.fq"),
        shape("poly-A reads at scaled=1, 300 Mbp", "poly-a.fq", "k=31,scaled=1,abund"),
        shape("reads of only N, 300 Mbp", "unknown.fq"),
        beside_sourmash("scaled=1, 5 Mbp", "shapes", sketch("k=31,scaled=1", "bacterium.fa")),
        beside_sourmash("protein, 60 million residues", "shapes", sketch("k=10", "proteins.faa", "protein")),
        beside_sourmash("translate, 20 Mbp", "shapes", sketch("k=10", "coding.fa", "translate")),
    ],
    "gather": [
        *gathers("1,000 genomes", "db-1k", sourmash("gather sample.sig db.zip -o out.csv"), rocksdb=True),
        *gathers("10,000 genomes", "db-10k"),
        *gathers("100,000 genomes", "db-100k"),
        *gathers("a million small genomes", "db-1m"),
        *gathers("complex sample", "db-complex"),
    ],
    "compare": [
        all_pairs("1,000 strains of one species", "strains", 1000),
        all_pairs("3,682 strains of one species", "strains", 3682),
        all_pairs("10,000 mostly unrelated sketches", "unrelated", 10_000),
    ],
    "classify": [
        Job("300 Mbp from 20 genomes", "reads", f"lauter classify {GZIP} -d genome*.gz -o out.tsv", [igzip(GZIP)]),
    ],
    "deplete": [
        Job("save a host of 3 Gbp", "host", "lauter deplete --host host.fa --save-host out.host"),
        Job("24 Mbp against that", "host", "lauter deplete reads.fq --host saved.host -o out.fq"),
    ],
    "study": [
        Job("report of 5,000 samples", "study-5k", REPORT),
        Job("report of 100,000 samples", "study-100k", REPORT),
        Job("dereplicate 10,000 genomes", "db-10k", DEREPLICATE),
        Job("dereplicate 100,000 genomes", "db-100k", DEREPLICATE),
    ],
}
# The jobs that the chart shows.
CHARTED = {
    "sketch/gzip FASTQ",
    "profile/reads against 20 genomes",
    "gather/1,000 genomes: gather from the zip",
}
