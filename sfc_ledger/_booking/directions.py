"""Who pays on each line of the transactions. A matrix does not say: a negative receipt looks just like a payment.

No rule here looks further than the first period in which a cell is not 0, so a longer run books its early periods as
a shorter one does.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .._formula.arrays import Floats
from .._formula.tree import Formula
from .._inputs.bad_rows import quoted
from .._model.matrices import Matrices

SALES = ("consumption", "government_consumption", "intermediate")  # the payee of such a line has output


class Cell(NamedTuple):
    column: str
    sector: str
    formula: Formula
    values: Floats


def written_sign(formula: Formula) -> int:
    """−1 for `-T` or `-r * L`, +1 for `T`, and 0 for `a - b`, which shows no direction."""
    signs = {sign * _sign_of_product(term) for sign, term in formula.terms()}
    return signs.pop() if len(signs) == 1 else 0


def _sign_of_product(term: Formula) -> int:
    if term.action not in ("*", "/"):
        return 1
    first, second = (written_sign(part) or 1 for part in term.parts)
    return first * second


def first_sign(values: Floats) -> int:
    """That of the first figure that is not 0."""
    moving = np.flatnonzero(values)
    return int(np.sign(values[moving[0]])) if len(moving) else 0


class Directions:
    """For the lines that have a role, whose direction decides the sign of GDP. `notes` say where it was in doubt."""

    def __init__(self, matrices: Matrices, lines: Mapping[str, Sequence[Cell]]) -> None:
        self._matrices, self._lines = matrices, lines
        self._as_written = {line: _as_written(cells) for line, cells in lines.items()}
        self.notes: list[str] = []

    def pays(self, line: str) -> list[bool]:
        """For each cell of the line, whether its sector is a payer."""
        cells, role, written = self._lines[line], self._matrices.roles.get(line), self._as_written[line]
        if line in self._matrices.payers:
            return _as_stated(cells, self._matrices.payers[line], written)
        if role == "production_taxes" and (taxed := self._taxpayers(cells)):
            return taxed
        moving = [first_sign(cell.values) for cell in cells]
        flowing = [sign < 0 if sign else pays for sign, pays in zip(moving, written, strict=True)]
        if flowing == written:
            return written
        if self._suits_role(line, flowing) and not self._suits_role(line, written):
            return flowing
        payers = ", ".join(dict.fromkeys(cell.sector for cell, pays in zip(cells, written, strict=True) if pays))
        self.notes.append(
            f"The line {quoted(line)} is booked as paid by {payers}, as its minus signs are written, although it "
            "begins by flowing the other way. If others pay, name them under [payers]."
        )
        return written

    def _sectors(self, roles: Sequence[str], *, paying: bool, but: str = "") -> set[str]:
        """Those on one side of the lines with these roles."""
        return {
            cell.sector
            for line, cells in self._lines.items()
            if line != but and self._matrices.roles.get(line) in roles
            for cell, pays in zip(cells, self._as_written[line], strict=True)
            if pays == paying
        }

    def _taxpayers(self, cells: Sequence[Cell]) -> list[bool] | None:
        """Taxes on production go from those who buy and sell to the government, even on a line of subsidies."""
        government = self._sectors(["government_consumption"], paying=True)
        traders = self._sectors(SALES, paying=False) | self._sectors(["consumption", "intermediate"], paying=True)
        if any(cell.sector in government for cell in cells):
            pays = [cell.sector not in government for cell in cells]
            is_settled = all(cell.sector in government | traders for cell in cells) or len(cells) == 2
        else:
            pays, is_settled = [cell.sector in traders for cell in cells], len(cells) == 2
        return pays if is_settled and any(pays) and not all(pays) else None

    def _suits_role(self, line: str, pays: Sequence[bool]) -> bool:
        """Whether those who would then sell, or pay wages, are producers on the other lines too."""
        producers = self._sectors(SALES, paying=False, but=line) | self._sectors(["wages"], paying=True, but=line)
        producers_pay = self._matrices.roles.get(line) not in SALES
        sides = zip(self._lines[line], pays, strict=True)
        return all(cell.sector in producers for cell, side in sides if side == producers_pay)


def _as_written(cells: Sequence[Cell]) -> list[bool]:
    """A cell with a minus sign pays. Where the signs do not show both sides, the first figures do."""
    signs = [written_sign(cell.formula) for cell in cells]
    if signs.count(0) == 1 and len(set(signs)) == 2:  # the one cell without a sign stands against all the others
        other_side = -next(sign for sign in signs if sign)
        signs = [sign or other_side for sign in signs]
    if not {-1, 1} <= set(signs):
        return [(first_sign(cell.values) or sign) < 0 for cell, sign in zip(cells, signs, strict=True)]
    return [(sign or first_sign(cell.values)) < 0 for cell, sign in zip(cells, signs, strict=True)]


def _as_stated(cells: Sequence[Cell], payers: Sequence[str], written: Sequence[bool]) -> list[bool]:
    """A sector that is named, and that has cells on both sides, keeps them there."""
    sides: dict[str, set[bool]] = {}
    for cell, pays in zip(cells, written, strict=True):
        sides.setdefault(cell.column if cell.column in payers else cell.sector, set()).add(pays)
    stated = []
    for cell, pays in zip(cells, written, strict=True):
        party = cell.column if cell.column in payers else cell.sector
        stated.append(party in payers and (pays or len(sides[party]) == 1))
    return stated
