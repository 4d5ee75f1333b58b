"""Several runs in one figure: a plot for each of its series, in which each run or ensemble is a line."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean

from .._database.run_dates import RunDates
from .._run.figure import Figure
from .dates import moved, periods_between
from .plots import OTHER_QUERIES, Card, Number, Plot, Position, Series, in_order
from .run_facts import RunFacts

BASELINE, DATA = "baseline", "data"

Ensembles = Mapping[str, Sequence[RunFacts]]


def own_cards(run: RunFacts) -> list[Card]:
    """The figures of a run that stands alone, though one may bring its own baseline."""
    return [replace(card, plots=_own_plots(card, run.name)) if card.plots else card for card in run.cards]


def compared_cards(ensembles: Ensembles, has_baseline: bool, dates: RunDates | None) -> list[Card]:
    """Figures are matched by their query and their words, so two models' figures of one title are never mixed.

    With `dates`, the runs are laid on that calendar.
    """
    figures: dict[Figure, dict[str, dict[str, Card]]] = defaultdict(lambda: {name: {} for name in ensembles})
    for name, members in ensembles.items():
        for run in members:
            offset = periods_between(dates, run.dates) if dates and run.dates else 0
            for card in run.cards:
                figures[_plain(card)][name][run.name] = moved(card, offset or 0)
    first, *others = list(ensembles.values())[: -1 if has_baseline else None]
    is_single = len(first) == 1 and not others
    return [_compared(figure, cards, has_baseline, is_single) for figure, cards in figures.items()]


def _plain(card: Card) -> Figure:
    return card.figure.model_copy(update=dict.fromkeys(OTHER_QUERIES, ""))


def _own_plots(card: Card, run: str) -> list[Plot]:
    (plot,) = card.plots
    name = "this run" if run in (BASELINE, DATA) else run
    if card.baseline and card.baseline.x:
        plots = _by_measure({name: [plot], BASELINE: [card.baseline]}, True)
    elif card.figure.observed or card.figure.bands:
        plots = _by_measure({name: [plot]}, False)
    elif card.figure.menu:
        return [Plot(plot.x_name, plot.x, [series], series.name) for series in plot.series if series.values]
    else:
        return [plot]
    return _with_data_and_bands(plots, [card], card.bands)


def _compared(figure: Figure, cards: Mapping[str, Mapping[str, Card]], has_baseline: bool, is_single: bool) -> Card:
    """`cards` are by ensemble, and then by run. A single run keeps its bands, notes and table beside its baseline."""
    by_run = {run: card for own in cards.values() for run, card in own.items()}
    runs_with: dict[str, list[str]] = {}
    for run, card in by_run.items():
        for fault in card.faults:
            runs_with.setdefault(fault, []).append(run)
    faults = [f"{_first_of(runs)}: {fault}" for fault, runs in runs_with.items()]
    of_first_run = list(next(iter(cards.values())).values())
    kept = replace(of_first_run[0], sql="") if is_single and of_first_run else Card(figure)
    plots = {name: [plot for card in own.values() for plot in card.plots] for name, own in cards.items()}
    overlaid = _with_data_and_bands(_by_measure(plots, has_baseline), list(by_run.values()), kept.bands)
    return replace(kept, plots=overlaid, faults=faults)


def _first_of(runs: Sequence[str]) -> str:
    return runs[0] if len(runs) == 1 else f"{runs[0]} and {len(runs) - 1} more"


def _with_data_and_bands(plots: list[Plot], cards: Sequence[Card], bands: Mapping[str, list[Series]]) -> list[Plot]:
    """They come after the runs, and before the baseline."""
    data = _shared_data(cards)
    filled = []
    for plot in plots:
        more = list(bands.get(plot.measure, []))
        if data.get(plot.measure):
            more.append(Series(DATA, data[plot.measure], role="data"))
        runs = len(plot.series) - plot.has_baseline
        series = [*plot.series[:runs], *more, *plot.series[runs:]]
        filled.append(replace(plot, series=series, x=in_order([*plot.x, *(x for one in more for x in one.positions)])))
    return filled


def _shared_data(cards: Sequence[Card]) -> dict[str, dict[Position, Number]]:
    """The observed values of each series, but for those on which two runs disagree."""
    data: dict[str, dict[Position, Number]] = defaultdict(dict)
    disputed = set()
    for series in (series for card in cards if card.observed for series in card.observed.series):
        known = data[series.name]
        if any(known.setdefault(x, value) != value for x, value in series.values.items()):
            disputed.add(series.name)
    return {name: values for name, values in data.items() if name not in disputed}


def _by_measure(plots: Mapping[str, list[Plot]], has_baseline: bool) -> list[Plot]:
    """A run that lacks a measure stays, with no values, so that each run has one colour in the whole report."""
    members: dict[str, dict[str, list[Series]]] = defaultdict(lambda: {name: [] for name in plots})
    for name, own in plots.items():
        for series in (series for plot in own for series in plot.series if series.values):
            members[series.name][name].append(series)
    x_name = next((plot.x_name for own in plots.values() for plot in own), "")
    lines = {measure: [_pooled(*run) for run in runs.items()] for measure, runs in members.items()}
    return [
        Plot(x_name, in_order(x for line in own for x in line.values), own, measure, has_baseline)
        for measure, own in lines.items()
    ]


def _pooled(name: str, members: list[Series]) -> Series:
    if len(members) == 1:
        return Series(name, members[0].values)
    pooled = Series(name, {})
    for position in in_order(position for member in members for position in member.values):
        values = [member.values[position] for member in members if position in member.values]
        pooled.values[position] = float(f"{fmean(values):.12g}")
        pooled.low[position], pooled.high[position] = min(values), max(values)
    return pooled
