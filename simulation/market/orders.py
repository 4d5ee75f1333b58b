"""The paper's orders, larger or smaller with each industry's demand."""

import numpy as np

from ..arrays import Floats, Ints
from ..firms.orders import OrderSource
from .opening import Opening


class ScaledOrders(OrderSource):
    def __init__(self, opening: Opening, ids: Ints) -> None:
        super().__init__(opening.scenario, opening.population, ids)
        self.scales = np.ones((opening.scenario.months, len(opening.industries.names)))  # by month and industry
        self._industry = opening.industry[ids]

    def _scale(self, month: int | Ints, firms: Ints | slice) -> Floats:
        return np.asarray(self.scales[month, self._industry[firms]])
