"""The jobs of the Snakefile. Commands get their arguments as lists, so no name or path meets a shell."""

import csv
import filecmp
import hashlib
import json
import os
import shutil
import subprocess
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

# The workflow's own settings. Any other is an option of `lauter profile`.
SETTINGS = {"samples", "metadata", "databases", "taxonomy", "ksize", "scaled", "each_record", "u_as_t"}
SETTINGS |= {"output", "shards", "work", "lauter", "controls"}
# The options by which the workflow itself cuts a run into jobs.
RESERVED = {"database", "database_id", "database_release", "plan", "sketch_only", "index_only"}
RESERVED |= {"threads", "quiet", "1", "2"}
MADE_FROM = ".made-from"


@dataclass
class Sample:
    name: str
    files: list[str]
    # Changes when a file does. Users' files are not declared as inputs, where a brace would be a wildcard.
    stamp: str | None


@dataclass
class Database:
    path: str
    label: str
    stamp: str | None


def listed(value: object) -> list[str]:
    return [str(item) for item in value] if isinstance(value, list) else [str(value)]


def each(flag: str, values: Iterable[object]) -> list[str]:
    """With `=`, a value that starts with a hyphen is not taken for a flag."""
    return [f"{flag}={value}" for value in values]


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def flags(config: dict[str, Any], keys: Iterable[str]) -> list[str]:
    """The settings among `keys` as options of lauter. One that is true or false is a switch."""
    words = []
    for key in sorted(config.keys() & set(keys)):
        flag = "--database" if key == "databases" else f"--{key.replace('_', '-')}"
        words += [flag] * config[key] if isinstance(config[key], bool) else each(flag, listed(config[key]))
    return words


def write_whole(path: Path, content: bytes) -> None:
    partial = path.with_name(".partial")
    partial.write_bytes(content)
    partial.replace(path)


def copy_if_changed(source: Path, target: Path) -> None:
    """A copy has the time of its source, so a rerun need not even read the files of earlier samples."""
    if not (target.exists() and filecmp.cmp(source, target, shallow=True)):
        partial = Path(shutil.copyfile(source, target.with_name(".partial")))
        state = source.stat()
        os.utime(partial, ns=(state.st_atime_ns, state.st_mtime_ns))
        partial.replace(target)


def read_rows(path: Path) -> list[list[str]]:
    with path.open(newline="", encoding="utf-8") as text:
        return list(csv.reader(text))


def write_rows(path: Path, rows: Iterable[Sequence[object]]) -> Path:
    with path.open("w", newline="", encoding="utf-8") as text:
        csv.writer(text).writerows(rows)
    return path


def write_sheet(path: Path, name: str, files: Iterable[object]) -> Path:
    return write_rows(path, [["sample", "fastq_1"], *([name, file] for file in files)])


