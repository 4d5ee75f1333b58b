"""What a report says, whatever it is written as."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from .drawing import Drawing
from .overlays import Ensembles, compared_cards
from .plots import Card
from .run_facts import Reading
from .sankey import Sankey


@dataclass
class Contents:
    title: str
    ensembles: Ensembles
    tables: Mapping[str, pd.DataFrame]

    @cached_property
    def readings(self) -> list[Reading]:
        return [member for members in self.ensembles.values() for member in members]

    @property
    def single(self) -> Reading | None:
        """The run, unless the report is a comparison."""
        return self.readings[0] if len(self.readings) == 1 else None

    @cached_property
    def cards(self) -> list[Card]:
        return self.single.cards if self.single else compared_cards(self.ensembles)

    @cached_property
    def sankey(self) -> Sankey | None:
        run = self.single
        if not (run and run.manifest and run.matrices and run.matrices.payments.cells):
            return None
        return Sankey(run.matrices.payments, run.matrices.sectors, run.manifest.chart.decimals)

    def drawings_of(self, card: Card) -> list[Drawing]:
        """A warm-up is shaded if all of the runs have the same."""
        warm_ups = {run.manifest.warm_up if run.manifest else 0 for run in self.readings}
        return [Drawing(card.figure, plot, min(warm_ups) if len(warm_ups) == 1 else 0) for plot in card.plots]

    def omissions(self) -> Iterator[str]:
        """What could not be drawn."""
        for run in self.readings:
            if run.damage:
                yield f"{run.name} has no figures: {run.damage}"
        for card in self.cards:
            for fault in card.faults:
                yield f'the figure "{card.figure.title}" cannot be drawn: {fault}'
