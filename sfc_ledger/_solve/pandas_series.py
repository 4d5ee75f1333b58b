"""A pandas Series in the place of a list. Its figures are taken in order, so its index must not say otherwise."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import pandas as pd

from .._errors import InputError
from .._inputs.bad_rows import quoted
from .._model.model import Model
from .._model.reader import count_of, refuse
from .._model.span import Span

_YEARS = range(1_000, 10_000)


def require_indexes_agree(model: Model, settings: Mapping[str, object], scenarios: list[str], span: Span) -> None:
    """`settings` are the `parameters` of `solve`."""
    refuse(model.source, list(_faults(model, settings, scenarios, span)))


def _faults(model: Model, settings: Mapping[str, object], scenarios: list[str], span: Span) -> Iterator[str]:
    reader = model.reader

    def misplaced(place: str, series: pd.Series, first: int) -> Iterator[str]:
        if any(str(label) in reader.sets.all_members for label in series.index):
            return
        try:
            periods = _periods_shown(series.index, span)
        except InputError as error:
            yield f"{place}: in its index, {error}"
            return
        for row, period in enumerate(periods or ()):
            if period != first + row:
                advice = "Give the series as data, or cut it" if span.calendar else "Cut it"
                yield (
                    f"{place}: the figures of a Series are taken in order, so that of {span.named(period)} would stand "
                    f"in {span.named(first + row)}. {advice} to fit. To ignore its index, give .tolist()."
                )
                return

    for place, table in (("parameters", settings), ("[parameters]", reader.table("parameters"))):
        for name, series in _series_in(table):
            yield from misplaced(f"{place}, {quoted(name)}", series, 0)
    for name, series in _series_in(reader.table("initial")):
        yield from misplaced(f"[initial], {quoted(name)}", series, 1 - len(series))
    for scenario in scenarios:
        for name, written in reader.table("scenarios").get(scenario, {}).items():
            for shock in written if isinstance(written, list | tuple) else [written]:
                for _, series in _series_in(shock):
                    if (first := _period_of(shock["from"], span)) is not None:
                        yield from misplaced(f"[scenarios.{scenario}], {quoted(name)}", series, first)


def _series_in(table: Mapping[str, object]) -> Iterator[tuple[str, pd.Series]]:
    """Each with its key. A family's members may have one each."""
    for name, value in table.items():
        if isinstance(value, pd.Series):
            yield name, value
        elif isinstance(value, Mapping):
            yield from ((name, series) for _, series in _series_in(value))


def _periods_shown(index: pd.Index, span: Span) -> list[int] | None:
    """None for an index that says nothing of time, and for dates in a model that has none."""
    is_whole = index.dtype.kind in "iu"
    if is_whole and not all(label in _YEARS for label in index):
        return list(index) if index.name == "period" else None
    if span.calendar and (is_whole or isinstance(index, pd.PeriodIndex | pd.DatetimeIndex)):
        return [span.calendar.period(label) for label in index]
    return None


def _period_of(written: object, span: Span) -> int | None:
    """None if it cannot be placed. That is refused when the shock is applied."""
    if span.calendar:
        with suppress(InputError):
            return span.calendar.period(written)
        return None
    return count_of(written)
