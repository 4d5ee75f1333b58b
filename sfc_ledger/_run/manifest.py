"""The manifest: what a run is, and which files belong to it. Replacing it is what commits."""

import copy
import hashlib
import json
import re
from datetime import date
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BaseModel, Field, StringConstraints, TypeAdapter, ValidationError, ValidationInfo, field_validator

from .._chart.chart import Chart
from .._errors import ChartError, DamagedRunError, InputError, RunError
from .._inputs.dates import Calendar, read_date

FORMAT_VERSION = 2
FORMAT_WITH_CURRENCIES = 3  # only for runs that have them, so that earlier releases still read all others

# The library's own tables, and the types of their columns as `batches.py` names them. Agents also have attributes.
TABLES: dict[str, dict[str, str]] = {
    "journal": {
        "period": "id",
        "kind": "label",
        "agent": "id",
        "counterparty": "id or null",
        "amount": "money",
        "quantity": "money or null",
        "ref": "integer",
    },
    "balances": {"period": "id", "agent": "id", "account": "label", "balance": "money"},
    "totals": {"period": "id", "rank": "id", "sector": "text", "account": "text", "total": "wide_money"},
    "flows": {
        "period": "id",
        "rank": "id",
        "kind": "text",
        "sector": "text",
        "counterparty_sector": "text",
        "amount": "wide_money",
    },
    "agents": {"period": "id", "agent": "id", "sector": "label", "name": "text"},
    "retirements": {"period": "id", "agent": "id", "heir": "id or null"},
    # The next two, and an account's terms, have a row only for what a period changed. It holds until a later one.
    "positions": {
        "period": "id",
        "account": "label",
        "agent": "id",
        "counterparty": "id or null",
        "ref": "integer",
        "amount": "money",
        "quantity": "money",
    },
    "banks": {"period": "id", "account": "label", "agent": "id", "bank": "id or null"},
}
TERM_KEYS = {"period": "id", "agent": "id", "counterparty": "id or null", "ref": "integer"}

# A run with currencies has one more table, and more columns in these. A rate is the worth of one unit in the base.
CURRENCY_COLUMNS: dict[str, dict[str, str]] = {
    "rates": {"period": "id", "currency": "label", "rate": "rate"},
    "journal": {"currency": "label"},
    "balances": {"currency": "label"},
    "totals": {"currency": "text", "rate": "rate"},  # as the rank held it, for the audit to compare
    "flows": {"currency": "text"},
    "agents": {"own_currency": "text"},
    "positions": {"currency": "label"},
    "banks": {"currency": "label"},
}

# What the names of a model's own tables start with:
SERIES = "series/"
STATE = "state/"
TERMS = "terms/"

LISTINGS = "listings"

NAME_PATTERN = r"[a-z][a-z0-9_]{0,62}"
Name = Annotated[str, StringConstraints(pattern=f"^{NAME_PATTERN}$")]
ColumnTypes = dict[str, Literal["integer", "float", "boolean", "text", "null"]]  # "null" until a value fixes one


def format_of(chart: Chart) -> int:
    return FORMAT_WITH_CURRENCIES if chart.currencies else FORMAT_VERSION


def library_columns(table: str, chart: Chart) -> dict[str, str]:
    """Those that every file of a table has. Raises KeyError for a table that no run of this chart has."""
    if table.startswith(SERIES):
        return {"period": "id"}
    if table.startswith(TERMS):
        return TERM_KEYS | ({"currency": "label"} if chart.currencies else {})
    if chart.currencies and table in CURRENCY_COLUMNS:
        return TABLES.get(table, {}) | CURRENCY_COLUMNS[table]
    return dict(TABLES[table])


def terms_table(account: str) -> str:
    """The table of an account's terms. A hash stands for a name that not every file system would take."""
    if re.fullmatch(NAME_PATTERN, account):
        return TERMS + account
    return TERMS + "_" + hashlib.sha256(account.encode()).hexdigest()[:16]


class StoredFile(BaseModel):
    """One rank's rows of one table, for some periods."""

    path: str = Field(pattern=r"^([a-z0-9_]+/){1,2}[A-Za-z0-9_-]+\.parquet$")  # so it cannot leave the folder
    rank: int
    first_period: int
    last_period: int
    rows: int
    bytes: int
    sha256: str

    @property
    def table(self) -> str:
        return self.path.rpartition("/")[0]

    @property
    def is_state(self) -> bool:
        """Whether it holds a model's state, which each commit replaces."""
        return self.path.startswith(STATE)


STORED_FILES = TypeAdapter(list[StoredFile])


class Listing(BaseModel):
    """A part of the list of files, in a file of its own."""

    path: str = Field(pattern=rf"^{LISTINGS}/[0-9a-f]+\.json$")
    sha256: str


