"""This rank's part of a total over all ranks."""

from fractions import Fraction

import numpy as np

from ..book.book import Book
from ..book.rates import BASE
from ..totals import integer_sums
from .by_currency import named_currency


def account_total(book: Book, account_name: str, sector_name: str | None, currency: str | None) -> int:
    rules, registry = book.rules, book.registry
    account = rules.account(account_name, named_currency(rules, currency, "total"))
    sector = None if sector_name is None else rules.sector(sector_name)
    book.require_settled(account, set(range(len(rules.sectors))) if sector is None else {sector})
    active = registry.active
    balances = book.units_by_slot(account)[active.slots_below(registry.count)]
    if sector is not None:
        stretch_lengths = np.diff(active.starts, append=len(balances))
        balances = balances[np.repeat(active.sectors == sector, stretch_lengths)]
    return integer_sums(balances)[0]


def gdp_units(book: Book, currency: str | None) -> Fraction:
    """Valued exactly, in the base unless a currency is named."""
    rules, target = book.rules, BASE if currency is None else book.rules.currency(currency)
    book.rates.require(target)
    by_currency = dict.fromkeys(book.rates.by_currency, 0)
    for (code, *sectors), units in book.flows().items():
        by_currency[rules.currency_of(code)] += rules.gdp_weight(code, *sectors) * units
    return sum((units * book.rates.cross_rate(source, target) for source, units in by_currency.items()), Fraction())
