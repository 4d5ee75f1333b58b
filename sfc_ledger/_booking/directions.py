"""Who pays on each line of the transactions. A matrix does not say: a negative receipt looks just like a payment.

No rule here looks at a figure that comes after a cell's first, or at the figures of another line. So a longer run books
its early periods as a shorter one does.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from .._errors import listed
from .._inputs.bad_rows import quoted
from .._model.matrices import Matrices
from .cells import Cell, figures_of, first_sign, written_sign
from .payments import has_both_sides

SALES = ("consumption", "government_consumption", "intermediate")  # the payee of such a line has output

_PAYS, _RECEIVES = -1, 1


class Directions:
    """For the lines that have a role, whose direction decides the sign of GDP. `notes` say where it was in doubt."""

    def __init__(self, matrices: Matrices, lines: Mapping[str, Sequence[Cell]]) -> None:
        self._matrices, self._lines = matrices, lines
        self._signs = {line: _signs_as_written(cells) for line, cells in lines.items()}
        self.notes: list[str] = []

    def pays(self, line: str) -> list[bool]:
        """For each cell of the line, whether its sector is a payer."""
        cells, signs = self._lines[line], self._signs[line]
        written = [(sign or first_sign(cell.values)) == _PAYS for cell, sign in zip(cells, signs, strict=True)]
        if line in self._matrices.payers:
            return _as_stated(cells, self._matrices.payers[line], written)
        if self._matrices.roles.get(line) == "production_taxes" and (taxed := self._taxpayers(cells, written)):
            return taxed
        if not _begins_against(cells, written):
            return written
        opposite = [not pays for pays in written]
        if self._suits_role(line, opposite) and not self._suits_role(line, written):
            self._note(
                line, opposite, "against its minus signs, since it begins by flowing that way, as suits its role"
            )
            return opposite
        self._note(line, written, "as its minus signs are written, although it begins by flowing the other way")
        return written

    def _note(self, line: str, pays: Sequence[bool], reason: str) -> None:
        payers = dict.fromkeys(cell.sector for cell, is_payer in zip(self._lines[line], pays, strict=True) if is_payer)
        self.notes.append(
            f"The line {quoted(line)} is booked as paid by {listed(payers, 5)}, {reason}. "
            "If others pay, name them under [payers]."
        )

    def _sectors(self, side: int, roles: Sequence[str], but: str = "") -> set[str]:
        """Those that are written on this side of the lines with these roles."""
        return {
            cell.sector
            for line, cells in self._lines.items()
            if line != but and self._matrices.roles.get(line) in roles
            for cell, sign in zip(cells, self._stated_signs(line), strict=True)
            if sign == side
        }

    def _stated_signs(self, line: str) -> list[int]:
        """With [payers] in the place of the written signs, where it has the line."""
        if line not in self._matrices.payers:
            return self._signs[line]
        written = [sign == _PAYS for sign in self._signs[line]]
        stated = _as_stated(self._lines[line], self._matrices.payers[line], written)
        return [_PAYS if pays else _RECEIVES for pays in stated]

    def _taxpayers(self, cells: Sequence[Cell], written: Sequence[bool]) -> list[bool] | None:
        """Taxes on production go from those who buy and sell to the government, even on a line of subsidies."""
        government = self._sectors(_PAYS, ["government_consumption"])
        traders = self._sectors(_RECEIVES, SALES) | self._sectors(_PAYS, ["consumption", "intermediate", "wages"])
        if any(cell.sector in government for cell in cells):
            pays = _paying_the_government([cell.sector in government for cell in cells], written)
            is_settled = all(cell.sector in government | traders for cell in cells) or len(cells) == 2
        else:
            pays, is_settled = [cell.sector in traders for cell in cells], len(cells) == 2
        return pays if is_settled and has_both_sides(pays) else None

    def _suits_role(self, line: str, pays: Sequence[bool]) -> bool:
        """Whether those who would then sell, or pay wages, are producers on the other lines too."""
        if self._matrices.roles.get(line) == "intermediate":  # producers stand on both of its sides
            return True
        producers = self._sectors(_RECEIVES, SALES, but=line) | self._sectors(_PAYS, ["wages"], but=line)
        producers_pay = self._matrices.roles.get(line) not in SALES
        sides = zip(self._lines[line], pays, strict=True)
        return all(cell.sector in producers for cell, side in sides if side == producers_pay)


def _paying_the_government(is_government: Sequence[bool], written: Sequence[bool]) -> list[bool]:
    """A government with cells on both sides taxes itself, by the cell that is written as the other taxpayers' are."""
    sides = list(zip(is_government, written, strict=True))
    taxes_itself = has_both_sides([pays for is_own, pays in sides if is_own])
    others = [pays for is_own, pays in sides if not is_own]
    side_of_taxpayers = any(others) or not others
    return [not is_own or (taxes_itself and pays == side_of_taxpayers) for is_own, pays in sides]


def _signs_as_written(cells: Sequence[Cell]) -> list[int]:
    """0 for a cell whose side the formulas do not show, and for all cells unless they show both sides."""
    signs = [written_sign(cell.formula) for cell in cells]
    shown = set(signs) - {0}
    if signs.count(0) == 1 and len(shown) == 1:  # the one cell without a sign stands against all the others
        other_side = -shown.pop()
        return [sign or other_side for sign in signs]
    return signs if len(shown) == 2 else [0] * len(cells)


def _begins_against(cells: Sequence[Cell], pays: Sequence[bool]) -> bool:
    """Whether, in the line's first period with any figure, no payer pays and no payee receives."""
    figures = figures_of(cells)
    if not figures.any():
        return False
    first = figures[:, figures.any(axis=0).argmax()]
    return not np.where(pays, first < 0, first > 0).any()


def _as_stated(cells: Sequence[Cell], payers: Sequence[str], written: Sequence[bool]) -> list[bool]:
    """A sector that is named, and that has cells on both sides, keeps them there."""
    named = set(payers)
    parties = [cell.column if cell.column in named else cell.sector for cell in cells]
    written_as_paying = {party for party, pays in zip(parties, written, strict=True) if pays}
    return [
        party in named and (pays or party not in written_as_paying)
        for party, pays in zip(parties, written, strict=True)
    ]
