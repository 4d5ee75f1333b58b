"""How far the guesses of a simultaneous block are from a solution, and whether they are near enough."""

import math
from typing import NamedTuple

from .._formula.scalars import Function, Values
from .._model.equations import Equation
from .magnitudes import Magnitudes
from .slots import Slots

ACCEPTED = 1e-10  # the largest residual of a solution, as a share of the largest term of its own equation
_MOST_CANCELLED = 1_000  # how many times its variable a term may count for
_ROUNDING = 4e-15  # what floats may leave in a residual, as a share of the figures that it was made from


class Step(NamedTuple):
    """A variable's slot, and its equation's formula."""

    place: int
    function: Function


class Residuals:
    """A residual is what a guess's formula gives, less the guess; or else its equation's right side less the left."""

    def __init__(self, guessed: list[Equation], computed: list[Equation], slots: Slots) -> None:
        self.guessed, self.computed = (
            [Step(slots.place((one.name, 0)), slots.function(one.formula)) for one in equations]
            for equations in (guessed, computed)
        )
        self.values = slots.values
        self._slots, self._guessed_equations, self._computed_equations = slots, guessed, computed
        self._subtracted = [
            slots.place_of_number(0.0) if one.explicit is None else step.place
            for one, step in zip(guessed, self.guessed, strict=True)
        ]
        self._largest_terms = [slots.largest_term(one.formula) for one in guessed]

    def guesses(self) -> Values:
        return [self.values[place] for place, _ in self.guessed]

    def put(self, guesses: Values) -> None:
        for (place, _), guess in zip(self.guessed, guesses, strict=True):
            self.values[place] = guess

    def at(self, guesses: Values) -> Values:
        """It leaves the guesses, and all that is computed from them, in the slots."""
        values = self.values
        self.put(guesses)
        for place, function in self.computed:
            values[place] = function(values)
        residuals = [step[1](values) - values[own] for step, own in zip(self.guessed, self._subtracted, strict=True)]
        if not math.isfinite(sum(residuals)):
            raise OverflowError
        return residuals

    def scales(self) -> Values:
        """For each guess, the largest term on either side of its equation."""
        values = self.values
        return [
            max(abs(values[own]), largest_term(values))
            for own, largest_term in zip(self._subtracted, self._largest_terms, strict=True)
        ]

    def too_large(self, residuals: Values, scales: Values) -> list[int]:
        """The guesses whose equations do not hold, each judged on its own scale. The slots must be at those guesses."""
        failing = [place for place, scale in enumerate(scales) if abs(residuals[place]) > self._allowed(place, scale)]
        if not failing:
            return []
        return [
            place for place, noise in zip(failing, self.noise(failing), strict=True) if abs(residuals[place]) > noise
        ]

    def _allowed(self, place: int, scale: float) -> float:
        """Large terms that cancel do not excuse a small variable."""
        if self._guessed_equations[place].explicit is not None:
            scale = min(scale, _MOST_CANCELLED * abs(self.values[self._subtracted[place]]))
        return ACCEPTED * scale

    def noise(self, places: list[int]) -> Values:
        """What rounding may leave in these residuals, where their terms are small differences of large figures."""
        magnitudes = Magnitudes(self._computed_equations, self._slots.read)
        return [_ROUNDING * float(magnitudes.of(self._guessed_equations[place].formula)) for place in places]
