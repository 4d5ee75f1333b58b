"""What a report says, whatever it is written as."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from .._database.run_dates import RunDates
from .._errors import listed
from .dates import common_dates
from .drawing import Drawing
from .overlays import Ensembles, compared_cards, own_cards
from .plots import Card
from .run_facts import RunFacts
from .sankey import Sankey


@dataclass
class Contents:
    title: str
    ensembles: Ensembles
    tables: Mapping[str, pd.DataFrame]
    has_baseline: bool = False  # if so, it is the last of the ensembles

    @cached_property
    def runs(self) -> list[RunFacts]:
        return [member for members in self.ensembles.values() for member in members]

    @property
    def single(self) -> RunFacts | None:
        """The run, unless the report compares several. A baseline does not count."""
        first, *others = list(self.ensembles.values())[: -1 if self.has_baseline else None]
        return first[0] if len(first) == 1 and not others else None

    @cached_property
    def dates(self) -> RunDates | None:
        """Those of every axis of periods. None unless the runs share a calendar."""
        return common_dates([run.dates for run in self.runs])

    @cached_property
    def cards(self) -> list[Card]:
        if len(self.runs) == 1:
            return own_cards(self.runs[0])
        return compared_cards(self.ensembles, self.has_baseline, self.dates)

    @cached_property
    def sankey(self) -> Sankey | None:
        run = self.single
        if not (run and run.manifest and run.matrices and run.matrices.payments.cells):
            return None
        return Sankey(run.matrices.payments, run.matrices.sectors, run.matrices.decimals, run.reading.currency)

    def drawings_of(self, card: Card) -> list[Drawing]:
        """A warm-up is shaded if all of the runs have the same."""
        warm_ups = {(run.manifest.warm_up if run.manifest else 0, self.dates and run.dates) for run in self.runs}
        warm_up = warm_ups.pop()[0] if len(warm_ups) == 1 else 0
        return [Drawing(card.figure, plot, warm_up, self.dates) for plot in card.plots]

    def notes(self) -> list[str]:
        """What was assumed in solving the runs. A note that is not about all of them names its own."""
        runs_with: dict[str, list[str]] = {}
        for run in self.runs:
            for note in run.leak_test.notes if run.leak_test else []:
                runs_with.setdefault(note, []).append(run.name)
        return [note if len(runs) == len(self.runs) else f"{listed(runs)}: {note}" for note, runs in runs_with.items()]

    def omissions(self) -> Iterator[str]:
        """What could not be drawn."""
        for run in self.runs:
            if run.damage:
                yield f"{run.name} has no figures: {run.damage}"
        for card in self.cards:
            for fault in card.faults:
                yield f'the figure "{card.figure.title}" cannot be drawn: {fault}'