class StoredView(BaseModel):
    """A model's own view or audit."""

    sql: str
    by_period: bool = False


class LeakTest(BaseModel):
    """The test of the series that a run was booked from. `sums` counts those tested, and all of them came to zero."""

    sums: int
    precision: str = ""
    notes: list[str] = []


class Declared(NamedTuple):
    """What a model adds to a manifest as it runs. A change makes a new one, so each period keeps its own."""

    attributes: ColumnTypes
    series: dict[str, ColumnTypes]
    views: dict[str, StoredView]
    audits: dict[str, StoredView]
    figures: list[dict[str, Any]]
    terms: dict[str, ColumnTypes]  # by account

    def columns_of(self, table: str, chart: Chart) -> dict[str, str]:
        """Each column's type. Raises KeyError for a table that the run does not have."""
        columns = library_columns(table, chart)
        if table.startswith(TERMS):
            terms_by_table = {terms_table(account): types for account, types in self.terms.items()}
            return {**columns, **terms_by_table[table]}
        if table.startswith(SERIES):
            return {**columns, **self.series[table.removeprefix(SERIES)]}
        if table == "agents":
            return {**columns, **self.attributes}
        return columns


class Manifest(BaseModel):
    """The contents of manifest.json. docs/run-format.md describes each field."""

    format_version: int = FORMAT_VERSION
    versions: dict[str, str] = {}
    finished: bool = False
    periods: int = Field(default=0, ge=0, lt=2**31)
    periods_per_year: int = Field(default=1, ge=1)
    warm_up: int = Field(default=0, ge=0)
    year_starts: list[int] = []  # the first periods of year 2, 3 and so on, where a calendar sets them
    start: str | None = None  # the label of period 0, in a ledger with a calendar
    imported_start: date | None = None  # the day that stands for period 0, in an import of a log with dates
    ranks: int = 1
    has_flows: bool = False  # whether every period has its flows stored, and a total for each stock that a sector holds
    settings: dict[str, Any] = {}
    chart: Chart
    attributes: ColumnTypes = {}
    series: dict[Name, ColumnTypes] = {}
    views: dict[Name, StoredView] = {}
    audits: dict[Name, StoredView] = {}
    figures: list[dict[str, Any]] = []
    leak_test: LeakTest | None = None  # in the run of a solved model
    terms: dict[str, ColumnTypes] = {}
    listings: list[Listing] = []  # only on disk: reading a manifest puts their files before its own
    files: list[StoredFile] = []

    @field_validator("start")
    @classmethod
    def _start_is_a_date(cls, start: str | None, fields: ValidationInfo) -> str | None:
        try:
            return None if start is None else str(read_date(start, fields.data.get("periods_per_year")))
        except InputError as error:
            raise ValueError(str(error).rstrip(".")) from None

    @property
    def calendar(self) -> Calendar | None:
        """The calendar that the ledger was given with `start`."""
        return None if self.start is None else Calendar(read_date(self.start, self.periods_per_year))

    def files_of(self, table: str) -> list[StoredFile]:
        return [file for file in self.files if file.path.startswith(table) and file.table == table]  # quick test first

    def rows_of(self, table: str) -> int:
        return sum(file.rows for file in self.files_of(table))

    def columns_of(self, table: str) -> dict[str, str]:
        return self.declared().columns_of(table, self.chart)

    def declared(self) -> Declared:
        return Declared(*(getattr(self, name) for name in Declared._fields))

    def declare(self, declared: Declared) -> None:
        for name, value in declared._asdict().items():
            setattr(self, name, value)

    def copy_of(self) -> "Manifest":
        """A copy that later commits leave as it is."""
        return self.model_copy(update={"files": list(self.files), "settings": copy.deepcopy(self.settings)})

    def to_json(self) -> bytes:
        unused = {key for key in ("start", "imported_start", "leak_test") if getattr(self, key) is None}
        return self.model_dump_json(indent=1, exclude=unused).encode() + b"\n"


def parse_manifest(data: bytes, place: object) -> Manifest:
    try:
        content = json.loads(data)
        version = content["format_version"]
        if version > FORMAT_WITH_CURRENCIES:
            raise RunError(
                f"{place} is of run format version {version}, and this sfc-ledger reads versions up to "
                f"{FORMAT_WITH_CURRENCIES}. Upgrade sfc-ledger to open it."
            )
        return Manifest.model_validate(content)
    except ValidationError as error:
        fault = error.errors()[0]
        raise DamagedRunError(f"{place} is damaged at {'.'.join(map(str, fault['loc']))}: {fault['msg']}.") from None
    except KeyError:
        raise RunError(f"{place} is not the manifest of a run: it has no format_version.") from None
    except (ValueError, TypeError, RecursionError, ChartError) as error:
        raise DamagedRunError(f"{place} is damaged: {error}") from None
