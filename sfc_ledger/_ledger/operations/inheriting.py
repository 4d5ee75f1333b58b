"""What becomes of a retiring agent's positions and customers.

The journal shows a position's passage as two rows: one closes it, and one opens it with the heir in the agent's place.
"""

import numpy as np

from ..._errors import AgentError
from ..agents.banks import NO_BANK
from ..agents.registry import NO_HEIR
from ..amounts import Integers, among, more_rows, show
from ..book import terms
from ..book.arguments import MinorUnits
from ..book.book import Book
from ..book.records import PositionRows


class Succession:
    """`leaving` is in order, and `heirs` has each one's heir. Both are the same on all ranks."""

    def __init__(self, book: Book, leaving: Integers, heirs: Integers) -> None:
        self._book = book
        self._leaving = leaving
        self._heirs = heirs
        self._closing: dict[int, PositionRows] = {}  # by account, this rank's positions with a party that leaves

    def prepare(self) -> dict[int, PositionRows]:
        """Refuse what would be left without a party. Returns the positions that may pass to another rank."""
        for account in self._book.rules.clearings:
            self._require_bank_for_customers(account)
        for account in self._book.rules.position_signs:
            positions = self._book.positions_with(account, self._leaving, or_agent=True)
            if positions.size:
                self._require_heirs(account, positions)
                self._closing[account] = positions
        return {account: one.take(among(one.agent, self._leaving)) for account, one in self._closing.items()}

    def _require_heirs(self, account: int, positions: PositionRows) -> None:
        heirless = self._leaving[self._heirs == NO_HEIR]
        stranded = np.flatnonzero(among(positions.agent, heirless) | among(positions.counterparty, heirless))
        if stranded.size:
            first = stranded[0]
            party = positions.agent[first] if positions.agent[first] in heirless else positions.counterparty[first]
            raise AgentError(
                f"{self._book.registry.describe(party)} is party to an open position: "
                f"{self._book.wording(account).holding(positions, first)}. "
                f"Name an heir, or close it first.{more_rows(len(stranded), positions.size, 'positions')}"
            )

    def _require_bank_for_customers(self, account: int) -> None:
        book, registry, register = self._book, self._book.registry, self._book.bank_register(account)
        is_bank = among(self._leaving, register.banks)
        if not is_bank.any():
            return
        without_successor = self._leaving[is_bank & (register.successors(self._heirs) == NO_BANK)]
        balances = book.units_by_slot(account)
        slots = np.flatnonzero(among(register.bank_of, without_successor) & (balances != 0))
        stranded = slots[~among(registry.agents_in(slots), self._leaving)]
        if stranded.size:
            raise AgentError(
                f"{registry.describe(register.bank_of[stranded[0]])} is the bank of "
                f"{registry.describe(registry.agents_in(stranded)[0])}, which has "
                f"{show(balances[stranded[0]], book.rules.decimals)} in {register.name}. Name an heir that is a "
                "bank, or move its customers with set_bank() and settle first."
            )

    def pass_on(self, offers: list[dict[int, PositionRows]]) -> None:
        """`offers` holds what `prepare` returned on each rank."""
        book = self._book
        for account in book.rules.position_signs:
            offered = [offer[account] for offer in offers if account in offer]
            if not offered:  # no rank has such a position
                continue
            closing = self._closing.get(account) or offered[0].take(np.zeros(0, np.int64))
            staying_here = closing.take(~among(closing.agent, self._leaving))
            passing = PositionRows.joined([staying_here, *offered]).in_key_order()
            opening = passing._replace(
                agent=self._successors(passing.agent), counterparty=self._successors(passing.counterparty)
            )
            is_claim_on_oneself = opening.agent == opening.counterparty  # which cancels
            self._post(account, closing, opening.take(book.registry.owns(opening.agent) & ~is_claim_on_oneself))

    def _successors(self, agents: Integers) -> Integers:
        places = np.minimum(self._leaving.searchsorted(agents), len(self._leaving) - 1)
        return np.where(self._leaving[places] == agents, self._heirs[places], agents)

    def _post(self, account: int, closing: PositionRows, opening: PositionRows) -> None:
        book, rule = self._book, self._book.rules.bequests[account]
        has_terms = bool(opening.terms and opening.size)
        if has_terms:
            opening = opening._replace(ref=_refs_that_keep_terms(book.positions(account, opening.agent), opening))

        both = PositionRows.joined([closing, opening])
        signs = np.repeat([-1, 1], [closing.size, opening.size]) * dict(rule.positions)[account]
        counterparties = both.counterparty if rule.counterparty else None
        quantities = MinorUnits(signs * both.quantity)
        book.post(rule, both.agent, counterparties, units=signs * both.units, quantity=quantities, ref=both.ref)

        if has_terms:
            types = book.term_types(account)
            given = {name: terms.with_nones(column, types[name]) for name, column in opening.terms.items()}
            counterparties = opening.counterparty if rule.counterparty else None
            book.post(rule, opening.agent, counterparties, units=0, ref=opening.ref, terms=given)


def _refs_that_keep_terms(held: PositionRows, inherited: PositionRows) -> Integers:
    """Positions merge only if their terms are the same. Otherwise the later one takes the highest free negative ref.

    Those that the heirs have `held` come first, and then the inherited ones in the order of their old keys. All
    positions of two parties are on one rank, so the result does not depend on the ranks. A model's later refs, such as
    periods, are seldom negative.
    """
    held = held.take(np.isin(held.pairs, inherited.pairs))
    both = PositionRows.joined([held, inherited])
    all_keys = list(zip(both.pairs.tolist(), both.ref.tolist(), strict=True))
    columns = [[None if value != value else value for value in column.tolist()] for column in both.terms.values()]
    contracts = zip(*columns, strict=True)  # with None for NaN, so that missing terms are equal

    taken_keys = set(all_keys)
    claimed_keys = set()
    lowest_ref_given: dict[int, int] = {}  # by pair of parties
    ref_of_contract: dict[tuple[int, int, object], int] = {}
    refs = []
    for (pair, ref), contract in zip(all_keys, contracts, strict=True):
        if (pair, ref, contract) not in ref_of_contract:
            free_ref = ref
            if (pair, ref) in claimed_keys:
                free_ref = lowest_ref_given.get(pair, 0) - 1
                while (pair, free_ref) in taken_keys:
                    free_ref -= 1
                lowest_ref_given[pair] = free_ref
            claimed_keys.add((pair, ref))
            ref_of_contract[pair, ref, contract] = free_ref
        refs.append(ref_of_contract[pair, ref, contract])
    return np.array(refs[held.size :], np.int64)
