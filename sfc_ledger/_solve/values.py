"""All that is known before solving: each parameter in each period, the random draws, and period 0."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from .._check.matrices import refuse
from .._errors import InputError, suggest
from .._formula.series import Floats, Series
from .._formula.tree import PERIOD, Formula, number
from .._inputs.bad_rows import quoted
from .._ledger.draws import Draws
from .exogenous import Exogenous
from .model import Model, Value, is_count, read_values

MAX_PERIODS = 100_000
MAX_FIGURES = 20_000_000  # periods × variables and parameters
DEFAULT_PERIODS = 100


@dataclass(frozen=True)
class Given:
    periods: int
    parameters: dict[str, Floats]
    draws: dict[str, Floats]
    initial: dict[str, float]
    notes: list[str]


def given_values(
    model: Model,
    scenarios: Sequence[str],
    periods: object,
    settings: Mapping[str, object],
    exogenous: Exogenous | None,
    seed: Any,
) -> Given:
    given_names, from_table = model.given_names(), exogenous.series if exogenous else {}
    faults = [_not_a_parameter("--set", name, model, given_names) for name in settings if name not in given_names]
    faults += [f"{quoted(name)} is both set and exogenous. Give it once." for name in settings if name in from_table]
    values = model.parameters | read_values("--set", settings, faults)
    refuse(model.source, faults)
    model.require_known([*values, *from_table])
    count = _periods(model, periods, len({*values, *from_table}))
    for name, series in from_table.items():
        assert exogenous
        before = values.get(name, number(series[0]))
        if isinstance(before, Formula):
            before = (float(series[0] if before.action != "number" else before.number),)
        values[name] = (*_held(before, exogenous.first), *series.tolist())
    notes = [*(exogenous.notes if exogenous else ()), *_series_read_once(values)]
    opening = _worked_out(model, values)
    baseline = {
        name: _held(one if isinstance(one, tuple) else (opening[name],), count + 1) for name, one in values.items()
    }
    parameters = baseline | _shocked(model, scenarios, baseline, count, notes)
    if any(parameters[name][0] != opening[name] for name in parameters):
        opening = _worked_out(model, {name: (float(series[0]),) for name, series in parameters.items()})
    draws = Draws(next(one for one in (seed, model.seed, 0) if one is not None))
    drawn = {name: getattr(draws, kind)(name, 0, np.arange(count + 1)) for name, kind in model.draws().items()}
    return Given(count, parameters, drawn, {name: opening.get(name, 0.0) for name in model.equations}, notes)


def _not_a_parameter(place: str, name: str, model: Model, known: Sequence[str]) -> str:
    if name in model.equations:
        return f"{place} names {quoted(name)}, which is no parameter, but is defined on {model.equations[name]}."
    return f"{place} names {quoted(name)}, which is no parameter. {suggest(name, known)}"


def _periods(model: Model, asked: Any, parameters: int) -> int:
    periods = next(one for one in (asked, model.periods, DEFAULT_PERIODS) if one is not None)
    if not is_count(periods, MAX_PERIODS) or not periods:
        raise InputError(
            f"periods must be a whole number from 1 to the limit of {MAX_PERIODS:,}; found {periods!r:.60}."
        )
    count, names = int(periods), len(model.equations) + parameters
    if count * names > MAX_FIGURES:
        raise InputError(f"{count:,} periods of {names:,} series pass the limit of {MAX_FIGURES:,} figures.")
    return count


def _held(series: tuple[float, ...], length: int) -> Floats:
    return np.array([*series[:length], *series[-1:] * (length - len(series))])


def _series_read_once(values: Mapping[str, Value]) -> list[str]:
    return [
        f"{name} is worked out once, from {read} in period 0. To follow {read} through time, make {name} an equation."
        for name, formula in values.items()
        if isinstance(formula, Formula)
        for read, _ in formula.reads
        if read == PERIOD or isinstance(values.get(read), tuple)
    ]


def _worked_out(model: Model, parameters: Mapping[str, Value]) -> dict[str, float]:
    """Period 0 of the parameters and of the variables in [initial]."""
    formulas = {name: number(one[0]) if isinstance(one, tuple) else one for name, one in parameters.items()}
    formulas |= model.initial | {PERIOD: number(0)}
    reads = {name: [read for read, _ in formula.reads] for name, formula in formulas.items()}

    def place(name: str) -> str:
        return f"[{'initial' if name in model.initial else 'parameters'}], {quoted(name)}"

    faults = [
        f"{place(name)}: {quoted(read)} has no value. "
        + ("Give it one in [initial]." if read in model.equations else suggest(read, formulas))
        for name in formulas
        for read in reads[name]
        if read not in formulas
    ]
    refuse(model.source, faults)
    values = {
        name: np.array([one.number])
        for name, one in formulas.items()
        if abs(one.number) < 1e308 and one.action == "number"
    }
    try:
        for name in TopologicalSorter({name: reads[name] for name in reads if name not in values}).static_order():
            if name in values:
                continue
            values[name] = _finite(
                formulas[name], Series(values, np.zeros(1, np.int64)), f"{model.source}: {place(name)}"
            )
    except CycleError as error:
        circle = error.args[1][::-1]
        raise InputError(f"{model.source}: {place(circle[0])} depends on itself: {' reads '.join(circle)}.") from None
    return {name: float(value[0]) for name, value in values.items()}


def _finite(formula: Formula, series: Series, place: str, rows: slice = slice(None)) -> Floats:
    with np.errstate(all="ignore"):
        values = series.evaluate(formula).value[rows]
    if not np.isfinite(values).all():
        raise InputError(f"{place}: the formula divides by zero, overflows or has no real value.")
    return values


def _shocked(
    model: Model, scenarios: Sequence[str], baseline: dict[str, Floats], periods: int, notes: list[str]
) -> dict[str, Floats]:
    """Within a scenario a later shock replaces an earlier one. Two scenarios may not set the same figure."""
    age = np.arange(periods + 1)
    series = Series({**baseline, PERIOD: age.astype(float)}, age)
    shocked: dict[str, Floats] = {}
    setters: dict[str, np.ndarray] = {}
    faults = [
        _not_a_parameter(f"[scenarios.{scenario}]", name, model, list(baseline))
        for scenario, shocks in model.scenarios.items()
        for shock in shocks
        for name in [shock.parameter, *(read for read, _ in shock.value.reads if read != PERIOD)]
        if name not in baseline
    ]
    faults += [
        f"there is no scenario {quoted(one)}. {suggest(one, model.scenarios)}"
        for one in scenarios
        if one not in model.scenarios
    ]
    refuse(model.source, faults)
    for place, scenario in enumerate(scenarios):
        for name, first, last, value in model.scenarios[scenario]:
            rows, where = slice(first, None if last is None else last + 1), f"[scenarios.{scenario}], {quoted(name)}"
            setter = setters.setdefault(name, np.full(len(age), -1))
            if (clash := age[rows][~np.isin(setter[rows], (-1, place))]).size:
                other = scenarios[setter[clash[0]]]
                raise InputError(f"{model.source}: {where} is also set by {quoted(other)} in period {clash[0]}.")
            if first > periods:
                notes.append(f"The shock to {name} from period {first} comes after the last period, {periods}.")
            setter[rows] = place
            shocked.setdefault(name, baseline[name].copy())[rows] = _finite(
                value, series, f"{model.source}: {where}", rows
            )
    return shocked
