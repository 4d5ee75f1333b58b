"""What becomes of a retiring agent's positions and customers.

The journal shows a position's passage as two rows: one closes it, and one opens it with the heir in the agent's place.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._errors import AgentError
from ..amounts import Integers, MinorUnits, more_rows, show
from ..bookkeeper import Bookkeeper
from . import keys, terms
from .refusals import Wording
from .table import PositionTable

NO_HEIR = -1


class Estate(NamedTuple):
    """Some positions of one account."""

    pairs: Integers
    refs: Integers
    units: Integers
    quantities: Integers
    terms: dict[str, NDArray[Any]]

    def part(self, rows: Any) -> "Estate":
        chosen = {name: column[rows] for name, column in self.terms.items()}
        return Estate(self.pairs[rows], self.refs[rows], self.units[rows], self.quantities[rows], chosen)


def _joined(parts: list[Estate]) -> Estate:
    pairs, refs, units, quantities = (np.concatenate([part[column] for part in parts]) for column in range(4))
    columns = {name: np.concatenate([part.terms[name] for part in parts]) for name in parts[0].terms}
    return Estate(pairs, refs, units, quantities, columns)


class Succession:
    """`leaving` is in order, and `heirs` has each one's heir. Both are the same on all ranks."""

    def __init__(self, keeper: Bookkeeper, leaving: Integers, heirs: Integers) -> None:
        self._keeper, self._leaving, self._heirs = keeper, leaving, heirs
        self._estates: dict[int, Estate] = {}

    def _successors(self, agents: Integers) -> Integers:
        places = np.searchsorted(self._leaving, agents).clip(max=len(self._leaving) - 1)
        return np.where(self._leaving[places] == agents, self._heirs[places], agents)

    def prepare(self) -> dict[int, Estate]:
        """Refuse what would be left without a party. Returns the positions that may pass to another rank."""
        for account in self._keeper.banks:
            self._require_bank_for_customers(account)
        for account, table in self._keeper.register.tables.items():
            agents, others = keys.parties_of(table.pairs[: table.count])
            rows = np.flatnonzero(np.isin(agents, self._leaving) | np.isin(others, self._leaving))
            rows = rows[table.is_open(rows)]
            rows = rows[keys.key_order(table.pairs[rows], table.refs[rows])]
            self._require_heirs(account, rows, agents[rows], others[rows])
            whole = Estate(table.pairs, table.refs, table.units, table.quantities, table.terms)
            self._estates[account] = whole.part(rows)
        return {account: estate.part(self._agent_leaves(estate)) for account, estate in self._estates.items()}

    def _agent_leaves(self, estate: Estate) -> NDArray[np.bool_]:
        return np.isin(keys.parties_of(estate.pairs)[0], self._leaving)

    def _require_heirs(self, account: int, rows: Integers, agents: Integers, others: Integers) -> None:
        keeper, alone = self._keeper, self._leaving[self._heirs == NO_HEIR]
        if (bad := np.flatnonzero(np.isin(agents, alone) | np.isin(others, alone))).size:
            party = agents[bad[0]] if agents[bad[0]] in alone else others[bad[0]]
            wording = Wording(keeper.rules, keeper.roster, account, keeper.register.tables[account])
            raise AgentError(
                f"{keeper.roster.describe(party)} is party to an open position: {wording.holding(rows[bad[0]])}. "
                f"Name an heir, or close it first.{more_rows(len(bad), len(rows), 'positions')}"
            )

    def _require_bank_for_customers(self, account: int) -> None:
        keeper, roster, register = self._keeper, self._keeper.roster, self._keeper.banks[account]
        gone = np.isin(self._leaving, register.banks)
        stranded = self._leaving[gone & (self.new_banks(account) == NO_HEIR)]
        if stranded.size:
            balances = keeper.balances.of_all(account)
            slots = np.flatnonzero(np.isin(register.bank_of, stranded) & (balances != 0))
            if (slots := slots[~np.isin(roster.agents_in(slots), self._leaving)]).size:
                raise AgentError(
                    f"{roster.describe(register.bank_of[slots[0]])} is the bank of "
                    f"{roster.describe(roster.agents_in(slots)[0])}, which has "
                    f"{show(balances[slots[0]], keeper.rules.decimals)} in {register.name}. Name an heir that is a "
                    "bank, or move its customers with set_bank() and settle first."
                )

    def new_banks(self, account: int) -> Integers:
        """For each leaving agent, where any customers go: to its heir if that is a bank."""
        return np.where(np.isin(self._heirs, self._keeper.banks[account].banks), self._heirs, NO_HEIR)

    def pass_on(self, offered: list[dict[int, Estate]]) -> None:
        """`offered` holds what `prepare` returned on each rank."""
        for account, closing in self._estates.items():
            opening = _joined([closing.part(~self._agent_leaves(closing)), *(one[account] for one in offered)])
            opening = opening.part(keys.key_order(opening.pairs, opening.refs))
            agents, others = map(self._successors, keys.parties_of(opening.pairs))
            kept = self._keeper.roster.owns(agents) & (agents != others)  # a claim on oneself cancels
            self._post(account, closing, opening._replace(pairs=keys.pairs_of(agents, others)).part(kept))

    def _post(self, account: int, closing: Estate, opening: Estate) -> None:
        keeper, table, rule = self._keeper, self._keeper.register.tables[account], self._keeper.rules.bequests[account]

        def post(estate: Estate, units: Any, quantities: Any, given: Any = None) -> None:
            agents, others = keys.parties_of(estate.pairs)
            quantity = None if quantities is None else MinorUnits(quantities)
            keeper.post(rule, agents, others if rule.counterparty else None, None, units, quantity, estate.refs, given)

        if table.terms:
            opening = opening._replace(refs=_refs_that_keep_terms(table, opening))
        both = _joined([closing, opening])
        signs = np.repeat([-1, 1], [len(closing.pairs), len(opening.pairs)]) * rule.positions[0][1]
        post(both, signs * both.units, signs * both.quantities)
        if table.terms and len(opening.pairs):
            given = {name: terms.with_nones(column, table.types[name]) for name, column in opening.terms.items()}
            post(opening, 0, None, given)


