"""A period's entries in whole minor units, such that stocks keep to their solved levels and the clearing empties."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from .plan import BySector, Entry, Plan


def rounded_periods(plan: Plan, periods: int) -> Iterator[list[int]]:
    """For each period from 0, the units of each entry."""
    entries, scale = plan.entries, 10.0**plan.chart.decimals
    amounts = np.array([entry.amounts for entry in entries]).reshape(-1, periods + 1).T * scale
    moves: dict[tuple[str, str], list[tuple[int, int]]] = defaultdict(list)  # an entry, and what a unit of it adds
    for place, entry in enumerate(entries):
        if entry.stock:
            moves[entry.stock, entry.agent].append((place, entry.gain))
        if entry.stock and entry.counterparty and entry.is_mirrored:
            moves[entry.stock, entry.counterparty].append((place, -entry.gain))
    holdings = sorted(moves, key=lambda holding: plan.hubs[holding[0]] == holding[1])  # a hub's comes last
    levels = {(stock, sector): aim for stock in plan.hubs for sector, aim in _aims(plan, stock, scale).items()}
    targets = np.array([levels.get(holding, np.zeros(periods + 1)) for holding in holdings], np.int64)
    held = dict.fromkeys(holdings, 0)
    for exact, aims in zip(amounts, targets.reshape(-1, periods + 1).T, strict=True):
        sizes, units = abs(exact).tolist(), np.rint(exact).astype(np.int64).tolist()
        for holding, aim in zip(holdings, aims.tolist(), strict=True):  # aiming at levels prevents drift
            own = [
                (place, gain) for place, gain in moves[holding] if entries[place].agent == holding[1] and sizes[place]
            ]
            if own:
                place, gain = max(own, key=lambda move: sizes[move[0]])
                units[place] += gain * (
                    aim - held[holding] - sum(gain * units[place] for place, gain in moves[holding])
                )
        _empty_clearing(entries, units)
        for holding in holdings:
            held[holding] += sum(gain * units[place] for place, gain in moves[holding])
        yield units


def _aims(plan: Plan, stock: str, scale: float) -> BySector:
    """Each sector's rounded level. A financial stock sums to 0, so the closest calls are rounded the other way."""
    exact = np.array(list(plan.levels[stock].values())) * scale
    aims = np.rint(exact)
    if stock not in plan.real:
        excess = aims.sum(axis=0)
        ranks = np.where(exact == 0, np.inf, (exact - aims) * np.sign(excess)).argsort(axis=0).argsort(axis=0)
        aims -= np.sign(excess) * ((ranks < abs(excess)) & (exact != 0))
    return dict(zip(plan.levels[stock], aims, strict=True))


def _empty_clearing(entries: list[Entry], units: list[int]) -> None:
    """A few units are left with each sector. They pass from the leaves inward, along a tree of the best entries."""
    paid = [place for place, one in enumerate(entries) if one.is_paid and one.agent != one.counterparty]
    left: Counter[str | None] = Counter()
    for place in paid:
        left[entries[place].agent] -= units[place]
        left[entries[place].counterparty] += units[place]
    if not any(left.values()):
        return
    tree_of = {sector: {sector} for sector in left}
    links: dict[str | None, set[int]] = {sector: set() for sector in left}
    for place in sorted(paid, key=lambda place: (not units[place], bool(entries[place].stock), -abs(units[place]))):
        ends = entries[place].agent, entries[place].counterparty
        if tree_of[ends[0]] is not tree_of[ends[1]]:
            joined = tree_of[ends[0]] | tree_of[ends[1]]
            tree_of |= dict.fromkeys(joined, joined)
            for end in ends:
                links[end].add(place)
    leaves = [sector for sector in links if len(links[sector]) == 1]
    for leaf in leaves:
        if links[leaf]:
            entry = entries[place := links[leaf].pop()]
            inner, sign = (entry.counterparty, 1) if leaf == entry.agent else (entry.agent, -1)
            units[place] += sign * left[leaf]
            left[inner] += left[leaf]
            links[inner].remove(place)
            if len(links[inner]) == 1:
                leaves.append(inner)
