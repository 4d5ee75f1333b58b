"""What the chosen scenarios do: to parameters, to add-factors, and to which equations hold in each period."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, suggest
from .._formula.arrays import Floats, Mask, evaluate, lacking
from .._formula.indices import family_of
from .._formula.tree import Formula, internal, observed_variable, variable
from .._inputs.bad_rows import quoted
from .._model.baseline import Baseline
from .._model.equations import Equation
from .._model.reader import count_of, refuse
from .._model.scenarios import Shock
from .._model.span import Span
from .._model.values import Values
from .exogenous import Exogenous
from .missing import Missing
from .shock_dates import periods_of


def imposed(name: str) -> str:
    """The series of the values that scenarios impose on a variable."""
    return internal(f"the value imposed on {name}`")


class Regime(NamedTuple):
    """The variables whose equations are `set_aside` in a period, and each target with its instrument."""

    set_aside: tuple[str, ...] = ()
    targets: tuple[tuple[str, str], ...] = ()

    def applied_to(self, equations: Mapping[str, Equation]) -> dict[str, Equation]:
        """A target is one more equation, which is solved for its instrument."""
        changed = dict(equations)
        for name in self.set_aside:
            changed[name] = replace(equations[name], left=variable(name), right=variable(imposed(name)))
        for name, instrument in self.targets:
            place = f"the target for {quoted(name)} by {quoted(instrument)}"
            changed[instrument] = Equation(instrument, variable(name), variable(imposed(name)), place, 0, place)
        return changed


@dataclass
class Shocks:
    """`series` replace their namesakes in the baseline, or join them. All arrays have the baseline's rows."""

    series: dict[str, Floats] = field(default_factory=dict)
    add_factors: dict[str, Floats] = field(default_factory=dict)
    regimes: dict[int, Regime] = field(default_factory=dict)  # by period
    instruments: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)  # of all that is shocked
    first_period: int | None = None
    notes: list[str] = field(default_factory=list)


