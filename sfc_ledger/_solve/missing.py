"""Saying why a figure that is read is not there, and what to do about it."""

from dataclasses import dataclass, field

from .._formula.tree import observed_variable
from .._inputs.bad_rows import quoted
from .._inputs.dates import Date
from .._model.baseline import Baseline
from .._model.span import Span
from .exogenous import Exogenous


@dataclass
class Missing:
    """`not_extended` says why [extend] stopped, for each series for which it did."""

    baseline: Baseline
    span: Span
    exogenous: Exogenous | None
    not_extended: dict[str, str] = field(default_factory=dict)

    def __call__(self, name: str, period: int, ending: str = "End earlier.") -> str:
        """What follows "it reads". `ending` is the advice where a variable's data end before the periods solved do."""
        name = observed_variable(name) or name
        why = self._why(name, period, ending)
        return f"{quoted(name)}, which has no figure for {self.span.named(period)}. {why}".rstrip()

    def _why(self, name: str, period: int, ending: str) -> str:
        observations, calendar = self.baseline.observations, self.span.calendar
        is_variable = name in self.baseline.model.equations
        if self.exogenous and name in self.exogenous.series:
            return self.exogenous.why_missing(period)
        if observations and calendar and (is_variable or self.baseline.is_in_data(name)):
            date = calendar.date(period)
            why = observations.why_missing(name, date)
            if observations.ends_before(name, date):
                advice = (
                    ending if is_variable and period > 0 else self._advice_after(observations.last_date_of(name), name)
                )
                return f"{why} {self.not_extended.get(name) or advice}"
            if is_variable and period <= 0:
                return f"{why} Start later, derive it under [series], or give its past as a list in [initial]."
            return why
        if is_variable:
            return "Lengthen its list in [initial]."
        return f"Its list of figures begins with {self.span.named(0)}."

    def _advice_after(self, last: Date, name: str) -> str:
        """For a series that ends too soon. A variable's equation continues it better than [extend] does."""
        extending = f'under [extend], as in {name} = "hold".'
        if name not in self.baseline.model.equations:
            return f"Continue it {extending}"
        return f"Start in {last.shifted(1)} or earlier, or continue it {extending}"
