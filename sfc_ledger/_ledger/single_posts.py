"""One ordinary row at a time, without numpy. This is the hot path of models whose agents pay each other singly.

It only ever says yes. Anything unusual or faulty changes nothing here, and is left to `Bookkeeper.post`, which
posts it or explains the refusal. So each line is written for speed, and no rule's message lives here.
"""

import struct
from collections.abc import Callable
from typing import Any

import numpy as np

from .amounts import INTEGER_TYPES, LIMIT, plain_units
from .balances import SINGLE_LIMIT
from .bookkeeper import Bookkeeper
from .claims.single_posts import position_poster
from .journal import HAS_QUANTITY, HAS_REF, KIND_SHIFT
from .rules import KindRule, SideRule

_SMALL_ECONOMY, _FEW_ROWS, _SEQUENCES = 1_000, {(rows,) for rows in range(1, 17)}, (np.ndarray, list)
_PLAIN_ROW = struct.Struct("qQQq16x")

Poster = Callable[..., bool]
# For one standing: the cells of the accounts that rise, and of those that fall, each with the lowest it may reach.
_Moves = tuple[tuple[Any, ...], tuple[tuple[Any, int], ...]]


class Posters(dict[str, Poster]):
    """A posting function for each kind, made on first use. Each holds the arrays of balances and standings, so
    clear them when agents are added and those arrays may have moved.
    """

    def __init__(self, keeper: Bookkeeper) -> None:
        self._keeper = keeper

    def __missing__(self, kind: str) -> Poster:
        rule = self._keeper.rules.kind(kind)
        sides = [side for side in (rule.agent, rule.counterparty) if side]
        ordinary = all(abs(times) == 1 for side in sides for _, times in side.effects)
        if not ordinary or len(rule.positions) > 1:
            self[kind] = _decline
        elif rule.positions:
            self[kind] = position_poster(self._keeper, rule, _poster(self._keeper, rule))
        else:
            self[kind] = _poster(self._keeper, rule)
        return self[kind]

    def post_few(self, rule: KindRule, *columns: Any) -> bool:
        """A small economy's array post, row by row. If each row passes in turn, so would their net effect."""
        keeper = self._keeper
        if keeper.roster.count > _SMALL_ECONOMY or rule.positions:
            return False
        shapes = {one.shape if type(one) is np.ndarray else (len(one),) for one in columns if type(one) in _SEQUENCES}
        if len(shapes) != 1 or (shape := shapes.pop()) not in _FEW_ROWS:
            return False
        lists = (
            one.tolist() if type(one) is np.ndarray else one if type(one) is list else [one] * shape[0]
            for one in columns
        )
        post, mark, unsettled = self[rule.name], keeper.journal.mark(), dict(keeper.unsettled)
        for agent, other, amount in zip(*lists, strict=True):
            if not post(agent, other, amount, None, None, None, None):
                keeper.take_back(mark)
                keeper.unsettled = unsettled
                return False
        return True


class PlainPosters(dict[Any, Poster]):
    """The same for the commonest post of all, which has two parties with two legs each, and nothing but a float."""

    def __init__(self, keeper: Bookkeeper) -> None:
        self._keeper = keeper

    def __missing__(self, kind: str) -> Poster:
        keeper, rule = self._keeper, self._keeper.rules.kinds.get(kind)
        if rule is None:
            return _decline
        sides = (rule.agent, rule.counterparty)
        suits = all(side and [abs(times) for _, times in side.effects] == [1, 1] for side in sides)
        self[kind] = _plain_poster(keeper, rule) if suits and not (keeper.deferred or rule.positions) else _decline
        return self[kind]


def _decline(*_: Any) -> bool:
    return False


def _floor(keeper: Bookkeeper, account: int, sector: int) -> int:
    return 1 - SINGLE_LIMIT if keeper.rules.may_overdraw[account][sector] else 0


def _plain_poster(keeper: Bookkeeper, rule: KindRule) -> Poster:
    """A side's first leg raises a balance. Its second raises or lowers one, as its `times` says."""
    sides = []
    for side in (rule.agent, rule.counterparty):
        assert side is not None
        (second, times), (first, rise) = sorted(side.effects, key=lambda effect: effect[1])
        if rise < 0:
            return _decline
        floors = [_floor(keeper, second, standing) if admits else LIMIT for standing, admits in enumerate(side.admits)]
        sides.append((keeper.balances.row(first).data, keeper.balances.row(second).data, times > 0, [*floors, LIMIT]))
    (my_first, my_second, mine_rises, my_floors), (their_first, their_second, theirs_rises, their_floors) = sides
    standing_of, enter, pack = keeper.roster.standing_of, keeper.journal.rows.frombytes, _PLAIN_ROW.pack
    scale, tag, limit = float(10**keeper.rules.decimals), rule.code << KIND_SHIFT, SINGLE_LIMIT
    least, most = 1 / scale, SINGLE_LIMIT / scale

    def post(agent: Any, other: Any, amount: Any) -> bool:
        if type(amount) is float and type(agent) is type(other) is int and least <= amount < most and agent != other:
            units = (amount * scale).__round__()
            try:
                a, b = my_first[agent] + units, their_first[other] + units
                c = my_second[agent] + units if mine_rises else my_second[agent] - units
                d = their_second[other] + units if theirs_rises else their_second[other] - units
                if not (
                    my_floors[standing_of[agent]] <= c < limit > a and their_floors[standing_of[other]] <= d < limit > b
                ):
                    return False
                row = pack(tag, agent, other, units)  # which refuses a negative id
            except (IndexError, struct.error):
                return False
            my_first[agent], their_first[other] = a, b
            my_second[agent], their_second[other] = c, d
            enter(row)
            return True
        return False

    return post


