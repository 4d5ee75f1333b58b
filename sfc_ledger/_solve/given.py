"""All that is known before solving: the equations as they will be solved, and every figure that they read."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._errors import InputError, listed, suggest
from .._formula.arrays import Floats
from .._formula.collector import collector_paused
from .._formula.indices import family_of
from .._formula.tree import Formula, internal, is_internal, observed_variable, variable
from .._inputs.bad_rows import quoted
from .._ledger.draws import Draws
from .._model.baseline import Baseline
from .._model.equations import Equation
from .._model.model import Model
from .._model.reader import refuse
from .._model.span import Span
from .._model.values import read_values
from .exogenous import refuse_dropped_history
from .extending import extend
from .job import Job
from .missing import Missing
from .shocks import Shocking, Shocks
from .tracking import track

MAX_FIGURES = 20_000_000  # periods × variables and parameters


def add_factor(name: str) -> str:
    """The series that is added to the right side of a variable's equation."""
    return internal(f"the add-factor of {name}`")


@dataclass(frozen=True)
class Given:
    """`values` has the variables first. A series has `origin` rows before period 0, and then one for each period.

    A variable's series holds its history, and then its data or NaN. `unread` are those that no equation or cell reads.
    """

    model: Model
    span: Span
    equations: dict[str, Equation]
    values: dict[str, Floats | float]
    origin: int
    shocks: Shocks
    unread: set[str]
    observed: dict[str, Floats]  # from period 0
    has_data: bool
    missing: Missing
    notes: list[str]

    def shown(self) -> list[str]:
        """The columns of the solution. Constant matrices stay out."""
        matrices = self.model.reader.sets.matrix_entries
        names = dict.fromkeys([*self.equations, *self.model.given_names, *self.shocks.names])
        return [name for name in names if not (name in matrices and isinstance(self.values[name], float))]


@collector_paused()
def given_for(job: Job) -> Given:
    model, span = job.model, job.span
    equations = model.equations | {
        name: one.with_autoregression() for name, one in model.regressions.items() if one.rhos
    }
    origin = max([*model.reaches.values(), *(equations[name].residual.reach for name in model.regressions), 1]) - 1
    cells = [formula for _, formula in model.accounts.written.formulas()]
    origin = max(origin, *(cell.reach for cell in cells), 0)
    baseline = _baseline(job, origin)
    not_extended = extend(baseline) if job.observations or list(model.extensions) else {}
    missing = Missing(baseline, span, job.exogenous, not_extended)
    unread = _unread(equations, cells)
    add_factors, notes = track(equations, baseline, span, unread) if job.track else ({}, [])
    shocks = Shocking(baseline, span, job.exogenous, missing).apply(job.scenarios)
    for name, added in shocks.add_factors.items():
        add_factors[name] = add_factors.get(name, 0) + added
    for name in model.regressions:  # replications add their residuals here
        add_factors.setdefault(name, np.zeros(len(baseline.periods)))
    values = _values(job, baseline, shocks) | {add_factor(name): one for name, one in add_factors.items()}
    rows = slice(baseline.origin - origin, baseline.origin + span.last + 1)
    observed = {name: baseline.data(name)[rows][origin:] for name in model.equations if baseline.is_in_data(name)}
    return Given(
        model,
        span,
        equations | {name: equations[name].adding(variable(add_factor(name))) for name in add_factors},
        {name: one if isinstance(one, float) else one[rows] for name, one in values.items()},
        origin,
        shocks,
        unread,
        observed,
        job.observations is not None,
        missing,
        [*_notes_on_sources(job, baseline), *baseline.notes, *notes, *shocks.notes],
    )


def _baseline(job: Job, history: int) -> Baseline:
    """With all that the model reads worked out, over the periods to be solved and over all of the data."""
    model, span = job.model, job.span
    reach_of_shocks = [one.reach for shocks in model.scenarios.values() for shock in shocks for one in shock.path]
    first, last = -history - max(reach_of_shocks, default=0), span.last
    if job.observations and span.calendar:
        first = min(first, job.observations.first.number - span.calendar.origin.number)
        last = max(last, job.observations.last.number - span.calendar.origin.number)
    count = len(model.equations) + len(set(model.given_names) - model.reader.sets.matrix_entries)
    if span.last * count > MAX_FIGURES:
        raise InputError(f"{span.last:,} periods of {count:,} series pass the limit of {MAX_FIGURES:,} figures.")
    baseline = Baseline(
        model,
        np.arange(first, last + 1),
        span.calendar,
        job.observations,
        read_values(model.reader, "--set", job.parameters),
        job.coefficients,
        job.exogenous.series if job.exogenous else {},
    )
    refuse(model.source, [*model.reader.faults, *_faults_of_settings(baseline)])
    refuse(model.source, _unknown_names(baseline))
    refuse(model.source, _columns_of_whole_families(baseline))
    draws, periods = Draws(job.seed), np.maximum(baseline.periods, 0)
    baseline.values |= {name: getattr(draws, kind)(name, 0, periods) for name, kind in model.draws.items()}
    baseline.work_out([*model.equations, *model.given_names, *model.reaches])
    if job.exogenous:
        _settle_exogenous(job, baseline)
    return baseline


