"""The views' rows, laid out as statements. Every figure comes from SQL; here it is only placed, and totalled."""

from collections.abc import Iterable, Sequence
from decimal import Decimal, localcontext
from functools import cached_property
from numbers import Integral
from typing import Any

import pandas as pd

from .._chart.currencies import exchange_rate_kinds
from .._chart.legs import with_reserved
from .._chart.parts import STOCK_TYPES
from .._database.database import Database
from .._database.reading import Reading
from .._database.relations import attribute_type, quote_name
from .._database.run_dates import RunDates, dates_of
from .._errors import InputError, UnknownNameError, suggest
from .._run.manifest import Manifest
from .statement import TOTAL, Statement, titled

Row = Any  # a tuple, as DuckDB gives it
EXTERNAL_ACCOUNTS = ["current", "financial", "other_changes", "position"]
GDP_ITEMS = [
    "consumption",
    "government_consumption",
    "investment",
    "inventory_change",
    "net_exports",
    "final_uses",
    "output",
    "intermediate",
    "value_added",
    "wages",
    "production_taxes",
    "operating_surplus",
    "depreciation",
]


class Layouts:
    """The statements of one run, for the periods from `first` to `last`. `manifest` is as the reading shows it."""

    def __init__(
        self, database: Database, manifest: Manifest, reading: Reading, first: int, last: int, exact: bool
    ) -> None:
        self._database, self._manifest, self._reading = database, manifest, reading
        self._first, self._last, self._exact = first, last, exact
        self._accounts, self._kinds = with_reserved(
            manifest.chart.accounts, manifest.chart.kinds, manifest.chart.currencies
        )
        self._stocks = self._of_type(*STOCK_TYPES)
        self._decimals = reading.decimals(manifest.chart)
        self._zero = Decimal(0).scaleb(-self._decimals)
        self._during = f"period between {first} and {last}"
        self._span = _in_words(first, last, dates_of(manifest))
        self._end = f"end of {_in_words(last, last, dates_of(manifest))}"

    @cached_property
    def _sectors(self) -> list[str]:
        peopled = {sector for (sector,) in self._rows("select distinct sector from agents")}
        return [sector for sector in self._manifest.chart.sectors if sector in peopled]

    def _of_type(self, *types: str) -> list[str]:
        return [name for name, account in self._accounts.items() if account.type in types]

    def _rows(self, query: str, *parameters: Any) -> list[Row]:
        return self._database.rows(query, *parameters)

    def _frame(self, query: str) -> pd.DataFrame:
        with self._database.result(self._database.catalog.on_builtins(query)) as result:
            frame: pd.DataFrame = result.to_arrow_table().to_pandas()
        return frame

    def _titled(self, frame: pd.DataFrame, title: str, zeros: bool = False) -> Statement:
        return titled(frame, title + self._reading.in_titles, self._decimals, self._exact, zeros)

    def _accounts_title(self, title: str) -> str:
        has_roles = any(account.role for account in self._accounts.values())
        return title if has_roles else f"{title} (all 0, since no account in the chart has a role)"

    def _sum(self, values: Iterable[Decimal]) -> Decimal:
        with localcontext(prec=60):
            return sum(values, self._zero)

    def _matrix(
        self, cells: dict[Row, Decimal], lines: Sequence[Any], columns: Sequence[Any], names: Row
    ) -> pd.DataFrame:
        """The lines that have cells, with a total for each line and each column."""
        used = {line for line, _ in cells}
        lines = [line for line in lines if line in used]
        body = [[cells.get((line, column), self._zero) for column in columns] for line in lines]
        body.append([self._sum(row[place] for row in body) for place in range(len(columns))])
        body = [[*row, self._sum(row)] for row in body]
        return pd.DataFrame(body, _with_total(lines, names[0]), _with_total(columns, names[1]), dtype=object)

    def balance_sheet_matrix(self) -> Statement:
        rows = self._rows(f"select line, sector, amount from balance_sheet_matrix where period = {self._last}")
        cells = {(line, sector): amount for line, sector, amount in rows}
        frame = self._matrix(cells, [*self._stocks, "net_worth"], self._sectors, (None, None))
        return self._titled(frame, f"Balance-sheet matrix, {self._end}")

    def transactions_flow_matrix(self) -> Statement:
        rows = self._rows(
            f"select line, sector, side, sum(amount) from transactions_flow_matrix where {self._during} group by all"
        )
        cells = {(line, (sector, side)): amount for line, sector, side, amount in rows if amount}
        columns = [(sector, side) for sector in self._sectors for side in ("current", "capital")]
        used = {column for _, column in cells}
        lines = [*self._kinds, "saving", *self._of_type("financial")]
        frame = self._matrix(cells, lines, [column for column in columns if column in used], (None, [None, None]))
        return self._titled(frame, f"Transactions-flow matrix, {self._span}")

    def revaluation_matrix(self) -> Statement:
        rows = self._rows(
            f"select line, kind, sector, sum(amount) from revaluation_matrix where {self._during} group by all"
        )
        cells = {((line, kind), sector): amount for line, kind, sector, amount in rows}
        kinds = [*self._kinds, *exchange_rate_kinds(self._accounts)]
        lines = sorted(
            {line for line, _ in cells}, key=lambda line: (self._stocks.index(line[0]), kinds.index(line[1]))
        )
        frame = self._matrix(cells, lines, self._sectors, ([None, None], None))
        return self._titled(frame, f"Revaluations and other changes, {self._span}")

    def who_to_whom(self) -> Statement:
        rows = self._rows(
            f"select payer, payee, sum(amount) from who_to_whom where {self._during} and not is_swap group by all"
        )
        cells = {(payer, payee): amount for payer, payee, amount in rows}
        frame = self._matrix(cells, self._sectors, self._sectors, ("payer", "payee"))
        return self._titled(frame, f"Payments between sectors, {self._span}")

    def stock_flow(self) -> Statement:
        rows = self._rows(
            f"""select sector, account, sum(opening * (period = {self._first})::integer), sum(transactions),
                       sum(other_changes), sum(closing * (period = {self._last})::integer)
                from stock_flow where {self._during} group by all"""
        )
        rows = [row for row in rows if any(row[2:])]
        rows.sort(key=lambda row: (self._sectors.index(row[0]), self._stocks.index(row[1])))
        columns = ["sector", "account", "opening", "transactions", "other_changes", "closing"]
        frame = pd.DataFrame(rows, columns=columns).set_index(columns[:2])
        return self._titled(frame, f"Stocks and flows, {self._span}")

    def balance_of_payments(self) -> Statement:
        if not self._manifest.chart.foreign:
            raise InputError(
                "the chart has no foreign sector, so the run has no balance of payments. A part of it has one: choose "
                'that by an attribute, as in books.region(country="DE") or --region country=DE.'
            )
        rows = self._rows(
            f"""select account, line, sum(amount) from balance_of_payments
                where {self._during} and (account <> 'position' or period = {self._last})
                group by all having sum(amount) <> 0"""
        )
        lines = [*self._kinds, *self._of_type("financial")]
        rows.sort(key=lambda row: (EXTERNAL_ACCOUNTS.index(row[0]), lines.index(row[1])))
        frame = pd.DataFrame(rows, columns=["account", "line", "amount"]).set_index(["account", "line"])
        return self._titled(frame, f"Balance of payments, {self._span}")

    def by_period(self, view: str, title: str) -> Statement:
        frame = self._frame(f"select * from {view} where {self._during} order by period")
        statement = self._titled(frame.set_index("period"), self._accounts_title(title), zeros=True)
        if self._manifest.start:
            statement.attrs["start"] = self._manifest.start
        return statement

    def yearly_accounts(self) -> Statement:
        frame = self._frame("select * from yearly_accounts order by year")
        return self._titled(frame.set_index("year"), self._accounts_title("National accounts by year"), zeros=True)

    def _require_attribute(self, group: str) -> None:
        attribute_type(self._manifest, group)

    def gdp_by(self, group: str) -> Statement:
        self._require_attribute(group)
        sums = ", ".join(f"sum(g.{item})" for item in GDP_ITEMS)
        if group == "sector":
            rows = self._rows(f"select sector, {sums} from gdp_by_sector g where {self._during} group by 1")
            rows.sort(key=lambda row: self._sectors.index(row[0]))
        else:
            rows = self._rows(
                f"select a.{quote_name(group)}, {sums} from gdp_by_agent g join agents a on a.agent = g.agent "
                f"where g.{self._during} group by 1 order by 1 nulls last"
            )
        rows.append((TOTAL, *(self._sum(row[place] for row in rows) for place in range(1, len(GDP_ITEMS) + 1))))
        labels = pd.Index([row[0] for row in rows], dtype="object", name=group)
        return self._titled(pd.DataFrame([row[1:] for row in rows], labels, GDP_ITEMS), f"GDP by {group}, {self._span}")

    def balance_sheet(self, agent: Any, sector: str | None) -> Statement:
        column, value, whose = self._subject(agent, sector)
        view = "balance_sheet" if column == "agent" else "sector_balances"
        found: dict[str, Decimal] = dict(
            self._rows(
                f"select account, sum(balance) from {view} where period = {self._last} and {column} = ? group by 1",
                value,
            )
        )
        held = {account: found[account] for account in self._stocks if found.get(account)}
        assets = {account: amount for account, amount in held.items() if amount > 0}
        liabilities = {account: amount for account, amount in held.items() if amount < 0}
        frame = self._sections({"assets": assets, "liabilities": liabilities}, "net worth")
        return self._titled(frame, f"Balance sheet of {whose}, {self._end}")

    def income_statement(self, agent: Any, sector: str | None) -> Statement:
        column, value, whose = self._subject(agent, sector)
        view, amount = ("income_statement", "amount") if column == "agent" else ("sector_legs", "-amount")
        found: dict[str, Decimal] = dict(
            self._rows(
                f"select account, sum({amount}) from {view} where {self._during} and {column} = ? group by 1", value
            )
        )
        sections = {
            section: {account: found[account] for account in self._of_type(account_type) if account in found}
            for section, account_type in (("income", "income"), ("expenses", "expense"))
        }
        return self._titled(self._sections(sections, "profit or saving"), f"Income statement of {whose}, {self._span}")

    def _sections(self, sections: dict[str, dict[str, Decimal]], bottom_line: str) -> pd.DataFrame:
        lines: dict[tuple[str, str], Decimal] = {}
        for section, amounts in sections.items():
            lines |= {(section, account): amount for account, amount in amounts.items()}
            lines[section, TOTAL] = self._sum(amounts.values())
        lines[bottom_line, TOTAL] = self._sum(lines[section, TOTAL] for section in sections)
        return pd.DataFrame({"amount": list(lines.values())}, pd.MultiIndex.from_tuples(lines), dtype=object)

    def _subject(self, agent: Any, sector: str | None) -> tuple[str, Any, str]:
        """The column and value that choose an agent (by id or name) or a sector, and words for it."""
        if (agent is None) == (sector is None):
            raise InputError(
                "give either an agent or a sector, as agent=… or sector=…. The first argument is the period."
            )
        if agent is None:
            if sector not in (known := self._manifest.chart.sectors):
                raise UnknownNameError(f'the run has no sector "{sector}". {suggest(sector, known)}')
            return "sector", sector, f"the sector {sector}"
        if isinstance(agent, bool) or not isinstance(agent, str | Integral):
            raise InputError(
                f"a statement is of one agent, by its id or its name, or of a sector=; found {agent!r:.60}."
            )
        key = "name" if isinstance(agent, str) else "agent"
        found = self._rows(
            f"select agent, sector, name from agents where {key} = ? order by 1",
            agent,
        )
        if len(found) > 1:
            raise InputError(
                f'{len(found):,} agents are named "{agent}", such as {found[0][0]} and {found[1][0]}. Give an id.'
            )
        if not found:
            raise UnknownNameError(self._no_such_agent(agent))
        number, its_sector, name = found[0]
        return "agent", number, f"agent {number} ({its_sector}{f', {name}' if name else ''})"

    def _no_such_agent(self, agent: Any) -> str:
        ((count,),) = self._rows("select count(*) from agents")
        if not isinstance(agent, str):
            return f"the run has no agent {agent}: ids run from 0 to {count - 1}."
        nearest = self._rows(
            "select name from agents where name is not null order by levenshtein(name, ?) limit 20", agent
        )
        advice = suggest(agent, [name for (name,) in nearest]) if nearest else "Its agents have ids, and no names."
        return f'the run has no agent named "{agent}". {advice}'


def _in_words(first: int, last: int, dates: RunDates | None) -> str:
    numbers = f"period {last}" if first == last else f"periods {first} to {last}"
    if dates is None:
        return numbers
    labels = dates.label(last) if first == last else f"{dates.label(first)} to {dates.label(last)}"
    return f"{labels} ({numbers})"


def _with_total(labels: Sequence[Any], names: Any) -> pd.Index:
    if isinstance(names, list):
        return pd.MultiIndex.from_tuples([*labels, (TOTAL, "")], names=names)
    return pd.Index([*labels, TOTAL], name=names)
