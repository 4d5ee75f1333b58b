"""A figure's rows, checked and arranged as series along one axis."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal

import pyarrow as pa

from .._database.database import Database
from .._errors import QueryError, suggest
from .._run.figure import Figure

MOST_VALUES = 1_000_000
MOST_SERIES = 1_000
MOST_IN_A_MENU = 10_000
OTHER_QUERIES = ("baseline", "observed", "bands", "notes", "table")  # of a figure, beside its `sql`

Number = int | float | Decimal
Position = Number | str


@dataclass
class Series:
    """Values by their place on the x axis. For an ensemble they are means, and `low` and `high` bound its runs.

    A band of a fan has only its `low` and `high`.
    """

    name: str
    values: dict[Position, Number]
    low: dict[Position, Number] = field(default_factory=dict)
    high: dict[Position, Number] = field(default_factory=dict)
    role: Literal["line", "band", "data"] = "line"

    @property
    def positions(self) -> list[Position]:
        return list(self.values or self.low)


@dataclass
class Plot:
    x_name: str
    x: list[Position]
    series: list[Series]
    measure: str = ""  # where the series are runs: the one series of the figure that they are compared by
    has_baseline: bool = False  # if so, it is the last series

    @cached_property
    def has_categories(self) -> bool:
        return any(isinstance(position, str) for position in self.x)


@dataclass
class Rows:
    """A query's rows, by the name of the series that their first column gives."""

    headings: list[str] = field(default_factory=list)
    by_series: dict[str, list[tuple[object, ...]]] = field(default_factory=dict)


@dataclass
class Card:
    """A figure as the page shows it: its plots, of which the reader sees one at a time, and what went wrong."""

    figure: Figure
    plots: list[Plot] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    sql: str = ""  # where it is not the figure's own text
    # What the figure's other queries give:
    baseline: Plot | None = None
    observed: Plot | None = None
    bands: dict[str, list[Series]] = field(default_factory=dict)  # by the name of their series, the widest first
    notes: Rows = field(default_factory=Rows)
    table: Rows = field(default_factory=Rows)

    @property
    def queries(self) -> str:
        """All of the figure's SQL, for the reader."""
        others = [f"-- {name}\n{sql}" for name in OTHER_QUERIES if (sql := getattr(self.figure, name))]
        return ";\n\n".join([self.sql or self.figure.sql, *others])


def card_of(figure: Figure, database: Database, sql: str = "") -> Card:
    """A figure that cannot be drawn says why, and spoils no other."""
    try:
        return _card(figure, database, sql)
    except (QueryError, pa.ArrowException, OverflowError, ValueError) as error:
        return Card(figure, faults=[str(error)], sql=sql)


def _card(figure: Figure, database: Database, sql: str) -> Card:
    most_series = MOST_IN_A_MENU if figure.menu else MOST_SERIES
    plot = _plot(_queried(sql or figure.sql, database), most_series)
    names = [series.name for series in plot.series]
    if figure.total and names and figure.total not in names:
        raise QueryError(f'its total, "{figure.total}", is not one of its series. {suggest(figure.total, names)}')
    card = Card(figure, [plot] if any(series.values for series in plot.series) else [], sql=sql)
    if figure.baseline:
        card.baseline = _plot(_queried(figure.baseline, database), most_series)
    if figure.observed:
        card.observed = _plot(_queried(figure.observed, database), most_series)
    if figure.bands:
        card.bands = _bands(_queried(figure.bands, database))
    if figure.notes:
        card.notes = _rows(_queried(figure.notes, database), "notes")
    if figure.table:
        card.table = _rows(_queried(figure.table, database), "table")
    return card


def in_order(positions: Iterable[Position]) -> list[Position]:
    """Numbers rise, and categories stay as they came."""
    distinct: list[Any] = list(dict.fromkeys(positions))
    return distinct if any(isinstance(position, str) for position in distinct) else sorted(distinct)


def _queried(sql: str, database: Database) -> pa.Table:
    with database.result(sql) as result:
        table = result.limit(MOST_VALUES + 1).to_arrow_table()
    if table.num_rows > MOST_VALUES:
        raise QueryError(f"it has more than {MOST_VALUES:,} rows. Group them, by year for example.")
    return table


