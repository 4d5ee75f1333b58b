"""Solving the equations of one period, block by block."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from .._errors import InputError
from .._formula.collector import collector_paused
from .._formula.scalars import ARITHMETIC_FAULTS
from .._model.equations import Equation
from .blocks import Block, order_blocks
from .jacobian import has_scipy
from .newton import Simultaneous
from .residuals import Step
from .slots import Slots

MAX_DENSE_GUESSES = 1_000  # in one block, without SciPy


@dataclass
class UnsolvedError(Exception):
    """A block has no solution or, if it `is_undetermined`, many. `diagnosis.py` finds the words."""

    block: Block
    system: Simultaneous | None
    is_undetermined: bool = False


class PeriodSolver:
    """`unread` are the variables that no equation or cell reads. One that divides by zero is left without a value."""

    @collector_paused()
    def __init__(
        self, equations: Mapping[str, Equation], slots: Slots, unread: Collection[str], has_data: bool
    ) -> None:
        self.equations, self.unread, self._slots, self._has_data = equations, unread, slots, has_data
        self.stages = [(block, self._stage(block)) for block in order_blocks(equations)]
        self.places = [slots.columns[name] for name in equations]

    def in_order(self) -> list[Equation]:
        return [self.equations[name] for block, _ in self.stages for name in (*block.computed, *block.guessed)]

    def solve(self, test_blocks: bool = True) -> list[float]:
        """The values of the variables, from slots that hold all else and the first guesses."""
        values = self._slots.values
        for block, stage in self.stages:
            if isinstance(stage, Simultaneous):
                self.solve_block(block, stage, test_blocks)
                continue
            place, function = stage
            try:
                value = values[place] = function(values)
                if math.isfinite(value):
                    continue
            except ZeroDivisionError:
                if block.computed[0] in self.unread:
                    values[place] = math.nan
                    continue
            except ARITHMETIC_FAULTS:
                pass
            raise UnsolvedError(block, None)
        return [values[place] for place in self.places]

    def solve_block(self, block: Block, system: Simultaneous, test: bool = True) -> None:
        self._slots.missed.clear()
        if not system.solve() or not self._are_finite(system.residuals.computed):
            raise UnsolvedError(block, system)
        if test and system.jacobian.is_singular():
            raise UnsolvedError(block, system, is_undetermined=True)

    def _are_finite(self, steps: list[Step]) -> bool:
        """A condition may have hidden an overflow from the residuals."""
        values = self._slots.values
        try:
            return math.isfinite(sum([values[place] for place, _ in steps]))
        except ARITHMETIC_FAULTS:
            return False

    def _stage(self, block: Block) -> Step | Simultaneous:
        guessed, computed = ([self.equations[name] for name in names] for names in block)
        if not guessed:
            return Step(self._slots.columns[computed[0].name], self._slots.function(computed[0].formula))
        if len(guessed) > MAX_DENSE_GUESSES and not has_scipy():
            raise InputError(
                f"the block of {guessed[0]} needs {len(guessed):,} guesses, and the limit without SciPy is "
                f'{MAX_DENSE_GUESSES:,}. Install it with: pip install "sfc-ledger[data]"'
            )
        return Simultaneous(guessed, computed, self._slots, self._has_data)
