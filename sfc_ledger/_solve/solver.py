"""Solving a model period by period, and saying why a period has no solution."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice

import numpy as np

from .._errors import InputError, SolveError
from .._formula.parser import COMPARISONS
from .._formula.series import Floats
from .._formula.tree import PERIOD, Formula, Read, spelled
from .blocks import Block, order_blocks
from .closures import FAULTS, Function, Slots, function_of
from .model import Model
from .newton import Simultaneous, Steps

MAX_GUESSES = 1_000  # in one block
_LISTED = 20


class Solver:
    """The slots hold the variables of the period, then its given figures, then each lagged figure that is read."""

    def __init__(self, model: Model, given: list[str]) -> None:
        self.model, self.blocks, self.count = model, order_blocks(model.equations), len(model.equations)
        self.names = [*model.equations, *given, PERIOD]
        self._slot_of = {(name, 0): slot for slot, name in enumerate(self.names)}
        self.slots: Slots = []
        self._steps = {
            name: (slot, self._function(one.formula)) for slot, (name, one) in enumerate(model.equations.items())
        }
        self._systems = [self._system(block) for block in self.blocks]
        self.lagged = [(self._slot_of[name, 0], lag) for name, lag in self._slot_of if lag]
        self.slots += [0.0] * len(self._slot_of)

    def _slot(self, read: Read) -> int:
        return self._slot_of.setdefault(read, len(self._slot_of))

    def _function(self, formula: Formula) -> Function:
        return function_of(formula, self._slot)

    def _system(self, block: Block) -> Simultaneous | None:
        if not block.guessed:
            return None
        if len(block.guessed) > MAX_GUESSES:
            raise InputError(
                f"{self.model.source}: the block of {_listed(block.names)} needs {len(block.guessed):,} guesses, and "
                f"the limit is {MAX_GUESSES:,}."
            )
        formulas = {name: self.model.equations[name].formula for name in block.names}
        terms = [[self._function(term) for term in _terms(formulas[name])] for name in block.guessed]
        inputs = sorted({self._slot(read) for formula in formulas.values() for read in formula.reads})
        guessed, computed = ([self._steps[name] for name in names] for names in block)
        return Simultaneous(self.slots, guessed, computed, terms, inputs)

    def run(self, opening: Slots, given: Mapping[str, Floats], periods: int, *, test_blocks: bool = True) -> Floats:
        """A row for each period from 0, and a column for each of the `names`."""
        table = np.zeros((periods + 1, len(self.names)))
        table[0, : self.count], table[:, -1] = opening, np.arange(periods + 1)
        for place, name in enumerate(self.names[self.count : -1], self.count):
            table[:, place] = given[name]
        columns, lags = np.array(self.lagged, np.int64).reshape(-1, 2).T
        for period in range(1, periods + 1):
            table[period, : self.count] = table[period - 1, : self.count]
            self.slots[:] = table[period].tolist() + table[np.maximum(period - lags, 0), columns].tolist()
            table[period, : self.count] = self.step(period, test_blocks and period == 1)
        return table

    def step(self, period: int, test_blocks: bool = False) -> Slots:
        """The period's variables, from slots that hold all else and the first guesses."""
        slots = self.slots
        for block, system in zip(self.blocks, self._systems, strict=True):
            if system is None:
                slot, function = self._steps[block.computed[0]]
                try:
                    slots[slot] = function(slots)
                except FAULTS:
                    slots[slot] = math.nan
                if not math.isfinite(slots[slot]):
                    raise self._error(period, self._fault_in(block.computed))
            elif not system.solve():
                raise self._error(period, self._why_unsolved(block, system))
            elif test_blocks and system.is_singular():
                raise self._error(period, self._written_twice(block))
        return slots[: self.count]

    def _error(self, period: int, fault: str | None) -> SolveError:
        return SolveError(f"{self.model.source}, period {period}: {fault}")

    def _fault_in(self, names: tuple[str, ...], keep: bool = True) -> str | None:
        """The first of these equations that has no value, with its inputs."""
        for name in names:
            (slot, function), equation = self._steps[name], self.model.equations[name]
            try:
                value = function(self.slots)
                fault = None if math.isfinite(value) else "overflows"
            except FAULTS as error:
                words: dict[type, str] = {ZeroDivisionError: "divides by zero", OverflowError: "overflows"}
                fault = words.get(type(error), "takes a logarithm, a root or a power that has no real value")
            if fault:
                reads = equation.formula.reads
                inputs = [f"{spelled(read)} = {self.slots[self._slot_of[read]]:.6g}" for read in reads]
                hint = " A variable that [initial] leaves out starts at 0." * any(
                    read[0] not in self.model.initial and self._slot_of[read[0], 0] < self.count
                    for read in reads
                    if not self.slots[self._slot_of[read]]
                )
                return f"{equation} {fault}" + f", with {_listed(inputs)}" * bool(inputs) + f".{hint}"
            if keep:
                self.slots[slot] = value
        return None

    def _why_unsolved(self, block: Block, system: Simultaneous) -> str:
        heading = f"the block of {_listed(block.names)} does not converge."
        if fault := self._fault_in(block.computed) or self._fault_in(block.guessed, keep=False):
            return f"{heading} At its first guesses, which are last period's values, {fault}"
        is_singular = system.is_singular()
        if flipping := self._flipping(block, system):
            return (
                f"{heading} A condition keeps flipping, in {self.model.equations[flipping]}: neither of its outcomes "
                "is borne out. Let it read last period's values, or make the step gradual."
            )
        if is_singular:
            return f"{heading} Its equations contradict each other, as when an identity is written twice, in two ways."
        guessed = _listed(list(block.guessed))
        return f"{heading} It may have no solution. If it has one, give {guessed} a nearer value in [initial]."

    def _flipping(self, block: Block, system: Simultaneous) -> str | None:
        equations = self.model.equations
        conditions: Steps = [
            (place, self._function(one))
            for place, name in enumerate(block.names)
            for one in _conditions(equations[name].formula)
        ]
        outcomes = []
        with suppress(*FAULTS):
            for _ in islice(system.sweep(system.guesses(), 1.0), 200 if conditions else 0):
                outcomes.append([function(self.slots) for _, function in conditions])
        flips = np.count_nonzero(np.diff(outcomes[len(outcomes) // 2 :], axis=0), axis=0) if len(outcomes) > 9 else []
        return next(
            (block.names[place] for (place, _), count in zip(conditions, flips, strict=False) if count > 1), None
        )

    def _written_twice(self, block: Block) -> str:
        lines = sorted(self.model.equations[name].line for name in block.names)
        return (
            f"the equations of {_listed(block.names)} (line{'s' * (len(lines) > 1)} {_listed(list(map(str, lines)))}) "
            "do not settle these variables: an identity is written twice, so any guess would pass. Replace one of them "
            "with an equation of behaviour, and list the identity under hidden."
        )


def _terms(formula: Formula) -> Iterator[Formula]:
    if formula.action in ("sum", "negate"):
        for part in formula.parts:
            yield from _terms(part)
    else:
        yield formula


def _conditions(formula: Formula) -> Iterator[Formula]:
    if formula.action in COMPARISONS:
        yield formula
    for part in formula.parts:
        yield from _conditions(part)


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_LISTED]) + f" and {len(names) - _LISTED:,} more" * (len(names) > _LISTED)
