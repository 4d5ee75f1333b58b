"""The base relations that the views stand on, described for any SQL database."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from .._chart.legs import legs_of, with_reserved
from .._chart.parts import debit_sign, overdrawers_of, sectors_of, sides_of
from .._errors import UnknownNameError, suggest
from .._run.arrow_tables import to_arrow
from .._run.batches import RecordBatch
from .._run.manifest import SERIES, TABLES, Manifest, terms_table
from .catalog import Catalog, terms_relation
from .lens import Lens
from .run_dates import RunDates, dates_of

_SQL_TYPES = {
    "id": "integer",
    "integer": "bigint",
    "float": "double precision",
    "boolean": "boolean",
    "label": "text",
    "text": "text",
    "null": "text",
    "money": "decimal(18, {decimals})",
    "wide_money": "decimal(38, {decimals})",
    "rate": "decimal(18, 12)",
}


class StoredRelation(NamedTuple):
    """Some columns of a table of Parquet files, with their SQL types."""

    table: str
    columns: dict[str, str]
    may_grow: bool  # a model may add columns as it goes, so its files can differ


def quote_name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def quote_text(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def attribute_type(manifest: Manifest, attribute: str) -> str:
    """The type of a column of `agents`, as the manifest names types. An unknown one is refused."""
    known: dict[str, str] = {"sector": "text", "agent": "integer", "name": "text", **manifest.attributes}
    if manifest.chart.currencies:
        known["own_currency"] = "text"
    if not isinstance(attribute, str) or attribute not in known:
        raise UnknownNameError(f'the agents have no attribute "{attribute}". {suggest(str(attribute), known)}')
    return known[attribute]


def agent_columns(manifest: Manifest) -> list[str]:
    own_currency = ["own_currency"] if manifest.chart.currencies else []
    return ["agent", "sector", "name", *own_currency, *manifest.attributes]


def stored_relations(manifest: Manifest, catalog: Catalog) -> dict[str, StoredRelation]:
    """What is read from the run's files, by its name in the catalog."""

    def relation(table: str, names: list[str] | None = None, may_grow: bool = False) -> StoredRelation:
        types = manifest.columns_of(table)
        decimals = manifest.chart.decimals
        columns = {n: _SQL_TYPES[types[n].removesuffix(" or null")].format(decimals=decimals) for n in names or types}
        return StoredRelation(table, columns, may_grow)

    builtin = {
        **{f"stored_{table}": relation(table) for table in TABLES},
        **{terms_relation(account): relation(terms_table(account), may_grow=True) for account in manifest.terms},
        "stored_agents": relation("agents", agent_columns(manifest), may_grow=True),
        "stored_entries": relation("agents", ["agent", "period"]),
    }
    if manifest.chart.currencies:
        builtin["stored_rates"] = relation("rates")
    series = {name: relation(SERIES + name, may_grow=True) for name in manifest.series}
    return series | {catalog.name_of(name): one for name, one in builtin.items()}


def manifest_relations(manifest: Manifest, catalog: Catalog, reading: Lens) -> dict[str, Callable[[], Any]]:
    """What makes the chart, the calendar and a reading's own rows as Arrow tables, by their names in the catalog."""
    chart = manifest.chart
    accounts, kinds = with_reserved(chart.accounts, chart.kinds, chart.currencies)
    builtin = {
        "periods": lambda: _periods(manifest),
        "chart_sectors": lambda: _table(
            {"sector": str, "position": int, "is_foreign": bool},
            [(name, place, name in chart.foreign) for place, name in enumerate(chart.sectors)],
        ),
        "chart_accounts": lambda: _table(
            {"account": str, "position": int, "type": str, "role": str, "sign": int},
            [(name, place, one.type, one.role, debit_sign(one)) for place, (name, one) in enumerate(accounts.items())],
        ),
        "chart_kinds": lambda: _table(
            {"kind": str, "position": int, "has_counterparty": bool},
            [(name, place, kind.counterparty is not None) for place, (name, kind) in enumerate(kinds.items())],
        ),
        "chart_legs": lambda: _table(
            {"kind": str, "party": str, "account": str, "sign": int, "other_change": bool},
            [(name, *leg) for name, kind in kinds.items() for leg in legs_of(kind, accounts)],
        ),
        "chart_sides": lambda: _table(
            {"kind": str, "party": str, "sector": str},
            [
                (name, party, sector)
                for name, kind in kinds.items()
                for party, side in sides_of(kind).items()
                for sector in dict.fromkeys(sectors_of(side, chart.sectors))
            ],
        ),
        "chart_overdrafts": lambda: _table(
            {"account": str, "sector": str},
            [(name, sector) for name, one in accounts.items() for sector in overdrawers_of(one, chart.sectors)],
        ),
        "chart_claims": lambda: _table(
            {"account": str, "agent_is": str, "cleared_by": str},
            [
                (name, one.positions, one.cleared_by)
                for name, one in accounts.items()
                if one.positions or one.cleared_by
            ],
        ),
    }
    if chart.currencies:
        listed = [(name, place) for place, name in enumerate(chart.currencies)]
        builtin["chart_currencies"] = lambda: _table({"currency": str, "position": int}, listed)
    if dates := dates_of(manifest):
        builtin["dates"] = lambda: _dates(dates, manifest.periods)
    builtin |= {name: table.make for name, table in reading.tables().items()}
    return {catalog.name_of(name): make for name, make in builtin.items()}


def _periods(manifest: Manifest) -> Any:
    warm_up, counted = np.split(np.arange(manifest.periods), [manifest.warm_up])
    years = _years(counted, manifest)
    pieces = [
        RecordBatch(len(warm_up), {"period": warm_up}),
        RecordBatch(len(counted), {"period": counted, "year": years}),
    ]
    return to_arrow(pieces, {"period": "id", "year": "id or null"})


def _years(periods: NDArray[np.int64], manifest: Manifest) -> NDArray[np.int64]:
    """The calendar's in a ledger with `start`. Other runs count them from 1, after the warm-up."""
    if calendar := manifest.calendar:
        return (calendar.origin.number + periods) // calendar.per_year
    starts = np.array([manifest.warm_up, *manifest.year_starts])
    listed_years = np.searchsorted(starts, periods, "right")
    further_years = np.maximum(periods - starts[-1], 0) // manifest.periods_per_year
    return np.asarray(listed_years + further_years)


def _dates(dates: RunDates, count: int) -> Any:
    table = _table({"period": int, "label": str}, [(period, dates.label(period)) for period in range(count)])
    days = pa.py_buffer(dates.days(count).astype(np.int32))
    return table.add_column(1, "date", pa.Array.from_buffers(pa.date32(), count, [None, days]))


def _table(columns: dict[str, type], rows: list[tuple[Any, ...]]) -> Any:
    types = {str: "text", int: "id", bool: "boolean"}
    values = dict(zip(columns, np.array(rows, object).reshape(-1, len(columns)).T, strict=True))
    return to_arrow([RecordBatch(len(rows), values)], {name: types[kind] for name, kind in columns.items()})
