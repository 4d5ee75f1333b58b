"""Several runs in one figure: a plot for each of its series, in which each run or ensemble is a line."""

from collections.abc import Mapping, Sequence
from statistics import fmean

from .._run.figure import Figure
from .plots import Card, Plot, Series, in_order
from .run_facts import Reading

Ensembles = Mapping[str, Sequence[Reading]]


def compared_cards(ensembles: Ensembles) -> list[Card]:
    """Figures are matched by all that defines them, so two models' figures of one title are never mixed."""
    figures = (card.figure for members in ensembles.values() for member in members for card in member.cards)
    return [_compared(figure, ensembles) for figure in dict.fromkeys(figures)]


def _compared(figure: Figure, ensembles: Ensembles) -> Card:
    plots: dict[str, list[Plot]] = {}
    faults: dict[str, list[str]] = {}
    for name, members in ensembles.items():
        cards = {member.name: card for member in members for card in member.cards if card.figure == figure}
        plots[name] = [plot for card in cards.values() for plot in card.plots]
        for run, card in cards.items():
            for fault in card.faults:
                faults.setdefault(fault, []).append(run)
    every = [plot for own in plots.values() for plot in own]
    measures = dict.fromkeys(series.name for plot in every for series in plot.series if series.values)
    return Card(
        figure,
        [_by_run(measure, plots, every[0].x_name) for measure in measures],
        [f"{runs[0]}{f' and {len(runs) - 1} more' * (len(runs) > 1)}: {fault}" for fault, runs in faults.items()],
    )


def _by_run(measure: str, plots: Mapping[str, list[Plot]], x_name: str) -> Plot:
    """A run that lacks the measure stays, with no values, so that each run has one colour in the whole report."""
    lines = [
        _pooled(name, [series for plot in own for series in plot.series if series.name == measure])
        for name, own in plots.items()
    ]
    return Plot(x_name, in_order(position for line in lines for position in line.values), lines, measure)


def _pooled(name: str, members: list[Series]) -> Series:
    if len(members) == 1:
        return Series(name, members[0].values)
    pooled = Series(name, {})
    for position in in_order(position for member in members for position in member.values):
        values = [member.values[position] for member in members if position in member.values]
        pooled.values[position] = float(f"{fmean(values):.12g}")
        pooled.low[position], pooled.high[position] = min(values), max(values)
    return pooled
