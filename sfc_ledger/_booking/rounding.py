"""A period's entries in whole minor units, such that stocks keep to their solved levels and the clearing empties."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._formula.arrays import Floats
from .plan import BySector, Entry, Plan

Units = NDArray[np.int64]  # of each entry of a plan


def rounded_periods(plan: Plan, periods: int) -> Iterator[Units]:
    """For each period from 0, the units of each entry."""
    scale = 10.0**plan.chart.decimals
    amounts = np.array([entry.amounts for entry in plan.entries]).reshape(-1, periods + 1).T * scale
    holdings, clearing = _holdings(plan, periods, scale), _Clearing(plan.entries)
    for period, exact in enumerate(amounts):
        units = np.rint(exact).astype(np.int64)
        for holding in holdings:
            holding.steer(units, exact, period)
        clearing.empty(units)
        for holding in holdings:
            holding.held += holding.change(units)
        yield units


class _Move(NamedTuple):
    """An entry that changes a holding, and what each unit of it adds."""

    place: int
    gain: int
    is_own: bool  # whether the holder is its agent


@dataclass
class _Holding:
    """One sector's position in one stock. `aims` are its solved levels, in units."""

    moves: list[_Move]
    aims: list[int]
    held: int = 0

    def change(self, units: Units) -> int:
        return sum(move.gain * units.item(move.place) for move in self.moves)

    def steer(self, units: Units, exact: Floats, period: int) -> None:
        """Let its largest entry bring it to the solved level. Aiming at levels prevents drift."""
        own = [move for move in self.moves if move.is_own and exact.item(move.place)]
        if own:
            move = max(own, key=lambda move: abs(exact.item(move.place)))
            units[move.place] += move.gain * (self.aims[period] - self.held - self.change(units))


def _holdings(plan: Plan, periods: int, scale: float) -> list[_Holding]:
    """Those of the hubs come last, since the others' entries change them."""
    moves: dict[tuple[str, str], list[_Move]] = defaultdict(list)
    for place, entry in enumerate(plan.entries):
        if entry.stock:
            moves[entry.stock, entry.agent].append(_Move(place, entry.gain, is_own=True))
        if entry.stock and entry.counterparty and entry.is_mirrored:
            moves[entry.stock, entry.counterparty].append(_Move(place, -entry.gain, is_own=False))
    aims, nothing = {stock: _aims(plan, stock, scale) for stock in plan.hubs}, np.zeros(periods + 1)
    return [
        _Holding(moves[stock, sector], aims[stock].get(sector, nothing).astype(np.int64).tolist())
        for stock, sector in sorted(moves, key=lambda holding: plan.hubs[holding[0]] == holding[1])
    ]


def _aims(plan: Plan, stock: str, scale: float) -> BySector:
    """Each sector's rounded level. A financial stock sums to 0, so the closest calls are rounded the other way."""
    exact = np.array(list(plan.levels[stock].values())) * scale
    aims = np.rint(exact)
    if stock not in plan.real:
        excess = aims.sum(axis=0)
        ranks = np.where(exact == 0, np.inf, (exact - aims) * np.sign(excess)).argsort(axis=0).argsort(axis=0)
        aims -= np.sign(excess) * ((ranks < abs(excess)) & (exact != 0))
    return dict(zip(plan.levels[stock], aims, strict=True))


class _Clearing:
    """The entries that are paid between two sectors. Sectors are numbered, in the order in which they first occur."""

    def __init__(self, entries: list[Entry]) -> None:
        paid = {place: one for place, one in enumerate(entries) if one.is_paid and one.agent != one.counterparty}
        names = dict.fromkeys(sector for one in paid.values() for sector in (one.agent, one.counterparty))
        numbers = {name: number for number, name in enumerate(names)}
        self._sectors = len(numbers)
        self._places = np.array(list(paid), np.int64)
        self._payers = np.array([numbers[one.agent] for one in paid.values()], np.int64)
        self._payees = np.array([numbers[one.counterparty] for one in paid.values()], np.int64)
        self._moves_stock = np.array([bool(one.stock) for one in paid.values()], bool)

    def empty(self, units: Units) -> None:
        """Rounding leaves a few units with each sector. They pass from the leaves inward, along a tree of entries."""
        paid, left = units[self._places], np.zeros(self._sectors, np.int64)
        np.subtract.at(left, self._payers, paid)
        np.add.at(left, self._payees, paid)
        if not left.any():
            return
        links = self._tree(paid)
        leaves = [sector for sector, own in enumerate(links) if len(own) == 1]
        for leaf in leaves:
            if not links[leaf]:
                continue
            link = links[leaf].pop()
            payer, payee = self._payers.item(link), self._payees.item(link)
            inner, sign = (payee, 1) if leaf == payer else (payer, -1)
            units[self._places[link]] += sign * left[leaf]
            left[inner] += left[leaf]
            links[inner].remove(link)
            if len(links[inner]) == 1:
                leaves.append(inner)

    def _tree(self, paid: Units) -> list[set[int]]:
        """Each sector's entries in a spanning forest. Best are those that are not 0, then payments, then large ones."""
        best_first = np.lexsort((-abs(paid), self._moves_stock, paid == 0))
        payers, payees = self._payers[best_first].tolist(), self._payees[best_first].tolist()
        tree_of = [{sector} for sector in range(self._sectors)]
        links: list[set[int]] = [set() for _ in tree_of]
        for link, payer, payee in zip(best_first.tolist(), payers, payees, strict=True):
            if tree_of[payer] is not tree_of[payee]:
                smaller, larger = sorted((tree_of[payer], tree_of[payee]), key=len)
                larger |= smaller
                for sector in smaller:
                    tree_of[sector] = larger
                links[payer].add(link)
                links[payee].add(link)
        return links