def _moves(keeper: Bookkeeper, side: SideRule | None, sign: int, at_once: bool = True) -> list[_Moves | None]:
    """By standing, what an amount of this sign does to a party. None where the side does not admit it."""
    if side is None:
        return []
    effects = side.effects if at_once else ()
    cells = {account: keeper.balances.row(account).data for account, _ in effects}
    moves: list[_Moves | None] = [None] * len(side.admits)
    for sector in side.sectors:
        floors = {account: _floor(keeper, account, sector) for account, _ in effects}
        moves[sector] = (
            tuple(cells[account] for account, times in effects if times == sign),
            tuple((cells[account], floors[account]) for account, times in effects if times != sign),
        )
    return moves


def _poster(keeper: Bookkeeper, rule: KindRule) -> Poster:
    roster, enter, at_once = keeper.roster, keeper.journal.rows.fromlist, not keeper.deferred
    standing_of, rank, size = roster.standing_of, roster.rank, roster.size
    scale, kind_tag, internal = 10**keeper.rules.decimals, rule.code << KIND_SHIFT, rule.counterparty is None
    float_scale, limit, pending = float(scale), SINGLE_LIMIT, keeper.deferred and not internal
    forwards, backwards = (
        (_moves(keeper, rule.agent, s), _moves(keeper, rule.counterparty, s, at_once)) for s in (1, -1)
    )

    def post(agent: Any, other: Any, amount: Any, units: Any, quantity: Any, ref: Any, terms: Any) -> bool:
        if terms is not None:
            return False
        if type(agent) is not int:
            if type(agent) not in INTEGER_TYPES:
                return False
            agent = int(agent)
        if units is not None:
            units = int(units) if amount is None and type(units) in INTEGER_TYPES else limit
        elif type(amount) is float and -1e18 < (scaled := amount * float_scale) < 1e18:
            units = scaled.__round__()  # half to even, as rint; the method skips round()'s dispatch
        else:
            units = plain_units(amount, scale)
        if units >= 0:
            magnitude, (agent_moves, other_moves) = units, forwards
        else:
            magnitude, (agent_moves, other_moves) = -units, backwards

        tag = kind_tag
        if quantity is not None:
            tag, quantity = tag | HAS_QUANTITY, plain_units(quantity, scale)
            if not -limit < quantity < limit:
                return False
        if ref is not None:
            tag |= HAS_REF
            if type(ref) not in INTEGER_TYPES or not -limit < ref < limit:
                return False

        count = roster.count
        if magnitude >= limit or not 0 <= agent < count or (mine := agent_moves[standing_of[agent]]) is None:
            return False
        if internal:
            if other is not None:
                return False
            other = 0
            theirs: _Moves | None = (), ()
        else:
            if type(other) is not int:
                if type(other) not in INTEGER_TYPES:
                    return False
                other = int(other)
            theirs = other_moves[standing_of[other]] if 0 <= other < count else None
        if theirs is None:
            return False
        slot = agent
        if not at_once:  # otherwise there is one rank, and an id is a slot
            slot, owner = divmod(agent, size)
            if owner != rank:
                return False

        allowed = True
        for cells in mine[0]:
            cells[slot] = after = cells[slot] + magnitude
            if after >= limit:
                allowed = False
        for cells in theirs[0]:
            cells[other] = after = cells[other] + magnitude
            if after >= limit:
                allowed = False
        for cells, floor in mine[1]:
            cells[slot] = after = cells[slot] - magnitude
            if after < floor:
                allowed = False
        for cells, floor in theirs[1]:
            cells[other] = after = cells[other] - magnitude
            if after < floor:
                allowed = False
        if not allowed:
            _take_back(mine, slot, magnitude)
            _take_back(theirs, other, magnitude)
            return False
        if units or quantity:
            enter([tag, agent, other, units, quantity or 0, ref or 0])
        if pending:
            keeper.unsettled[rule.code] = rule
        return True

    return post


def _take_back(moves: _Moves, slot: int, magnitude: int) -> None:
    for cells in moves[0]:
        cells[slot] -= magnitude
    for cells, _ in moves[1]:
        cells[slot] += magnitude
