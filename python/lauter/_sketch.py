"""Sketches: making, loading, comparing and saving them."""

from __future__ import annotations

import io
import operator
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, Union

from . import _native
from ._warnings import warn

# NumPy is imported where it is needed, since the command must start quickly.
if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray

OnePath = Union[str, "os.PathLike[str]"]
Paths = Union[OnePath, Iterable[OnePath]]
Metric = Literal[
    "jaccard", "containment", "max_containment", "avg_containment", "angular", "cosine", "bray_curtis", "chord"
]
MOLTYPES = ("DNA", "protein", "dayhoff", "hp", "skipm1n3", "skipm2n3")
SAVED_ENDINGS = (".sig", ".sig.gz", ".zip", ".sqldb", ".lauter")


def listed(paths: Paths, what: str) -> list[str]:
    """An empty list is mostly from a pattern that matched nothing."""
    if isinstance(paths, io.IOBase):
        raise TypeError("a path is needed, not an open file")
    given = [paths] if isinstance(paths, (str, bytes, os.PathLike)) else list(paths)
    if not given:
        raise ValueError(f"no {what} are given")
    return [os.fsdecode(path) for path in given]


def anchored(path: str) -> str:
    """Files are read long after they are named, and a notebook may change its folder meanwhile."""
    return os.path.abspath(path) if os.path.exists(path) else path  # noqa: PTH100, PTH110 (pathlib is slow to import)


def count(name: str, number: int) -> int:
    try:
        whole = operator.index(number)
    except TypeError:
        raise TypeError(f"{name} must be an int, not {number!r}") from None
    if whole < 0:
        raise ValueError(f"{name} cannot be negative")
    return whole


def native(sketch: Sketch) -> _native.Signature:
    if not isinstance(sketch, Sketch):
        raise TypeError(f"a lauter.Sketch is needed, not {type(sketch).__name__}; see lauter.sketch and lauter.load")
    return sketch._native


def _params(moltype: str, abundance: bool, **numbers: int | None) -> str:
    if moltype.lower() not in map(str.lower, MOLTYPES):
        raise ValueError(f"`{moltype}` is no moltype; they are {', '.join(MOLTYPES)}")
    given = [f"{key}={count(key, number)}" for key, number in numbers.items() if number is not None]
    return ",".join([moltype.lower(), *given, "abund" if abundance else "noabund"])


def _words(numbers: Iterable[int]) -> bytes:
    """Floats are refused, since they cannot hold a hash."""
    import numpy

    if isinstance(numbers, numpy.ndarray) and numbers.dtype == numpy.uint64:
        return numbers.tobytes()
    whole = [operator.index(number) for number in numbers]
    if whole and not 0 <= min(whole) <= max(whole) < 2**64:
        raise ValueError("hashes and abundances must be from 0 to 2**64 - 1")
    return numpy.array(whole, numpy.uint64).tobytes()


