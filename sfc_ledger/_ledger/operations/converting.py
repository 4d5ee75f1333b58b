"""Real assets come home: a machine that was bought in dollars is kept in its owner's currency."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._errors import LedgerError, OverdraftError, reworded
from ..amounts import Integers
from ..book import terms
from ..book.arguments import MinorUnits
from ..book.book import Book
from ..book.records import PositionRows


class Conversion(NamedTuple):
    """Of some holdings of one account, from one currency to another."""

    source: int  # the account, in the currency that they are in
    target: int  # and in their owners'
    holdings: PositionRows  # in an account without positions, only their agents and units count
    converted: Integers


def due_conversions(book: Book) -> Iterator[Conversion]:
    """This rank's. It changes nothing, so a model can set a missing rate and settle again."""
    rules = book.rules
    for source in sorted(filter(rules.is_real, book.accounts_in_use())):
        holdings, currency = _holdings(book, source), rules.currency_of(source)
        owners_currencies = book.own_currencies.of(holdings.agent)
        for home in np.flatnonzero(np.bincount(owners_currencies)).tolist():
            if home != currency:
                chosen = holdings.take(owners_currencies == home)
                converted = book.rates.convert(chosen.units, currency, home)
                yield Conversion(source, source - currency + home, chosen, converted)


def _holdings(book: Book, account: int) -> PositionRows:
    if account in book.rules.position_signs:
        return book.positions(account)
    balances = book.units_by_slot(account)
    slots = np.flatnonzero(balances)
    zeros = np.zeros(len(slots), np.int64)
    return PositionRows(book.registry.agents_in(slots), zeros, zeros, balances[slots], zeros, {})


def post_conversions(book: Book, conversions: list[Conversion]) -> None:
    rules = book.rules
    for source, target, holdings, converted in conversions:
        leaving, arriving, agents = rules.conversion(source), rules.conversion(target), holdings.agent
        if source in rules.position_signs:
            quantity, refs = holdings.quantity, holdings.ref
            book.post(leaving, agents, None, units=-holdings.units, quantity=MinorUnits(-quantity), ref=refs)
            book.post(arriving, agents, None, units=converted, quantity=MinorUnits(quantity), ref=refs)
            _pass_terms(book, target, holdings)
        else:
            book.post(leaving, agents, None, units=-holdings.units)
            book.post(arriving, agents, None, units=converted)
        book.rates.mark_used(rules.currency_of(source), rules.currency_of(target))


def _pass_terms(book: Book, target: int, holdings: PositionRows) -> None:
    """As if they had been posted at home: a position of the same ref there keeps the terms that these lack."""
    for name, term_type in book.term_types(target).items():
        if name in holdings.terms:
            values = holdings.terms[name]
            given = holdings.take(~terms.are_equal(values, np.array(terms.MISSING[term_type], values.dtype)))
            if given.size:
                column = {name: terms.with_nones(given.terms[name], term_type)}
                book.post(book.rules.conversion(target), given.agent, None, units=0, ref=given.ref, terms=column)


def with_advice(book: Book, error: LedgerError) -> LedgerError:
    """Where a post takes a real asset in a currency that its owner never keeps it in, say so."""
    rules = book.rules
    if not isinstance(error, OverdraftError) or error.currency is None:
        return error
    owner = error.agents[0]
    own = rules.currencies[int(book.own_currencies.of(error.agents[:1])[0])]
    if not rules.is_real(rules.account(error.account)) or own == error.currency:
        return error
    return reworded(
        error,
        f"{error}\nReal assets are kept in their owner's currency, which is {own} for {book.registry.describe(owner)}. "
        f"So a kind that lowers the seller's stock must be posted in the seller's currency: give currency=\"{own}\".",
    )
