"""From the cells of one line to payments between two sectors each. A matrix gives only each sector's total."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._formula.arrays import Floats
from .cells import Cell, by_sector, first_sign, groups
from .plan import BySector


class Payment(NamedTuple):
    payer: str
    payee: str
    amounts: Floats


def largest(totals: BySector) -> str:
    """Of two that mirror each other, the negative one, which is an asset's issuer."""
    sizes = {name: float(abs(values).sum()) for name, values in totals.items()}
    least = max(sizes.values()) * (1 - 1e-9)
    return min((name for name in totals if sizes[name] >= least), key=lambda name: totals[name].sum())


def groups_with_both_sides(cells: Sequence[Cell], pays: Sequence[bool]) -> list[slice]:
    """Cells that are 0 cancel too. Such a group has no payer or no payee, and joins its neighbour."""
    joined: list[slice] = []
    for group in (slice(cut.start, cut.stop) for cut in groups(cells)):
        if joined and not (has_both_sides(pays[group]) and has_both_sides(pays[joined[-1]])):
            group = slice(joined.pop().start, group.stop)
        joined.append(group)
    return joined


def has_both_sides(pays: Sequence[bool]) -> bool:
    return any(pays) and not all(pays)


def through_hub(totals: BySector, hub: str | None = None) -> Iterator[Payment]:
    """Everyone deals with the largest sector, in the direction in which their own cell first moves."""
    hub = hub or largest(totals)
    for sector, values in totals.items():
        if sector != hub:
            yield Payment(sector, hub, -values) if first_sign(values) < 0 else Payment(hub, sector, values)


def between_sides(cells: Sequence[Cell], pays: Sequence[bool]) -> Iterator[Payment]:
    """Each payer pays exactly its own cell, and each payee receives its own. A sector may be on both sides.

    With several of each, a payer's amount is spread over the payees in proportion to what they receive.
    """
    paying = by_sector(cell for cell, is_payer in zip(cells, pays, strict=True) if is_payer)
    paid = {sector: -amounts for sector, amounts in paying.items()}
    received = by_sector(cell for cell, is_payer in zip(cells, pays, strict=True) if not is_payer)
    if len(paid) == len(received) == 1 and paid.keys() != received.keys():
        (payer,), (payee,) = paid, received
        is_payer_larger = largest(by_sector(cells)) == payer  # the cells differ by rounding, and the smaller is booked
        yield Payment(payer, payee, received[payee] if is_payer_larger else paid[payer])
    elif len(received) == 1:
        yield from (Payment(payer, payee, amounts) for payer, amounts in paid.items() for payee in received)
    elif len(paid) == 1:
        yield from (Payment(payer, payee, amounts) for payer in paid for payee, amounts in received.items())
    else:
        whole = sum(paid.values())
        payees_shares = _shares(received)
        for payer, own_share in _shares(paid).items():
            for payee, share in payees_shares.items():  # the last term is 0 unless some cell has the other sign
                yield Payment(payer, payee, paid[payer] * share + own_share * (received[payee] - whole * share))


def _shares(amounts: BySector) -> BySector:
    whole = sum(abs(one) for one in amounts.values())
    return {name: np.where(whole, abs(one) / whole, 1 / len(amounts)) for name, one in amounts.items()}
