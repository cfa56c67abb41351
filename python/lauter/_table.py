"""A result's rows, which need no pandas."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, overload

if TYPE_CHECKING:
    import pandas


class Table:
    """Rows under the columns that the command writes. A number that is unknown is None.

    `table["name"]` is a column as a list, and `table[0]` a row as a dict. Iteration gives the rows.
    """

    def __init__(self, columns: list[str], rows: list[list[Any]]) -> None:
        self.columns = columns
        self._rows = rows

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, column: object) -> bool:
        return column in self.columns

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self.columns, row)) for row in self._rows)

    @overload
    def __getitem__(self, key: str) -> list[Any]: ...
    @overload
    def __getitem__(self, key: int) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, key: slice) -> Table: ...
    def __getitem__(self, key: str | int | slice) -> list[Any] | dict[str, Any] | Table:
        if isinstance(key, slice):
            return Table(self.columns, self._rows[key])
        if not isinstance(key, str):
            return dict(zip(self.columns, self._rows[key]))
        if key not in self.columns:
            raise KeyError(f"{key}; the columns are {', '.join(self.columns)}")
        position = self.columns.index(key)
        return [row[position] for row in self._rows]

    def to_pandas(self) -> pandas.DataFrame:
        """The table as a DataFrame, in which an unknown number is NaN."""
        import pandas

        rows = [[float("nan") if cell is None else cell for cell in row] for row in self._rows]
        return pandas.DataFrame(rows, columns=self.columns)

    def __repr__(self) -> str:
        names = self["name" if "name" in self.columns else self.columns[0]]
        lines = [f"<{type(self).__name__} of {len(self)} rows and {len(self.columns)} columns>", *names[:10]]
        return "\n  ".join(lines + ["..."] * (len(names) > 10))
