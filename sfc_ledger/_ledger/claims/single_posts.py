"""One row at a time, for a kind that moves a position. Like the plain path that it wraps, it only ever says yes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..amounts import INTEGER_TYPES, LIMIT, plain_units
from ..bookkeeper import Bookkeeper
from ..rules import KindRule
from .keys import NOBODY, PAIR_SHIFT
from .register import terms_restorer
from .table import DESCRIBED, MOVED
from .terms import MISSING

_FITS = {
    "integer": INTEGER_TYPES,
    "float": {float, np.float64, *INTEGER_TYPES},
    "boolean": {bool},
    "text": {str},
    "null": (),
}


def position_poster(keeper: Bookkeeper, rule: KindRule, post_plainly: Callable[..., bool]) -> Callable[..., bool]:
    ((account, direction),) = rule.positions
    table, real = keeper.register.tables[account], keeper.rules.is_real(account)
    row_for, roster, scale, limit = table.row_for, keeper.roster, 10**keeper.rules.decimals, LIMIT

    def post(agent: Any, other: Any, amount: Any, units: Any, quantity: Any, ref: Any, terms: Any) -> bool:
        party, key = NOBODY if real else other, 0 if ref is None else ref
        if type(agent) is not int or type(party) is not int or type(key) is not int:
            if not {type(agent), type(party), type(key)} <= INTEGER_TYPES:
                return False
            agent, party, key = int(agent), int(party), int(key)
        if not (0 <= agent < roster.count > party >= NOBODY and -limit < key < limit):
            return False
        if units is None:
            units = plain_units(amount, scale)
        elif amount is None and type(units) in INTEGER_TYPES:
            units = int(units)
        else:
            return False
        if terms is not None and not _fit(terms, table.types):
            return False

        row = row_for((agent << PAIR_SHIFT) + party + 1, key)
        unit_cells, quantity_cells, marks = table.cells
        had, had_quantity = unit_cells[row], quantity_cells[row]
        left = had + direction * units
        left_quantity = had_quantity if quantity is None else had_quantity + direction * plain_units(quantity, scale)
        if not (0 <= left < limit and 0 <= left_quantity < limit):
            return False
        if not post_plainly(agent, other, None, units, quantity, ref, None):
            return False
        unit_cells[row], quantity_cells[row] = left, left_quantity
        if units or left_quantity != had_quantity:
            marks[row] |= MOVED
        opened = not (had or had_quantity)
        if (terms or opened) and (left or left_quantity) and (cells := table.term_cells):
            if keeper.depth:
                keeper.undo_log.append(terms_restorer(table, [row]))
            if opened and (terms is None or len(terms) < len(cells)):
                for name, column in cells.items():
                    column[row] = MISSING[table.types[name]]
            if terms:
                for name, value in terms.items():
                    cells[name][row] = value
            marks[row] |= DESCRIBED
            keeper.amended = True
        return True

    return post


def _fit(terms: Any, types: Any) -> bool:
    if type(terms) is not dict:
        return False
    for name, value in terms.items():
        kind = type(value)
        if kind not in _FITS[types.get(name, "null")]:
            return False
        if kind is not float and not (value.isprintable() if kind is str else -(2**53) <= value <= 2**53):
            return False
    return True
