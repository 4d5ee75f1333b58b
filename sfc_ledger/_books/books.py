"""The books of one run."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._audit.auditing import audit
from .._audit.findings import Audit
from .._chart.chart import Chart
from .._chart.currencies import currency_number
from .._database.database import Database
from .._database.held_rows import KeptRows
from .._database.queries import Queryable
from .._database.reading import Reading, default_reading
from .._database.run_dates import RunDates, dates_of
from .._database.run_tables import RunTables
from .._database.valuation import Only, valuation_in
from .._printing import printable
from .._run.digest import digest
from .._run.integrity import require_present
from .._run.manifest import Manifest
from .._run.store import Store
from .residents import find_region
from .spans import Periods, span_of

if TYPE_CHECKING:
    import pandas as pd

    from .._statements.between_agents import BetweenAgents
    from .._statements.layouts import Layouts


class Books(Queryable):
    """A run that is open for reading: its statements, its SQL views and its audit.

    You get the books from `sfc.open(path)` or `ledger.books()`. They hold the periods that had been saved by then.

    >>> with sfc.Ledger(sfc.Chart.standard()) as ledger:
    ...     firm, ann = ledger.add_agent("firms"), ledger.add_agent("households")
    ...     ledger.post("opening_deposits", ann, ledger.add_agent("banks"), 100)
    ...     for spending in (30, 40):
    ...         ledger.post("consumption", ann, firm, spending)
    ...         ledger.close_period()
    >>> books = ledger.books()
    >>> books.gdp()["gdp"].tolist(), books.audit().ok
    ([30.0, 40.0], True)

    Each statement is a pandas DataFrame. Its argument `period` may be a number (negative from the end), a `range`, a
    pair of the first and the last period, or None for the whole run. In a run with dates it may also be a label such as
    "2006Q2", a pair of labels, or "2007" for all of that year's periods. Over several periods, a statement adds up the
    flows, and shows the stocks at the end. With `exact=True` it holds Decimals in place of floats.
    """

    _kept: KeptRows | None = None  # shared by all the books of one ledger

    def __init__(self, store: Store, manifest: Manifest) -> None:
        self._store = store
        self._manifest = manifest  # of the run as it was posted, which the digest and the audits read
        self._reading = default_reading(manifest)

    @cached_property
    def _manifest_as_read(self) -> Manifest:
        return self._reading.manifest(self._manifest)

    def _read_as(self, reading: Reading) -> "Books":
        books = Books(self._store, self._manifest)
        books._kept, books._reading = self._kept, reading
        return books

    def _connect(self) -> Database:
        if not self._kept:  # a ledger has just written or checked its own
            require_present(self._store, self._manifest)
        return Database(RunTables(self._store, self._manifest, kept=self._kept, reading=self._reading))

    def __repr__(self) -> str:
        state = "" if self.finished else ", unfinished"
        if self._dates and self.periods:
            state = f", {self._dates.label(0)} to {self._dates.label(self.periods - 1)}{state}"
        return printable(
            f"<Books {self.path or 'in memory'}{self._reading.in_titles}: {self.periods:,} periods{state}>"
        )

    @property
    def path(self) -> Path | None:
        """The run's folder, or None if the run is in memory."""
        return self._store.path

    @property
    def chart(self) -> Chart:
        """The chart of accounts that the run was posted with, also in the books of a region."""
        return self._manifest.chart

    @property
    def settings(self) -> dict[str, Any]:
        """The dict of settings that the model saved with the run."""
        return self._manifest.settings

    @property
    def periods(self) -> int:
        """The number of committed periods."""
        return self._manifest.periods

    @property
    def finished(self) -> bool:
        """False while a ledger is writing the run, and after one has stopped early."""
        return self._manifest.finished

    @property
    def _dates(self) -> RunDates | None:
        return dates_of(self._manifest)

    def region(self, /, **attributes: object) -> "Books":
        """The books of the agents whose attributes match, as a country: `region(country="DE")`.

        A value may be a list, None matches agents without a value, and several attributes must all match. Everyone
        else, with the chart's foreign sectors, becomes the one foreign sector `rest_of_world`.
        """
        region = find_region(self._database, self._manifest, attributes, within=self._reading.region)
        return self._read_as(replace(self._reading, region=region))

    def valued_in(self, currency: str) -> "Books":
        """The books with every amount valued in this currency, at the rate of its period. It replaces any `only`.

        A run with currencies opens valued in its base. It is refused if a period lacks the currency's rate.
        """
        return self._read_as(replace(self._reading, money=valuation_in(currency, self._store, self._manifest)))

    def only(self, currency: str) -> "Books":
        """Books that hold only the transactions and balances in this currency. No amount is converted."""
        currency_number(self.chart.currencies, currency)
        return self._read_as(replace(self._reading, money=Only(currency)))

    def digest(self) -> str:
        """A hash of all the run's transactions. Two runs have the same digest if they have the same transactions.

        The order of posting within a period does not matter, and nor does the number of processes.
        """
        return digest(self._store, self._manifest)

    def audit(self, rules: Iterable[str | PathLike[str]] | str | PathLike[str] = ()) -> Audit:
        """Search the whole run for faults, and return an `Audit`.

        `rules` adds audits of your own. Each is a file with a SELECT that returns a row for each fault.
        """
        return audit(self._store, self._manifest, [rules] if isinstance(rules, str | PathLike) else rules)

    def _layouts(self, period: Periods, exact: bool) -> "Layouts":
        from .._statements.layouts import Layouts  # brings pandas

        first, last = span_of(period, self.periods, self._dates)
        return Layouts(self._database, self._manifest_as_read, self._reading, first, last, exact)

    def _between_agents(self, period: Periods, exact: bool) -> "BetweenAgents":
        from .._statements.between_agents import BetweenAgents

        first, last = span_of(period, self.periods, self._dates)
        return BetweenAgents(self._database, self._manifest_as_read, self._reading, first, last, exact)

    def balance_sheet_matrix(self, period: Periods = -1, *, exact: bool = False) -> "pd.DataFrame":
        """The balance-sheet matrix, with a row for each account and a column for each sector.

        Assets are positive and liabilities negative. Net worth has its sign reversed, so that each sector sums to 0.
        """
        return self._layouts(period, exact).balance_sheet_matrix()

    def transactions_flow_matrix(self, period: Periods = -1, *, exact: bool = False) -> "pd.DataFrame":
        """The transactions-flow matrix, with a current and a capital column for each sector.

        Sources of funds are positive, and uses are negative. Every row and every column sums to 0.
        """
        return self._layouts(period, exact).transactions_flow_matrix()

    def revaluation_matrix(self, period: Periods = -1, *, exact: bool = False) -> "pd.DataFrame":
        """Each sector's holding gains, defaults and other changes, with a row for each account and kind."""
        return self._layouts(period, exact).revaluation_matrix()

    def stock_flow(self, period: Periods = -1, *, exact: bool = False) -> "pd.DataFrame":
        """Each sector's opening stocks, transactions, other changes and closing stocks."""
        return self._layouts(period, exact).stock_flow()

    def who_to_whom(self, period: Periods = -1, *, exact: bool = False) -> "pd.DataFrame":
        """Payments from the sector of each row to that of each column.

        Exchanges of one financial asset for another, such as loans, are left out.
        """
        return self._layouts(period, exact).who_to_whom()

    def balance_of_payments(self, period: Periods = -1, *, exact: bool = False) -> "pd.DataFrame":
        """The balance of payments, by account: current, financial, other_changes and position."""
        return self._layouts(period, exact).balance_of_payments()

    def exposures(
        self, account: str, period: Periods = -1, by: str = "sector", *, exact: bool = False
    ) -> "pd.DataFrame":
        """What the debtors of each row owe the creditors of each column, in an account with positions or banks.

        `by` is "sector", "agent", "name" or an attribute. Agents that have no value of it go by their sector.
        """
        return self._between_agents(period, exact).exposures(account, by)

    def input_output(self, period: Periods = -1, by: str = "sector", *, exact: bool = False) -> "pd.DataFrame":
        """An input-output table: what the sellers of each row sold to the buyers of each column.

        Final uses stand to the right, and imports and value added below. `by` groups the agents, as in `exposures`.
        """
        return self._between_agents(period, exact).input_output(by)

    def balance_sheet(
        self, period: Periods = -1, *, agent: int | str | None = None, sector: str | None = None, exact: bool = False
    ) -> "pd.DataFrame":
        """The assets, liabilities and net worth of an agent (by id or name) or of a sector."""
        return self._layouts(period, exact).balance_sheet(agent, sector)

    def income_statement(
        self, period: Periods = -1, *, agent: int | str | None = None, sector: str | None = None, exact: bool = False
    ) -> "pd.DataFrame":
        """The income, expenses and profit or saving of an agent (by id or name) or of a sector."""
        return self._layouts(period, exact).income_statement(agent, sector)

    def gdp_by(self, group: str, period: Periods = -1, *, exact: bool = False) -> "pd.DataFrame":
        """Final uses and value added by "sector", or by any attribute of the agents."""
        return self._layouts(period, exact).gdp_by(group)

    def gdp(self, period: Periods = None, *, exact: bool = False) -> "pd.DataFrame":
        """GDP and its uses, with a row for each period. None means all periods."""
        return self._layouts(period, exact).by_period("gdp", "GDP by period")

    def national_accounts(self, period: Periods = None, *, exact: bool = False) -> "pd.DataFrame":
        """GDP by use, production and income, with a row for each period."""
        return self._layouts(period, exact).by_period("national_accounts", "National accounts by period")

    def yearly_accounts(self, *, exact: bool = False) -> "pd.DataFrame":
        """The national accounts with a row for each year after the warm-up. With `start`, they are calendar years."""
        return self._layouts(None, exact).yearly_accounts()
