"""A CSV file of the model's, and refusals that name its first bad line."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

import sfc_ledger as sfc

from ..arrays import Mask


class InputTable:
    def __init__(
        self,
        path: str,
        columns: Mapping[str, type],
        csv_format: "sfc.CsvFormat | None",
        *,
        optional: Sequence[str] = (),
        by_position: bool = False,
    ) -> None:
        frame = sfc.read_csv(path, columns, optional=optional, by_position=by_position, format=csv_format)
        if frame.empty:
            raise sfc.InputError(f"{path} has no rows.")
        self.path = path
        self.lines = frame.index.to_numpy()
        self.columns: dict[str, NDArray[Any]] = {
            name: frame[name].to_numpy(np.int64 if kind is int else np.float64)
            for name, kind in columns.items()
            if name in frame
        }

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self.columns[column]

    def fingerprint(self) -> str:
        """A hash of the values, whatever the file's name or spelling."""
        return hashlib.sha256(b"".join(column.tobytes() for column in self.columns.values())).hexdigest()

    def require(self, column: str, good: Mask, rule: str) -> None:
        bad = np.flatnonzero(~good)
        if len(bad):
            more = f" {len(bad) - 1:,} more of the {len(good):,} rows fail too." if len(bad) > 1 else ""
            raise sfc.InputError(
                f"{self.path}, line {self.lines[bad[0]]}: {column} must be {rule}, but is {self[column][bad[0]]}.{more}"
            )

    def require_between(self, column: str, low: float, high: float) -> None:
        self.require(column, (self[column] >= low) & (self[column] <= high), f"from {low:,} to {high:,}")

    def require_unique(self, keys: NDArray[Any], *columns: str) -> None:
        """`keys` stand for the values of `columns`."""
        order = np.argsort(keys, kind="stable")
        repeats = np.flatnonzero(np.diff(keys[order]) == 0)
        if len(repeats):
            first, second = order[repeats[0] : repeats[0] + 2]
            row = ", ".join(f"{column} {self[column][first]}" for column in columns)
            raise sfc.InputError(
                f"{self.path}, line {self.lines[second]}: the row for {row} is repeated from line {self.lines[first]}."
            )
