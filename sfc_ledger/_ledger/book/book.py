"""The one owner of a rank's balances, positions, terms and open journal. All else goes through its methods."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError, LedgerError, OverdraftError, UnsettledError, carrying
from ..._run.manifest import ColumnTypes
from ..agents.banks import BankRegister
from ..agents.own_currencies import Currencies, OwnCurrencies
from ..agents.registry import Admitted, AgentRegistry
from ..amounts import Amounts, AnyIntegers, Ids, Integers, Mask, peak
from ..own_tables import OwnColumns
from ..rules import KindRule, Rules, SideRule, shortcut_key
from ..splitting import Exact
from .arguments import MinorUnits, Post, aligned, is_one_row_of_scalars, read_post
from .balances import Balances
from .batches import JournalBatch
from .columns import Column, LimitedColumn, Rows, column_of, key_rows
from .deferred_legs import ACCOUNT, OWNER, UNITS, net_legs
from .flows import NO_SECTOR, FlowsByKind
from .heirs import require_servicing
from .journal import ClosedJournal, OpenJournal
from .plain_calls import PlainCalls
from .position_book import PositionBook
from .posting import Breach, Kind, Leg, PositionLeg, Poster
from .rates import Rates
from .records import Belongings, Holders, OpeningStocks, PositionChanges, PositionRows
from .refusals import Wording
from .terms import GivenTerms, read_terms
from .undo import UndoLog

SPILL_ROWS = 1_000_000  # an open period's journal goes to disk in parts of this size
_NO_TERMS = GivenTerms({}, {})


class ClosedPeriod(NamedTuple):
    journal: ClosedJournal
    positions: dict[int, PositionChanges]  # by account
    new_banks: dict[int, Integers]  # by account, the slots of the agents whose bank has changed
    holders: list[Holders]  # the closing balances, if they were asked for


class Shortcuts(NamedTuple):
    """For a caller in a hurry. Each does its work only if the arguments are plain: see `plain_calls.py`."""

    post: Callable[[object, object, object, object, object, object, object, object], bool]
    units: Callable[[object, object], int | None]
    balance: Callable[[object, object], float | None]
    try_post: Callable[[object, object, object, object, object, object, object, object], bool | Mask | None]
    available_units: Callable[[object, object], int | None]


class Book:
    """With `is_deferred`, a counterparty gets its legs only at the next settlement, and a period can be undone."""

    def __init__(self, rules: Rules, registry: AgentRegistry, is_deferred: bool) -> None:
        self._rules = rules
        self._registry = registry
        self._is_deferred = is_deferred
        self._undo_log = UndoLog()
        self._rates = Rates(rules, self._undo_log)
        self._own_currencies = OwnCurrencies()
        self._balances = Balances(rules, registry)
        self._positions = PositionBook(rules, registry, self._undo_log, can_undo_period=is_deferred)
        self._journal = OpenJournal(rules, registry)
        self._banks = {
            account: BankRegister(rules.accounts[account], rule, registry) for account, rule in rules.clearings.items()
        }
        self._poster = Poster(registry)
        self._kinds: dict[int, Kind] = {}  # by code, from their first use
        self._plain_calls = PlainCalls(
            registry, self._poster, self._journal, self._undo_log, rules.decimals, is_deferred
        )

    @property
    def rules(self) -> Rules:
        return self._rules

    @property
    def registry(self) -> AgentRegistry:
        return self._registry

    @property
    def is_deferred(self) -> bool:
        return self._is_deferred

    @property
    def rates(self) -> Rates:
        return self._rates

    @property
    def own_currencies(self) -> OwnCurrencies:
        return self._own_currencies

    def shortcuts(self) -> Shortcuts:
        calls = self._plain_calls
        return Shortcuts(calls.post, calls.units, calls.balance, calls.try_post, calls.available_units)

    def wording(self, account: int) -> Wording:
        return Wording(self._rules, self._registry, account)

    # Posting

    def post(
        self,
        rule: KindRule,
        agent: Ids,
        counterparty: Ids | None,
        *,
        amount: Amounts | None = None,
        units: Ids | None = None,
        quantity: Amounts | MinorUnits | None = None,
        ref: Ids | None = None,
        terms: OwnColumns | None = None,
        is_over_claims: bool = False,
    ) -> None:
        """Post the rows, or raise with nothing changed. `is_over_claims` vouches that each row services a claim."""
        post = read_post(rule, self._rules.decimals, agent, counterparty, amount, units, quantity, ref)
        self.post_rows(rule, post, terms, is_over_claims)

    def post_rows(self, rule: KindRule, post: Post, terms: OwnColumns | None, is_over_claims: bool = False) -> None:
        """`post`, for arguments that have been read already."""
        given = _NO_TERMS if terms is None else read_terms(terms)
        post, given, parties = self._checked(rule, post, given, is_over_claims)
        written = post.without_empty_rows()
        self._apply(self._kind(rule), post if given.columns else written, given)  # a row of 0 may still bring terms
        self._record(rule, written, parties, has_terms=bool(given.columns and post.size))

    def try_post(self, rule: KindRule, post: Post, terms: OwnColumns | None) -> bool | Mask:
        """Post, in order, each row that overdraws nothing, and say which. Any other fault changes nothing."""
        given = _NO_TERMS if terms is None else read_terms(terms)
        is_scalar = is_one_row_of_scalars(post, given)
        post, given, parties = self._checked(rule, post, given, is_over_claims=False)
        if post.quantity is not None:  # the loop sets those of some rows to 0
            post = post._replace(quantity=np.full(post.size, post.quantity))

        kind, rows, flags = self._kind(rule), self._rows_of(post), bytearray(post.size)
        if breaches := self._poster.post_each(kind, rows, post.size, flags):
            raise self._refusal(kind, rows, breaches)
        is_posted = np.frombuffer(flags, bool)
        if is_posted.all():
            self._describe(kind, rows, given)
        elif given.columns:  # post just the others, so that the rows passed over give no terms
            self._poster.undo(kind, rows, 0, post.size)
            post, given = aligned(post.only(is_posted), given.only(is_posted))
            self._apply(kind, post, given)
        else:
            self._describe(kind, rows, given)
            post = post.only(is_posted)
        self._record(rule, post.without_empty_rows(), parties, has_terms=bool(given.columns and post.size))
        return bool(is_posted[0]) if is_scalar else is_posted

    def _checked(
        self, rule: KindRule, post: Post, given: GivenTerms, is_over_claims: bool
    ) -> tuple[Post, GivenTerms, tuple[Admitted, Admitted]]:
        """The rows and their terms, aligned, once their parties have been admitted."""
        if rule.currency is not None:
            self._rates.require(self._rules.currency_of(rule.code))
        if given.columns and not rule.positions:
            raise InputError(
                "terms are kept with a position, and this kind moves no account that has positions. "
                'In the chart, such an account has positions = "debtor" or "holder".'
            )
        agents, counterparties = self._admit(rule, post)
        post, given = aligned(post, given)
        if (agents.has_heirs or counterparties.has_heirs) and (rule.positions or not is_over_claims):
            require_servicing(self._registry, self._positions.tables, rule, self._rows_of(post))
        return post, given, (agents, counterparties)

    def _record(self, rule: KindRule, written: Post, parties: tuple[Admitted, Admitted], has_terms: bool) -> None:
        agents, counterparties = parties
        if written.size:
            self._journal.append(_batch_of(rule, written), agents.sector, counterparties.sector)
        if has_terms:
            self._journal.is_amended = True
        if self._is_deferred and rule.counterparty:  # also after an empty post, since other ranks' may not be empty
            self._journal.unsettled_kinds[rule.code] = rule

    def expect_any_currency(self, rule: KindRule) -> None:
        """After a post whose currencies depend on its rows: other ranks' rows may be in any."""
        if self._is_deferred and rule.counterparty:
            for code in self._rules.in_all_currencies(rule.code):
                self._journal.unsettled_kinds[code] = self._rules.by_code[code]

    def _admit(self, rule: KindRule, post: Post) -> tuple[Admitted, Admitted]:
        agents = self._registry.require_admitted(post.agent, rule.agent)
        self._registry.require_own(post.agent)
        if rule.counterparty is None or post.counterparty is None:
            return agents, Admitted(NO_SECTOR)
        return agents, self._registry.require_admitted(post.counterparty, rule.counterparty)

    def _apply(self, kind: Kind, post: Post, terms: GivenTerms) -> None:
        if not post.size and not terms.columns:
            return
        rows = self._rows_of(post)
        if breaches := self._poster.post(kind, rows, 0, post.size):
            raise self._refusal(kind, rows, breaches)
        self._describe(kind, rows, terms)

    def _describe(self, kind: Kind, rows: Rows, terms: GivenTerms) -> None:
        """Give the rows that have just been posted their terms, or take them back."""
        count = len(rows.units.array)
        try:
            self._positions.describe(kind.rule, count, terms)
        except LedgerError:
            self._poster.undo(kind, rows, 0, count)
            raise

    def _kind(self, rule: KindRule) -> Kind:
        if rule.code not in self._kinds:
            legs = self._legs_of(rule.agent)
            if rule.counterparty and not self._is_deferred:
                legs += self._legs_of(rule.counterparty)
            position_legs = [PositionLeg(self._positions.tables[account], sign) for account, sign in rule.positions]
            self._kinds[rule.code] = Kind(rule, legs, position_legs)
            if rule.name in self._rules.kinds:  # the reserved kinds are not for models to post
                self._plain_calls.kinds[shortcut_key(rule.name, rule.currency)] = self._kinds[rule.code]
        return self._kinds[rule.code]

    def _legs_of(self, side: SideRule) -> list[Leg]:
        return [
            Leg(self._balances.column(account), 1 if times > 0 else -1, side.party == "counterparty")
            for account, times in side.effects
            for _ in range(abs(times))  # one at a time, so that no term of a sum reaches 10^18
        ]

    def _agents_and_slots(self, agents: AnyIntegers, count: int) -> tuple[Column, Column]:
        column = column_of(agents, count)
        return column, column if self._registry.size == 1 else column_of(self._registry.slots(agents), count)

    def _rows_of(self, post: Post | JournalBatch) -> Rows:
        count = len(post.units)
        absent = column_of(None, count)
        rows = Rows(
            *self._agents_and_slots(post.agent, count),
            absent if post.counterparty is None else column_of(post.counterparty, count),
            column_of(post.units, count),
            absent if post.quantity is None else column_of(post.quantity, count),
            absent if post.ref is None else column_of(post.ref, count),
        )
        rows.has_quantity = post.quantity is not None
        return rows

    def _refusal(self, kind: Kind, rows: Rows, breaches: list[Breach]) -> LedgerError:
        """It speaks of the first account in breach: those with positions come first, and then the legs in order."""
        for account, sign in kind.rule.positions:
            table = self._positions.tables[account]
            if own := [breach for breach in breaches if breach.column in (table.units, table.quantities)]:
                return self.wording(account).position_refusal(table, own, table.find(rows), sign * rows.units.array)
        parties = [
            (leg.balances, (rows.counterparty if leg.is_counterpartys else rows.agent).array) for leg in kind.legs
        ]
        return self._balance_refusal(parties, breaches)

    def _balance_refusal(self, parties: list[tuple[LimitedColumn, Integers]], breaches: list[Breach]) -> LedgerError:
        """`parties` has each leg's column and agents."""
        in_breach = {breach.column for breach in breaches}
        first = next(column for column, _ in parties if column in in_breach)
        account = next(account for account, column in self._balances.columns.items() if column is first)
        agents = np.unique(np.concatenate([agents for column, agents in parties if column is first]))
        return self.wording(account).balance_refusal([one for one in breaches if one.column is first], len(agents))

    # Groups of posts

    @property
    def is_in_atomic_group(self) -> bool:
        return self._undo_log.is_recording

    @contextmanager
    def atomic(self) -> Iterator[None]:
        """Any exception that leaves the block undoes it: first the rows of the journal, and then the undo log."""
        savepoint = self._journal.savepoint()
        self._undo_log.begin_group()
        try:
            yield
        except BaseException:
            for batch in self._journal.roll_back(savepoint):
                self._poster.undo(self._kind(batch.rule), self._rows_of(batch), 0, len(batch.units))
            self._undo_log.undo_group()
            raise
        finally:
            self._undo_log.end_group()

    @contextmanager
    def judged_together(self) -> Iterator[None]:
        """For rows that have no order: an overdraft counts only if it still stands at the end. Nothing is undone."""
        self._poster.allows_overdrafts = True
        try:
            yield
        finally:
            self._poster.allows_overdrafts = False
        if found := [*self._positions.standing_overdrafts(), *self._standing_overdrafts()]:
            raise carrying(found[0], others=tuple(found[1:]))

    def _standing_overdrafts(self) -> Iterator[OverdraftError]:
        for account in sorted(self._balances.columns):
            balances = self._balances.by_slot(account)
            slots = np.flatnonzero(balances < 0)
            agents = self._registry.agents_in(slots)
            forbidden = ~np.take(self._rules.may_overdraw[account], self._registry.sectors_of(agents))
            if forbidden.any():
                yield self.wording(account).standing_balance_overdraft(agents[forbidden], balances[slots[forbidden]])

    # Settling

    @property
    def has_unsettled_posts(self) -> bool:
        return bool(self._journal.unsettled_kinds)

    def take_unsettled_legs(self) -> Integers:
        """A table of the legs that counterparties wait for, netted for sending. From now on they count as settled."""
        batches, spilled_legs = self._journal.take_unsettled()
        return np.concatenate([*spilled_legs, net_legs(batches)])

    def receive_legs(self, table: Integers) -> None:
        """Post the legs of this rank's agents, or raise with nothing changed."""
        self._post_legs(self._legs_in(table))

    def settle_alone(self) -> None:
        """The two calls above in one, for a single rank, which need not net what it does not send."""
        batches, spilled_legs = self._journal.take_unsettled()
        legs = [leg for table in spilled_legs for leg in self._legs_in(table)]
        for batch in batches:
            if batch.rule.counterparty and batch.counterparty is not None:
                rows = self._owners_rows(batch.counterparty, batch.units)
                legs += [(leg, rows) for leg in self._legs_of(batch.rule.counterparty)]
        self._post_legs(legs)

    def _legs_in(self, table: Integers) -> list[tuple[Leg, Rows]]:
        legs = []
        for account in np.flatnonzero(np.bincount(table[:, ACCOUNT])).tolist():
            chosen = table[:, ACCOUNT] == account
            rows = self._owners_rows(table[chosen, OWNER], table[chosen, UNITS])
            legs.append((Leg(self._balances.column(account), 1, is_counterpartys=True), rows))
        return legs

    def _owners_rows(self, owners: AnyIntegers, units: Integers) -> Rows:
        owner, slot = self._agents_and_slots(owners, len(units))
        absent = column_of(None, len(units))
        return Rows(owner, slot, absent, column_of(units, len(units)), absent, absent)

    def _post_legs(self, legs: list[tuple[Leg, Rows]]) -> None:
        if breaches := self._poster.post_legs(legs):
            accounts = {column: account for account, column in self._balances.columns.items()}
            parties = [(leg.balances, rows.agent.array) for leg, rows in legs]
            raise self._balance_refusal(sorted(parties, key=lambda party: accounts[party[0]]), breaches)

    def require_settled(self, account: int, sectors: set[int]) -> None:
        for rule in self._unsettled_kinds_in(account):
            assert rule.counterparty is not None
            if affected := sectors & {*rule.counterparty.sectors, *self._registry.heir_sectors(rule.counterparty)}:
                raise UnsettledError(
                    f'"{self._rules.accounts[account]}" of {self._rules.sectors[min(affected)]} may have been changed '
                    f'by an unsettled post of kind "{rule.name}". Call ledger.settle() first, on every rank.'
                )

    def _unsettled_kinds_in(self, account: int) -> list[KindRule]:
        unsettled = self._journal.unsettled_kinds.values()
        return [rule for rule in unsettled if rule.counterparty and rule.counterparty.times(account)]

    # Reading balances

    def units(self, agents: Ids, account: int) -> Integers:
        """The balances of some of this rank's agents, unless an unsettled post may have changed them."""
        ids = self._registry.own_ids(agents)
        if self._unsettled_kinds_in(account):
            sectors = self._registry.sectors_of(ids.ravel())
            self.require_settled(account, set(np.flatnonzero(np.bincount(sectors)).tolist()))
        return self.available_units(ids, account)

    def available_units(self, ids: Integers, account: int) -> Integers:
        """The balances of agents that this rank owns, without the legs that they wait for as counterparties."""
        if not ids.ndim:  # so that the next such call can take the shortcut
            key = shortcut_key(self._rules.account_names[account], self._rules.currency_name(account))
            self._plain_calls.accounts[key] = self._balances.column(account)
        return self._balances.read(account, self._registry.slots(ids))

    def signed_sum(self, agents: Integers, signs: Mapping[int, int]) -> Exact:
        """Some accounts' balances, each with its sign, added exactly."""
        slots = self._registry.slots(self._registry.own_ids(agents))
        if self.has_unsettled_posts:
            sectors = set(np.unique(self._registry.sectors_of(agents)).tolist())
            for account in signs:
                self.require_settled(account, sectors)
        used = [account for account in signs if account in self._balances.columns]
        terms = np.array([np.zeros_like(agents), *(signs[one] * self._balances.read(one, slots) for one in used)])
        could_wrap = peak(terms) * len(terms) >= 2**63
        return np.asarray(terms.sum(axis=0, dtype=object if could_wrap else np.int64))

    def units_by_slot(self, account: int) -> Integers:
        """Every balance on this rank, settled or not, as a view that cannot be written to."""
        return self._balances.by_slot(account)

    def stocks_of(self, agents: Integers) -> dict[int, Integers]:
        """The financial and real accounts in which any of these agents has a balance, with the balances."""
        if not agents.size:
            return {}
        slots = self._registry.slots(agents)
        stocks = sorted(account for account in self._balances.columns if account < self._rules.stock_count)
        balances = {account: self._balances.read(account, slots) for account in stocks}
        return {account: units for account, units in balances.items() if np.count_nonzero(units)}

    def accounts_in_use(self) -> tuple[int, ...]:
        return tuple(self._balances.columns)

    def active_units(self, account: int) -> Integers:
        """The balances of the registry's active agents, as far as the last that may have one. For reading at once."""
        return self._balances.by_slot(account)[self._balances.slots_in_use(account)]

    def active_units_table(self) -> Integers:
        """A copy of the active agents' balances, with a row for each account in use."""
        slots = self._registry.active.slots_below(self._registry.count)
        return np.array([column.array[slots] for column in self._balances.columns.values()], np.int64)

    def flows(self) -> FlowsByKind:
        """The open period's journal, summed by kind and sectors."""
        if not self.is_in_atomic_group:
            self._journal.flush_buffer()  # so that the next call need not sum these rows again
        return self._journal.flows()

    # Positions and their terms

    def positions(self, account: int, agents: Integers | None = None) -> PositionRows:
        """The open positions in the order of their keys: all on this rank, or those of some agents."""
        table = self._positions.table(account)
        return table.read(table.open_rows(agents))

    def positions_with(self, account: int, parties: Integers, *, or_agent: bool = False) -> PositionRows:
        """This rank's open positions whose counterparty is one of the parties, `or_agent` is."""
        table = self._positions.table(account)
        return table.read(table.open_rows_with(parties, or_agent))

    def position_units(self, account: int, agents: Integers, counterparties: Integers, refs: Integers) -> Integers:
        """The amount under each of these keys, or 0 where nothing is open."""
        return self._positions.units(account, key_rows(agents, counterparties, refs))

    def term_types(self, account: int) -> ColumnTypes:
        return self._positions.table(account).terms.types

    def agreed_term_types(self, account: int) -> ColumnTypes:
        """Those that all ranks know of."""
        return self._positions.agreed_types[account]

    def agree_on_term_types(self, account: int, types: ColumnTypes) -> None:
        self._positions.agree_on_types(account, types)

    # Agents and their banks

    def add_agents(
        self, sectors: int | NDArray[np.int16], count: int, currencies: Currencies, ranks: Integers | None = None
    ) -> Integers:
        """Without a rank for each, they are dealt in turn."""
        ids = self._registry.add(sectors, count, ranks)
        if self._rules.currencies:
            self._own_currencies.add(self._registry.count - count, count, currencies)
        self._balances.make_room()
        return ids

    def retire(self, agents: Integers, heirs: Integers) -> None:
        """The agents are in order, and have passed on all that they had."""
        for register in self._banks.values():
            if register.retire(agents, heirs):
                self._journal.is_amended = True
        self._registry.retire(agents, heirs)

    def bank_register(self, account: int) -> BankRegister:
        if account not in self._banks:
            raise InputError(
                f'"{self._rules.accounts[account]}" is not cleared between banks. In the chart, give it cleared_by, '
                "the kind that moves reserves, as Chart.banking() does for deposits."
            )
        return self._banks[account]

    def set_bank(self, account: int, agents: Ids, banks: Ids) -> None:
        if undo := self.bank_register(account).assign(agents, banks):
            self._undo_log.record(undo)
            self._journal.is_amended = True

    # Moving between ranks, just after a settlement

    def belongings(self, agents: Integers) -> Belongings:
        """A copy of all that these agents have, in every account."""
        slots = self._registry.slots(agents)
        balances = {account: self._balances.read(account, slots) for account in self._balances.columns}
        return Belongings(
            agents,
            {account: units for account, units in balances.items() if units.any()},
            self._positions.to_carry(agents),
            {account: register.banks_to_carry(slots) for account, register in self._banks.items()},
        )

    def move(self, agents: Integers, ranks: Integers, arrivals: Sequence[Belongings]) -> None:
        """The agents, of any ranks, go to these. Forget those that leave this one, and take in those that come."""
        self._positions.give_up(agents[self._registry.owns(agents)])
        for register in self._banks.values():
            register.prepare_to_move()
        changes = self._registry.move(agents, ranks)
        self._balances.rearrange(changes)
        for register in self._banks.values():
            register.rearrange(changes)

        for arrival in arrivals:
            slots = self._registry.slots(arrival.agents)
            for account, units in arrival.balances.items():
                self._balances.load(account, slots, units)
            for account, banks in arrival.banks.items():
                self._banks[account].take_in(slots, banks)
            self._positions.take_in(arrival.positions)

    def openings_by_rank(self) -> dict[int, OpeningStocks]:
        """What this rank held when the period opened, by the rank on which each agent lives now."""
        registry = self._registry
        by_rank = {rank: OpeningStocks({}, {}) for rank in range(registry.size)}
        for account, (agents, units) in self._balances.openings().items():
            ranks = registry.ranks_of(agents)
            for rank in np.unique(ranks).tolist():
                by_rank[rank].balances[account] = agents[ranks == rank], units[ranks == rank]
        for account, positions in self._positions.openings().items():
            ranks = registry.ranks_of(positions.agent)
            for rank in {registry.rank, *np.unique(ranks).tolist()}:
                by_rank[rank].positions[account] = positions.take(ranks == rank)
        return by_rank

    def _return_to(self, openings: Sequence[OpeningStocks]) -> None:
        self._balances.clear()
        for opening in openings:
            for account, (agents, units) in opening.balances.items():
                self.load_balances(account, agents, units)
        self._balances.remember_opening()
        positions = {}
        for account in self._positions.tables:
            parts = [opening.positions[account] for opening in openings if account in opening.positions]
            positions[account] = PositionRows.joined(parts).in_key_order()
        self._positions.undo_period(positions)

    # The period

    @property
    def has_changes(self) -> bool:
        return not self._journal.is_empty or self._rates.have_changed

    @property
    def needs_compacting(self) -> bool:
        """Rows of an atomic group may yet be undone, so they stay as they are."""
        is_large = self._journal.buffer.is_full() or self._journal.batched_rows >= SPILL_ROWS
        return is_large and not self.is_in_atomic_group

    def compact_journal(self) -> list[JournalBatch]:
        """Keep the open journal's memory small. Returns the batches that the caller must now write, if any."""
        self._journal.flush_buffer()
        return self._journal.spill() if self._journal.batched_rows >= SPILL_ROWS else []

    def close_period(self, with_holders: bool = False) -> ClosedPeriod:
        """Hand over what the period has changed, start the flows at 0, and open the next one."""
        new_banks = {account: register.close_period() for account, register in self._banks.items()}
        if with_holders:
            holders = self._balances.take_holders()
        else:
            holders = []
            self._balances.restart_flows()
        closed = ClosedPeriod(self._journal.close(), self._positions.close_period(), new_banks, holders)
        self.open_period()
        return closed

    def open_period(self) -> None:
        """Take the present state as the one that `undo_period` returns to."""
        self._registry.open_period()
        self._rates.open_period()
        if self._is_deferred:
            self._balances.remember_opening()

    def undo_period(self, openings: Sequence[OpeningStocks] | None = None) -> None:
        """Back to the period's opening. Its journal may be on disk or settled, so this restores a snapshot.

        If agents have moved since, `openings` has this rank's part of every rank's `openings_by_rank`.
        """
        self._journal.close()
        if openings is None:
            self._balances.undo_period()
            self._positions.undo_period(self._positions.openings())
        else:
            self._return_to(openings)
        self._registry.undo_period()
        self._rates.undo_period()
        self._kinds.clear()  # so that no shortcut posts in a currency that has lost its rate
        self._plain_calls.kinds.clear()
        for register in self._banks.values():
            register.undo_period()

    # Restoring a stored run, before `open_period`

    def load_balances(self, account: int, agents: Integers, units: Integers) -> None:
        self._balances.load(account, self._registry.slots(agents), units)

    def load_positions(self, account: int, positions: PositionRows, types: ColumnTypes) -> None:
        """Hold just these positions, which are open and in the order of their keys."""
        self._positions.load(account, positions, types)


def _batch_of(rule: KindRule, post: Post) -> JournalBatch:
    """The ids and refs are copied, since they may be the caller's own arrays."""
    return JournalBatch(
        rule,
        post.agent.astype(np.int32),
        None if post.counterparty is None else post.counterparty.astype(np.int32),
        post.units,
        post.quantity,
        None if post.ref is None else post.ref.copy(),
        max(-post.lowest, post.highest),
    )
