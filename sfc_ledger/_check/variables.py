"""A model's variables and the labels of its periods, from a CSV file or a DataFrame."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._errors import InputError
from .._inputs.bad_rows import quoted
from .._inputs.csv_format import CsvFormat
from .._inputs.csv_table import CsvTable
from .._inputs.headings import locate_columns
from .figures import Floats

_CLOCKS = ("period", "time", "date", "year", "quarter", "month", "step", "tick")


@dataclass(frozen=True)
class Variables:
    periods: list[int | str]
    values: dict[str, Floats]


def from_file(path: str | os.PathLike[str], names: Sequence[str], format: CsvFormat | None) -> Variables:
    columns: dict[str, type] = dict.fromkeys(_CLOCKS, str) | dict.fromkeys(names, float)
    table = CsvTable(path, columns, optional=set(_CLOCKS) - set(names), case_matters=True, format=format)
    pieces = {name: [np.empty(0)] for name in names}
    clocks: dict[str, list[object]] = {clock: [] for clock in _CLOCKS if clock in table.columns}
    lines: list[int] = []
    for rows in table:
        lines += rows.lines.tolist()
        for name in names:
            pieces[name].append(table.floats(rows, name, gaps=True))
        for clock, labels in clocks.items():
            labels += rows.cells[clock].to_pylist()
    periods = _periods(clocks, range(len(lines)), f"{path}, line", lines)
    return Variables(periods, {name: _finite(np.concatenate(pieces[name])) for name in names})


def from_frame(frame: pd.DataFrame, names: Sequence[str]) -> Variables:
    headings = [str(heading) for heading in frame.columns]
    wanted = dict.fromkeys([*_CLOCKS, *names])
    positions = locate_columns("series", headings, wanted, set(_CLOCKS) - set(names), case_matters=True)
    clocks = {clock: frame.iloc[:, positions[clock]].tolist() for clock in _CLOCKS if clock in positions}
    if "period" not in clocks and frame.index.name == "period":
        clocks["period"] = frame.index.tolist()
    periods = _periods(clocks, frame.index.tolist(), "series, row", range(len(frame)))
    return Variables(periods, {name: _floats(frame.iloc[:, positions[name]], name) for name in names})


def _floats(column: "pd.Series[float]", name: str) -> Floats:
    try:
        if column.dtype.kind in "mMc":
            raise TypeError(f"its type is {column.dtype}")
        return _finite(np.asarray(column.to_numpy(dtype=np.float64, na_value=np.nan), np.float64))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"series: the column {quoted(name)} does not hold numbers: {error}.") from None


def _finite(values: Floats) -> Floats:
    """An infinity becomes NaN, which no division can make vanish."""
    return np.where(np.isfinite(values), values, np.nan)


def _periods(
    clocks: Mapping[str, Sequence[object]], fallback: Sequence[object], place: str, rows: Sequence[int]
) -> list[int | str]:
    """The `period` column, or else the first other clock that tells the rows apart, or else `fallback`."""
    if "period" not in clocks:
        distinct = (labels for labels in clocks.values() if len(set(labels)) == len(labels))
        return [_label(label) for label in next(distinct, fallback)]
    periods = [_label(label) for label in clocks["period"]]
    for row, before, period in zip(rows[1:], periods, periods[1:], strict=False):
        if isinstance(before, int) and isinstance(period, int) and period <= before:
            raise InputError(
                f"{place} {row}: period {period} follows period {before}. "
                "Give one run of the model, with one row for each period, oldest first."
            )
    return periods


def _label(period: object) -> int | str:
    text = str(period).removesuffix(".0").removesuffix(",0")
    return int(text) if text.removeprefix("-").isdecimal() and len(text) < 19 else str(period)
