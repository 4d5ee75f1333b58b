"""This rank's part of a total over all ranks."""

import numpy as np

from ..book.book import Book
from ..totals import integer_sums


def account_total(book: Book, account_name: str, sector_name: str | None) -> int:
    rules, registry = book.rules, book.registry
    account = rules.account(account_name)
    sector = None if sector_name is None else rules.sector(sector_name)
    book.require_settled(account, set(range(len(rules.sectors))) if sector is None else {sector})
    active = registry.active
    balances = book.units_by_slot(account)[active.slots_below(registry.count)]
    if sector is not None:
        stretch_lengths = np.diff(active.starts, append=len(balances))
        balances = balances[np.repeat(active.sectors == sector, stretch_lengths)]
    return integer_sums(balances)[0]


def gdp_units(book: Book) -> int:
    return sum(book.rules.gdp_weight(*kind_and_sectors) * units for kind_and_sectors, units in book.flows().items())
