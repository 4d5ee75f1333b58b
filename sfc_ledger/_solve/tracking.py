"""The add-factors with which a model's solution is its data."""

from collections.abc import Mapping

import numpy as np

from .._errors import InputError, listed
from .._formula.arrays import Floats, evaluate, lacking
from .._formula.tree import observed_variable, spelled
from .._inputs.bad_rows import quoted
from .._model.baseline import Baseline
from .._model.equations import Equation
from .._model.span import Span


def track(
    equations: Mapping[str, Equation], baseline: Baseline, span: Span, unread: set[str]
) -> tuple[dict[str, Floats], list[str]]:
    """Each equation's residual on the data, where they have all that it reads, and else 0; and notes."""
    periods = baseline.periods
    is_solved = (periods >= 1) & (periods <= span.last)
    add_factors, holes = {}, []
    for name, equation in equations.items():
        residuals = evaluate(equation.residual, baseline.read, len(periods))
        is_known = is_solved & np.isfinite(residuals)
        if (is_solved & ~is_known).any() and name not in unread:
            _require_gaps(equation, baseline, span, is_solved & ~is_known)
        if is_known.any():
            add_factors[name] = np.where(is_known, residuals, 0.0)
            passed_over = (is_solved & ~is_known)[: np.flatnonzero(is_known)[-1]]
            if passed_over.any() and name not in unread:
                holes.append(_hole(equation, baseline, span, int(passed_over.argmax())))
    notes = []
    if holes:
        notes.append(
            "Where the data lack a figure that an equation reads, it gets no add-factor, so the solution may leave the "
            f"data. That first happens to {listed(holes, 5)}."
        )
    if untracked := [name for name in equations if name not in add_factors]:
        notes.append(
            f"The data never have all that these equations read, so they get no add-factors: {listed(untracked)}."
        )
    return add_factors, notes


def _hole(equation: Equation, baseline: Baseline, span: Span, row: int) -> str:
    name, lag = next(read for read, rows in lacking(equation.residual, baseline.read).items() if rows[row])
    period = row - baseline.origin
    lacked = f"{quoted(observed_variable(name) or name)} for {span.named(period - lag)}"
    return f"the equation of {equation.name} in {span.named(period)} (no {lacked})"


def _require_gaps(equation: Equation, baseline: Baseline, span: Span, without_residual: np.ndarray) -> None:
    """Where the data have all that an equation reads, it must have a value on them."""
    for rows in lacking(equation.residual, baseline.read).values():
        without_residual = without_residual & ~rows
    if without_residual.any():
        row = int(without_residual.argmax())
        inputs = (
            f"{spelled(read)} = {baseline.column(read[0])[row - read[1]]:.6g}" for read in equation.residual.reads
        )
        raise InputError(
            f"{baseline.model.source}, {span.named(row - baseline.origin)}: {equation} cannot track the data, on which "
            f"it divides by zero or has no real value. They are {listed(inputs)}."
        )
