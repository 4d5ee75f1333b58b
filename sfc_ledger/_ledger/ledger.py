"""The ledger as a model sees it."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from .._chart.chart import Chart
from .._errors import InputError, LedgerError, UsageError, reworded
from .._printing import printable
from .._run.batches import RecordBatch
from .._run.figure import Figure
from .._run.manifest import SERIES, TABLES, StoredView
from .._run.schemas import RESERVED_NAMES
from . import gathering, reconciling, restoring, splitting, starting, totals
from .amounts import INTEGER_TYPES, Floats, Integers, given_units, is_whole_number, to_decimal, to_units, whole_numbers
from .claims import distributing
from .claims.positions import Positions, read_positions
from .journal import ROW_WIDTH
from .own_tables import fingerprint, merged_types, own_piece, require_name
from .session import SPILL_ROWS, Session
from .single_posts import PlainPosters, Posters

if TYPE_CHECKING:
    from .._books.books import Books
    from .._database.held_rows import KeptRows

_MOST_SINGLE_NUMBERS = 8_192 * ROW_WIDTH  # single posts become arrays in batches of this many rows


class Ledger:
    """The books of a running model: it posts transactions here, and reads its balances from here.

    `path` is a new or empty folder; without one the run stays in memory. With `comm`, an mpi4py communicator, each
    rank keeps its own agents' balances and journal, and the methods marked *collective* must be called by all ranks.
    `deferred` gives the same rules without MPI. `settings` is kept with the run. The yearly accounts start after
    `warm_up` periods, and count `periods_per_year` to a year.

    `start` is the date of period 0: a year, a quarter or a month, such as 2006, "2006Q2" or "2024-01". It sets
    `periods_per_year`, the years are then the calendar's, and statements take dates as well as periods.
    """

    _kept: "KeptRows | None" = None  # what earlier books have read

    def __init__(
        self,
        chart: Chart,
        path: str | PathLike[str] | None = None,
        *,
        comm: Any = None,
        deferred: bool = False,
        settings: Mapping[str, Any] | None = None,
        periods_per_year: int = starting.YEARLY_UNLESS_DATED,
        warm_up: int = 0,
        start: str | int | date | None = None,
    ) -> None:
        session = Session(comm, deferred)
        session.create(
            path, starting.new_manifest(chart, settings, periods_per_year, warm_up, start, session.team.size)
        )
        self._attach(session)

    @classmethod
    def reopen(
        cls,
        path: str | PathLike[str],
        *,
        comm: Any = None,
        deferred: bool = False,
        settings: Mapping[str, Any] | None = None,
    ) -> Self:
        """Continue a run after its last commit, on any number of ranks. `settings` replaces the stored ones."""
        session = Session(comm, deferred)
        session.reopen(path, settings)
        return cls._of(session)

    def branch(
        self,
        path: str | PathLike[str] | None = None,
        *,
        settings: Mapping[str, Any] | None = None,
        history: bool = True,
    ) -> Self:
        """Collective. An independent ledger at the last closed period, in memory or in a new folder.

        It holds a copy of the run so far, and nothing of the open period. `settings` replaces the stored ones. Without
        `history` it has only the balances, positions and state, and keeps no journal: a cheap way to ask "what if".
        """
        return self._of(self._session.branch(path, settings, history))

    @classmethod
    def _of(cls, session: Session) -> Self:
        ledger = cls.__new__(cls)
        ledger._attach(session)
        return ledger

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | dict.fromkeys(("_posters", "_plain_posters", "_cells"))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._forget_cells()

    def _attach(self, session: Session) -> None:
        self._session, self._keeper, self._rules, self._roster = session, session.keeper, session.rules, session.roster
        self._scale, self._journal = float(10**session.rules.decimals), session.keeper.journal
        self._forget_cells()

    def _forget_cells(self) -> None:
        """Single posts and reads go straight to the balances' memory, which may move when agents are added."""
        self._posters, self._plain_posters = Posters(self._keeper), PlainPosters(self._keeper)
        self._cells: dict[str, Any] = {}

    def __repr__(self) -> str:
        place, state = self.path or "in memory", "closed" if self._session.ended else f"period {self.period} open"
        return printable(f"<Ledger {place}: {self._roster.count:,} agents, {state}>")

    @property
    def chart(self) -> Chart:
        return self._session.manifest.chart

    @property
    def settings(self) -> dict[str, Any]:
        return self._session.manifest.settings

    @property
    def path(self) -> Path | None:
        return self._session.store.path

    @property
    def period(self) -> int:
        """The open period, which is also the number of closed ones."""
        return self._session.period

    @property
    def rank(self) -> int:
        return self._roster.rank

    @property
    def size(self) -> int:
        """The number of ranks."""
        return self._roster.size

    # Agents

    def add_agents(
        self, sector: str, count: int, *, names: Any = None, attributes: Mapping[str, Any] | None = None
    ) -> Integers:
        """Collective. Add agents and return all of their ids, which count from 0 across the sectors.

        `names`, and each of the `attributes`, has a value for each new agent or one for all. They appear in the view
        `agents`.
        """
        session = self._session
        with session.collective("add_agents"):
            checked: list[tuple[int, RecordBatch, Any]] = []

            def check() -> str:
                checked.append(self._new_agents(sector, count, names, attributes))
                return f"{sector} {fingerprint(checked[0][1])}" if self.size > 1 else ""

            if len(set(session.team.each("add_agents", check))) > 1:
                raise UsageError("add_agents() got different arguments on different ranks. Give the same on all.")
            index, piece, types = checked[0]
            session.declare(attributes=types)
            standings = self._roster.standing_of
            ids = self._roster.add(index, piece.rows)
            if self._keeper.balances.make_room() or self._roster.standing_of is not standings:
                self._forget_cells()
            own = slice((self.rank - self._roster.count + len(ids)) % self.size, None, self.size)
            columns = {
                name: values[own].copy() if np.ndim(values) else values for name, values in piece.columns.items()
            }
            columns |= {"period": self.period, "agent": ids[own].astype(np.int32), "sector": sector}
            session.committer.open.tables["agents"].append(RecordBatch(len(ids[own]), columns))
            return ids

    def add_agent(self, sector: str, *, name: str | None = None, attributes: Mapping[str, Any] | None = None) -> int:
        """Collective. Add one agent and return its id."""
        return int(self.add_agents(sector, 1, names=name, attributes=attributes)[0])

    def _new_agents(self, sector: str, count: Any, names: Any, attributes: Any) -> tuple[int, RecordBatch, Any]:
        index = self._rules.sector(sector)
        if not is_whole_number(count) or count < 0:
            raise InputError(f"the number of agents must be a whole number, 0 or more; found {count!r:.60}.")
        piece, types = own_piece({} if attributes is None else attributes, TABLES["agents"], int(count))
        named, _ = own_piece({} if names is None else {"name": names}, rows=int(count))
        merged = merged_types(self._session.declared.attributes, types if count else {})
        return index, RecordBatch(piece.rows, {**piece.columns, **named.columns}), merged

    def agents(self, sector: str | None = None) -> Integers:
        """The ids of the agents that have not retired, on all ranks."""
        return self._roster.living(None if sector is None else self._rules.sector(sector))

    def owns(self, agents: Any) -> NDArray[np.bool_]:
        """For each agent, whether this rank keeps its balances."""
        ids = whole_numbers(agents, "agent")
        self._roster.require_known(ids)
        return self._roster.owns(ids)

    def local(self, agents: Any) -> Integers:
        """Those of the agents that this rank owns, in their order."""
        ids = whole_numbers(agents, "agent")
        return ids[self.owns(ids)]

    def retire(self, agents: Any, heir: Any = None) -> None:
        """Collective. Move the agents' financial and real balances to the heir, and refuse later posts.

        `heir` is one agent, or one for each. Without it the balances must be zero. Ranks may all name the same agents,
        or each its own. The heir also takes over the agents' positions, on either side, and a bank's customers.
        """
        with self._session.collective("retire"):
            self._session.retire(agents, heir)

    # Posting

    def post(
        self,
        kind: str,
        agent: Any,
        counterparty: Any,
        amount: Any = None,
        *,
        units: Any = None,
        quantity: Any = None,
        ref: Any = None,
        terms: Mapping[str, Any] | None = None,
    ) -> None:
        """Post transactions of one kind. Each argument is a scalar or has a value for each row.

        `amount` is in currency units and is rounded once; `units` gives minor units instead. A negative amount swaps
        debit and credit. `counterparty` is None for an internal kind. `ref` is an integer of the model's choice. The
        post is judged by its net effect, and a refusal changes nothing.

        In an account with positions, `ref` tells one from another between the same two parties, and `terms` are
        columns that are kept with it, such as a loan's rate.
        """
        session, journal = self._session, self._journal
        if session.stopped:
            session.require_running()
        try:
            if (
                units is quantity is ref is terms is None
                and type(kind) is str
                and self._plain_posters[kind](agent, counterparty, amount)
            ):
                if len(journal.rows) < _MOST_SINGLE_NUMBERS:
                    return
            elif type(kind) is not str or not self._posters[kind](
                agent, counterparty, amount, units, quantity, ref, terms
            ):
                rule, is_plain = self._rules.kind(kind), units is quantity is ref is terms is None
                if not (is_plain and self._posters.post_few(rule, agent, counterparty, amount)):
                    self._keeper.post(rule, agent, counterparty, amount, units, quantity, ref, terms)
        except LedgerError as error:
            raise session.settler.refusal(error, f'kind "{kind!s:.200}"') from None
        except (KeyboardInterrupt, MemoryError):
            session.stopped = (
                "a post was interrupted, so the open period may be half done. Close and reopen the ledger."
            )
            raise
        if len(journal.rows) >= _MOST_SINGLE_NUMBERS or journal.batched_rows >= SPILL_ROWS:
            session.tidy_journal()

    def revalue(
        self, kind: str, agents: Any, counterparty: Any = None, *, to: Any = None, by: Any = None, ref: Any = None
    ) -> None:
        """Post the holding gains that bring an asset `to` new values, or multiply it `by` new price ÷ old price.

        The asset is the financial or real account on the agent's side of `kind`, which must be an other change.
        Where that account has positions, the asset is the position with this `counterparty` and `ref`.
        """
        self._session.require_running()
        try:
            units = reconciling.revaluation_units(
                self._keeper, self._rules.kind(kind), agents, counterparty, ref, to, by
            )
        except LedgerError as error:
            raise self._session.settler.refusal(error, f'kind "{kind!s:.200}"') from None
        self.post(kind, agents, counterparty, units=units, ref=ref)

    def atomic(self) -> AbstractContextManager[None]:
        """A group of posts, each judged at once. Any exception that leaves the block undoes them all."""
        self._session.require_running()
        return self._keeper.atomic()

    def _judged_together(self) -> AbstractContextManager[None]:
        return self._keeper.judged_together()

    def settle(self) -> None:
        """Collective. Give counterparties their legs, which without `comm` or `deferred` they have, and clear banks."""
        with self._session.collective("settle"):
            self._session.settler.settle("settle")
            if self._keeper.journal.batched_rows >= SPILL_ROWS:
                self._session.tidy_journal()

    def close_period(self, state: Mapping[str, Mapping[str, Any]] | None = None) -> None:
        """Collective. Settle, store the closing balances and open the next period.

        `state` holds tables of the model's own arrays, which `state()` returns after `reopen`.
        """
        with self._session.collective("close_period"):
            self._session.close_period(state)

    # Who owes whom

    def positions(self, account: str, agents: Any = None) -> Positions:
        """This rank's open positions in an account, or those of some of its agents, as arrays sorted by key."""
        table = self._keeper.register.table_of(account)
        ids = None if agents is None else self._roster.agents_in(np.unique(self._roster.own_slots_of(agents)))
        return read_positions(table, ids, self._rules.decimals)

    def set_bank(self, account: str, agents: Any, banks: Any) -> None:
        """Say where the agents bank, in a cleared account. Reserves follow their balances at the next settlement.

        `banks` is one bank, or one for each. Ranks may all name the same agents, or each its own.
        """
        self._session.require_running()
        try:
            self._keeper.set_bank(account, agents, banks)
        except LedgerError as error:
            raise self._session.settler.refusal(error, "set_bank") from None

    def bank_of(self, account: str, agents: Any) -> Any:
        """The banks of some of this rank's agents: an int for one id. A bank's is itself, and −1 stands for none."""
        banks = self._keeper.banks_of(account).bank_of[self._roster.own_slots_of(agents)]
        return banks if banks.ndim else int(banks)

    def distribute(self, kind: str, issuers: Any, amounts: Any = None, *, over: str, units: Any = None) -> Any:
        """Collective. Share each issuer's amount over the claims on it in the account `over`. Returns what each paid.

        The shares are in proportion to the claims, and sum to the amount exactly. A kind that lowers the claims is
        capped at what is owed, and without amounts takes all of it. Each rank names the issuers that it owns. The
        call settles before and after.
        """
        with self._session.collective("distribute"):
            paid = distributing.distribute(self._session.settler, kind, issuers, amounts, units, over)
            if self._journal.batched_rows >= SPILL_ROWS:
                self._session.tidy_journal()
        return paid / self._scale if paid.ndim else int(paid) / self._scale

    # Reading

    def units(self, agents: Any, account: str) -> Any:
        """The agents' exact balances in minor units: an int for one id, an int64 array for several."""
        keeper, roster = self._keeper, self._roster
        if type(agents) in INTEGER_TYPES and not keeper.unsettled and type(account) is str:
            slot, owner = divmod(int(agents), roster.size)
            index = self._rules.account_index.get(account)
            if index is not None and owner == roster.rank and 0 <= agents < roster.count:
                return keeper.balances.rows[index].item(slot) if index in keeper.balances.rows else 0
        units = keeper.read(agents, self._rules.account(account))
        return units if units.ndim else int(units)

    def balance(self, agents: Any, account: str) -> Any:
        """The agents' balances as floats. Assets, incomes and expenses are positive, and liabilities negative.

        All but financial and real accounts restart at 0 in each period.
        """
        if type(agents) is int and type(account) is str and 0 <= agents < self._roster.count:
            if account in self._cells:
                return self._cells[account][agents] / self._scale
            if not self._keeper.deferred:
                self._cells[account] = self._keeper.balances.row(self._rules.account(account), 0).data
        return self.units(agents, account) / self._scale

    def net_worth(self, agents: Any) -> Any:
        """The sum of the agents' financial and real balances, as floats."""
        return self._keeper.read_sum(agents, self._rules.net_worth_signs) / self._scale

    def net_income(self, agents: Any) -> Any:
        """The agents' income less expenses in the open period, as floats: their profit, or their saving."""
        return self._keeper.read_sum(agents, self._rules.net_income_signs) / self._scale

    def total_units(self, account: str, sector: str | None = None) -> int:
        """Collective. An account's exact total in minor units, over all ranks, for one sector or everyone."""

        def own_part() -> int:
            index = self._rules.account(account)
            sectors = range(len(self._rules.sectors)) if sector is None else [self._rules.sector(sector)]
            self._keeper.require_settled(index, set(sectors))
            active = self._roster.active
            balances = self._keeper.balances.of_all(index)[active.below(self._roster.count)]
            if sector is not None:
                balances = balances[
                    np.repeat(active.sectors == sectors[0], np.diff(active.starts, append=len(balances)))
                ]
            return totals.integer_sums(balances)[0]

        return sum(self._session.each("total", own_part, (account, sector)))

    def total(self, account: str, sector: str | None = None) -> float:
        """Collective. `total_units` in currency units."""
        return self.total_units(account, sector) / self._scale

    def gdp(self) -> float:
        """Collective. GDP of the open period so far, as the view `gdp` will have it."""

        def own_part() -> int:
            journal, weight = self._journal, self._rules.gdp_weight
            if not self._keeper.depth:
                journal.batch_rows()
            flows = [(key, units) for key, (units, _) in journal.tally.items()]
            for batch in journal.as_batches(journal.rows[:]) if journal.rows else ():
                flows += [((batch.rule.code, *sectors), units) for sectors, units in batch.flows.items()]
            return sum(weight(*key) * units for key, units in flows)

        self._session.require_running()
        return float(sum(self._session.each("gdp", own_part)) / 10**self._rules.decimals)

    def sum(self, values: Any, *, by: Any = None, groups: int | None = None) -> Any:
        """Collective. The sum of a model's own numbers over all ranks, the same however they are dealt.

        Integers give an exact int, and floats the correctly rounded float. With `by`, a label from 0 to `groups` − 1
        for each value, the result is an array with a sum for each label.
        """
        sums = totals.combine(self._session.each("sum", lambda: totals.subtotals(values, by, groups), groups))
        if by is None:
            return sums[0]
        return np.array(sums, object if isinstance(sums[0], int) and max(map(abs, sums)) >= 2**63 else None)

    def sums(self, arrays: Mapping[str, Any]) -> dict[str, Any]:
        """Collective. `sum` of each array, in one exchange between the ranks."""
        parts = self._session.each(
            "sums", lambda: {name: totals.subtotals(one) for name, one in arrays.items()}, set(arrays)
        )
        return {name: totals.combine([part[name] for part in parts])[0] for name in arrays}

    def gather(self, agents: Any, columns: Mapping[str, Any]) -> dict[str, NDArray[Any]]:
        """Collective. Every rank's rows of a dict of arrays, with the column `agent` added, sorted by agent.

        Each rank gives a row for each of some agents that it owns, and may have none.
        """
        return gathering.joined(self._session.each("gather", lambda: gathering.own_rows(self._roster, agents, columns)))

    def reconcile(
        self,
        agents: Any,
        account: str | None,
        values: Any,
        tolerance: Any = 0,
        *,
        post: str | None = None,
        counterparty: Any = None,
    ) -> None:
        """Round a model's own numbers as `post` would, and raise `ReconcileError` where the books differ.

        `account` may be "net_worth", or None for the same. With `post`, a kind that moves the account on the agent's
        side, the gaps beyond the tolerance are posted against `counterparty` instead, so that the books agree.
        """
        try:
            comparison = reconciling.compare(self._keeper, agents, account, values, tolerance)
            if post is None:
                return reconciling.require_no_gap(self._keeper, comparison, counterparty)
            units = reconciling.closing_units(comparison, self._rules.kind(post), counterparty)
        except LedgerError as error:
            raise reworded(error, f"period {self.period}: {error}") from None
        return self.post(post, comparison.agents, counterparty, units=units)

    # Amounts

    def to_units(self, amounts: Any) -> Any:
        """Amounts in minor units, rounded as `post` rounds them: an int for a scalar, else an int64 array."""
        units = to_units(amounts, self._rules.decimals)
        return units if units.ndim else int(units)

    def split_units(self, units: Any, weights: Any, by: Any = None) -> Integers:
        """Minor units in proportion to the weights, which sum to `units` exactly. Ties favour the earlier weight."""
        return splitting.split_units(given_units(units, self._rules.decimals).values, weights, by)

    def split(self, amount: Any, weights: Any, by: Any = None) -> Floats | NDArray[np.object_]:
        """Amounts in proportion to the weights, which post to exactly `amount`.

        `amount` may hold many amounts. Then `by` gives, for each weight, the number of the amount that it shares in,
        counted from 0. The parts are floats, or Decimals where a float has too few digits.
        """
        parts = self.split_units(self.to_units(amount), weights, by)
        floats = parts / self._scale
        if np.array_equal(np.rint(floats * self._scale).astype(np.int64), parts):
            return floats
        return np.array([to_decimal(part, self._rules.decimals) for part in parts], object)

    # What a model stores beside its transactions

    def record(self, table: str, columns: Mapping[str, Any]) -> None:
        """Add rows to a series of the model's own, which SQL sees as `table`, with the `period` added.

        With a column `agent`, each rank records its own rows. Without one, rank 0's rows stand for all. None, NaN and
        pandas' NA are stored as NULL.
        """
        session, declared = self._session, self._session.declared
        session.require_running()
        if self._keeper.depth:
            raise UsageError("record() cannot be undone, so it is refused inside atomic().")
        require_name(table, "series", {*RESERVED_NAMES, *declared.views, *declared.audits})
        piece, types = own_piece(columns, ["period"])
        if "agent" in types and self.size > 1:  # or a row would be stored once by each rank
            self._roster.own_slots_of(piece.columns["agent"])
        typed = {
            name: kind if piece.rows or hasattr(columns[name], "dtype") else "null" for name, kind in types.items()
        }
        session.declare(series=declared.series | {table: merged_types(declared.series.get(table, {}), typed)})
        if "agent" in types or self.rank == 0:
            rows = RecordBatch(piece.rows, {"period": self.period, **piece.columns})
            session.committer.open.tables[SERIES + table].append(rows)

    def add_view(self, name: str, sql: str) -> None:
        """Store a SELECT in the run as a view. Its leading `--` comment describes it. It replaces one of its name."""
        self._store_query("view", name, StoredView(sql=sql))

    def add_audit(self, name: str, sql: str, *, by_period: bool = False) -> None:
        """Store a SELECT that returns faults, as a view that every audit of the run includes.

        With `by_period` it promises that its rows for a period depend on that period and the one before alone. It is
        then run on a few periods at a time, in memory that does not grow with the run.
        """
        self._store_query("audit", name, StoredView(sql=sql, by_period=by_period))

    def _store_query(self, noun: str, name: str, query: StoredView) -> None:
        self._session.require_running()
        require_name(name, noun, {*RESERVED_NAMES, *self._session.declared.series})
        if name.startswith("audit_") != (noun == "audit"):
            raise InputError(f'"{name}" cannot name this {noun}: audits, and only they, start with "audit_".')
        self._session.declare(**{f"{noun}s": getattr(self._session.declared, f"{noun}s") | {name: query}})

    def add_figure(self, figure: Figure) -> None:
        """Store a figure for the run's report. It replaces one of the same title."""
        self._session.require_running()
        stored = [*self._session.declared.figures, figure.model_dump(mode="json")]
        self._session.declare(figures=list({one["title"]: one for one in stored}.values()))

    def state(self, table: str) -> dict[str, NDArray[Any]]:
        """A table that `close_period(state=...)` saved with the last committed period.

        With a column `agent`, a rank gets its own agents' rows, in order of agent and then as they were saved.
        """
        return restoring.read_state(self._session.store, self._session.manifest, self._roster, table)

    # Saving

    def commit(self) -> None:
        """Collective. Make the closed periods safe on disk now. `close_period` does so by itself from time to time."""
        self._session.commit("commit")

    def books(self) -> "Books":
        """The closed periods so far, for SQL and audits. Collective while the ledger is open."""
        from .._books.books import Books  # brings DuckDB, which posting does not need
        from .._database.held_rows import KeptRows

        books = Books(*self._session.snapshot())
        if not self._session.ended:
            books._kept = self._kept = self._kept or KeptRows()
        return books

    def close(self) -> None:
        """Collective. Close an open period that has postings, save everything and mark the run finished."""
        try:
            if not self._session.ended:
                self._session.finish()
        except BaseException as error:
            if not self._keeper.depth:
                self._session.leave(error)
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _type: object, error: BaseException | None, _traceback: object) -> None:
        if error is None:
            self.close()
        else:
            self._session.leave(error)
