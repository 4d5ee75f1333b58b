"""The matrices and the payments of every period, for the page's picker to choose from and add up exactly."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from .._chart.currencies import exchange_rate_kinds
from .._chart.legs import with_reserved
from .._database.database import Database
from .._run.manifest import Manifest
from .._statements.between_agents import FINAL_USES
from .._statements.layouts import EXTERNAL_ACCOUNTS
from .party_matrices import exposures_source, input_output_source
from .standard import has_foreigners

MOST_CELLS = 150_000  # in all periods together. Beyond it, the picker moves by several periods at a time

Label = tuple[str, ...]


class Layout(NamedTuple):
    view: str
    title: str
    caption: str
    lines: tuple[str, ...]
    columns: tuple[str, ...] = ("sector",)
    is_stock: bool = False
    condition: str = ""
    source: str | None = None  # a view or a subquery to read, where there is no view of that name
    has_line_totals: bool = True

    @property
    def sql(self) -> str:
        """For the periods that the picker fills in."""
        keys = ", ".join(self.lines + self.columns)
        during = "period = {last}" if self.is_stock else "period between {first} and {last}"
        return (
            f"select {keys}, sum(amount) as amount\nfrom {self.source or self.view}\n"
            f"where {during}{self.condition}\ngroup by {keys}\norder by {keys}"
        )


PAYMENTS = Layout(
    "who_to_whom",
    "Who pays whom",
    "From the payer, through the kind of payment, to the payee. Loans and other swaps are left out.",
    ("payer", "kind", "payee"),
    (),
    condition=" and not is_swap",
)
LAYOUTS = (
    PAYMENTS,
    Layout(
        "balance_sheet_matrix",
        "Balance-sheet matrix",
        "Assets are positive, liabilities and net worth negative. Each sector and each financial line sums to zero.",
        ("line",),
        is_stock=True,
    ),
    Layout(
        "transactions_flow_matrix",
        "Transactions-flow matrix",
        "Sources of funds are positive and uses negative. Every line and every column sums to zero.",
        ("line",),
        ("sector", "side"),
    ),
    Layout(
        "revaluation_matrix",
        "Revaluation matrix",
        "Holding gains, defaults, opening balances and other changes in stocks. Gains are positive.",
        ("line", "kind"),
    ),
)
EXPOSURES = Layout(
    "exposures",
    "Who owes whom",
    "What the debtors of each line owe the creditors of each column.",
    ("account", "debtor"),
    ("creditor",),
    is_stock=True,
)
INPUT_OUTPUT = Layout(
    "input_output",
    "Input-output table",
    "What each line sells to each column. A producer's line and its column both sum to its output.",
    ("part", "seller"),
    ("purpose", "buyer"),
)
EXTERNAL = (
    Layout(
        "balance_of_payments",
        "Balance of payments",
        "Receipts from the rest of the world, lending to it and gains are positive. The current and the financial "
        "account have the same sum.",
        ("line",),
        ("account",),
        condition=" and account <> 'position'",
        has_line_totals=False,
    ),
    Layout(
        "net_foreign_position",
        "Net foreign position",
        "Claims on the rest of the world less debts to it. It changes by the financial account and the other changes.",
        ("line",),
        ("account",),
        is_stock=True,
        condition=" and account = 'position'",
        source="balance_of_payments",
        has_line_totals=False,
    ),
)


class Year(NamedTuple):
    number: int
    first_period: int
    last_period: int


class Cell(NamedTuple):
    step: int
    line: int
    column: int
    units: int


@dataclass
class Matrix:
    layout: Layout
    lines: list[Label]
    columns: list[Label]
    cells: list[Cell]
    sql: str  # the layout's, as it must be written for this run


@dataclass
class Matrices:
    periods_per_step: int
    sectors: list[str]  # those that have agents
    payments: Matrix
    tables: list[Matrix]
    years: list[Year]  # none if the picker cannot offer them
    decimals: int  # of the cells' units

    @property
    def layouts(self) -> list[Layout]:
        return [matrix.layout for matrix in (self.payments, *self.tables)]


def read_matrices(database: Database, manifest: Manifest, decimals: int) -> Matrices:
    counts = " + ".join(f"(select count(*) from {layout.view})" for layout in LAYOUTS)
    ((cells,),) = database.rows(f"select {counts}")
    step = min(max(1, -(-cells // MOST_CELLS)), manifest.periods)
    payments, *tables = (_matrix(database, manifest, layout, step, decimals) for layout in LAYOUTS)
    if has_foreigners(database):
        tables += [_matrix(database, manifest, layout, step, decimals) for layout in EXTERNAL]
    for layout, source_of in ((EXPOSURES, exposures_source), (INPUT_OUTPUT, input_output_source)):
        if source := source_of(database, manifest):
            tables.append(_matrix(database, manifest, layout._replace(source=source), step, decimals))
    peopled = {sector for (sector,) in database.rows("select distinct sector from agents")}
    sectors = [name for name in manifest.chart.sectors if name in peopled]
    return Matrices(step, sectors, payments, tables, _years(database, manifest, step), decimals)


def _years(database: Database, manifest: Manifest, step: int) -> list[Year]:
    """Those of `yearly_accounts`, if each is made of several whole steps."""
    rows = database.rows("select year, min(period), max(period) from periods where year is not null group by year")
    years = sorted(Year(*row) for row in rows)
    fit_the_steps = manifest.periods_per_year > step and all(year.first_period % step == 0 for year in years)
    return years if fit_the_steps else []


def _matrix(database: Database, manifest: Manifest, layout: Layout, step: int, decimals: int) -> Matrix:
    last = manifest.periods - 1
    keys = ", ".join(f"coalesce({key}, 'unknown')" for key in layout.lines + layout.columns)
    closing = f" and (period % {step} = {step - 1} or period = {last})" if layout.is_stock else ""
    rows = database.rows(
        f"select period // {step}, {keys}, sum(amount) from {layout.source or layout.view} "
        f"where period between 0 and {last}{closing}{layout.condition} "
        "group by all having sum(amount) <> 0 order by all",
    )
    split, order = 1 + len(layout.lines), _chart_order(manifest, layout)
    lines = _numbered((row[1:split] for row in rows), [order[key] for key in layout.lines])
    columns = _numbered((row[split:-1] for row in rows), [order[key] for key in layout.columns])
    cells = [Cell(row[0], lines[row[1:split]], columns[row[split:-1]], _units(row[-1], decimals)) for row in rows]
    return Matrix(layout, list(lines), list(columns), cells, database.catalog.on_builtins(layout.sql))


def _units(amount: Decimal, decimals: int) -> int:
    numerator, denominator = amount.as_integer_ratio()
    return int(numerator * 10**decimals // denominator)


def _chart_order(manifest: Manifest, layout: Layout) -> dict[str, Sequence[str]]:
    chart = manifest.chart
    accounts, kinds = with_reserved(chart.accounts, chart.kinds, chart.currencies)
    financial = [name for name, account in accounts.items() if account.type == "financial"]
    if layout in EXTERNAL:
        return {"line": [*kinds, *financial], "account": EXTERNAL_ACCOUNTS}
    is_flows = layout.view == "transactions_flow_matrix"
    return dict.fromkeys(("sector", "payer", "payee", "debtor", "creditor", "seller"), chart.sectors) | {
        "account": list(accounts),
        "part": ("", "imports", "value_added"),
        "purpose": ("intermediate", "final_uses"),
        "buyer": [*chart.sectors, *FINAL_USES],
        "kind": [*kinds, *exchange_rate_kinds(accounts)],
        "side": ("current", "capital"),
        "line": [*kinds, "saving", *financial] if is_flows else [*accounts, "net_worth"],
    }


def _numbered(labels: Iterable[Label], orders: list[Sequence[str]]) -> dict[Label, int]:
    """In the chart's order. A name that the chart lacks, such as an agent's, comes last."""
    places = [{name: place for place, name in enumerate(order)} for order in orders]

    def rank(label: Label) -> list[tuple[int, str]]:
        return [(known.get(name, len(known)), name) for name, known in zip(label, places, strict=True)]

    return {label: number for number, label in enumerate(sorted(set(labels), key=rank))}
