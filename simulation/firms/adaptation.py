"""What a firm wants, judging by its last orders, and how it adapts labour and capital to that."""

import numpy as np

from ..arrays import Floats, Ints
from .orders import Orders


class OrderMemory:
    """Each firm's last m orders, refused ones too. The order of month t is in row t mod m."""

    def __init__(self, review_interval: Ints, months: int) -> None:
        self.depth = min(int(review_interval.max(initial=1)), months)
        self._intervals, self._which = np.unique(review_interval, return_inverse=True)  # few, so divide once for each
        self._firms = np.arange(len(review_interval))
        self._output = np.zeros((self.depth, len(review_interval)))
        self._duration = np.zeros(self._output.size, np.int16)
        self._total_duration = np.zeros(len(review_interval), np.int64)

    def row(self, month: int) -> Ints:
        return (month % self._intervals)[self._which]

    def remember(self, month: int, orders: Orders) -> None:
        cells = self.row(month) * len(self._firms) + self._firms
        self._output.reshape(-1)[cells] = orders.output
        self._total_duration += orders.duration - self._duration[cells]
        self._duration[cells] = orders.duration

    def means(self, month: int) -> tuple[Floats, Floats]:
        """Of the monthly output q, and of the duration D."""
        total_output = np.zeros(len(self._firms))
        for row in self._output:  # `sum` adds in an order that depends on the number of firms, and so of ranks
            total_output += row
        count = np.minimum(self._intervals, month + 1.0)[self._which]
        return total_output / count, self._total_duration / count


def wanted_labour(output: Floats, duration: Floats, productivity: Floats, margin: float) -> Floats:
    """The workers that a steady stream of the mean order would keep busy, and a margin."""
    return np.asarray(np.ceil(output / productivity) * duration * (1 + margin))


def adapted_labour(labour: Ints, wanted: Floats, tolerance: float) -> Ints:
    """Labour, brought into the tolerated band. These products often land on whole numbers, so keep their form."""
    most, least = (1 + tolerance) * wanted, (1 / (1 + tolerance)) * wanted
    return np.ceil(np.clip(labour, least, most)).astype(np.int64)


def capital_requests(capital: Floats, wear: Floats, desired: Floats, tolerance: float) -> tuple[Floats, Floats]:
    """Substitution and increment in the paper's cases I (too much capital), II (about right) and III (too little)."""
    excess = np.maximum(0, capital / (1 + tolerance) - desired)
    return np.maximum(0, wear - excess), np.maximum(0, desired - capital * (1 + tolerance))
