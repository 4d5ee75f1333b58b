"""Finding the guesses of one simultaneous block, in one period."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from .._formula.arrays import Floats
from .._formula.scalars import ARITHMETIC_FAULTS, Values
from .._model.equations import Equation
from .jacobian import Inverse, Jacobian
from .residuals import ACCEPTED, Residuals
from .slots import Slots

_NEWTON_STEPS, _HALVINGS, _SWEEPS = 60, 30, 1_000
_MOST_BY_DIFFERENCES = 64  # guesses. Each takes one more pass through the whole block
_SETTLED = 1e-6  # the change in a sweep below which its guesses are worth testing
_FAR = 1e6  # times its first guess
_COLLAPSED = 1e-12  # the share of its former size below which a guess that finds no rest is tried at 0


class Simultaneous:
    """`solve` leaves the solution in the slots.

    Newton's method takes a block's slopes from differences or from their formulas, and the other way if that fails.
    Differences come first in a small block of a model without data, whose digests depend on their last digits.
    """

    def __init__(self, guessed: list[Equation], computed: list[Equation], slots: Slots, has_data: bool) -> None:
        self.residuals, self.jacobian = Residuals(guessed, computed, slots), Jacobian(guessed, computed, slots)
        self.can_sweep = all(equation.explicit is not None for equation in guessed)
        self._values = slots.values
        self._inverse: Inverse | None = None  # the latest one, which serves for as long as it converges fast
        self._computed_before: Values = []
        allows_differences = self.can_sweep and len(guessed) <= _MOST_BY_DIFFERENCES
        self._is_exact = has_data or not allows_differences
        first, *others = starts = [self._newton, self._from_ones, self._from_others]
        sweeps = [self._gauss_seidel, self._damped] if self.can_sweep else []
        self._attempts: list[tuple[Callable[[Values], bool], bool]] = [
            *((attempt, self._is_exact) for attempt in (first, *sweeps, *others)),
            *((attempt, not self._is_exact) for attempt in starts if allows_differences),
        ]

    def solve(self) -> bool:
        start = self.residuals.guesses()
        self._computed_before = [self._values[place] for place, _ in self.residuals.computed]
        for attempt, is_exact in self._attempts:
            self._is_exact = is_exact
            with suppress(*ARITHMETIC_FAULTS):
                if attempt(start) and (self.can_sweep or not self._has_run_away(start)):
                    return True
            self._inverse = None
        self.residuals.put(start)
        return False

    def sweeps(self, start: Values, share: float) -> Iterator[Values]:
        """The guesses after each round of Gauss and Seidel's method, which takes a `share` of each correction."""
        values = self._values
        self.residuals.put(start)
        for _ in range(_SWEEPS):
            for place, function in self.residuals.computed:
                values[place] = function(values)
            for place, function in self.residuals.guessed:
                values[place] += share * (function(values) - values[place])
            yield self.residuals.guesses()

    def _newton(self, start: Values) -> bool:
        """It goes on until the residual stops falling, since what is left in an identity compounds with interest."""
        guesses, residuals = start, self.residuals.at(start)
        for _ in range(_NEWTON_STEPS):
            scales = [scale or 1.0 for scale in self.residuals.scales()]
            size = _size(residuals, scales)
            if size < (2e-16 * math.sqrt(len(scales)) if self._is_exact else 2e-16):
                return True
            is_fresh = self._inverse is None
            self._inverse = self._inverse or self._fresh_inverse(guesses, scales, residuals)
            step = self._inverse(np.array(residuals)).tolist()
            found = self._descent(guesses, step, scales, size, _HALVINGS if is_fresh and size > ACCEPTED else 1)
            if found:
                guesses, residuals = found
            elif is_fresh or size < 1e-14:
                break
            else:
                self.residuals.at(guesses)
            if not found or (size > 1e-13 and _size(residuals, scales) > size / 100):
                self._inverse = None
        return self._accepts(guesses, start)

    def _fresh_inverse(self, guesses: Values, scales: Values, residuals: Values) -> Inverse:
        if self._is_exact:
            return self.jacobian.inverse()

        def slopes_in(place: int, step: float) -> Floats:
            moved = self.residuals.at([*guesses[:place], guesses[place] + step, *guesses[place + 1 :]])
            return np.asarray((np.array(moved) - residuals) / step)

        steps = [max(1e-7 * scale, sys.float_info.min) for scale in scales]
        matrix = np.linalg.inv(np.array([slopes_in(place, step) for place, step in enumerate(steps)]).T)
        return lambda residuals: matrix @ residuals

    def _descent(
        self, guesses: Values, step: Values, scales: Values, size: float, tries: int
    ) -> tuple[Values, Values] | None:
        """The first of the step, its half and so on that lowers the residuals: its guesses, and their residuals."""
        for halvings in range(tries):
            trial = [guess - move / 2**halvings for guess, move in zip(guesses, step, strict=True)]
            try:
                residuals = self.residuals.at(trial)
            except ARITHMETIC_FAULTS:
                continue
            if _size(residuals, scales) < size:
                return trial, residuals
        return None

    def _failing(self, guesses: Values) -> list[int]:
        return self.residuals.too_large(self.residuals.at(guesses), self.residuals.scales())

    def _accepts(self, guesses: Values, start: Values) -> bool:
        """A guess that nears a solution of 0 never comes right on its own scale, so it is tested at 0."""
        guesses = list(guesses)
        while failing := self._failing(guesses):
            largest = max(map(abs, guesses))
            dust = [place for place in failing if 0 < abs(guesses[place]) < _COLLAPSED * (abs(start[place]) or largest)]
            if not dust:
                return False
            for place in dust:
                guesses[place] = 0.0
        return True

    def _has_run_away(self, start: Values) -> bool:
        """`P: 100 / P + 10 = 10` holds as closely as one likes for a large P, and has no solution all the same."""
        guesses = np.abs(self.residuals.guesses())
        is_far = guesses > _FAR * np.maximum(np.abs(start), 1)
        if not is_far.any():
            return False
        leeway = self.jacobian.inverse()(ACCEPTED * np.array(self.residuals.scales()))
        return bool((is_far & (abs(leeway) > guesses / _FAR**0.5)).any())

    def _from_ones(self, start: Values) -> bool:
        return 0 in start and self._newton([guess or 1.0 for guess in start])

    def _from_others(self, start: Values) -> bool:
        """A modeller cannot know which variables will be guessed. So fill in the zeros from those that have values."""
        if 0 not in start:
            return False
        values, computed, guessed = self._values, self.residuals.computed, self.residuals.guessed
        for (place, _), value in zip(computed + guessed, self._computed_before + start, strict=True):
            values[place] = value
        for _ in range(5):
            for place, function in computed + guessed if self.can_sweep else computed:
                with suppress(*ARITHMETIC_FAULTS):
                    values[place] = values[place] or float(function(values))
        return self._newton([guess or 1.0 for guess in self.residuals.guesses()])

    def _damped(self, start: Values) -> bool:
        return self._gauss_seidel(start, 0.5)

    def _gauss_seidel(self, start: Values, share: float = 1.0) -> bool:
        guesses = before = start
        for guesses in self.sweeps(start, share):
            has_settled = all(abs(now - then) <= _SETTLED * abs(now) for now, then in zip(guesses, before, strict=True))
            if (
                has_settled
                and _size(self.residuals.at(guesses), [one or 1.0 for one in self.residuals.scales()]) < ACCEPTED
            ):
                break
            before = guesses
        else:
            if not self._accepts(guesses, start):
                return False
            guesses = self.residuals.guesses()
        with suppress(*ARITHMETIC_FAULTS):
            if self._newton(guesses):  # for the last digits
                return True
        return self._accepts(guesses, start)


def _size(residuals: Values, scales: Values) -> float:
    return math.hypot(*[residual / scale for residual, scale in zip(residuals, scales, strict=True)])