class Sketch:
    """A named sample of the k-mers of some sequences, which never changes. It stands for both sourmash's
    MinHash and its signature. Get one from `sketch`, `load`, `Sketch.from_sequences` or `Sketch.from_hashes`.

    Sketches of different `scaled` are compared at the coarser. Two are equal if their parameters, hashes and
    abundances are, whatever their names.
    """

    __slots__ = ("_abundances", "_hashes", "_native")

    def __init__(self, signature: _native.Signature) -> None:
        if not isinstance(signature, _native.Signature):
            raise TypeError("make a sketch with lauter.sketch, Sketch.from_sequences or Sketch.from_hashes")
        self._native = signature
        self._hashes: bytes | None = None
        self._abundances: bytes | None = None

    @classmethod
    def from_sequences(
        cls,
        sequences: str | bytes | Iterable[str | bytes],
        *,
        ksize: int | None = None,
        scaled: int | None = None,
        num: int | None = None,
        abundance: bool = False,
        moltype: str = "DNA",
        translate: bool = False,
        seed: int = 42,
        u_as_t: bool = False,
        name: str = "",
    ) -> Sketch:
        """Sketches one sequence or many, with the options of `sketch`. No k-mer spans two sequences."""
        if isinstance(sequences, Mapping):
            raise TypeError("give the mapping's values()")
        given = [sequences] if isinstance(sequences, (str, bytes)) else sequences
        letters = [one.encode() if isinstance(one, str) else one for one in given]
        params = _params(moltype, abundance, k=ksize, scaled=scaled, num=num, seed=seed)
        recipe = {"params": params, "translate": translate, "u_as_t": u_as_t, "min_abundance": 1, "threads": 1}
        return cls(_native.sketch_sequences(letters, recipe).labelled(name, ""))

    @classmethod
    def from_hashes(
        cls,
        hashes: Iterable[int] | Mapping[int, int],
        abundances: Iterable[int] | None = None,
        *,
        ksize: int,
        scaled: int | None = None,
        num: int | None = None,
        moltype: str = "DNA",
        seed: int = 42,
        name: str = "",
    ) -> Sketch:
        """A sketch of hashes in any order, or of a mapping to their abundances. Give `scaled` or `num`, as the
        hashes were sampled. Those that it would not keep are dropped, and repeated ones add up.
        """
        # sourmash has 0 for the one that does not apply.
        scaled, num = scaled or None, num or None
        if scaled is None and num is None:
            raise TypeError("give scaled or num, as the hashes were sampled")
        if isinstance(hashes, Mapping):
            if abundances is not None:
                raise TypeError("a mapping has its own abundances")
            abundances = hashes.values()
        words = _words(hashes)
        counts = _words([1]) * (len(words) // 8) if abundances is None else _words(abundances)
        if len(counts) != len(words):
            raise ValueError(f"there are {len(words) // 8} hashes and {len(counts) // 8} abundances")
        params = _params(moltype, abundances is not None, k=ksize, scaled=scaled, num=num, seed=seed)
        return cls(_native.sketch_hashes(params, words, counts).labelled(name, ""))

    @property
    def name(self) -> str:
        """It may be empty."""
        return self._native.labels()[0]

    @property
    def filename(self) -> str:
        """The file that was sketched, if that is known."""
        return self._native.labels()[1]

    @property
    def moltype(self) -> str:
        """DNA, protein, dayhoff, hp, skipm1n3 or skipm2n3."""
        return self._native.params()[0]

    @property
    def ksize(self) -> int:
        """The length of a k-mer, in bases or amino acids."""
        return self._native.params()[1]

    @property
    def scaled(self) -> int | None:
        """One k-mer in this many is kept. None for a sketch with `num`."""
        return self._native.params()[2]

    @property
    def num(self) -> int | None:
        """The number of smallest hashes that are kept. None for a sketch with `scaled`."""
        return self._native.params()[3]

    @property
    def seed(self) -> int:
        """The seed of the hash function."""
        return self._native.params()[4]

    @property
    def hashes(self) -> NDArray[numpy.uint64]:
        """The hashes in ascending order, as a read-only array."""
        import numpy

        self._hashes = self._hashes or self._native.hashes()
        return numpy.frombuffer(self._hashes, numpy.uint64)

    @property
    def abundances(self) -> NDArray[numpy.uint64] | None:
        """How often each hash occurred, as a read-only array. None if that was not counted."""
        import numpy

        self._abundances = self._abundances or self._native.abundances()
        return None if self._abundances is None else numpy.frombuffer(self._abundances, numpy.uint64)

    def md5sum(self) -> str:
        """The digest by which sourmash and lauter know the sketch."""
        return self._native.md5sum()

    def rename(self, name: str) -> Sketch:
        """The same sketch under another name."""
        return Sketch(self._native.labelled(name, self.filename))

    def downsample(self, *, scaled: int | None = None, num: int | None = None) -> Sketch:
        """The sketch that a larger `scaled` or a smaller `num` would have given."""
        return Sketch(self._native.downsample(scaled, num).labelled(*self._native.labels()))

    def flatten(self) -> Sketch:
        """The same hashes without abundances."""
        return Sketch(self._native.intersection(self._native).labelled(*self._native.labels()))

    def difference(self, other: Sketch) -> Sketch:
        """The hashes that `other` lacks, with their abundances and without a name. Also `a - b`."""
        return Sketch(self._native.difference(native(other)))

    def union(self, other: Sketch) -> Sketch:
        """The hashes of either, without a name. Abundances are added if both have them. Also `a | b`."""
        return Sketch(self._native.union(native(other)))

    def intersection(self, other: Sketch) -> Sketch:
        """The hashes that both have, without a name or abundances. Also `a & b`."""
        return Sketch(self._native.intersection(native(other)))

    def similarity(self, other: Sketch, metric: Metric = "angular") -> float:
        """From 0 to 1. As in sourmash, the default weighs abundances if both have them, and else is Jaccard's."""
        return self._native.similarity(native(other), metric)

    def jaccard(self, other: Sketch) -> float:
        """The share of the hashes of either that both have."""
        return self.similarity(other, "jaccard")

    def containment(self, other: Sketch) -> float:
        """The share of this sketch that is in `other`. For a genome in a sample: `genome.containment(sample)`."""
        return self.similarity(other, "containment")

    def ani(self, other: Sketch, metric: Metric = "containment") -> float | None:
        """The identity that Jaccard's index or a containment implies, or None if a sketch is too small to tell.

        It is too low for a genome at low coverage. `Database.profile` allows for that.
        """
        return self._native.ani(native(other), metric)

    contained_by = containment
    __sub__ = difference
    __or__ = union
    __and__ = intersection

    def __len__(self) -> int:
        return len(self._native)

    def __eq__(self, other: object) -> bool:
        return self._native.equals(other._native) if isinstance(other, Sketch) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.md5sum())

    def __repr__(self) -> str:
        sampling = f"scaled={self.scaled}" if self.scaled else f"num={self.num}"
        counted = " with abundances" if self._native.params()[5] else ""
        label = self.name or self.filename
        return f"<Sketch {label!r}: {len(self)} hashes{counted}, {self.moltype}, ksize={self.ksize}, {sampling}>"

    def __reduce__(self) -> tuple[Any, ...]:
        counts = self.abundances
        params = _params(
            self.moltype, counts is not None, k=self.ksize, scaled=self.scaled, num=self.num, seed=self.seed
        )
        counted = None if counts is None else counts.astype("<u8").tobytes()
        return _unpickled, (params, self.hashes.astype("<u8").tobytes(), counted, self.name, self.filename)


