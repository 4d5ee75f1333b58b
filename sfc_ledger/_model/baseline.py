"""What is known of each name before anything is solved and before any scenario: its figures, or its one value."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, suggest
from .._formula.arrays import Floats, shifted, value_of
from .._formula.calendar_terms import calendar_series, is_calendar_term
from .._formula.indices import family_of, member_name
from .._formula.tree import PERIOD, Formula, Read, observed_variable, spelled
from .._inputs.bad_rows import quoted
from .._inputs.dates import Calendar
from .dependence import CircleError, in_order
from .model import Model
from .observations import Observations
from .values import Value, Values

SFCR_PLACEHOLDER = 1e-15


class Overlay(NamedTuple):
    """A series from the period `first` on, whose last value holds."""

    first: int
    values: Floats


@dataclass
class Baseline:
    """`periods` are consecutive, and include 0. A series has a figure or NaN for each, and a constant is a float.

    A name takes its value from the first of these that has it: `settings`, `estimates`, the data or `exogenous`, and
    [parameters]. A variable that an equation defines has its data, and then what [initial] adds.
    """

    model: Model
    periods: NDArray[np.int64]
    calendar: Calendar | None
    observations: Observations | None = None
    settings: Values = field(default_factory=lambda: Values("--set"))
    estimates: Mapping[str, float] = field(default_factory=dict)
    exogenous: Mapping[str, Overlay] = field(default_factory=dict)
    values: dict[str, Floats | float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    has_start: bool = True  # if not, the calendar is just that of the data, and there is no period 0
    uses_initial: bool = True

    def __post_init__(self) -> None:
        self.origin = -int(self.periods[0])  # the row of period 0

    def knows(self, name: str) -> bool:
        return (
            name in self.values
            or name in self.model.parameters
            or any(name in source for source in (self.model.equations, self.settings, self.estimates, self.exogenous))
            or self.is_in_data(name)
            or name == PERIOD
            or is_calendar_term(name)
        )

    def is_in_data(self, name: str) -> bool:
        if self.observations is None or name in self.settings or name in self.estimates:
            return False
        return name in self.observations

    def why_unknown(self, name: str) -> str:
        """The end of a sentence that begins with the name."""
        if absent := self.model.parameters.why_absent(name):
            return f"has no value. {absent}"
        members = [one for one in self.model.equations if one.startswith(f"{name}[")]
        if members:
            return f'needs an index, as in {name}[i], or a member, as in {name}["{members[0][len(name) + 1 : -1]}"].'
        known = [*self.model.equations, *self.model.parameters.named, *self.settings, *self.estimates]
        if self.observations is None:
            return f"has no equation and is no parameter. {suggest(name, known)}"
        hint = self.observations.hint_for(name, known + self.observations.names)
        return f"has no equation, is no parameter and is not in the data. {hint}"

    def work_out(self, names: Iterable[str]) -> None:
        """Put these names in `values`, with all that their formulas read."""
        try:
            with np.errstate(all="ignore"):
                for name in in_order([name for name in names if not self._take_constant(name)], self._inputs):
                    if name not in self.values:
                        self.values[name] = self._value(name)
        except CircleError as error:
            raise InputError(f"{self._place(error.circle[0])} {error}") from None

    def _take_constant(self, name: str) -> bool:
        """A fast path for the entries of large tables, and for formulas of them. What it declines goes the long way."""
        if name in self.values:
            return True
        written = self._constant_formula(name)
        if written is None:
            return False
        try:
            value = float(value_of(written, self._constant_so_far))
        except KeyError:
            return False
        if math.isfinite(value):
            self.values[name] = value
        return name in self.values

    def _constant_formula(self, name: str) -> Formula | None:
        if not name.endswith("]") or name in self.model.equations or name in self.exogenous:
            return None
        written = self._written(name)
        return written if isinstance(written, Formula) else None

    def _constant_so_far(self, read: Read) -> float:
        """Raises `KeyError` for anything but a plain number, or a constant that is worked out already."""
        name = read[0]
        if name not in self.values and (written := self._constant_formula(name)) and written.action == "number":
            self.values[name] = written.number
        value = self.values[name]
        if not isinstance(value, float):
            raise KeyError(name)
        return value

    def column(self, name: str) -> Floats:
        value = self.values[name]
        return np.full(len(self.periods), value) if isinstance(value, float) else value

    def read(self, read: Read) -> Floats | float:
        value = self.values[read[0]]
        return value if isinstance(value, float) else shifted(value, read[1])

    def data(self, name: str) -> Floats:
        if self.observations is None or self.calendar is None or name not in self.observations:
            return np.full(len(self.periods), np.nan)
        return self.observations.on(name, self.calendar, self.periods)

    def opening_of_parameter(self, name: str) -> float:
        """Its value in period 0 under opening = "sfcr"."""
        value = self.model.initial.get(name)
        if not isinstance(value, Formula):
            return value[-1] if value else SFCR_PLACEHOLDER
        self.work_out(self._known_reads(value, name))
        with np.errstate(all="ignore"):
            return self._once(value, name)

    def _written(self, name: str) -> Value | None:
        """What --set, [parameters] or [initial] says of the name, unless something else comes first."""
        if name in self.model.equations:
            if not self.uses_initial or name not in self.model.initial:
                return None
            value = self.model.initial.get(name)
            return None if isinstance(value, Formula) and not np.isnan(self.data(name)[self.origin]) else value
        if name in self.settings:
            return self.settings.get(name)
        if self.settings.tables and self.settings.is_missing_from_table(name):
            raise InputError(
                f"{self.model.source}: --set: {quoted(name)} has no value. {self.settings.why_absent(name)}"
            )
        if name in self.estimates or self.is_in_data(name):
            return None
        if name in self.exogenous and self.exogenous[name].first <= 0:
            return None
        return self.model.parameters.get(name)

    def _inputs(self, name: str) -> list[str]:
        written = None if name in self.values else self._written(name)
        if not isinstance(written, Formula) or written.action == "number":
            return []
        return self._known_reads(written, name)

    def _known_reads(self, formula: Formula, name: str) -> list[str]:
        reads = [read for read, _ in formula.reads]
        for read in reads:
            if read in self.model.equations and read not in self.model.initial and not self.is_in_data(read):
                raise InputError(f"{self._place(name)}: {quoted(read)} has no value. Give it one in [initial].")
            if not self.knows(observed_variable(read) or read):
                raise InputError(f"{self._place(name)}: {quoted(read)} {self.why_unknown(read)}")
            if name not in self.model.equations and (read == PERIOD or is_calendar_term(read)):
                raise InputError(
                    f"{self._place(name)} reads {spelled((read, 0))}, but a parameter's formula is worked out once, "
                    f"so it would never change. Make it an equation, or a shock under [scenarios.NAME]."
                )
        return reads

    def _place(self, name: str) -> str:
        model = self.model
        values = (
            model.initial if name in model.equations else self.settings if name in self.settings else model.parameters
        )
        return f"{model.source}: {values.place_of(name)}"

    def _value(self, name: str) -> Floats | float:
        if name in self.model.equations:
            return self._history(name)
        written = self._written(name)
        if isinstance(written, Formula) and name not in self.exogenous:
            return self._once(written, name)
        if name == PERIOD:
            self._require_start('"period" counts from the start')
            return (self.periods if self.calendar else np.maximum(self.periods, 0)).astype(np.float64)
        if is_calendar_term(name):
            return calendar_series(name, self.calendar, self.periods)
        if underlying := observed_variable(name):
            if self.observations is None:
                raise InputError(f"{self.model.source}: {spelled((name, 0))} needs data. Give data and a start.")
            return self.data(underlying)
        if name in self.estimates and written is None:
            return self.estimates[name]
        if self.is_in_data(name):
            return self.data(name)
        return self._series(name, written)

    def _series(self, name: str, written: Value | None) -> Floats:
        """A list from period 0, or an exogenous series over what [parameters] gives."""
        values = np.full(len(self.periods), self._once(written, name) if isinstance(written, Formula) else np.nan)
        overlays = [Overlay(0, np.array(written))] if isinstance(written, tuple) else []
        if overlays:
            self._require_start(f"the list of {quoted(name)} begins in the period before the start")
            self._note_list_as_long_as_set(name, len(overlays[0].values))
        if name in self.exogenous:
            overlays.append(self.exogenous[name])
        for first, figures in overlays:
            rows = self.periods >= first
            values[rows] = figures[np.minimum(self.periods[rows] - first, len(figures) - 1)]
        if self.observations is None and overlays[-1].first >= 0:
            values[: self.origin] = values[self.origin]
        return values

    def _history(self, name: str) -> Floats:
        values, written = self.data(name), self._written(name)
        past = values[: self.origin + 1]
        if isinstance(written, tuple):
            self._note_list_as_long_as_set(name, len(written))
            figures = written[-len(past) :]
            listed = past[-len(figures) :]
            listed[:] = np.where(np.isnan(listed), figures, listed)
        elif self.observations is None:  # without data, a lag before period 0 reads period 0
            left_out = SFCR_PLACEHOLDER if self.model.opens_as_sfcr else 0.0
            past[:] = left_out if written is None else self._once(written, name)
        elif written is not None:
            past[-1] = self._once(written, name)
        return values

    def _note_list_as_long_as_set(self, name: str, length: int) -> None:
        """`share = [0.3, 0.7]` looks like a vector, but members are never matched by place."""
        model, family = self.model, family_of(name)
        if name == family or any(name in one.members for one in (self.settings, model.parameters, model.initial)):
            return
        for members in model.reader.sets.members.values():
            if len(members) == length > 1 and name == member_name(family, members[:1]):
                self.notes.append(
                    f"The list of {family} is read as a series through time, the same for every member. "
                    f"For a figure for each member, write {family} = {{ {quoted(members[0])} = ..., ... }}."
                )

    def _once(self, formula: Formula, name: str) -> float:
        """A formula's value in period 0."""

        def in_period_0(read: Read) -> float:
            value = self.values[read[0]]
            if isinstance(value, float):
                return value
            self._require_start(f"{quoted(name)} is worked out from {quoted(read[0])} in the period before the start")
            if np.isnan(figure := value[max(self.origin - read[1], 0)]):
                when = self.calendar.label(-read[1]) if self.calendar else f"period {-read[1]}"
                raise InputError(f"{self._place(name)} reads {quoted(read[0])}, which has no figure for {when}.")
            if name not in self.model.equations and read[0] not in self.model.equations:
                own, other = family_of(name), family_of(read[0])
                self.notes.append(
                    f"{own} is worked out once, from {other} in period 0. "
                    f"To follow {other} through time, make {own} an equation."
                )
            return float(figure)

        value = float(value_of(formula, in_period_0))
        if not -1e308 < value < 1e308:
            raise InputError(f"{self._place(name)}: the formula divides by zero, overflows or has no real value.")
        return value

    def _require_start(self, reason: str) -> None:
        if not self.has_start:
            raise InputError(f"{self.model.source}: {reason}, so the model needs a start.")
