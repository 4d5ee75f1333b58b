"""Finding the guesses of one simultaneous block, in one period."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._formula.series import Floats
from .closures import FAULTS, Function, Slots

ACCEPTED = 1e-10  # the largest relative residual of a solution
SINGULAR = 1e-7
_NOISE = 1e-15  # of the largest figure that a block reads: what rounding may leave in any residual
_NEWTON_STEPS, _HALVINGS, _SWEEPS = 60, 30, 1_000

Steps = list[tuple[int, Function]]  # a slot, and the function that fills it


@dataclass
class Simultaneous:
    """A residual is what a guess's own equation gives, less the guess. The solution is left in the slots."""

    slots: Slots
    guessed: Steps
    computed: Steps
    terms: list[list[Function]]  # of each guess's equation
    inputs: list[int]  # every slot that the block reads
    _inverse: Any = None  # of the latest Jacobian, which serves for as long as it converges fast
    _before: Slots = field(default_factory=list)  # the computed variables of the period before

    def guesses(self) -> Slots:
        return [self.slots[slot] for slot, _ in self.guessed]

    def solve(self) -> bool:
        start, self._before = self.guesses(), [self.slots[slot] for slot, _ in self.computed]
        for attempt in (self._newton, self._gauss_seidel, self._damped, self._from_ones, self._from_others):
            with suppress(*FAULTS):
                if attempt(start):
                    return True
            self._inverse = None
        self.place(start)
        return False

    def place(self, guesses: Slots) -> None:
        for (slot, _), guess in zip(self.guessed, guesses, strict=True):
            self.slots[slot] = guess

    def residuals(self, guesses: Slots) -> Slots:
        slots = self.slots
        self.place(guesses)
        for slot, function in self.computed:
            slots[slot] = function(slots)
        residuals = [function(slots) - slots[slot] for slot, function in self.guessed]
        if not math.isfinite(sum(residuals)):
            raise OverflowError
        return residuals

    def _scales(self) -> Slots:
        """The size of each guess, or of the largest term of its equation."""
        slots = self.slots
        return [
            max(abs(slots[slot]), *(abs(term(slots)) for term in terms))
            for (slot, _), terms in zip(self.guessed, self.terms, strict=True)
        ]

    def _holds(self, guesses: Slots) -> bool:
        residuals = self.residuals(guesses)
        noise = _NOISE * max(abs(self.slots[slot]) for slot in self.inputs)
        pairs = zip(residuals, self._scales(), strict=True)
        return math.isfinite(noise) and all(abs(residual) <= ACCEPTED * scale + noise for residual, scale in pairs)

    def _jacobian(self, guesses: Slots, steps: Slots, residuals: Slots | None = None) -> Floats:
        """By differences: forward from the `residuals`, or else central."""

        def moved(place: int, step: float) -> Floats:
            return np.array(self.residuals([*guesses[:place], guesses[place] + step, *guesses[place + 1 :]]))

        if residuals is None:
            return np.array([(moved(n, step) - moved(n, -step)) / (2 * step) for n, step in enumerate(steps)]).T
        return np.array([(moved(n, step) - residuals) / step for n, step in enumerate(steps)]).T

    def _newton(self, guesses: Slots) -> bool:
        """It goes on until the residual stops falling, since what is left in an identity compounds with interest."""
        residuals = self.residuals(guesses)
        for _ in range(_NEWTON_STEPS):
            scales = [scale or 1.0 for scale in self._scales()]
            if (size := _size(residuals, scales)) < 2e-16:
                break
            if is_fresh := self._inverse is None:
                self._inverse = np.linalg.inv(self._jacobian(guesses, [1e-7 * one for one in scales], residuals))
            step = (self._inverse @ residuals).tolist()
            found = self._descent(guesses, step, scales, size, _HALVINGS if is_fresh and size > ACCEPTED else 1)
            if found:
                guesses, residuals = found
            elif is_fresh or size < 1e-14:
                break
            else:
                self.residuals(guesses)
            if not found or (size > 1e-13 and _size(residuals, scales) > size / 100):
                self._inverse = None
        return self._holds(guesses)

    def _descent(
        self, guesses: Slots, step: Slots, scales: Slots, size: float, tries: int
    ) -> tuple[Slots, Slots] | None:
        for halvings in range(tries):
            trial = [guess - move / 2**halvings for guess, move in zip(guesses, step, strict=True)]
            with suppress(*FAULTS):
                if _size(residuals := self.residuals(trial), scales) < size:
                    return trial, residuals
        return None

    def _from_ones(self, start: Slots) -> bool:
        return 0 in start and self._newton([guess or 1.0 for guess in start])

    def _from_others(self, start: Slots) -> bool:
        """A modeller cannot know which variables will be guessed. So fill in the zeros from those that have values."""
        slots, steps = self.slots, self.computed + self.guessed
        for (slot, _), value in zip(steps, self._before + start, strict=True):
            slots[slot] = value
        for _ in range(5):
            for slot, function in steps:
                with suppress(*FAULTS):
                    slots[slot] = slots[slot] or function(slots)
        return 0 in start and self._newton([guess or 1.0 for guess in self.guesses()])

    def sweep(self, start: Slots, share: float) -> Iterator[Slots]:
        """The guesses after each round of Gauss and Seidel's method, which takes a `share` of each correction."""
        slots = self.slots
        self.place(start)
        for _ in range(_SWEEPS):
            for slot, function in self.computed:
                slots[slot] = function(slots)
            for slot, function in self.guessed:
                slots[slot] += share * (function(slots) - slots[slot])
            yield self.guesses()

    def _gauss_seidel(self, start: Slots, share: float = 1.0) -> bool:
        if (guesses := next((one for one in self.sweep(start, share) if self._holds(one)), None)) is None:
            return False
        with suppress(*FAULTS):
            if self._newton(guesses):  # for the last digits
                return True
        return self._holds(guesses)

    def _damped(self, start: Slots) -> bool:
        return self._gauss_seidel(start, 0.5)

    def is_singular(self) -> bool:
        """Whether the guesses could move with no effect on the residuals. Eigenvalues need no scales."""
        guesses = self.guesses()
        with suppress(*FAULTS), np.errstate(all="ignore"):
            self.residuals(guesses)
            largest = max(abs(self.slots[slot]) for slot in self.inputs)
            scales = np.array([scale if scale > 1e-12 * largest else 1e-3 * largest or 1.0 for scale in self._scales()])
            try:
                jacobian = self._jacobian(guesses, (1e-5 * scales).tolist()) * scales / scales[:, None]
            finally:
                self.residuals(guesses)
            return bool(
                np.linalg.svd(jacobian, compute_uv=False).min() < SINGULAR
                and abs(np.linalg.eigvals(jacobian)).min() < SINGULAR**0.5
            )
        return False


def _size(residuals: Slots, scales: Slots) -> float:
    return math.hypot(*(residual / scale for residual, scale in zip(residuals, scales, strict=True)))
