"""Saying why a period has no solution, or no single one."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import islice

import numpy as np

from .._errors import listed
from .._formula.scalars import ARITHMETIC_FAULTS
from .._formula.tree import COMPARISONS, Read, is_internal, spelled
from .._model.equations import Equation
from .given import Given
from .newton import Simultaneous
from .period import UnsolvedError
from .slots import MissingFigureError, Slots

_SWEEPS_WATCHED = 200


class Diagnosis:
    """It prints as the reason. The slots must be as the failure left them."""

    def __init__(
        self, failure: UnsolvedError, equations: Mapping[str, Equation], slots: Slots, given: Given, period: int
    ) -> None:
        self._failure, self._block = failure, failure.block
        self._equations, self._slots, self._given, self._period = equations, slots, given, period

    def __str__(self) -> str:
        block, system = self._block, self._failure.system
        if system is None:
            return self._fault_in(block.computed) or ""
        if self._failure.is_undetermined:
            return self._unmoved_targets() or self._undetermined()
        if self._slots.missed:
            read = self._slots.missed[0]
            readers = (self._equations[name] for name in block.names)
            return self._missing(next(one for one in readers if read in one.formula.reads), read)
        heading = f"the block of {listed(block.names)} does not converge."
        if fault := self._fault_in(block.computed) or self._fault_in(block.guessed, keep=False):
            first_guesses = "the data or last period's values" if self._given.has_data else "last period's values"
            return f"{heading} At its first guesses, which are {first_guesses}, {fault}"
        is_singular = system.jacobian.is_singular()
        if is_singular and (unmoved := self._unmoved_targets()):
            return unmoved
        if flipping := self._flipping(system):
            return (
                f"{heading} A condition keeps flipping, in {flipping}: neither of its outcomes is borne out. "
                "Let it read last period's values, or make the step gradual."
            )
        if targets := self._targets():
            return f"no values of the instruments were found that meet {targets}. It may be out of their reach."
        if is_singular:
            contradiction = "Its equations contradict each other, as when an identity is written twice, in two ways."
            return self._unmoved_equation() or f"{heading} {contradiction}"
        guessed = listed(block.guessed)
        return f"{heading} It may have no solution. If it has one, give {guessed} a nearer value in [initial]."

    def _fault_in(self, names: Iterable[str], keep: bool = True) -> str | None:
        """The first of these equations that has no value. With `keep`, each one's value serves the next."""
        for name in names:
            equation = self._equations[name]
            try:
                value = float(self._slots.function(equation.formula)(self._slots.values))
            except MissingFigureError:
                return self._missing(equation, self._slots.missed[-1])
            except ZeroDivisionError:
                return self._with_inputs(equation, "divides by zero") + self._offer_of_sfcr()
            except OverflowError:
                return self._with_inputs(equation, "overflows")
            except ValueError:
                return self._with_inputs(equation, "takes a logarithm, a root or a power that has no real value")
            if not math.isfinite(value):
                return self._with_inputs(equation, "overflows")
            if keep:
                self._slots.values[self._slots.columns[name]] = value
        return None

    def _missing(self, equation: Equation, read: Read) -> str:
        return f"{equation} reads {self._given.missing(read[0], self._period - read[1])}"

    def _with_inputs(self, equation: Equation, fault: str) -> str:
        model, figure = self._given.model, self._slots.read
        reads = [read for read in equation.formula.reads if not is_internal(read[0]) or figure(read)]
        words = f"{equation} {fault}"
        if reads:
            words += ", with " + listed(f"{spelled(read)} = {figure(read):.6g}" for read in reads)
        left_out = [read for read in reads if read[0] in model.equations and read[0] not in model.initial]
        if not self._given.has_data and any(figure(read) == 0 for read in left_out):
            return f"{words}. A variable that [initial] leaves out starts at 0."
        return f"{words}."

    def _offer_of_sfcr(self) -> str:
        if self._period > 1 or self._given.has_data or self._given.model.opens_as_sfcr:
            return ""
        return ' If the model comes from sfcr, which fills its first row with 1e-15, write opening = "sfcr" at the top.'

    def _flipping(self, system: Simultaneous) -> Equation | None:
        conditions = [
            (self._equations[name], self._slots.function(node))
            for name in self._block.names
            for node in self._equations[name].formula.nodes()
            if node.action in COMPARISONS
        ]
        if not conditions or not system.can_sweep:
            return None
        outcomes = []
        with suppress(*ARITHMETIC_FAULTS):
            for _ in islice(system.sweeps(system.residuals.guesses(), 1.0), _SWEEPS_WATCHED):
                outcomes.append([function(self._slots.values) for _, function in conditions])
        if len(outcomes) < 10:
            return None
        flips = np.count_nonzero(np.diff(outcomes[len(outcomes) // 2 :], axis=0), axis=0)
        return next((equation for (equation, _), count in zip(conditions, flips, strict=True) if count > 1), None)

    def _targets(self) -> str:
        """Those whose instruments are in the block."""
        instruments = [name for name in self._block.guessed if name not in self._given.model.equations]
        return ", and ".join(str(self._equations[name]) for name in instruments)

    def _unmoved_targets(self) -> str | None:
        if not (targets := self._targets()):
            return None
        return (
            f"{targets} cannot be met so: within the period, an instrument has no effect on its target, or none that "
            "the other instruments lack. Choose another instrument."
        )

    def _unmoved_equation(self) -> str | None:
        """Of a block that is one equation without a formula."""
        equation = self._equations[self._block.guessed[0]]
        if len(self._block.guessed) > 1 or equation.explicit is not None:
            return None
        return (
            f"{equation} cannot be solved for {equation.name}, which at {self._slots.read((equation.name, 0)):.6g} has "
            "no effect on it within the period. Name another variable, or give it a nearer value in [initial]."
        )

    def _undetermined(self) -> str:
        names = self._block.names
        lines = sorted({self._equations[name].line for name in names})
        where = f"{'line' if len(lines) == 1 else 'lines'} {listed(map(str, lines))}"
        words = f"the equations of {listed(names)} ({where}) do not settle these variables"
        if self._period > 1:
            words += " in this period"
        return self._unmoved_equation() or (
            f"{words}: an identity is written twice, so any guess would pass. Replace one of them with an equation "
            "of behaviour, and list the identity under hidden."
        )