def _bands(table: pa.Table) -> dict[str, list[Series]]:
    if table.num_columns != 5 or not all(_is_text(table.column(place).type) for place in (1, 2)):
        raise QueryError("its bands need five columns: x, the series' name, the band's name, low and high.")
    names = zip(table.column(1).to_pylist(), table.column(2).to_pylist(), strict=True)
    bands: dict[tuple[str, str], Series] = {}
    for key, x, low, high in zip(
        names, _positions(table.column(0)), _numbers(table, 3), _numbers(table, 4), strict=True
    ):
        if x is None or low is None or high is None:
            continue
        if key not in bands:
            bands[key] = Series(str(key[1]), {}, role="band")
        if x in bands[key].low:
            raise QueryError(f'the band "{key[1]}" of "{key[0]}" has more than one row at {table.column_names[0]} {x}.')
        bands[key].low[x], bands[key].high[x] = low, high
    fans: dict[str, list[Series]] = {}
    for (name, _), band in sorted(bands.items(), key=lambda item: -_width(item[1])):
        fans.setdefault(name, []).append(band)
    return fans


def _width(band: Series) -> float:
    return sum(map(float, band.high.values())) - sum(map(float, band.low.values()))


def _rows(table: pa.Table, query: str) -> Rows:
    if table.num_columns < 2 or not _is_text(table.column(0).type):
        raise QueryError(f"the query of its {query} needs the series' name as text, and then at least one column.")
    rows = Rows(table.column_names[1:])
    for name, *cells in zip(*(column.to_pylist() for column in table.columns), strict=True):
        rows.by_series.setdefault(name, []).append(tuple(cells))
    return rows


def _plot(table: pa.Table, most_series: int) -> Plot:
    if table.num_columns < 2:
        raise QueryError("it needs a column for the x axis and at least one of values.")
    x = _positions(table.column(0))
    is_long = table.num_columns == 3 and _is_text(table.column(1).type)
    columns = _long_columns(table, x) if is_long else _wide_columns(table, x)
    positions = in_order(position for position in x if position is not None)
    if len(columns) > most_series or len(columns) * len(positions) > MOST_VALUES:
        raise QueryError(f"its {len(columns):,} series of {len(positions):,} values are too many to draw.")
    x_name = table.column_names[0]
    return Plot(x_name, positions, [_series(name, points, x_name) for name, points in columns.items()])


_Points = list[tuple[Position | None, Number | None]]


def _wide_columns(table: pa.Table, x: list[Position | None]) -> dict[str, _Points]:
    names = table.column_names
    return {names[place]: list(zip(x, _numbers(table, place), strict=True)) for place in range(1, len(names))}


def _long_columns(table: pa.Table, x: list[Position | None]) -> dict[str, _Points]:
    columns: dict[str, _Points] = {}
    for position, name, value in zip(x, table.column(1).to_pylist(), _numbers(table, 2), strict=True):
        columns.setdefault("NULL" if name is None else name, []).append((position, value))
    return columns


def _series(name: str, points: _Points, x_name: str) -> Series:
    seen: dict[Position, Number | None] = {}
    for position, value in points:
        if position in seen:
            raise QueryError(f'"{name}" has more than one row at {x_name} {position}. Group the rows by {x_name}.')
        if position is not None:
            seen[position] = value
    return Series(name, {position: value for position, value in seen.items() if value is not None})


def _positions(column: pa.ChunkedArray) -> list[Position | None]:
    if _is_number(column.type):
        return [_finite(value) for value in column.to_pylist()]
    return [None if value is None else str(value) for value in column.to_pylist()]


def _numbers(table: pa.Table, place: int) -> list[Number | None]:
    if not _is_number(table.column(place).type):
        raise QueryError(f'its column "{table.column_names[place]}" does not hold numbers.')
    return [_finite(value) for value in table.column(place).to_pylist()]


def _finite(value: Number | None) -> Number | None:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _is_number(kind: pa.DataType) -> bool:
    return any(
        test(kind) for test in (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_null)
    )


def _is_text(kind: pa.DataType) -> bool:
    return any(test(kind) for test in (pa.types.is_string, pa.types.is_large_string, pa.types.is_dictionary))
