"""The books of one run."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._audit.auditing import audit
from .._audit.findings import Audit
from .._chart.chart import Chart
from .._database.database import Database
from .._database.held_rows import KeptRows
from .._database.queries import Queryable
from .._database.run_dates import RunDates, dates_of
from .._database.run_tables import RunTables
from .._printing import printable
from .._run.digest import digest
from .._run.integrity import require_present
from .._run.manifest import Manifest
from .._run.store import Store
from .spans import Periods, span_of

if TYPE_CHECKING:
    import pandas as pd

    from .._statements.between_agents import BetweenAgents
    from .._statements.layouts import Layouts


class Books(Queryable):
    """A run's committed periods as they were when it was opened, from `sfc.open` or `ledger.books()`.

    The statements take a `period`: a number (negative from the end), a `range`, or a pair of the first and the last.
    In a run with dates it may be a label such as "2006Q2", a pair of labels, or "2007" for all of that year's periods.
    Flows are summed over it, and stocks are those at its end. `exact` gives Decimals in place of floats.
    """

    _kept: KeptRows | None = None  # shared by all the books of one ledger

    def __init__(self, store: Store, manifest: Manifest) -> None:
        self._store, self._manifest = store, manifest

    def _connect(self) -> Database:
        if not self._kept:  # a ledger has just written or checked its own
            require_present(self._store, self._manifest)
        return Database(RunTables(self._store, self._manifest, kept=self._kept))

    def __repr__(self) -> str:
        state = "" if self.finished else ", unfinished"
        if self._dates and self.periods:
            state = f", {self._dates.label(0)} to {self._dates.label(self.periods - 1)}{state}"
        return printable(f"<Books {self.path or 'in memory'}: {self.periods:,} periods{state}>")

    @property
    def path(self) -> Path | None:
        return self._store.path

    @property
    def chart(self) -> Chart:
        return self._manifest.chart

    @property
    def settings(self) -> dict[str, Any]:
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

    def digest(self) -> str:
        """One hash of the transactions, whatever their rank, file or order."""
        return digest(self._store, self._manifest)

    def audit(self, rules: Iterable[str | PathLike[str]] | str | PathLike[str] = ()) -> Audit:
        """Run every audit. `rules` are SQL files of one's own: any row that one returns is a finding."""
        return audit(self._store, self._manifest, [rules] if isinstance(rules, str | PathLike) else rules)

    def _layouts(self, period: Periods, exact: bool) -> "Layouts":
        from .._statements.layouts import Layouts  # brings pandas

        first, last = span_of(period, self.periods, self._dates)
        return Layouts(self._database, self._manifest, first, last, exact)

    def _between_agents(self, period: Periods, exact: bool) -> "BetweenAgents":
        from .._statements.between_agents import BetweenAgents

        first, last = span_of(period, self.periods, self._dates)
        return BetweenAgents(self._database, self._manifest, first, last, exact)

    def balance_sheet_matrix(self, period: Periods = -1, *, exact: bool = False) -> "pd.DataFrame":
        """Accounts by sectors. Net worth has its sign reversed, so that each sector sums to 0."""
        return self._layouts(period, exact).balance_sheet_matrix()

    def transactions_flow_matrix(self, period: Periods = -1, *, exact: bool = False) -> "pd.DataFrame":
        """Sources (+) and uses (−) of funds, by each sector's current and capital side."""
        return self._layouts(period, exact).transactions_flow_matrix()

    def revaluation_matrix(self, period: Periods = -1, *, exact: bool = False) -> "pd.DataFrame":
        """Holding gains, defaults and other changes: accounts and kinds by sectors."""
        return self._layouts(period, exact).revaluation_matrix()

    def stock_flow(self, period: Periods = -1, *, exact: bool = False) -> "pd.DataFrame":
        """Each sector's opening stocks, transactions, other changes and closing stocks."""
        return self._layouts(period, exact).stock_flow()

    def who_to_whom(self, period: Periods = -1, *, exact: bool = False) -> "pd.DataFrame":
        """Payments from the sector of each row to that of each column. Loans and other swaps are left out."""
        return self._layouts(period, exact).who_to_whom()

    def exposures(
        self, account: str, period: Periods = -1, by: str = "sector", *, exact: bool = False
    ) -> "pd.DataFrame":
        """What the debtors of each row owe the creditors of each column, in an account with positions or banks.

        `by` is "sector", "agent", "name" or an attribute. Agents that have no value of it go by their sector.
        """
        return self._between_agents(period, exact).exposures(account, by)

    def input_output(self, period: Periods = -1, by: str = "sector", *, exact: bool = False) -> "pd.DataFrame":
        """Sellers by buyers, with final uses to the right and imports and value added below. See `exposures`."""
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