class Shocking:
    """Within a scenario a later shock replaces an earlier one. Two scenarios may add to one figure, but not set it."""

    def __init__(self, baseline: Baseline, span: Span, exogenous: Exogenous | None, missing: Missing) -> None:
        self._baseline, self._model, self._span = baseline, baseline.model, span
        self._exogenous, self._missing = exogenous, missing
        self._shocks = Shocks()
        self._applied: list[Shock] = []
        self._setters: dict[str, NDArray[np.int64]] = {}  # for each row, the place in `_applied` of what sets it, or −1
        self._added: dict[tuple[str, str], Floats] = {}  # by name and scenario

    def apply(self, scenarios: Sequence[str]) -> Shocks:
        model, shocks = self._model, self._shocks
        unknown = [one for one in scenarios if one not in model.scenarios]
        faults = [f"there is no scenario {quoted(one)}. {suggest(one, model.scenarios)}" for one in unknown]
        for scenario, written in model.scenarios.items():
            faults += [fault for shock in written for fault in self._faults(shock, scenario in scenarios)]
        chosen = [shock for scenario in scenarios for shock in model.scenarios.get(scenario, ())]
        refuse(model.source, [*faults, *self._without_effect(chosen)])
        for shock in (one for each in chosen for one in self._spread(each)):
            try:
                self._apply(shock)
            except InputError as error:
                raise InputError(f"{model.source}: {shock.place}: {error}") from None
        for (name, _), added in self._added.items():
            if name in model.equations:
                shocks.add_factors[name] = shocks.add_factors.get(name, 0) + added
            else:
                shocks.series[name] = shocks.series.get(name, self._baseline.column(name)) + added
        self._find_regimes()
        shocks.names = list(dict.fromkeys([*(shock.name for shock in self._applied), *shocks.instruments]))
        shocks.notes += self._not_following()
        return shocks

    def _members(self, name: str) -> list[str]:
        """The name itself, or all members of the family that it names."""
        if name in self._baseline.values:
            return [name]
        return [one for one in self._baseline.values if one.startswith(f"{name}[")]

    def _spread(self, shock: Shock) -> Iterator[Shock]:
        """Under the key of a whole family, a family's name means the member that is shocked."""
        for name in self._members(shock.name):
            subscripts = name[len(shock.name) :]

            def own(other: str, subscripts: str = subscripts) -> str:
                is_family = other == shock.name or other not in self._baseline.values
                return other + subscripts if is_family and other + subscripts in self._baseline.values else other

            path = tuple(one.replacing(lambda read: variable(own(read.name), read.lag)) for one in shock.path)
            yield replace(shock, name=name, path=path, instrument=shock.instrument and own(shock.instrument))

    def _faults(self, shock: Shock, is_chosen: bool) -> Iterator[str]:
        model, baseline = self._model, self._baseline
        if not self._members(shock.name):
            hint = suggest(shock.name, [*model.given_names, *model.equations])
            yield f"[scenarios.{shock.scenario}] names {quoted(shock.name)}, which is no parameter or variable. {hint}"
        first, last = count_of(shock.first), count_of(shock.last)
        if not is_chosen and first is not None and last is not None and last < first:
            yield f'{shock.place}: "to" cannot come first: the shock is from {first} to {last}.'
        for one in self._spread(shock):
            for name in (observed_variable(name) or name for formula in one.path for name, _ in formula.reads):
                if not baseline.knows(name):
                    yield f"{shock.place}: {quoted(name)} {baseline.why_unknown(name)}"
                elif name in model.equations and baseline.observations is None and is_chosen:
                    yield (
                        f"{shock.place} reads {quoted(name)}, which is no parameter. A variable there means its data, "
                        'and the model has none. To shift its equation, write "add" in place of "value".'
                    )
            if one.instrument is None:
                continue
            if one.name not in model.equations:
                yield f'{shock.place}: only a variable that an equation defines can be a target. Leave out "by".'
            elif one.instrument in model.equations:
                yield f"{shock.place}: {quoted(one.instrument)} is no instrument, since an equation defines it."
            elif one.instrument not in model.reaches:
                hint = suggest(one.instrument, model.given_names)
                yield f"{shock.place}: no equation reads the instrument {quoted(one.instrument)}. {hint}"

    def _without_effect(self, chosen: Sequence[Shock]) -> Iterator[str]:
        """Shocks that reach no equation or cell. One is harmless where all that is made from it is shocked too."""
        model, shocked = self._model, {shock.name for shock in chosen}
        for shock in chosen:
            if shock.name in model.equations or shock.name in model.reaches:
                continue
            readers = model.entries_reading(shock.name)
            if any(entry.table is model.initial for entry in readers):
                continue
            if left_behind := [entry for entry in readers if shocked.isdisjoint({entry.name, family_of(entry.name)})]:
                tables = " and ".join(dict.fromkeys(entry.table.place for entry in readers))
                yield (
                    f"{shock.place} would have no effect: only {tables} reads it, and that is worked out before any "
                    f"scenario. Shock {quoted(left_behind[0].name)}, or make that an equation."
                )

    def _apply(self, shock: Shock) -> None:
        shocks, span, periods = self._shocks, self._span, self._baseline.periods
        first, last = periods_of(shock, span, self._exogenous)
        is_variable = shock.name in self._model.equations
        earliest = 1 if is_variable else min(0, 1 - self._model.reaches.get(shock.name, 0))
        if last is not None and last < earliest:
            raise InputError(f"the shock ends with {span.named(last)}, and solving begins with {span.named(1)}.")
        if last is not None and len(shock.path) > last - first + 1:
            raise InputError(f'it has {len(shock.path)} figures for {last - first + 1} periods. Put "to" later.')
        if first > span.last:
            when = span.named(first) if span.calendar or first == shock.first else f"{shock.first} (period {first})"
            late = f"from {when} comes after the last period, {span.label(span.last)}"
            shocks.notes.append(f"The shock to {shock.name} {late}.")
        elif is_variable and first < 1:
            shocks.notes.append(f"The shock to {shock.name} acts from {span.named(1)}, the first that is solved.")
        rows = (periods >= max(first, earliest)) & (periods <= min(span.last, span.last if last is None else last))
        values = self._path(shock, rows, first)
        self._applied.append(shock)
        shocks.first_period = first if shocks.first_period is None else min(first, shocks.first_period)
        if shock.adds:
            self._added.setdefault((shock.name, shock.scenario), np.zeros(len(periods)))[rows] = values[rows]
            return
        self._claim(shock, rows)
        if (shock.name, shock.scenario) in self._added:
            self._added[shock.name, shock.scenario][rows] = 0
        name = imposed(shock.name) if is_variable else shock.name
        if name not in shocks.series:
            shocks.series[name] = np.zeros(len(periods)) if is_variable else self._baseline.column(name).copy()
        shocks.series[name][rows] = values[rows]

    def _path(self, shock: Shock, rows: Mask, first: int) -> Floats:
        baseline = self._baseline
        values = np.full(len(rows), np.nan)
        steps = np.minimum(baseline.periods - first, len(shock.path) - 1)
        for step, formula in enumerate(shock.path):
            own = rows & (steps == step)
            baseline.work_out(name for name, _ in formula.reads)
            values[own] = evaluate(formula, baseline.read, len(rows))[own]
            if not np.isfinite(values[own]).all():
                self._refuse_gaps(shock, formula, own & ~np.isfinite(values))
        return values

    def _refuse_gaps(self, shock: Shock, formula: Formula, gaps: Mask) -> None:
        """But where a parameter is itself missing, it stays so, which is a fault only if it is read."""
        periods = self._baseline.periods
        for (name, lag), rows in lacking(formula, self._baseline.read).items():
            if (name, lag) == (shock.name, 0) and name not in self._model.equations:
                gaps = gaps & ~rows
            elif (gaps & rows).any():
                period = int(periods[gaps & rows][0]) - lag
                raise InputError(f"it reads {self._missing(name, period, ending='End the shock earlier, with `to`.')}")
        if gaps.any():
            when = self._span.named(int(periods[gaps][0]))
            raise InputError(f"the formula divides by zero, overflows or has no real value, in {when}.")

    def _claim(self, shock: Shock, rows: Mask) -> None:
        setters = self._setters.setdefault(shock.name, np.full(len(rows), -1))
        for place in np.unique(setters[rows & (setters >= 0)]):
            if (other := self._applied[place]).scenario != shock.scenario:
                when = self._span.named(int(self._baseline.periods[rows & (setters == place)][0]))
                raise InputError(f"{quoted(shock.name)} is also set by {quoted(other.scenario)} in {when}.")
        setters[rows] = len(self._applied) - 1

    def _find_regimes(self) -> None:
        shocks, periods = self._shocks, self._baseline.periods
        by_row: dict[int, list[Shock]] = defaultdict(list)
        for name in sorted(self._setters.keys() & self._model.equations.keys()):
            for row in np.flatnonzero(self._setters[name] >= 0).tolist():
                by_row[row].append(self._applied[self._setters[name][row]])
        for row, acting in by_row.items():
            targets: dict[str, str] = {}
            for shock in acting:
                if instrument := shock.instrument:
                    is_set = instrument in self._setters and self._setters[instrument][row] >= 0
                    if instrument in targets or is_set:
                        other = "is also set" if is_set else f"also serves {quoted(targets[instrument])}"
                        raise InputError(
                            f"{self._model.source}: {shock.place}: in {self._span.named(int(periods[row]))} its "
                            f"instrument {quoted(instrument)} {other}. Each target needs one of its own."
                        )
                    targets[instrument] = shock.name
            set_aside = tuple(shock.name for shock in acting if not shock.instrument)
            shocks.regimes[int(periods[row])] = Regime(set_aside, tuple((name, by) for by, name in targets.items()))
            shocks.instruments += [name for name in targets if name not in shocks.instruments]

    def _not_following(self) -> Iterator[str]:
        """Parameters, derived series and extensions are worked out before any scenario."""
        model, baseline = self._model, self._baseline
        shocked = set(self._shocks.names) - model.equations.keys()
        notes: dict[str, str] = {}
        for name in model.given_names if shocked else ():
            if name in shocked or name in baseline.settings:
                continue
            for table, verb in self._sources_of(name):
                formula = table.get(name)
                for read, _ in formula.reads if isinstance(formula, Formula) else ():
                    if read in shocked:
                        notes.setdefault(family_of(name), f"{verb} from the baseline's {family_of(read)}")
        for name, words in notes.items():
            yield f"{name} is {words}. To follow the shock, make it an equation."

    def _sources_of(self, name: str) -> list[tuple[Values, str]]:
        """The tables that may give a parameter its figures, each with what it does."""
        model = self._model
        if self._baseline.is_in_data(name):
            return [(model.derived, "derived"), (model.extensions, "extended")]
        return [(model.parameters, "worked out once,")]
