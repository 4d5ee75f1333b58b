"""The ledger as a model sees it."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._chart.chart import Chart
from .._chart.currencies import RATE_SCALE
from .._errors import LedgerError, UsageError, reworded
from .._printing import printable
from .._run.figure import Figure
from .._run.manifest import StoredView
from . import splitting, totals
from .amounts import (
    Amount,
    Amounts,
    Array,
    Floats,
    Id,
    Ids,
    Integers,
    ManyAmounts,
    ManyIds,
    Mask,
    given_units,
    to_decimal,
    to_units,
    whole_numbers,
)
from .book.arguments import read_post
from .lifecycle import restoring, starting
from .lifecycle.recording import NewAgents
from .lifecycle.session import Session
from .lifecycle.starting import Settings
from .mpi.ranks import Comm
from .operations import (
    apportioning,
    by_currency,
    distributing,
    exchanging,
    gathering,
    moving,
    reconciling,
    revaluing,
    totalling,
)
from .operations.by_currency import CurrencyNames
from .operations.counterparties import positions_of_counterparties
from .operations.exchanging import Money
from .own_tables import OwnColumns, fingerprint
from .positions import Positions, shown_positions

if TYPE_CHECKING:
    from .._books.books import Books
    from .._database.held_rows import KeptRows

_POST_INTERRUPTED = "a post was interrupted, so the open period may be half done. Close and reopen the ledger."


class Ledger:
    """Records a running model's transactions, and holds every agent's current balances.

    >>> with sfc.Ledger(sfc.Chart.standard()) as ledger:
    ...     bank, firm = ledger.add_agent("banks"), ledger.add_agent("firms")
    ...     workers = ledger.add_agents("households", 3)
    ...     ledger.post("loan", firm, bank, 100)
    ...     ledger.post("wages", firm, workers, [10, 20, 30])
    ...     print(ledger.balance(workers, "deposits"), ledger.balance(firm, "loans"))
    ...     ledger.close_period()
    [10. 20. 30.] -100.0

    `path` is a new or empty folder in which to save the run. Without one, the run stays in memory. `settings` is a dict
    of your own that is saved with the run. The yearly accounts leave out the first `warm_up` periods, and count
    `periods_per_year` periods to a year.

    `start` is the date of period 0: a year, a quarter or a month, such as 2006, "2006Q2" or "2024-01". It sets
    `periods_per_year`. The yearly accounts then cover calendar years, and statements accept dates as well as periods.

    To run on several processes, which are called ranks, pass an mpi4py communicator as `comm`. Each rank then keeps the
    balances of its own agents, and every rank must call the methods that are marked *Collective*, in the same order. On
    one process you can ignore that mark. `deferred=True` enforces the same rules without MPI.
    """

    _kept: "KeptRows | None" = None  # what earlier books have read

    def __init__(
        self,
        chart: Chart,
        path: str | PathLike[str] | None = None,
        *,
        comm: "Comm | None" = None,
        deferred: bool = False,
        settings: Settings | None = None,
        periods_per_year: int = starting.YEARLY_UNLESS_DATED,
        warm_up: int = 0,
        start: str | int | date | None = None,
    ) -> None:
        session = Session(comm, deferred)
        session.create(
            path, starting.new_manifest(chart, settings, periods_per_year, warm_up, start, session.communicator.size)
        )
        self._attach(session)

    @classmethod
    def reopen(
        cls,
        path: str | PathLike[str],
        *,
        comm: "Comm | None" = None,
        deferred: bool = False,
        settings: Settings | None = None,
    ) -> Self:
        """Continue the saved run in the folder `path`, from the end of the last period that was committed to disk.

        The agents, balances and positions are restored. Read your model's own arrays back with `state`. The number of
        ranks may differ from before. `settings`, if you give it, replaces the saved settings.
        """
        session = Session(comm, deferred)
        session.reopen(path, settings)
        return cls._of(session)

    def branch(
        self,
        path: str | PathLike[str] | None = None,
        *,
        settings: Settings | None = None,
        history: bool = True,
    ) -> Self:
        """Collective. A copy of this ledger on which to try something, without changing the original.

        The copy is in memory, or in the new folder `path`. It starts after the last closed period, and has nothing of
        the open one. `settings` replaces the saved settings. With `history=False` it gets only the balances, positions
        and state, and keeps no journal. That is quicker for a large run, but the copy then has no books.

        >>> ledger = sfc.Ledger(sfc.Chart.standard())
        >>> bank, firm = ledger.add_agent("banks"), ledger.add_agent("firms")
        >>> ledger.close_period()
        >>> what_if = ledger.branch()
        >>> what_if.post("loan", firm, bank, 100)
        >>> what_if.balance(firm, "deposits"), ledger.balance(firm, "deposits")
        (100.0, 0.0)
        """
        return self._of(self._session.branch(path, settings, history))

    @classmethod
    def _of(cls, session: Session) -> Self:
        ledger = cls.__new__(cls)
        ledger._attach(session)
        return ledger

    def _attach(self, session: Session) -> None:
        self._session = session
        self._book = session.book
        self._rules = session.book.rules
        self._registry = session.book.registry
        self._scale = float(10**self._rules.decimals)
        shortcuts = session.book.shortcuts()
        self._post_if_plain, self._try_post_if_plain = shortcuts.post, shortcuts.try_post
        self._units_if_plain, self._balance_if_plain = shortcuts.units, shortcuts.balance
        self._available_units_if_plain = shortcuts.available_units

    def __reduce__(self) -> tuple[object, ...]:
        """For `pickle` and `copy.deepcopy`. The shortcuts are bound to one book, so a copy takes its own."""
        added = {name: value for name, value in vars(self).items() if not name.endswith("_if_plain")}
        return self._of, (self._session,), added

    def __repr__(self) -> str:
        place, state = self.path or "in memory", "closed" if self._session.ended else f"period {self.period} open"
        return printable(f"<Ledger {place}: {self._registry.count:,} agents, {state}>")

    @property
    def chart(self) -> Chart:
        """The chart of accounts, which says what may be posted."""
        return self._session.manifest.chart

    @property
    def settings(self) -> dict[str, Any]:
        """The dict of settings that is saved with the run."""
        return self._session.manifest.settings

    @property
    def path(self) -> Path | None:
        """The run's folder, or None if the run is in memory."""
        return self._session.store.path

    @property
    def period(self) -> int:
        """The number of the open period. Periods count from 0, so this is also how many have been closed."""
        return self._session.period

    @property
    def rank(self) -> int:
        """The number of this process in a parallel run, counted from 0. It is 0 in a run on one process."""
        return self._registry.rank

    @property
    def size(self) -> int:
        """The number of processes, or ranks, that share the run."""
        return self._registry.size

    # Agents

    def add_agents(
        self,
        sector: str,
        count: int,
        *,
        names: ArrayLike | None = None,
        attributes: OwnColumns | None = None,
        currency: CurrencyNames = None,
    ) -> Integers:
        """Collective. Add `count` agents to a sector, and return an array of their ids.

        Ids count from 0 in the order in which agents are added, whatever their sectors. Every rank gets all the ids.

        `attributes` is a dict of labels by which you can later group results. `names`, `currency` and each attribute
        may be one value for all the new agents, or have a value for each. They appear in the view `agents`. `currency`
        is the agents' own currency, which that view calls `own_currency`. By default it is the chart's first, the base.

        >>> ledger = sfc.Ledger(sfc.Chart.standard())
        >>> ledger.add_agents("firms", 2, names=["Farm", "Mill"], attributes={"region": "north"})
        array([0, 1])
        """
        session = self._session
        with session.collective("add_agents"):
            checked: list[NewAgents] = []

            def check() -> str:
                index = self._rules.sector(sector)
                checked.append(session.recorder.check_new_agents(index, count, names, attributes, currency))
                return f"{sector} {fingerprint(checked[0].rows)}" if self.size > 1 else ""

            if len(set(session.communicator.each("add_agents", check))) > 1:
                raise UsageError("add_agents() got different arguments on different ranks. Give the same on all.")
            ids = self._book.add_agents(checked[0].sector, int(count), checked[0].currencies)
            session.recorder.record_new_agents(ids, checked[0])
            return ids

    def add_agent(
        self, sector: str, *, name: str | None = None, attributes: OwnColumns | None = None, currency: str | None = None
    ) -> int:
        """Collective. Add one agent to a sector, and return its id. See `add_agents`."""
        return int(self.add_agents(sector, 1, names=name, attributes=attributes, currency=currency)[0])

    def add_local_agents(
        self,
        sector: str,
        keys: Ids,
        *,
        names: ArrayLike | None = None,
        attributes: OwnColumns | None = None,
        currency: CurrencyNames = None,
    ) -> Integers:
        """Collective. Add the agents that are born on this rank, and return their ids, in the order of the keys.

        Each rank gives an integer key for each of its births, such as the parent's id, or `[]`. Keys are unique over
        all ranks, and are not kept. Ids are given in their order, so they do not depend on where anyone is born.
        `names`, `attributes` and `currency` follow the keys. All ranks name the same sector. The call does not settle.
        """
        with self._session.collective("add_local_agents"):
            return self._session.add_local_agents(sector, keys, names, attributes, currency)

    def adopt(self, agents: Ids) -> None:
        """Collective. Settle, and then bring these agents to this rank with their balances, positions and banks.

        Each rank names those that have come to it, or all that it has, or `[]`. An agent that two ranks name is
        refused, and so is an unknown or retired one. Then nothing moves.
        """
        with self._session.collective("adopt"):
            moving.adopt(self._session.settler, agents)
            self._session.compact_journal_if_large()

    def agents(self, sector: str | None = None) -> Integers:
        """An array of the ids of a sector's agents, or of all agents, on all ranks. Retired ones are left out."""
        return self._registry.living(None if sector is None else self._rules.sector(sector))

    @overload
    def sector_of(self, agents: Id) -> str: ...
    @overload
    def sector_of(self, agents: ManyIds) -> NDArray[np.object_]: ...
    def sector_of(self, agents: Ids) -> str | NDArray[np.object_]:
        """The name of each agent's sector. The agents may be on any rank, and may have retired."""
        sectors = self._registry.sectors_of(self._known_ids(agents))
        return np.array(self._rules.sectors, object)[sectors] if sectors.ndim else self._rules.sectors[sectors]

    @overload
    def rank_of(self, agents: Id) -> int: ...
    @overload
    def rank_of(self, agents: ManyIds) -> Integers: ...
    def rank_of(self, agents: Ids) -> int | Integers:
        """The rank that keeps each agent's balances: an int for one id, or an array for several."""
        ranks = self._registry.ranks_of(self._known_ids(agents))
        return ranks if ranks.ndim else int(ranks)

    def _known_ids(self, agents: Ids) -> Integers:
        ids = whole_numbers(agents, "agent")
        self._registry.require_known(ids)
        return ids

    def owns(self, agents: Ids) -> Mask:
        """For each agent, whether this rank keeps its balances."""
        return self._registry.owns(self._known_ids(agents))

    def local(self, agents: Ids) -> Integers:
        """Those of the agents that this rank owns, in the order given. On one process, that is all of them."""
        ids = whole_numbers(agents, "agent")
        return ids[self.owns(ids)]

    def retire(self, agents: Ids, heir: Ids | None = None) -> None:
        """Collective. Remove agents from the model, as when a firm closes. Any later post that names them is refused.

        Their `heir` takes over their financial and real balances, their positions as debtor or creditor, and a bank's
        customers. Give one heir for all, or one for each. You may leave it out only for agents that have nothing to
        pass on. In a parallel run the ranks may all name the same agents, or each name its own.
        """
        with self._session.collective("retire"):
            self._session.retire(agents, heir)

    # Posting

    def post(
        self,
        kind: str,
        agent: Ids,
        counterparty: Ids | None,
        amount: Amounts | None = None,
        *,
        units: Ids | None = None,
        quantity: Amounts | None = None,
        ref: Ids | None = None,
        terms: OwnColumns | None = None,
        currency: CurrencyNames = None,
    ) -> None:
        """Record one or more transactions of a kind. Each argument is one value for all, or has a value for each.

        >>> ledger = sfc.Ledger(sfc.Chart.standard())
        >>> bank, firms = ledger.add_agent("banks"), ledger.add_agents("firms", 2)
        >>> ledger.post("loan", firms, bank, [100, 50])
        >>> ledger.balance(bank, "loans")
        150.0

        The chart says which accounts of the `agent` and of the `counterparty` change. For a kind that has no
        counterparty, pass None. `amount` is rounded once to the chart's decimals, or you can give exact minor `units`
        in its place. A negative amount reverses the transaction. `quantity` is a physical amount, such as hours, and
        `ref` is a whole number of your own.

        The ledger checks the net effect of all the call's transactions. If it refuses the call, as with an
        `OverdraftError`, it records none of them.

        In an account with positions, `ref` tells apart the contracts between the same two parties. `terms` is a dict of
        values to keep with each position, such as a loan's rate.

        In a chart with currencies, each transaction is in its agent's own currency, unless you give `currency`.
        """
        session = self._session
        if session.stopped:
            session.require_running()
        try:
            if currency is None and self._post_if_plain(kind, agent, counterparty, amount, units, quantity, ref, terms):
                return
            book, rule = self._book, self._rules.kind(kind)
            if currency is None and not self._rules.currencies:
                book.post(
                    rule, agent, counterparty, amount=amount, units=units, quantity=quantity, ref=ref, terms=terms
                )
            else:
                key = by_currency.plain_key(book, kind, agent, currency)
                if not self._post_if_plain(key, agent, counterparty, amount, units, quantity, ref, terms):
                    post = read_post(rule, self._rules.decimals, agent, counterparty, amount, units, quantity, ref)
                    by_currency.post(book, rule, post, terms, currency)
                if not isinstance(currency, str):
                    book.expect_any_currency(rule)
        except LedgerError as error:
            raise session.settler.refusal(error, f'kind "{kind!s:.200}"') from None
        except (KeyboardInterrupt, MemoryError):
            session.stopped = _POST_INTERRUPTED
            raise
        session.compact_journal_if_large()

    def try_post(
        self,
        kind: str,
        agent: Ids,
        counterparty: Ids | None,
        amount: Amounts | None = None,
        *,
        units: Ids | None = None,
        quantity: Amounts | None = None,
        ref: Ids | None = None,
        terms: OwnColumns | None = None,
        currency: CurrencyNames = None,
    ) -> bool | Mask:
        """Record the transactions that the agents can afford, and skip the others. It takes the arguments of `post`.

        It takes the transactions in order, and skips each one for which `post` would raise an `OverdraftError`. It
        returns whether it recorded each: a bool for one, or an array for several. A skipped transaction sets no terms,
        and does not undo the period in a parallel run. Any other fault raises an error, and then nothing is recorded.

        >>> ledger = sfc.Ledger(sfc.Chart.standard())
        >>> firm = ledger.add_agent("firms")
        >>> ledger.post("opening_fixed_capital", firm, None, 10)
        >>> ledger.try_post("depreciation", firm, None, [6, 6, 3])
        array([ True, False,  True])

        With `comm` or `deferred`, only the agent's accounts are checked now. The counterparty's are checked at
        `settle`.
        """
        session = self._session
        if session.stopped:
            session.require_running()
        try:
            key = kind if currency is None else None
            is_posted = self._try_post_if_plain(key, agent, counterparty, amount, units, quantity, ref, terms)
            if is_posted is not None:
                return is_posted
            book, rule = self._book, self._rules.kind(kind)
            if key := by_currency.plain_key(book, kind, agent, currency):
                is_posted = self._try_post_if_plain(key, agent, counterparty, amount, units, quantity, ref, terms)
            if is_posted is None:
                post = read_post(rule, self._rules.decimals, agent, counterparty, amount, units, quantity, ref)
                is_posted = by_currency.try_post(book, rule, post, terms, currency)
            if not isinstance(currency, str):
                book.expect_any_currency(rule)
        except LedgerError as error:
            raise session.settler.refusal(error, f'kind "{kind!s:.200}"') from None
        except (KeyboardInterrupt, MemoryError):
            session.stopped = _POST_INTERRUPTED
            raise
        session.compact_journal_if_large()
        return is_posted

    def revalue(
        self,
        kind: str,
        agents: Ids,
        counterparty: Ids | None = None,
        *,
        to: Amounts | None = None,
        by: Amounts | None = None,
        ref: Ids | None = None,
        currency: CurrencyNames = None,
    ) -> None:
        """Record a holding gain or loss on an asset. Give its new value as `to`, or its new price ÷ old price as `by`.

        >>> ledger = sfc.Ledger(sfc.Chart.standard())
        >>> ann = ledger.add_agent("households")
        >>> ledger.post("opening_fixed_capital", ann, None, 200)
        >>> ledger.revalue("fixed_capital_revaluation", ann, by=1.1)
        >>> ledger.balance(ann, "fixed_capital")
        220.0

        `kind` must be an other change. The asset is the financial or real account on its agent's side. If that account
        has positions, the asset is the position with this `counterparty` and `ref`. In a chart with currencies, it is
        what the agents hold in `currency`, by default their own.
        """
        self._session.require_running()
        try:
            rule = self._rules.kind(kind)
            units = revaluing.revaluation_units(self._book, rule, agents, counterparty, ref, to, by, currency)
        except LedgerError as error:
            raise self._session.settler.refusal(error, f'kind "{kind!s:.200}"') from None
        self.post(kind, agents, counterparty, units=units, ref=ref, currency=currency)

    def atomic(self) -> AbstractContextManager[None]:
        """Use this in a `with` statement, to record several posts together or none of them.

        Each post is checked when you make it. If any exception leaves the block, all the block's posts are undone.

        >>> ledger = sfc.Ledger(sfc.Chart.standard())
        >>> bank, firm = ledger.add_agent("banks"), ledger.add_agent("firms")
        >>> try:
        ...     with ledger.atomic():
        ...         ledger.post("loan", firm, bank, 100)
        ...         ledger.post("depreciation", firm, None, 5)  # but the firm has no capital
        ... except sfc.OverdraftError:
        ...     print(ledger.balance(firm, "loans"))
        0.0
        """
        self._session.require_running()
        return self._book.atomic()

    def _judged_together(self) -> AbstractContextManager[None]:
        return self._book.judged_together()

    def settle(self) -> None:
        """Collective. Bring all balances up to date, and move reserves between banks after their customers' payments.

        With `comm` or `deferred`, a counterparty's accounts change only now. Otherwise they changed when you posted.
        """
        with self._session.collective("settle"):
            self._session.settler.settle("settle")
            self._session.compact_journal_if_large()

    def close_period(self, state: Mapping[str, OwnColumns] | None = None) -> None:
        """Collective. End the open period, and open the next.

        The ledger settles, and saves the closing balances. Financial and real accounts carry over, and all other
        accounts start again at 0.

        `state` holds any of your model's own arrays that it would need to continue after a crash, as in `{"habits":
        {"agent": people, "habit": habit}}`. After `reopen`, `state("habits")` gives them back.
        """
        with self._session.collective("close_period"):
            self._session.close_period(state)

    # Currencies

    @property
    def rates(self) -> dict[str, float]:
        """A dict of what one unit of each currency is worth in the base. A currency with no rate yet is absent."""
        names, rates = self._rules.currencies, self._book.rates.by_currency
        return {name: rates[number] / RATE_SCALE for number, name in enumerate(names) if number in rates}

    def set_rates(self, rates: Mapping[str, Amount]) -> None:
        """Collective. Give the worth of one unit of some currencies in the base, as in `{"CHF": 0.5}`.

        A rate is rounded to 12 decimals, and holds until it is set again. A period has one rate for each currency, the
        last that was set. So a rate cannot change once the open period has used it in an exchange or a conversion.
        """
        with self._session.collective("set_rates"):
            exchanging.set_rates(self._session.settler, rates)

    def exchange(
        self, agents: Ids, dealers: Ids, *, sell: Money, buy: Money, account: str = "deposits"
    ) -> tuple[float, float] | tuple[Floats, Floats]:
        """Swap money with dealers, as in `sell=("GBP", 30), buy="CHF"`. Returns the amounts sold and bought.

        If you give an amount for only one currency, the other follows from the exchange rates, rounded once. If you
        give both amounts, your model sets the price, and any difference from the exchange rates is the dealer's
        income. The ledger posts both halves of the swap, or neither.
        """
        self._session.require_running()
        try:
            sold, bought = exchanging.exchange(self._book, agents, dealers, sell, buy, account)
        except LedgerError as error:
            raise self._session.settler.refusal(error, "exchange") from None
        except (KeyboardInterrupt, MemoryError):
            self._session.stopped = _POST_INTERRUPTED
            raise
        self._session.compact_journal_if_large()
        if sold.ndim:
            return sold / self._scale, bought / self._scale
        return int(sold) / self._scale, int(bought) / self._scale

    @overload
    def value(self, agents: Id, account: str, currency: str | None = None) -> float: ...
    @overload
    def value(self, agents: ManyIds, account: str, currency: CurrencyNames = None) -> Floats: ...
    def value(self, agents: Ids, account: str, currency: CurrencyNames = None) -> float | Floats:
        """The agents' balances in all currencies at the present rates, in their own currency unless one is named."""
        return self._signed_sum(agents, {self._rules.account(account): 1}, currency)

    # Who owes whom

    def positions(
        self, account: str, agents: Ids | None = None, *, counterparties: Ids | None = None, currency: str | None = None
    ) -> Positions:
        """This rank's open positions in an account, or those of some of its `agents`, as arrays sorted by key.

        A position belongs to its kind's agent: a loan to the borrower, and a share to its holder. So for a bank's loan
        book, or the holders of a firm's shares, ask with `counterparties`. The call is then collective, and looks on
        all ranks. Each rank names any counterparties, or `[]`, and may narrow the rows to any `agents`.

        With currencies they are the positions in `currency`, which must be given.
        """
        if counterparties is not None:
            session = self._session
            with session.reading("positions"):
                found = positions_of_counterparties(
                    self._book, session.communicator, account, counterparties, agents, currency
                )
            return shown_positions(*found, self._rules.decimals)
        index = self._rules.account(account, by_currency.named_currency(self._rules, currency, "positions"))
        types = self._book.term_types(index)
        rows = self._book.positions(index, None if agents is None else self._registry.own_ids(agents))
        return shown_positions(rows, types, self._rules.decimals)

    def set_bank(self, account: str, agents: Ids, banks: Ids, *, currency: str | None = None) -> None:
        """Say where the agents bank, in a cleared account. Reserves follow their balances at the next settlement.

        `banks` is one bank, or one for each. Ranks may all name the same agents, or each its own. Without `currency`
        it sets their bank in every currency.
        """
        self._session.require_running()
        try:
            by_currency.set_bank(self._book, self._rules.account(account), agents, banks, currency)
        except LedgerError as error:
            raise self._session.settler.refusal(error, "set_bank") from None

    @overload
    def bank_of(self, account: str, agents: Id, *, currency: CurrencyNames = None) -> int: ...
    @overload
    def bank_of(self, account: str, agents: ManyIds, *, currency: CurrencyNames = None) -> Integers: ...
    def bank_of(self, account: str, agents: Ids, *, currency: CurrencyNames = None) -> int | Integers:
        """The ids of the banks at which some of this rank's agents hold a cleared account: an int for one agent.

        A bank counts as its own bank. An agent that has no bank gets −1.
        """

        def read(ids: Ids, index: int) -> Integers:
            return self._book.bank_register(index).bank_of[self._registry.slots(self._registry.own_ids(ids))]

        banks = by_currency.read_account(self._book, agents, account, currency, read)
        return banks if banks.ndim else int(banks)

    @overload
    def distribute(
        self,
        kind: str,
        issuers: Id,
        amounts: Amounts | None = None,
        *,
        over: str,
        units: Ids | None = None,
        currency: str | None = None,
    ) -> float: ...
    @overload
    def distribute(
        self,
        kind: str,
        issuers: ManyIds,
        amounts: Amounts | None = None,
        *,
        over: str,
        units: Ids | None = None,
        currency: str | None = None,
    ) -> Floats: ...
    def distribute(
        self,
        kind: str,
        issuers: Ids,
        amounts: Amounts | None = None,
        *,
        over: str,
        units: Ids | None = None,
        currency: str | None = None,
    ) -> float | Floats:
        """Collective. Share a payment or a loss among those who have claims on each issuer in the account `over`.

        The shares are in proportion to the claims, and add up exactly to the issuer's amount. It returns what each
        issuer paid. A kind that lowers the claims, such as a repayment, never takes more than is owed, and takes all
        that is owed if you give no amounts.

        >>> ledger = sfc.Ledger(sfc.Chart.banking())
        >>> centre, firm = ledger.add_agent("central_bank"), ledger.add_agent("firms")
        >>> banks = ledger.add_agents("banks", 2)
        >>> ledger.set_bank("deposits", firm, banks[0])
        >>> ledger.post("loan", firm, banks, [100, 300])
        >>> ledger.distribute("loan_default", firm, 40, over="loans")
        40.0
        >>> ledger.balance(banks, "loans")
        array([ 90., 270.])

        The ledger settles before and after. In a parallel run, each rank names the issuers that it owns. In a chart
        with currencies you must give `currency`. Only claims in that currency count, and they are paid in it.
        """
        with self._session.collective("distribute"):
            paid = distributing.distribute(self._session.settler, kind, issuers, amounts, units, over, currency)
            self._session.compact_journal_if_large()
        return paid / self._scale if paid.ndim else int(paid) / self._scale

    # Reading

    @overload
    def units(self, agents: Id, account: str, currency: CurrencyNames = None) -> int: ...
    @overload
    def units(self, agents: ManyIds, account: str, currency: CurrencyNames = None) -> Integers: ...
    def units(self, agents: Ids, account: str, currency: CurrencyNames = None) -> int | Integers:
        """The agents' exact balances in minor units: an int for one id, an int64 array for several."""
        units = self._units_if_plain(agents, account) if currency is None else None
        return self._read_units(agents, account, currency) if units is None else units

    def _read_units(self, agents: Ids, account: str, currency: CurrencyNames) -> int | Integers:
        plain = self._units_if_plain(agents, by_currency.plain_key(self._book, account, agents, currency))
        if plain is not None:
            return plain
        units = by_currency.read_account(self._book, agents, account, currency, self._book.units)
        return units if units.ndim else int(units)

    @overload
    def balance(self, agents: Id, account: str, currency: CurrencyNames = None) -> float: ...
    @overload
    def balance(self, agents: ManyIds, account: str, currency: CurrencyNames = None) -> Floats: ...
    def balance(self, agents: Ids, account: str, currency: CurrencyNames = None) -> float | Floats:
        """The agents' balances in an account: a float for one id, or an array of floats for several.

        Assets, incomes and expenses are positive, and liabilities are negative. Financial and real accounts carry over
        from one period to the next, and all others start each period at 0. For exact amounts, use `units`.

        In a chart with currencies, this is the balance in `currency` alone, by default the agent's own. `value` adds up
        all currencies.
        """
        balance = self._balance_if_plain(agents, account) if currency is None else None
        return self._read_units(agents, account, currency) / self._scale if balance is None else balance

    @overload
    def available_units(self, agents: Id, account: str, currency: CurrencyNames = None) -> int: ...
    @overload
    def available_units(self, agents: ManyIds, account: str, currency: CurrencyNames = None) -> Integers: ...
    def available_units(self, agents: Ids, account: str, currency: CurrencyNames = None) -> int | Integers:
        """`available` in exact minor units: an int for one id, an int64 array for several."""
        units = self._available_units_if_plain(agents, account) if currency is None else None
        if units is None:
            units = self._available_units_if_plain(agents, by_currency.plain_key(self._book, account, agents, currency))
        if units is not None:
            return units

        def read(ids: Ids, index: int) -> Integers:
            return self._book.available_units(self._registry.own_ids(ids), index)

        found = by_currency.read_account(self._book, agents, account, currency, read)
        return found if found.ndim else int(found)

    @overload
    def available(self, agents: Id, account: str, currency: CurrencyNames = None) -> float: ...
    @overload
    def available(self, agents: ManyIds, account: str, currency: CurrencyNames = None) -> Floats: ...
    def available(self, agents: Ids, account: str, currency: CurrencyNames = None) -> float | Floats:
        """What this rank's agents can spend now, without waiting for the ranks to settle. Otherwise it is like
        `balance`.

        It is their balance at the last settlement, changed by each post since then in which they were the agent. It
        leaves out the posts in which they were the counterparty. It therefore never raises `UnsettledError`, and is the
        same on any number of ranks. Without `comm` or `deferred` it equals `balance`.
        """
        return self.available_units(agents, account, currency) / self._scale

    @overload
    def net_worth(self, agents: Id, currency: CurrencyNames = None) -> float: ...
    @overload
    def net_worth(self, agents: ManyIds, currency: CurrencyNames = None) -> Floats: ...
    def net_worth(self, agents: Ids, currency: CurrencyNames = None) -> float | Floats:
        """The sum of the agents' financial and real balances, as floats. All currencies are valued, as in `value`."""
        return self._signed_sum(agents, self._rules.net_worth_signs, currency)

    @overload
    def net_income(self, agents: Id, currency: CurrencyNames = None) -> float: ...
    @overload
    def net_income(self, agents: ManyIds, currency: CurrencyNames = None) -> Floats: ...
    def net_income(self, agents: Ids, currency: CurrencyNames = None) -> float | Floats:
        """The agents' income less expenses in the open period, as floats: their profit, or saving. See `value`."""
        return self._signed_sum(agents, self._rules.net_income_signs, currency)

    def _signed_sum(self, agents: Ids, signs: Mapping[int, int], currency: CurrencyNames) -> float | Floats:
        sums = by_currency.value(self._book, agents, signs, currency)
        return sums / self._scale if sums.ndim else float(sums) / self._scale

    def total_units(self, account: str, sector: str | None = None, *, currency: str | None = None) -> int:
        """Collective. An account's exact total in minor units, over all ranks, for one sector or everyone.

        With currencies it is the total in `currency` alone, which must be given.
        """
        asked = (account, sector) if currency is None else (account, sector, currency)
        parts = self._session.each(
            "total", lambda: totalling.account_total(self._book, account, sector, currency), asked
        )
        return sum(parts)

    def total(self, account: str, sector: str | None = None, *, currency: str | None = None) -> float:
        """Collective. An account's total for one sector or for everyone, as a float. See `total_units`."""
        return self.total_units(account, sector, currency=currency) / self._scale

    def gdp(self, currency: str | None = None) -> float:
        """Collective. GDP of the open period so far, as the view `gdp` will have it: in the base, or in `currency`."""
        self._session.require_running()
        parts = self._session.each("gdp", lambda: totalling.gdp_units(self._book, currency), currency)
        return float(sum(parts) / 10**self._rules.decimals)

    def sum(self, values: ArrayLike, *, by: Ids | None = None, groups: int | None = None) -> Any:
        """Collective. Add up an array of your own over all ranks. The result is the same on any number of ranks.

        Integers give an exact int, and floats give the correctly rounded float. To get a sum for each of several
        groups, give their number as `groups`, and give each value's group in `by`, counted from 0.

        >>> ledger = sfc.Ledger(sfc.Chart.standard())
        >>> ledger.sum([0.1] * 10), ledger.sum([1, 2, 4], by=[0, 1, 0], groups=2)
        (1.0, array([5, 2]))
        """
        sums = totals.combine(self._session.each("sum", lambda: totals.subtotals(values, by, groups), groups))
        if by is None:
            return sums[0]
        return np.array(sums, object if isinstance(sums[0], int) and max(map(abs, sums)) >= 2**63 else None)

    def sums(self, arrays: Mapping[str, ArrayLike]) -> dict[str, Any]:
        """Collective. The `sum` of each array in a dict, under the same keys. It is quicker than a call for each."""
        parts = self._session.each(
            "sums", lambda: {name: totals.subtotals(one) for name, one in arrays.items()}, set(arrays)
        )
        return {name: totals.combine([part[name] for part in parts])[0] for name in arrays}

    def gather(self, agents: Ids, columns: OwnColumns) -> dict[str, Array]:
        """Collective. Collect a table from all ranks, and give every rank the whole of it.

        Each rank passes some of the agents that it owns, or none, and a dict of arrays with a value for each of them.
        The result is a dict of arrays with the column `agent` added, sorted by agent.
        """
        return gathering.joined(
            self._session.each("gather", lambda: gathering.own_rows(self._registry, agents, columns))
        )

    def reconcile(
        self,
        agents: Ids,
        account: str | None,
        values: Amounts,
        tolerance: Amounts = 0,
        *,
        post: str | None = None,
        counterparty: Ids | None = None,
        currency: CurrencyNames = None,
    ) -> None:
        """Check your model's own `values` against the agents' balances, and raise `ReconcileError` if any differs.

        The values are first rounded as `post` would round them. A gap up to `tolerance` passes. To compare net worth,
        give "net_worth" or None as the `account`.

        >>> ledger = sfc.Ledger(sfc.Chart.standard())
        >>> firms = ledger.add_agents("firms", 2)
        >>> try:
        ...     ledger.reconcile(firms, "deposits", [0, 1.5])
        ... except sfc.ReconcileError as error:
        ...     print(error.agents, error.gaps)
        [1] [1.5]

        To record the gaps instead of raising an error, give a kind as `post`, and its `counterparty`. The agent's side
        of that kind must change the account. In a chart with currencies, only the holdings in `currency` are compared,
        by default those in each agent's own.
        """
        try:
            comparison = reconciling.compare(self._book, agents, account, values, tolerance, currency)
            if post is None:
                return reconciling.require_no_gap(self._book, comparison, counterparty)
            units = reconciling.closing_units(comparison, self._rules.kind(post), counterparty)
        except LedgerError as error:
            raise reworded(error, f"period {self.period}: {error}") from None
        return self.post(post, comparison.agents, counterparty, units=units, currency=currency)

    # Amounts

    @overload
    def to_units(self, amounts: Amount) -> int: ...
    @overload
    def to_units(self, amounts: ManyAmounts) -> Integers: ...
    def to_units(self, amounts: Amounts) -> int | Integers:
        """Amounts in minor units, rounded as `post` rounds them: an int for a scalar, else an int64 array."""
        units = to_units(amounts, self._rules.decimals)
        return units if units.ndim else int(units)

    def split_units(self, units: Ids, weights: Amounts, by: Ids | None = None) -> Integers:
        """Like `split`, but it takes and returns exact minor units, for `post(..., units=...)`."""
        return splitting.split_units(given_units(units, self._rules.decimals).values, weights, by)

    def split(self, amount: Amounts, weights: Amounts, by: Ids | None = None) -> Floats | NDArray[np.object_]:
        """Divide an amount in proportion to some weights, into parts that add up to it exactly when you post them.

        >>> ledger = sfc.Ledger(sfc.Chart.standard().extend(decimals=2))
        >>> ledger.split(100, [1, 1, 1])
        array([33.34, 33.33, 33.33])

        The parts with the largest remainders are rounded up, and the earlier of two equal ones first. They are floats,
        or Decimals where a float has too few digits.

        To split several amounts at once, give an array as `amount`. For each weight, `by` then says which amount that
        weight shares in, counted from 0.
        """
        return self._as_amounts(self.split_units(self.to_units(amount), weights, by))

    def apportion_units(self, units: Id, agents: Ids, weights: Amounts) -> Integers:
        """Collective. Like `apportion`, but it takes and returns exact minor units."""
        return self._apportion(lambda: given_units(units, self._rules.decimals).values, agents, weights)

    def apportion(self, amount: Amount, agents: Ids, weights: Amounts) -> Floats | NDArray[np.object_]:
        """Collective. This rank's agents' parts of an amount that is shared over all ranks, exactly, by weight.

        Each rank gives the same amount, and its own agents with their weights, or `[]` for both. The parts come in
        the order of `agents`, as in `split`. The largest remainders are rounded up, and ties go to the lower id. To
        post the parts, use a kind whose agent is the sharer.
        """
        return self._as_amounts(self._apportion(lambda: to_units(amount, self._rules.decimals), agents, weights))

    def _apportion(self, read_units: Callable[[], Integers], agents: Ids, weights: Amounts) -> Integers:
        with self._session.reading("apportion"):
            return apportioning.apportion(self._book, self._session.communicator, read_units, agents, weights)

    def _as_amounts(self, parts: Integers) -> Floats | NDArray[np.object_]:
        floats = parts / self._scale
        if np.array_equal(np.rint(floats * self._scale).astype(np.int64), parts):
            return floats
        return np.array([to_decimal(part, self._rules.decimals) for part in parts], object)

    # What a model stores beside its transactions

    def record(self, table: str, columns: OwnColumns) -> None:
        """Add rows to a table of your own, such as hours or prices, which is saved with the run.

        `columns` is a dict of arrays or single values. SQL can query the rows under the name `table`, with the column
        `period` added. None, NaN and pandas' NA are saved as NULL.

        >>> with sfc.Ledger(sfc.Chart.standard()) as ledger:
        ...     for price in (1.0, 1.02):
        ...         ledger.record("prices", {"price": price})
        ...         ledger.close_period()
        >>> ledger.books().sql("select period, price from prices order by period")
           period  price
        0       0   1.00
        1       1   1.02

        In a parallel run, each rank records its own rows if the table has a column `agent`. If it has none, only the
        rows of rank 0 are saved.
        """
        self._session.require_running()
        if self._book.is_in_atomic_group:
            raise UsageError("record() cannot be undone, so it is refused inside atomic().")
        self._session.recorder.record_series(table, columns)

    def add_view(self, name: str, sql: str) -> None:
        """Save a SELECT statement in the run, so that readers can query its result under the name `name`.

        A `--` comment on its first line becomes its description. It replaces any saved view of the same name.
        """
        self._session.require_running()
        self._session.recorder.add_view(name, StoredView(sql=sql))

    def add_audit(self, name: str, sql: str, *, by_period: bool = False) -> None:
        """Save a SELECT statement that looks for faults. Every audit of the run reports each row that it returns.

        Give `by_period=True` only if the rows for a period depend on nothing but that period and the one before. The
        audit then runs the query on a few periods at a time, so that a long run needs no more memory.
        """
        self._session.require_running()
        self._session.recorder.add_audit(name, StoredView(sql=sql, by_period=by_period))

    def add_figure(self, figure: Figure) -> None:
        """Save a plot in the run, for its report to draw. It replaces any saved plot of the same title."""
        self._session.require_running()
        self._session.recorder.add_figure(figure)

    def state(self, table: str) -> dict[str, Array]:
        """Read back a table that `close_period(state=...)` saved with the last committed period, as a dict of arrays.

        If the table has a column `agent`, a rank gets the rows of its own agents. They are sorted by agent, and one
        agent's rows keep the order in which they were saved.
        """
        return restoring.read_state(self._session.store, self._session.manifest, self._registry, table)

    # Saving

    def commit(self) -> None:
        """Collective. Write the closed periods to disk now. `close_period` also does so from time to time."""
        self._session.commit("commit")

    def books(self) -> "Books":
        """The `Books` of the periods that have been closed so far, for statements, SQL and audits.

        While the ledger is open, this commits those periods, and is a collective call.
        """
        from .._books.books import Books  # brings DuckDB, which posting does not need
        from .._database.held_rows import KeptRows

        books = Books(*self._session.snapshot())
        if not self._session.ended:
            books._kept = self._kept = self._kept or KeptRows()
        return books

    def close(self) -> None:
        """Collective. Save everything, and mark the run as finished. Leaving a `with` block does this for you.

        If the open period has any transactions, it is closed first.
        """
        try:
            if not self._session.ended:
                self._session.finish()
        except BaseException as error:
            if not self._book.is_in_atomic_group:
                self._session.leave(error)
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _type: object, error: BaseException | None, _traceback: object) -> None:
        if error is None:
            self.close()
        else:
            self._session.leave(error)