def _refs_that_keep_terms(table: PositionTable, inherited: Estate) -> Integers:
    """Positions merge only if their terms are the same. Otherwise the later one takes the highest free negative ref.

    The heir's own come first, and then the inherited ones in the order of their old keys. All positions of two parties
    are on one rank, so the result does not depend on the ranks. A model's later refs, such as periods, are seldom
    negative.
    """
    rows = table.open_rows(np.unique(keys.parties_of(inherited.pairs)[0]))
    rows = rows[np.isin(table.pairs[rows], inherited.pairs)]
    own = Estate(table.pairs, table.refs, table.units, table.quantities, table.terms).part(rows)
    both = _joined([own, inherited])
    all_keys = list(zip(both.pairs.tolist(), both.refs.tolist(), strict=True))
    values = ([None if value != value else value for value in column.tolist()] for column in both.terms.values())
    taken, seen = set(all_keys), set()
    ref_of: dict[object, int] = {}
    lowest_tried: dict[int, int] = {}
    refs = []
    for (pair, ref), contract in zip(all_keys, zip(*values, strict=True), strict=True):
        if (pair, ref, contract) not in ref_of:
            free = ref
            if (pair, ref) in seen:
                free = lowest_tried.get(pair, 0) - 1
                while (pair, free) in taken:
                    free -= 1
                lowest_tried[pair] = free
            seen.add((pair, ref))
            ref_of[pair, ref, contract] = free
        refs.append(ref_of[pair, ref, contract])
    return np.array(refs[len(rows) :], np.int64)
