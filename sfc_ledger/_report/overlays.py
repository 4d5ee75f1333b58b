"""Several runs in one figure: a plot for each of its series, in which each run or ensemble is a line."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean

from .._run.figure import Figure
from .plots import Card, Plot, Series, in_order
from .run_facts import RunFacts

BASELINE = "baseline"

Ensembles = Mapping[str, Sequence[RunFacts]]


def own_cards(run: RunFacts) -> list[Card]:
    """The figures of a run that stands alone, though one may bring its own baseline."""
    return [replace(card, plots=_own_plots(card, run.name)) if card.plots else card for card in run.cards]


def compared_cards(ensembles: Ensembles, has_baseline: bool) -> list[Card]:
    """Figures are matched by all that defines them, so two models' figures of one title are never mixed."""
    figures = (_plain(card) for members in ensembles.values() for member in members for card in member.cards)
    return [_compared(figure, ensembles, has_baseline) for figure in dict.fromkeys(figures)]


def _plain(card: Card) -> Figure:
    """Beside other runs, a figure's own baseline is left out."""
    return card.figure.model_copy(update={"baseline": ""})


def _own_plots(card: Card, run: str) -> list[Plot]:
    (plot,) = card.plots
    if card.baseline and card.baseline.x:
        return _by_measure({"this run" if run == BASELINE else run: [plot], BASELINE: [card.baseline]}, True)
    if card.figure.menu:
        return [Plot(plot.x_name, plot.x, [series], series.name) for series in plot.series if series.values]
    return [plot]


def _compared(figure: Figure, ensembles: Ensembles, has_baseline: bool) -> Card:
    plots: dict[str, list[Plot]] = {}
    faults: dict[str, list[str]] = {}
    for name, members in ensembles.items():
        cards = {member.name: card for member in members for card in member.cards if _plain(card) == figure}
        plots[name] = [plot for card in cards.values() for plot in card.plots]
        for run, card in cards.items():
            for fault in card.faults:
                faults.setdefault(fault, []).append(run)
    return Card(
        figure,
        _by_measure(plots, has_baseline),
        [f"{runs[0]}{f' and {len(runs) - 1} more' * (len(runs) > 1)}: {fault}" for fault, runs in faults.items()],
    )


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