def _unpickled(params: str, hashes: bytes, counts: bytes | None, name: str, filename: str) -> Sketch:
    """Stored pickles name this function, so it must stay here and keep its arguments."""
    import numpy

    stored = (hashes, counts or (1).to_bytes(8, "little") * (len(hashes) // 8))
    hashes, counts = (numpy.frombuffer(words, "<u8").astype(numpy.uint64).tobytes() for words in stored)
    return Sketch(_native.sketch_hashes(params, hashes, counts).labelled(name, filename))


def sketch(
    files: Paths,
    *,
    ksize: int | None = None,
    scaled: int | None = None,
    num: int | None = None,
    abundance: bool = False,
    moltype: str = "DNA",
    translate: bool = False,
    seed: int = 42,
    u_as_t: bool = False,
    min_abundance: int = 1,
    name: str = "",
    threads: int | None = None,
) -> Sketch:
    """One sketch of all sequences in FASTA, FASTQ or BAM files, such as a sample's mates.

    DNA has `ksize=31` and `scaled=1000` by default, and other moltypes have sourmash's defaults too. `num` keeps
    a fixed number of hashes instead. A moltype of protein, dayhoff or hp reads amino acids, or with `translate`
    nucleotides in six frames. `min_abundance` drops rarer k-mers. `threads` defaults to all cores.
    """
    paths = listed(files, "files")
    params = _params(moltype, abundance, k=ksize, scaled=scaled, num=num, seed=seed)
    options = {"translate": translate, "u_as_t": u_as_t, "min_abundance": min_abundance, "threads": threads}
    filename = os.fsencode(paths[-1]).decode(errors="replace")
    return Sketch(_native.sketch_files(paths, {"params": params, **options}).labelled(name, filename))


def load(
    files: Paths,
    *,
    ksize: int | None = None,
    moltype: str | None = None,
    name: str | None = None,
    threads: int | None = None,
) -> Iterator[Sketch]:
    """The sketches in signature files, zips, indexes or any other collection, read as they are asked for.

    `ksize` and `moltype` select by those, and `name` by a part of the name.
    """
    paths = listed(files, "files")
    return _sketches(
        _native.Reader([anchored(path) for path in paths], ksize, moltype, name, threads), os.getpid(), paths
    )


def _sketches(reader: _native.Reader, process: int, paths: list[str]) -> Iterator[Sketch]:
    is_empty = True
    while os.getpid() == process:
        signature = reader.read()
        if signature is None:
            if is_empty:
                warn(f"{', '.join(paths[:3])}: there is no sketch, or none as selected")
            return
        is_empty = False
        yield Sketch(signature)
    raise RuntimeError("a load cannot go on in a forked process, which lacks its threads; call load there")


def save(file: OnePath, sketches: Sketch | Iterable[Sketch], *, threads: int | None = None) -> None:
    """Writes a .sig, .sig.gz, .zip, .sqldb or .lauter file, as its name says. On failure an earlier one stays."""
    path = os.fsdecode(file)
    if not path.endswith(SAVED_ENDINGS) or path.endswith(".sbt.zip"):
        raise ValueError(f"{path}: the name must end in one of {', '.join(SAVED_ENDINGS)}, and not in .sbt.zip")
    signatures = [native(one) for one in ([sketches] if isinstance(sketches, Sketch) else sketches)]
    if not signatures:
        raise ValueError(f"{path}: there are no sketches to save")
    _native.save(path, signatures, threads)


def compare(
    sketches: Iterable[Sketch], metric: Metric | None = None, *, ani: bool = False, threads: int | None = None
) -> NDArray[numpy.float64]:
    """The matrix of `lauter compare`, in the order given. A containment is that of the column in the row.

    With `ani`, it holds the identities that the metric implies, and NaN where a sketch is too small to tell. The
    default is then jaccard, and else angular. All pairs are compared at the coarsest `scaled` of any sketch.
    """
    import numpy

    signatures = [native(one) for one in sketches]
    cells = _native.compare(signatures, metric or ("jaccard" if ani else "angular"), ani, threads)
    return numpy.frombuffer(cells).reshape(len(signatures), len(signatures)).copy()
