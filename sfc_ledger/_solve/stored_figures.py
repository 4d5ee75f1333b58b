"""The figures that the run of a solution stores for its report. They read the tables of `stored.py`."""

from collections.abc import Collection, Iterator

from .._booking.booking import menu_of_series
from .._database.relations import quote_text
from .._run.figure import Figure
from .job import Job

MOST_SHOWN_EQUATIONS = 12  # more are picked from a menu
_SOLUTION, _ESTIMATES = "The solution", "Estimated equations"

_OBSERVED = "select period, variable, value from observed_variables"
_HISTORY = "select at_period as period, variable, value from history where at_period >= {}"
_BANDS = """\
with fan as (
    select period, variable, q05, q25, q75, q95 from bands
    union all
    select period, variable, value, value, value, value from variables
    where period = 0 and variable in (select variable from bands)
)
select period, variable, '90% of replications' as band, q05 as low, q95 as high from fan
union all
select period, variable, '50% of replications', q25, q75 from fan"""

_ADD_FACTORS = Figure(
    section=_SOLUTION,
    title="Add-factors",
    caption="What tracking and the scenarios add to the right side of each equation. The largest come first.",
    menu=True,
    sql="""\
select p.period, e.equation, coalesce(a.value, 0) as value
from periods p
cross join (select equation, max(abs(value)) as largest from add_factors group by equation) e
left join add_factors a on a.period = p.period and a.equation = e.equation
where p.period > 0
order by e.largest desc, e.equation, p.period""",
)

_RESIDUALS = "select at_period as period, equation, value from residuals{} order by lower(equation), equation, period"
_COEFFICIENTS = """\
select equation, coefficient as name, printf('%#.6g', value) as value, printf('%#.4g', se) as se,
       printf('%.2f', t) as t, printf('%.4f', p) as p
from estimates{}"""
_STATISTICS = """\
select equation, unnest([
    formula,
    method,
    printf('R² %.4f, standard error of the regression %.4g, Durbin-Watson %.2f.',
           coalesce(r2, 'nan'), coalesce(ser, 'nan'), coalesce(dw, 'nan'))
]) as note
from estimate_statistics{}"""


def figures_of(job: Job, first: str, tables: Collection[str]) -> list[Figure]:
    """`first` is the variable to show at first, and `tables` are those that the run has."""
    figures = [_variables(job, first, tables)]
    if "add_factors" in tables:
        figures.append(_ADD_FACTORS)
    if "estimates" in tables:
        figures += _equations(list(job.model.regressions))
    return figures


def _variables(job: Job, first: str, tables: Collection[str]) -> Figure:
    baseline = "baseline_variables" if "baseline_variables" in tables else None
    figure = menu_of_series("variables", baseline, first, "Any variable or parameter, as it was solved.")
    data = []
    if "history" in tables:
        data.append(_HISTORY.format(-_periods_of_history(job.span.last)))
    if "observed_variables" in tables:
        data.append(_OBSERVED)
    more = {"observed": "\nunion all\n".join(data), "bands": _BANDS if "bands" in tables else ""}
    return figure.model_copy(update={"section": _SOLUTION, **more})


def _periods_of_history(solved: int) -> int:
    """Enough to show where a forecast comes from, and too few to crowd it out."""
    return min(max(2 * solved, 12), 40)


def _equations(names: list[str]) -> Iterator[Figure]:
    if len(names) > MOST_SHOWN_EQUATIONS:
        yield _estimates("Estimates and residuals", "")
    else:
        for name in names:
            yield _estimates(f"The equation of {name}"[:200], f" where equation = {quote_text(name)}")


def _estimates(title: str, condition: str) -> Figure:
    return Figure(
        section=_ESTIMATES,
        title=title,
        menu=True,
        unit="residual",
        sql=_RESIDUALS.format(condition),
        notes=_STATISTICS.format(condition),
        table=_COEFFICIENTS.format(condition),
    )
