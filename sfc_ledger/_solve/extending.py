"""[extend]: continuing series after their last figures."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from .._errors import InputError, suggest
from .._formula.arrays import value_of
from .._formula.calendar_terms import YEAR, calendar_series, is_calendar_term
from .._formula.indices import family_of
from .._formula.tree import Formula, Read, observed, observed_variable, variable
from .._inputs.bad_rows import quoted
from .._model.baseline import Baseline
from .._model.dependence import CircleError, in_order
from .._model.model import ALL_OTHERS, HOLD


def extend(baseline: Baseline) -> dict[str, str]:
    """Fill in the baseline's series. Returns a sentence for each that could not be continued to the end."""
    rules = _rules(baseline)
    for name, rule in rules.items():
        for read, _ in rule.reads:
            if not baseline.knows(plain := observed_variable(read) or read):
                raise InputError(f"{_place(baseline, name)}: {quoted(plain)} {baseline.why_unknown(plain)}")
        baseline.work_out([name, *(read for read, _ in rule.reads)])
    try:
        order = list(
            in_order(rules, lambda name: [read for read, lag in rules[name].reads if not lag and read in rules])
        )
    except CircleError as error:
        raise InputError(f"{_place(baseline, error.circle[0])} {error} Give it a lag, as in g[-1] * 1.02.") from None
    known = {name: np.flatnonzero(~np.isnan(baseline.column(name))) for name in order}
    first_rows = {name: int(rows[-1]) + 1 for name, rows in known.items() if len(rows)}
    stopped: dict[str, str] = {}
    with np.errstate(all="ignore"):
        for row in range(min(first_rows.values(), default=len(baseline.periods)), len(baseline.periods)):
            for name, first_row in first_rows.items():
                if row >= first_row and name not in stopped:
                    figure = float(value_of(rules[name], partial(_figure, baseline, row)))
                    if np.isfinite(figure):
                        for column in {name, observed(name)} & baseline.values.keys():
                            baseline.column(column)[row] = figure
                    else:
                        stopped[name] = _why_stopped(baseline, rules[name], row)
    return stopped


def _place(baseline: Baseline, name: str) -> str:
    return f"{baseline.model.source}: [extend], {quoted(name)}"


def _rules(baseline: Baseline) -> dict[str, Formula]:
    """The formula of each series. One that is derived from an extended series, or from the dates, goes on being so."""
    model, extensions = baseline.model, baseline.model.extensions
    in_data = [name for name in dict.fromkeys([*model.all_names, *extensions]) if baseline.is_in_data(name)]
    _require_series(baseline, in_data)
    rules = {name: _for(name, rule) for name in in_data if isinstance(rule := extensions.get(name), Formula)}
    derived = {name: one for name in in_data if isinstance(one := model.derived.get(name), Formula)}
    derived = {name: one for name, one in derived.items() if _can_be_worked_out(one, baseline)}
    of_dates = {name: one for name, one in derived.items() if _reads_dates_alone(one)}
    of_dates |= {name: variable(YEAR) for name in in_data if _is_the_year(name, baseline)}
    rules = of_dates | rules
    while following := [
        name for name, one in derived.items() if name not in rules and any(read in rules for read, _ in one.reads)
    ]:
        rules |= {name: derived[name] for name in following}
    if isinstance(rule := extensions.get(ALL_OTHERS), Formula):
        others = [name for name in in_data if name not in rules and name not in model.equations]
        read_by_rules = {read for one in rules.values() for read, _ in one.reads}
        rules |= {name: _for(name, rule) for name in others if name in baseline.values or name in read_by_rules}
    return rules


def _reads_dates_alone(formula: Formula) -> bool:
    return bool(formula.reads) and all(is_calendar_term(name) for name, _ in formula.reads)


def _is_the_year(name: str, baseline: Baseline) -> bool:
    """Whether it is so called, and has the year of each date."""
    if name.casefold() != "year" or name in baseline.model.equations:
        return False
    figures, years = baseline.data(name), calendar_series(YEAR, baseline.calendar, baseline.periods)
    return bool(((figures == years) | np.isnan(figures)).all())


def _can_be_worked_out(formula: Formula, baseline: Baseline) -> bool:
    """Derived series that were saved as data, as by reconcile, come without the columns that they were made from."""
    return all(baseline.knows(observed_variable(name) or name) for name, _ in formula.reads)


def _require_series(baseline: Baseline, in_data: Iterable[str]) -> None:
    known = {*in_data, *map(family_of, in_data), *baseline.settings, ALL_OTHERS}
    for name in baseline.model.extensions:
        if name not in known and family_of(name) not in known:
            names = baseline.observations.names if baseline.observations else []
            hint = suggest(name, names) if names else "Give data and a start."
            raise InputError(f"{_place(baseline, name)}: the data have no such series to continue. {hint}")


def _for(name: str, rule: Formula) -> Formula:
    """Under the key of a whole family, the family's name means each member's own series."""
    if rule == variable(HOLD):
        return variable(name, 1)
    return rule.replacing(lambda read: variable(name, read.lag) if read.name == family_of(name) else read)


def _figure(baseline: Baseline, row: int, read: Read) -> float:
    value = baseline.values[read[0]]
    if isinstance(value, float):
        return value
    return value[row - read[1]] if row >= read[1] else np.nan


def _why_stopped(baseline: Baseline, rule: Formula, row: int) -> str:
    assert baseline.calendar
    period = row - baseline.origin
    words = f"[extend] cannot continue it to {baseline.calendar.label(period)}"
    for name, lag in rule.reads:
        if np.isnan(_figure(baseline, row, (name, lag))):
            words += f", since {quoted(name)} has no figure for {baseline.calendar.label(period - lag)}."
            if name in baseline.model.equations:
                words += " It reads the data, and not the solution. To follow the solution, write an equation."
            return words
    return f"{words}, where its formula divides by zero or has no real value."