@dataclass
class Run:
    config: dict[str, Any]
    # What `lauter profile --plan` printed.
    plan: dict[str, Any]

    @classmethod
    def load(cls, settings: dict[str, Any], is_job: bool) -> Self:
        """Writes nothing, since a dry run gets here too. A job reads the plan that its run has stored."""
        config = {str(key).replace("-", "_"): value for key, value in settings.items()}
        if reserved := config.keys() & RESERVED:
            raise ValueError(f"the workflow sets {sorted(reserved)} itself")
        if config.get("all_genomes"):
            raise ValueError("all_genomes is not offered, since a job sees only the genomes that its sample may have")
        if missing := {"samples", "databases", "output"} - config.keys():
            raise ValueError(f"give {sorted(missing)} with --config or --configfile")
        run = cls(config, {})
        if is_job:
            run.plan = json.loads((run.work / "plan.json").read_bytes())
        else:
            run.plan = run.ask("--plan", *flags(config, config.keys() - {"shards", "work", "lauter"}))
        return run

    def store_plan(self) -> None:
        self.work.mkdir(parents=True, exist_ok=True)
        write_whole(self.work / "plan.json", json.dumps(self.plan).encode())

    @property
    def work(self) -> Path:
        return Path(self.config.get("work", "lauter-work"))

    @property
    def shards(self) -> int:
        """How many to cut each database into. With 0, each database is a shard as it is."""
        return int(self.config.get("shards", 0))

    @cached_property
    def samples(self) -> dict[str, Sample]:
        """By a digest of the name, which is safe in Snakemake's patterns."""
        return {digest(one["name"]): Sample(one["name"], one["files"], one["stamp"]) for one in self.plan["samples"]}

    @cached_property
    def databases(self) -> list[Database]:
        """The index of the genomes in FASTA is labelled as in the output folder, but is made among the work."""
        databases = [Database(**one) for one in self.plan["databases"]]
        for database in databases:
            if database.path == self.plan["genome_index"]:
                database.path = str(self.work / "genomes/genomes.lauter")
        return databases

    @property
    def genomes(self) -> list[str]:
        """The folder of that index, if there is one."""
        return [str(self.work / "genomes")] if self.plan["genome_index"] else []

    @property
    def sampling(self) -> list[str]:
        return [f"--ksize={self.plan['ksize']}", f"--scaled={self.plan['scaled']}", *flags(self.config, ["u_as_t"])]

    @property
    def options(self) -> list[str]:
        return flags(self.config, self.config.keys() - SETTINGS)

    @property
    def thresholds(self) -> list[str]:
        return [f"--threshold-bp={self.plan['threshold_bp']}", *flags(self.config, ["threshold_fraction"])]

    def ask(self, *arguments: str) -> dict[str, Any]:
        command = [self.config.get("lauter", "lauter"), "profile", *arguments]
        plan: dict[str, Any] = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
        return plan

    def lauter(self, threads: int, *arguments: object) -> None:
        command = [self.config.get("lauter", "lauter"), "--quiet", f"--threads={threads}", *arguments]
        subprocess.run([str(argument) for argument in command], check=True)

    def index_genomes(self, output: str, threads: int) -> None:
        sources = flags(
            self.config, ["samples", "databases", "taxonomy", "ksize", "scaled", "each_record", "u_as_t", "host"]
        )
        plan = self.ask("--index-only", f"--threads={threads}", f"--output={output}", *sources)
        Path(output, "database-id").write_text(plan["database_id"])

    def signature(self, sample: str, folder: str) -> Path:
        return Path(folder) / f"{self.samples[sample].name}.sig"

    def sketch(self, sample: str, output: str, threads: int) -> None:
        with TemporaryDirectory() as scratch:
            sheet = write_sheet(Path(scratch, "sheet.csv"), self.samples[sample].name, self.samples[sample].files)
            self.lauter(threads, "profile", "--sketch-only", "--samples", sheet, *self.sampling, "-o", output)

    def manifest(self, database: str, output: str, threads: int) -> None:
        self.lauter(
            threads, "sig", "collect", "--dna", self.sampling[0], "-F", "csv", "--abspath", "-o", output, "--", database
        )

    def shard(self, database: str, manifest: str, number: int, output: str, threads: int) -> None:
        """Shards are consecutive runs of the database, whose order decides ties."""
        version, header, *rows = read_rows(Path(manifest))
        start, end = (len(rows) * edge // self.shards for edge in (number, number + 1))
        if start == end:
            raise ValueError(f"{database} has {len(rows)} sketches, too few for {self.shards} shards")
        with TemporaryDirectory() as scratch:
            part = write_rows(Path(scratch, "part.csv"), [version, header, *rows[start:end]])
            self.lauter(
                threads, "index", "--dna", self.sampling[0], f"--picklist={part}::manifest", "--", output, database
            )

    def prefetch(self, sample: str, sketch: str, shard: str, output: str, threads: int) -> None:
        query = self.signature(sample, sketch)
        self.lauter(threads, "prefetch", *self.thresholds, "--save-matches", output, "--", query, shard)

    def gather(self, sample: str, sketch: str, candidates: list[str], output: str, threads: int) -> None:
        """The candidates of each database are joined into one, since gather treats twins within a database alike."""
        name, count = self.samples[sample].name, self.shards or 1
        with TemporaryDirectory() as scratch:
            lists = []
            labels: dict[str, str] = {}
            for number, database in enumerate(self.databases):
                own = [str(Path(path).resolve()) for path in candidates[number * count : (number + 1) * count]]
                labels |= dict.fromkeys(own, database.label)
                lists.append(Path(scratch, f"{number}.txt"))
                lists[-1].write_text("\n".join(own), encoding="utf-8")
            sheet = write_sheet(Path(scratch, "sheet.csv"), name, [self.signature(sample, sketch)])
            sources = each("--database", lists) + each("--taxonomy", self.plan["taxonomies"])
            whole = self.plan["database_id"] or Path(self.genomes[0], "database-id").read_text()
            sources += each("--database-id", [whole]) + each("--database-release", self.plan["database_releases"])
            self.lauter(threads, "profile", "--samples", sheet, *sources, *self.sampling, *self.options, "-o", output)
        table = Path(output, f"{name}.gather.csv")
        header, *rows = read_rows(table)
        for row in rows:
            row[header.index("filename")] = labels.get(row[header.index("filename")], self.plan["genome_index"])
        write_rows(table, [header, *rows])
        Path(output, MADE_FROM).write_text(self.inputs(sample))

    def inputs(self, sample: str) -> str:
        """Changes when anything does that a sample's profile is made from."""
        files = [self.samples[sample].stamp, self.plan["taxonomies_stamp"], self.databases]
        return digest(repr([self.sampling, self.options, files]))

    def is_current(self, sample: str) -> bool:
        """If a job fails on a rerun, Snakemake keeps what the jobs after it wrote in the run before."""
        folder = self.work / "samples" / sample
        if not all((folder / step / ".snakemake_timestamp").exists() for step in ("sketch", "profile")):
            return False
        made_from = folder / "profile" / MADE_FROM
        return made_from.exists() and made_from.read_text() == self.inputs(sample)

    def publish(self, threads: int = 1) -> None:
        """Copies the finished samples' files to the output folder, and writes the tables and report across them."""
        output, results, failed = Path(str(self.config["output"])), [], []
        output.mkdir(parents=True, exist_ok=True)
        for folder in map(Path, self.genomes):
            for source in folder.glob("genomes.lauter*"):
                copy_if_changed(source, output / source.name)
        for key, sample in self.samples.items():
            folder, mark = self.work / "samples" / key, output / f"{sample.name}.failed.txt"
            if not self.is_current(key):
                failed.append(sample.name)
                if (output / f"{sample.name}.result.json").exists():
                    write_whole(mark, b"a job of the workflow failed\n")
                continue
            for step, endings in [
                ("sketch", "sig sig.evidence sig.json"),
                ("profile", "gather.csv genomes.tsv novel.tsv profile kreport result.json"),
            ]:
                for source in filter(Path.exists, (folder / step / f"{sample.name}.{end}" for end in endings.split())):
                    copy_if_changed(source, output / source.name)
            mark.unlink(missing_ok=True)
            results.append(folder / "profile" / f"{sample.name}.result.json")
        notes = {
            "Databases": [Path(path).name for path in listed(self.config["databases"])],
            "Taxonomy": [Path(path).name for path in listed(self.config.get("taxonomy", []))],
            "Host": [Path(path).name for path in listed(self.config.get("host", []))],
            "Failed samples": failed,
        }
        if results:
            (self.work / "results.txt").write_text("\n".join(map(str, results)), encoding="utf-8")
            words = each("--note", (f"{label}={', '.join(values)}" for label, values in notes.items() if values))
            words += flags(self.config, ["values", "with_novel", "controls", "output"])
            sheet = self.config.get("metadata", self.config["samples"])
            words += each("--samples", [] if Path(sheet).is_dir() else [sheet])
            self.lauter(threads, "report", "--from-file", self.work / "results.txt", *words)
