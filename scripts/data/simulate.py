"""Seeded genomes and reads. A sequence is an array of the numbers 0 to 3, for A, C, G and T."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Codes = NDArray[np.uint8]
LETTERS = np.frombuffer(b"ACGT", np.uint8)


def encode(letters: bytes) -> Codes:
    """Letters other than A, C, G and T are left out."""
    known = letters.translate(bytes.maketrans(b"ACGT", bytes(range(4))), bytes(set(range(256)) - set(b"ACGT")))
    return np.frombuffer(known, np.uint8)


def genome(rng: Generator, length: int) -> Codes:
    return rng.integers(0, 4, length, dtype=np.uint8)


def substituted(rng: Generator, codes: Codes, rate: float) -> Codes:
    changed = codes.flatten()
    places = rng.integers(0, changed.size, rng.binomial(changed.size, rate))
    changed[places] ^= rng.integers(1, 4, places.size, dtype=np.uint8)
    return changed.reshape(codes.shape)


def opposite_strand(rows: Codes) -> Codes:
    return np.flip(rows, axis=-1) ^ np.uint8(3)


def fragments(rng: Generator, source: Codes, count: int, length: int) -> Codes:
    """One row for each fragment, from either strand."""
    rows = np.lib.stride_tricks.sliding_window_view(source, length)[rng.integers(0, source.size - length, count)]
    return np.where(rng.random((count, 1)) < 0.5, rows, opposite_strand(rows))


def fasta(name: str, letters: bytes) -> bytes:
    lines = (letters[start : start + 80] for start in range(0, len(letters), 80))
    return b"\n".join([b">" + name.encode(), *lines, b""])


def qualities(rng: Generator, shape: tuple[int, ...], binned: bool) -> Codes:
    """Phred scores that fall along a read, as Illumina's do. NovaSeq bins them into four levels."""
    decay = np.linspace(1.2, 4.0, shape[1], dtype=np.float32)
    scores = (40 - rng.standard_exponential(shape, dtype=np.float32) * decay).clip(2, 40).astype(np.uint8)
    levels = np.repeat(np.array([2, 11, 25, 37], np.uint8), [3, 12, 16, 10])
    return (levels[scores] if binned else scores) + np.uint8(33)


def fastq(rng: Generator, reads: Codes, binned: bool = True) -> bytes:
    def column(text: bytes) -> Codes:
        return np.tile(np.frombuffer(text, np.uint8), (len(reads), 1))

    def digits(numbers: NDArray[np.int64]) -> Codes:
        return (numbers[:, None] // 10 ** np.arange(4, -1, -1) % 10 + ord("0")).astype(np.uint8)

    x, y = digits(rng.integers(0, 32_000, len(reads))), digits(np.arange(len(reads)) * 3)
    header = [column(b"@SIM01:7:FLOWCELL1:2:1101:"), x, column(b":"), y, column(b" 1:N:0:GATCAGAT\n")]
    body = [LETTERS[reads], column(b"\n+\n"), qualities(rng, reads.shape, binned), column(b"\n")]
    return np.hstack(header + body).tobytes()
