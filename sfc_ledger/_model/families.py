"""A vector or a matrix of parameters that is read from a labelled table."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .._errors import InputError, suggest
from .._formula.indices import Sets
from .labelled_table import LabelledTable
from .reader import Reader, name_of

Labels = tuple[str, ...]


@dataclass(frozen=True)
class FamilyTable:
    """A matrix, unless one `row` or one `column` is picked."""

    table: LabelledTable
    sets: Sets
    row: str | None = None
    column: str | None = None

    def entries(self) -> Iterator[tuple[Labels, float]]:
        """The figures whose labels are members of some set."""
        table, members = self.table, self.sets.all_members
        rows = [label for label in table.rows if label in members] if self.row is None else [self.row]
        columns = [label for label in table.columns if label in members] if self.column is None else [self.column]
        if not rows:
            raise InputError(table.why_absent(next(iter(members)), None))
        if not columns:
            raise InputError(
                f"no column of {table.name} is headed by a member of a set. "
                f'To read one column as a vector, add column = "NAME". {suggest("", table.columns)}'
            )
        is_matrix_of_one_column = len(table.columns) == 1 and columns[0] in members
        for row, figures in zip(rows, table.figures(rows, columns).tolist(), strict=True):
            for column, figure in zip(columns, figures, strict=True):
                if math.isnan(figure):
                    continue
                if self.row is not None:
                    yield (column,), figure
                    continue
                if self.column is not None:
                    yield (row,), figure
                if self.column is None or is_matrix_of_one_column:
                    yield (row, column), figure

    def why_absent(self, name: str) -> str:
        """A sentence on a name of this family that got no value."""
        labels = self.sets.split(name.partition("[")[2][:-1])
        is_vector = self.row is not None or self.column is not None
        if is_vector and len(labels) == 1:
            return self.table.why_absent(self.row or labels[0], self.column or labels[0])
        if is_vector:
            return f"{self.table.name} gives a vector, which takes one index."
        if len(labels) == 2:
            return self.table.why_absent(*labels)
        return f'{self.table.name} gives a matrix, which takes two indices. For a vector, add column = "NAME".'


def family_table(reader: Reader, written: Any) -> FamilyTable | None:
    """None unless the value is `{ file = ... }`, a DataFrame or a Series with labels."""
    sets = reader.sets
    if isinstance(written, pd.DataFrame) or (isinstance(written, pd.Series) and _has_labels(written, sets)):
        written = {"file": written}
    elif not isinstance(written, Mapping) or "file" not in written or _is_figure_of_member(written["file"], sets):
        return None
    if len(written) > 2 or not set(written) <= {"file", "row", "column"}:
        raise InputError('write { file = "a.csv" }, with either row = "LABEL" or column = "LABEL" to pick a vector.')
    table = reader.table_in(written["file"])
    if "row" in written:
        return FamilyTable(table, sets, row=name_of(written["row"]))
    if "column" in written:
        return FamilyTable(table, sets, column=name_of(written["column"]))
    return FamilyTable(table, sets, column=next(iter(table.columns)) if len(table.columns) == 1 else None)


def _is_figure_of_member(written: object, sets: Sets) -> bool:
    return "file" in sets.all_members and isinstance(written, int | float | Mapping | list)


def _has_labels(series: "pd.Series[float]", sets: Sets) -> bool:
    """Otherwise it is a series through time, which has dates or counts its periods from 0."""
    if isinstance(series.index, pd.PeriodIndex | pd.DatetimeIndex):
        return False
    if list(series.index) != list(range(len(series))):
        return True
    if any(str(label) in sets.all_members for label in series.index):
        raise InputError(
            "the Series is numbered from 0, which may mean periods or members. "
            "Give a list for a series through time, or an index of text for members."
        )
    return False
