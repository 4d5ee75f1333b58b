"""The result of estimating a model, as tables and in print."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from .. import _notebook
from .._inputs.dates import Calendar
from .._model.span import date_index
from .._printing import printable
from .._statements.latex_letters import escaped
from .fitting import Fit


class Estimates:
    """The result of `estimate`. Print it to see a table for each equation.

    `coefficients` has the columns equation, coefficient, value, se, t and p. `statistics` has equation, first, last,
    n, r2, ser and dw. `residuals` has a column for each equation, by date; with `ar` they are the innovations.
    """

    def __init__(self, fits: Sequence[Fit], calendar: Calendar, notes: Sequence[str]) -> None:
        self._fits, self._notes = {fit.regression.equation.name: fit for fit in fits}, list(notes)
        self.coefficients = pd.concat([_coefficients(name, fit) for name, fit in self._fits.items()], ignore_index=True)
        self.statistics = pd.DataFrame([_statistics(name, fit, calendar) for name, fit in self._fits.items()])
        periods = np.arange(min(fit.periods[0] for fit in fits), max(fit.periods[-1] for fit in fits) + 1)
        columns = {name: pd.Series(fit.residuals, fit.periods) for name, fit in self._fits.items()}
        self.residuals = pd.DataFrame(columns, periods).set_axis(date_index(calendar, periods))

    def __repr__(self) -> str:
        tables = ["\n".join(self._text(name)) for name in self._fits]
        return printable("\n\n".join([*tables, *(f"Note: {note}" for note in self._notes)]))

    def _repr_html_(self) -> str:
        notes = [_notebook.paragraph(f"Note: {note}") for note in self._notes]
        return _notebook.output(*(part for name in self._fits for part in self._html(name)), *notes)

    def to_latex(self) -> str:
        """A table for each equation. It needs the package booktabs."""
        return "\n\n".join("\n".join(self._latex(name)) for name in self._fits) + "\n"

    def _described(self) -> pd.DataFrame:
        """The `statistics`, with each equation's `formula` as it was written and its `method` in words."""
        formulas = [fit.regression.equation.text for fit in self._fits.values()]
        return self.statistics.assign(formula=formulas, method=[self._method(name) for name in self._fits])

    def _text(self, name: str) -> Iterator[str]:
        yield self._fits[name].regression.equation.text
        yield self._method(name)
        rows = [["", "value", "se", "t", "p"], *self._rows(name)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for label, *cells in rows:
            figures = (cell.rjust(width + 3) for cell, width in zip(cells, widths[1:], strict=True))
            yield f"  {label.ljust(widths[0])}{''.join(figures)}".rstrip()
        yield "  " + ", ".join(f"{label} {figure}" for label, figure in self._quality(name, "R²"))

    def _html(self, name: str) -> Iterator[str]:
        yield _notebook.heading(self._fits[name].regression.equation.text)
        yield _notebook.paragraph(self._method(name))
        rows = pd.DataFrame(self._rows(name), columns=["coefficient", "value", "se", "t", "p"])
        yield _notebook.table(rows.set_index("coefficient").rename_axis(index=None))
        yield _notebook.paragraph(", ".join(f"{label} {figure}" for label, figure in self._quality(name, "R²")))

    def _latex(self, name: str) -> Iterator[str]:
        yield from (r"\begin{table}", r"\centering")
        formula = escaped(self._fits[name].regression.equation.text)
        yield rf"\caption{{\texttt{{{formula}}}. {escaped(self._method(name))}}}"
        yield from (r"\begin{tabular}{lrrrr}", r"\toprule", r" & value & s.e. & $t$ & $p$ \\", r"\midrule")
        for label, *cells in self._rows(name):
            yield " & ".join([f"{{}}{escaped(label)}", *(f"${cell}$" if cell else "" for cell in cells)]) + r" \\"
        yield r"\midrule"
        for label, figure in self._quality(name, "$R^2$"):
            yield rf"{label} & ${figure}$ & & & \\"
        yield from (r"\bottomrule", r"\end{tabular}", r"\end{table}")

    def _method(self, name: str) -> str:
        regression, row = self._fits[name].regression, self._statistics_of(name)
        words = "Two-stage least squares" if regression.instruments else "Least squares"
        if regression.rhos:
            words += f" with AR({len(regression.rhos)}) errors"
        words += f", {row['first']} to {row['last']}, {row['n']} observations."
        if regression.instruments:
            words += f" Instruments: {', '.join(regression.instruments)}."
        if regression.restrictions:
            words += f" Restrictions: {'; '.join(regression.restrictions)}."
        return words

    def _rows(self, name: str) -> list[list[str]]:
        table = self.coefficients[self.coefficients.equation == name]
        columns = zip(table.coefficient, table.value, table.se, table.t, table.p, strict=True)
        return [
            [label, f"{value:#.6g}", f"{se:#.4g}", *(("", "") if math.isnan(t) else (f"{t:.2f}", f"{p:.4f}"))]
            for label, value, se, t, p in columns
        ]

    def _quality(self, name: str, r_squared: str) -> list[tuple[str, str]]:
        row = self._statistics_of(name)
        return [
            (r_squared, f"{row['r2']:.4f}"),
            ("standard error of the regression", f"{row['ser']:.6g}"),
            ("Durbin-Watson", f"{row['dw']:.2f}"),
        ]

    def _statistics_of(self, name: str) -> dict[str, object]:
        return dict(self.statistics[self.statistics.equation == name].iloc[0])


def _coefficients(name: str, fit: Fit) -> pd.DataFrame:
    from scipy.special import stdtr

    values, errors = np.array(list(fit.values.values())), fit.standard_errors
    t = values / np.where(errors > 0, errors, np.nan)  # a coefficient that the restrictions settle has none
    p = 2 * stdtr(fit.degrees_of_freedom, -abs(t))
    return pd.DataFrame(
        {"equation": name, "coefficient": list(fit.values), "value": values, "se": errors, "t": t, "p": p}
    )


def _statistics(name: str, fit: Fit, calendar: Calendar) -> dict[str, object]:
    dates = date_index(calendar, fit.periods)
    squares = fit.residuals @ fit.residuals
    with np.errstate(all="ignore"):
        return {
            "equation": name,
            "first": dates[0],
            "last": dates[-1],
            "n": len(dates),
            "r2": 1 - squares / np.sum((fit.left - fit.left.mean()) ** 2),
            "ser": np.sqrt(squares / fit.degrees_of_freedom),
            "dw": np.sum(np.diff(fit.residuals) ** 2) / squares,
        }
