"""Writes the table of sourmash's commands and flags, from sourmash's own argument parser.

Needs `pip install -r scripts/requirements.txt`, and sourmash_plugin_branchwater 0.9.15 for the `scripts` commands.
"""

import argparse
from collections.abc import Iterator

import sourmash.cli  # type: ignore[import-untyped]

from data.public import ROOT

TABLE = ROOT / "src/cli/argparse/flags.txt"
LEFT_OUT = {"migrate", "storage", "watch"}


def option(action: argparse.Action) -> str:
    """Its spellings, and `=` if it takes one value. `=#` marks a number, and `=#0` one for which 0 means none."""
    spellings = "|".join(action.option_strings)
    if action.nargs is not None:
        return spellings
    if action.dest in ("scaled", "num_hashes") and action.default == 0:
        return spellings + "=#0"
    is_number = action.type in (int, float) or getattr(action.type, "__name__", "").endswith(("_bounds", "_type"))
    return spellings + ("=#" if is_number else "=")


def lines(parser: argparse.ArgumentParser, words: list[str]) -> Iterator[str]:
    options = [option(action) for action in parser._actions if action.option_strings]
    yield f"{' '.join(words)}: {' '.join(options)}\n"
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            names: dict[argparse.ArgumentParser, list[str]] = {}
            for name, child in action.choices.items():
                if name not in LEFT_OUT:
                    names.setdefault(child, []).append(name)
            for child, aliases in sorted(names.items(), key=lambda item: item[1]):
                yield from lines(child, [*words, "|".join(aliases)])


if __name__ == "__main__":
    TABLE.write_text("".join(lines(sourmash.cli.get_parser(), [])))