def _faults_of_settings(baseline: Baseline) -> Iterator[str]:
    model = baseline.model
    if list(baseline.settings):
        known = {*model.all_names, *model.parameters} - model.equations.keys()
        known |= set(map(family_of, known))
    for name in baseline.settings:
        if name in model.equations:
            yield f"--set names {quoted(name)}, which is no parameter, but is defined on {model.equations[name]}."
        elif derived := _only_derived_from(model, name):
            yield f"--set names {quoted(name)}, which only [series] reads, to derive data. Set {quoted(derived)}."
        elif name not in known and (
            name not in baseline.settings.members or family_of(name) not in baseline.settings.tables
        ):
            yield f"--set names {quoted(name)}, which is no parameter. {suggest(name, model.given_names)}"
    for name in baseline.exogenous:
        if name in baseline.settings:
            yield f"{quoted(name)} is both set and exogenous. Give it once."
        elif baseline.is_in_data(name) or name in baseline.estimates:
            yield f"{quoted(name)} is exogenous, and also in the data or estimated. Give it once."


def _only_derived_from(model: Model, name: str) -> str | None:
    """An entry of [series] that reads the name, if no equation, cell or other table does."""
    readers = [] if name in model.reaches else model.entries_reading(name)
    return readers[0].name if readers and all(entry.table is model.derived for entry in readers) else None


def _unknown_names(baseline: Baseline) -> Iterator[str]:
    model = baseline.model
    unknown = {name for name in model.given_names if not baseline.knows(name)}
    for place, formula in model.formulas() if unknown else ():
        for read, _ in formula.reads:
            if (name := observed_variable(read) or read) in unknown:
                unknown.remove(name)
                yield f"{place}: {quoted(name)} {baseline.why_unknown(name)}"
        if len(model.given_names) > 1_000 and len(unknown) > 100:  # looking for a near name is slow among so many
            return


def _columns_of_whole_families(baseline: Baseline) -> Iterator[str]:
    """A column G may be the total of the members G[i], or a figure that serves each of them."""
    model, observations = baseline.model, baseline.observations
    if observations is None or not model.reader.sets.members:
        return
    members = {family_of(name): name for name in model.given_names if name.endswith("]")}
    for family, member in members.items():
        is_passed_over = observations.has_column(family) and family not in model.all_names
        if is_passed_over and member not in observations and member not in baseline.settings:
            yield (
                f"the data have a column {quoted(family)}, and the model reads its members, such as {quoted(member)}. "
                f'If it serves each member, write "{family}[i]" = "{family}" under [series]. If not, rename it.'
            )


def _settle_exogenous(job: Job, baseline: Baseline) -> None:
    assert job.exogenous
    model, origin = job.model, baseline.origin
    for name, (first, figures) in job.exogenous.series.items():
        column = baseline.column(name)
        if first == 1 and np.isnan(column[origin]) and not model.reaches.get(name):  # no equation reads period 0
            column[: origin + 1] = figures[0]
    for name in () if job.steady_state or job.observations else job.exogenous.unused:
        refuse_dropped_history(
            job.exogenous, name, baseline.column(name)[origin + 1 - model.reaches[name] : origin + 1]
        )


def _values(job: Job, baseline: Baseline, shocks: Shocks) -> dict[str, Floats | float]:
    model, origin = job.model, baseline.origin
    values = (
        baseline.values
        | shocks.series
        | {name: baseline.column(name) for name in shocks.instruments if name not in shocks.series}
    )
    shocked_at_0 = [name for name in shocks.series if name in baseline.values and _differs(baseline, shocks, name)]
    if shocked_at_0:  # [initial] then reads the shocked values
        for name in () if job.observations or job.span.calendar else shocked_at_0:
            shocks.series[name][:origin] = shocks.series[name][origin]
        again = replace(
            baseline, values={name: one for name, one in values.items() if name not in model.initial}, notes=[]
        )
        again.work_out(model.equations)
        values = again.values
    if model.opens_as_sfcr:
        for name in model.given_names:
            if not (name in model.reader.sets.matrix_entries or baseline.is_in_data(name) or name in shocked_at_0):
                values[name] = np.where(baseline.periods > 0, values[name], baseline.opening_of_parameter(name))
    names = dict.fromkeys([*model.equations, *model.given_names, *model.reaches, *shocks.series])
    return {name: values[name] for name in names}


def _differs(baseline: Baseline, shocks: Shocks, name: str) -> bool:
    before, after = baseline.column(name)[baseline.origin], shocks.series[name][baseline.origin]
    return bool(before != after and not np.isnan(after))


def _unread(equations: dict[str, Equation], cells: list[Formula]) -> set[str]:
    formulas = [*(one.formula for one in equations.values()), *cells]
    return equations.keys() - {name for formula in formulas for name, _ in formula.reads}


def _notes_on_sources(job: Job, baseline: Baseline) -> Iterator[str]:
    model, observations = job.model, job.observations
    if job.exogenous:
        yield from job.exogenous.notes
    if observations is None:
        return
    yield from observations.notes
    if job.track and (settings := list(baseline.settings)):
        yield (
            f"--track works out its add-factors after --set, so they offset the setting of {listed(settings)} wherever "
            "there are data. To see how history would have differed, make the change in a scenario."
        )
    in_data = [name for name in model.given_names if name in observations and not is_internal(name)]
    with_history = [name for name in model.equations if name in model.initial and name in observations]
    twice = {
        "--set comes before the data": [name for name in in_data if name in baseline.settings],
        "the estimate comes before the data": [name for name in in_data if name in baseline.estimates],
        "the data come before [parameters]": [
            name for name in in_data if name in model.parameters and baseline.is_in_data(name)
        ],
        "the data come before [initial]": [name for name in with_history if _is_overridden(baseline, name)],
        "the data come before [series]": observations.shadowed_entries(),
    }
    for rule, names in twice.items():
        if names:
            yield f"These are given twice, and {rule}: {listed(names)}."


def _is_overridden(baseline: Baseline, name: str) -> bool:
    written = baseline.model.initial.get(name)
    count = 1 if isinstance(written, Formula) else len(written or ())
    return not np.isnan(baseline.data(name)[: baseline.origin + 1][-count:]).all()
