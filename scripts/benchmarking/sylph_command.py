"""sylph's two steps as a command that the benchmark can time, since neither crates.io nor PyPI has sylph's own.

pysylph embeds sylph's hashing and model, and dnaio parses the reads while ISA-L inflates them on another thread.
The time includes starting Python and passing each read through it.
"""

import argparse
import importlib
from collections.abc import Iterator
from pathlib import Path

# As lauter's sketches in the benchmark. sylph's default of 200 would give it more work.
RATE = 1000


def sequences(path: Path) -> Iterator[str]:
    with importlib.import_module("dnaio").open(path, open_threads=1) as records:
        yield from (record.sequence for record in records)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step", choices=["genomes", "reads", "profile"], help="what to sketch, or to profile reads")
    parser.add_argument("files", nargs="+", type=Path, help="for `profile`, the reads and then the sketched genomes")
    parser.add_argument("-o", "--output", type=Path, required=True)
    args = parser.parse_args()
    pysylph = importlib.import_module("pysylph")
    sketcher = pysylph.Sketcher(c=RATE)
    if args.step == "genomes":
        genomes = (sketcher.sketch_genome(path.name, sequences(path)) for path in args.files)
        pysylph.Database(genomes).dump(str(args.output))
        return
    sample = sketcher.sketch_single("sample", sequences(args.files[0]))
    if args.step == "reads":
        sample.dump(str(args.output))
        return
    found = pysylph.Profiler(pysylph.Database.load(str(args.files[1])), estimate_unknown=True).profile(sample)
    args.output.write_text("".join(f"{one.genome_sketch.name}\t{one.sequence_abundance}\n" for one in found))


if __name__ == "__main__":
    main()
