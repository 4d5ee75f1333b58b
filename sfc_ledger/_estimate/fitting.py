"""Estimating one equation: its coefficients, their standard errors, and its residuals."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._formula.arrays import Floats, evaluate
from .._formula.derivative import KINK_SIDE, gradient
from .._formula.tree import Formula, Read, spelled, total
from .._inputs.bad_rows import quoted
from .._inputs.dates import Calendar
from .._model.baseline import Baseline
from .._model.regressions import Regression
from .least_squares import DEPENDENT, Problem, dependent_columns, polished, searched, unit_columns
from .restrictions import freedom_left

_FIRST_GUESSES = (0.0, 0.5, 1.0, -0.1, 0.01)  # each is tried for all coefficients that were given none
_SCATTERED = 200  # further starts, of which only the few with the least sums of squares are searched from
_BEST_SCATTERED = 3
_FIRST_RHOS = (0.0, 0.5, 0.9, -0.5)


@dataclass(frozen=True)
class Fit:
    """`left` and `residuals` are those of the `periods`. With `ar`, the residuals are the innovations."""

    regression: Regression
    periods: NDArray[np.int64]
    values: dict[str, float]
    standard_errors: Floats
    degrees_of_freedom: int
    left: Floats
    residuals: Floats


def _scattered(count: int) -> Floats:
    """Starts of both signs and many sizes, the same each time. Guesses that are alike may all lie beyond a pole."""
    draw = np.random.default_rng(0)
    sizes: Floats = 10 ** draw.uniform(-3, 1, (_SCATTERED, count))
    return np.where(draw.random(sizes.shape) < 0.5, -sizes, sizes)


class Fitting:
    """The search runs over the coefficients that the restrictions leave `free`."""

    def __init__(self, regression: Regression, baseline: Baseline, calendar: Calendar, rows: slice) -> None:
        self._regression, self._baseline, self._calendar, self._rows = regression, baseline, calendar, rows
        self._periods = baseline.periods[rows]
        self._names = [*regression.coefficients, *regression.rhos]
        self._freedom = freedom_left(regression, baseline)
        self._residual = regression.with_autoregression().residual
        self._slopes = self._slopes_of(self._residual)
        self._data: dict[Read, Floats | float] = {(KINK_SIDE, 0): 0.0}
        self._instruments = self._basis_of_instruments()

    def fit(self) -> Fit:
        count, free_count = len(self._periods), len(self._freedom.places)
        if count <= free_count:
            raise InputError(
                f"there are too few rows: {count} {self._span()}, where {free_count} coefficients need more."
            )
        with np.errstate(all="ignore"):
            free = self._least() if free_count else np.zeros(0)
        self._require_values(self._residual, free, str(self._regression.equation))
        jacobian = self._projected(self._jacobian(free))
        self._refuse_dependence(self._jacobian(free), jacobian)
        residuals, degrees = self._evaluate(self._residual, free), count - free_count
        scaled, lengths = unit_columns(jacobian)
        spread = (self._freedom.directions / lengths) @ np.linalg.pinv(scaled, rcond=0) if free_count else None
        errors = np.zeros(len(self._names)) if spread is None else np.linalg.norm(spread, axis=1)
        return Fit(
            self._regression,
            self._periods,
            self._coefficients(free),
            errors * np.sqrt(residuals @ residuals / degrees),
            degrees,
            self._evaluate(self._regression.equation.left, free),
            residuals,
        )

    def _least(self) -> Floats:
        """First without the autoregression, and then with it from there."""
        rhos = len(self._regression.rhos)
        count = len(self._freedom.places) - rhos
        plain, starts = self._problem(count, rhos), [start[:count] for start in self._starts()]
        is_linear = self._is_linear()
        if count and not is_linear and not self._regression.guesses:
            starts += plain.most_promising(_scattered(count), _BEST_SCATTERED)
        if not any(map(plain.is_defined, starts)):
            when = "" if is_linear else "at its first guesses, "
            self._require_values(self._residual, next(self._starts()), f"{when}{self._regression.equation}")
            raise self._no_minimum()
        if not count:
            found: Floats | None = starts[0]
        else:
            found = polished(plain, starts[0]) if is_linear else searched(plain, starts)
        if found is not None and rhos:
            further = [np.concatenate([found, [rho], np.zeros(rhos - 1)]) for rho in _FIRST_RHOS]
            found = searched(self._problem(count + rhos, 0), further)
        if found is None:
            raise self._no_minimum()
        return found

    def _problem(self, count: int, zeros: int) -> Problem:
        """In the first `count` free coefficients, with the others at 0."""

        def padded(free: Floats) -> Floats:
            return np.concatenate([free, np.zeros(zeros)])

        left = self._evaluate(self._regression.equation.left, next(self._starts()))
        return Problem(
            lambda free: self._projected(self._evaluate(self._residual, padded(free))),
            lambda free: self._projected(self._jacobian(padded(free))[:, :count]),
            size=float(np.linalg.norm(np.nan_to_num(left))),
        )

    def _starts(self) -> Iterator[Floats]:
        regression = self._regression
        for guess in _FIRST_GUESSES[:1] if regression.guesses else _FIRST_GUESSES:
            # They differ a little, since equal guesses could not tell apart two coefficients that enter alike.
            values = [
                regression.guesses.get(name, guess * (1 - n / 97)) for n, name in enumerate(regression.coefficients)
            ]
            yield np.array([*values, *[0.0] * len(regression.rhos)])[self._freedom.places]

    def _is_linear(self) -> bool:
        own = set(self._regression.coefficients)
        slopes = self._slopes_of(self._regression.equation.residual).values()
        return not any(name in own for slope in slopes for name, _ in slope.reads)

    def _slopes_of(self, formula: Formula) -> dict[str, Formula]:
        """A coefficient is the same at every lag, so its slopes at all of them add up."""
        slopes = gradient(formula, {read for read in formula.reads if read[0] in self._names})
        return {name: total(slope for read, slope in slopes.items() if read[0] == name) for name, _ in slopes}

    def _coefficients(self, free: Floats) -> dict[str, float]:
        return dict(zip(self._names, (self._freedom.base + self._freedom.directions @ free).tolist(), strict=True))

    def _evaluate(self, formula: Formula, free: Floats) -> Floats:
        return self._at(formula, self._coefficients(free))

    def _at(self, formula: Formula, coefficients: dict[str, float]) -> Floats:
        def read(key: Read) -> Floats | float:
            if key[0] in coefficients:
                return coefficients[key[0]]
            if key not in self._data:
                value = self._baseline.read(key)
                self._data[key] = value if isinstance(value, float) else value[self._rows]
            return self._data[key]

        return evaluate(formula, read, len(self._periods))

    def _jacobian(self, free: Floats) -> Floats:
        coefficients, nothing = self._coefficients(free), np.zeros(len(self._periods))
        columns = [
            self._at(self._slopes[name], coefficients) if name in self._slopes else nothing for name in self._names
        ]
        return np.column_stack(columns) @ self._freedom.directions

    def _projected(self, columns: Floats) -> Floats:
        return columns if self._instruments is None else self._instruments.T @ columns

    def _basis_of_instruments(self) -> Floats | None:
        """Orthonormal columns that span the instruments."""
        instruments = self._regression.instruments
        if not instruments:
            return None
        for text, formula in instruments.items():
            if own := [name for name, _ in formula.reads if name in self._names]:
                raise InputError(f"the instrument {quoted(text)} reads the coefficient {quoted(own[0])}.")
            self._require_values(formula, np.zeros(len(self._freedom.places)), f"the instrument {quoted(text)}")
        columns = np.column_stack([self._at(formula, {}) for formula in instruments.values()])
        basis, sizes, _ = np.linalg.svd(unit_columns(columns)[0], full_matrices=False)
        basis = basis[:, sizes > DEPENDENT * sizes[0]]
        if basis.shape[1] < len(self._freedom.places):
            raise InputError(
                f"there are {len(self._freedom.places)} coefficients, and only {basis.shape[1]} independent "
                f'instruments {self._span()}. List the constant, "1", and the exogenous regressors too.'
            )
        return basis

    def _require_values(self, formula: Formula, free: Floats, what: str) -> None:
        bad = ~np.isfinite(self._evaluate(formula, free))
        if bad.any():
            row = int(bad.argmax())
            reads = [(read, self._data[read]) for read in formula.reads if read in self._data]
            inputs = [f"{spelled(read)} = {value[row]:.6g}" for read, value in reads if not isinstance(value, float)]
            raise InputError(
                f"{what} has no value for {self._calendar.label(int(self._periods[row]))}: it divides by zero, or "
                f"takes a logarithm or a power that has no real value. The data are {', '.join(inputs[:20])}."
            )

    def _refuse_dependence(self, jacobian: Floats, projected: Floats) -> None:
        names = [self._names[place] for place in self._freedom.places]
        equation = self._regression.equation
        for name, column in zip(names, jacobian.T, strict=True):
            if not column.any():
                raise InputError(
                    f"{quoted(name)} cannot be estimated: what it multiplies in {equation} is 0 throughout, "
                    f"{self._span()}."
                )
        if dependent := [names[column] for column in dependent_columns(jacobian)]:
            regressors = {name: None for one in dependent for name, _ in self._slopes[one].reads}
            series = [name.strip("`") for name in regressors if name not in self._names and name != KINK_SIDE]
            raise InputError(
                f"{', '.join(dependent)} cannot be told apart in {equation}: their regressors, which read "
                f"{', '.join(series) or 'no series'}, are collinear {self._span()}. Drop one, or add a restriction."
            )
        if dependent := [names[column] for column in dependent_columns(projected)]:
            raise InputError(f"the instruments cannot tell {', '.join(dependent)} apart, {self._span()}. Add one.")

    def _no_minimum(self) -> InputError:
        return InputError(
            f"the search for the coefficients of {self._regression.equation} does not converge, {self._span()}. "
            "Give first guesses, as in coefficients = { a1 = 0.5, a2 = 1 }."
        )

    def _span(self) -> str:
        first, last = (self._calendar.label(int(period)) for period in self._periods[[0, -1]])
        return f"from {first} to {last}"
