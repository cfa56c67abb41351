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
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

SETTINGS = {"samples", "databases", "taxonomy", "output", "values", "shards", "ksize", "scaled", "work", "lauter"}
MADE_FROM = ".made-from"


@dataclass
class Sample:
    name: str
    files: list[str]


@dataclass
class Database:
    path: str
    label: str


def listed(value: object) -> list[str]:
    return [str(item) for item in value] if isinstance(value, list) else [str(value)]


def each(flag: str, values: Iterable[object]) -> list[str]:
    """With `=`, a value that starts with a hyphen is not taken for a flag."""
    return [f"{flag}={value}" for value in values]


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def stamp(files: Iterable[str]) -> str:
    """Changes when a file does. Users' files are not declared as inputs, where a brace would be a wildcard."""
    states = [(path, path.exists() and (path.stat().st_size, path.stat().st_mtime)) for path in map(Path, files)]
    return digest(repr(states))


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
    work: Path
    # Keyed by a digest of the name, which is safe in Snakemake's patterns.
    samples: dict[str, Sample]
    databases: list[Database]
    database_id: str
    taxonomies: list[str]
    sampling: list[str]
    threshold_bp: float
    # The number of shards to cut each database into. With 0, each database is a shard as it is.
    shards: int

    @classmethod
    def load(cls, config: dict[str, Any], fresh: bool) -> Self:
        """lauter reads the sheet and the databases once, and jobs on other machines get its plan."""
        if unknown := config.keys() - SETTINGS:
            raise ValueError(f"unknown settings {sorted(unknown)}; there are {sorted(SETTINGS)}")
        if missing := {"samples", "databases", "output"} - config.keys():
            raise ValueError(f"give {sorted(missing)} with --config or --configfile")
        work = Path(config.get("work", "lauter-work"))
        stored = work / "plan.json"
        if fresh:
            flags = {"samples": "samples", "databases": "database", "taxonomy": "taxonomy"}
            command = [config.get("lauter", "lauter"), "profile"]
            for key in sorted(config.keys() & {*flags, "output", "values", "ksize", "scaled"}):
                command += each(f"--{flags.get(key, key)}", listed(config[key]))
            work.mkdir(parents=True, exist_ok=True)
            printed = subprocess.run([*command, "--plan"], stdout=subprocess.PIPE, check=True).stdout
            if json.loads(printed)["genome_index"]:
                printed = subprocess.run([*command, "--index-only"], stdout=subprocess.PIPE, check=True).stdout
            stored.write_bytes(printed)
        plan = json.loads(stored.read_bytes())
        return cls(
            config,
            work,
            {digest(one["name"]): Sample(**one) for one in plan["samples"]},
            [Database(**one) for one in plan["databases"]],
            plan["database_id"],
            plan["taxonomies"],
            [f"--ksize={plan['ksize']}", f"--scaled={plan['scaled']}"],
            plan["threshold_bp"],
            int(config.get("shards", 0)),
        )

    def lauter(self, threads: int, *arguments: object) -> None:
        command = [self.config.get("lauter", "lauter"), "--quiet", f"--threads={threads}", *arguments]
        subprocess.run([str(argument) for argument in command], check=True)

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
        flags = [f"--threshold-bp={self.threshold_bp}", "--save-matches", output]
        self.lauter(threads, "prefetch", *flags, "--", self.signature(sample, sketch), shard)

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
            sources = each("--database", lists) + each("--taxonomy", self.taxonomies)
            sources += each("--database-id", [self.database_id])
            self.lauter(threads, "profile", "--samples", sheet, *sources, *self.sampling, "-o", output)
        table = Path(output, f"{name}.gather.csv")
        header, *rows = read_rows(table)
        for row in rows:
            row[header.index("filename")] = labels[row[header.index("filename")]]
        write_rows(table, [header, *rows])
        Path(output, MADE_FROM).write_text(self.inputs(sample))

    def inputs(self, sample: str) -> str:
        """Changes when anything does that a sample's profile is made from."""
        databases = [database.path for database in self.databases]
        return digest(repr([self.sampling, *map(stamp, (self.samples[sample].files, databases, self.taxonomies))]))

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
        for key, sample in self.samples.items():
            folder = self.work / "samples" / key
            if not self.is_current(key):
                failed.append(sample.name)
                continue
            for step, endings in [
                ("sketch", "sig sig.evidence sig.json"),
                ("profile", "gather.csv genomes.tsv novel.tsv profile kreport result.json"),
            ]:
                for source in filter(Path.exists, (folder / step / f"{sample.name}.{end}" for end in endings.split())):
                    copy_if_changed(source, output / source.name)
            results.append(folder / "profile" / f"{sample.name}.result.json")
        notes = {
            "Databases": listed(self.config["databases"]),
            "Taxonomy": listed(self.config.get("taxonomy", [])),
            "Failed samples": failed,
        }
        if results:
            (self.work / "results.txt").write_text("\n".join(map(str, results)), encoding="utf-8")
            flags = each("--note", (f"{label}={', '.join(values)}" for label, values in notes.items() if values))
            flags += each("--values", listed(self.config.get("values", [])))
            flags += each("--samples", [self.config["samples"]])
            self.lauter(threads, "report", "--from-file", self.work / "results.txt", *flags, f"--output={output}")
