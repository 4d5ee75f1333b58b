"""What the book hands out. Each is a copy, so nothing outside the book can change it through them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..amounts import Array, Integers, Mask
from . import keys


class PositionRows(NamedTuple):
    """Some positions of one account. Amounts and quantities are in minor units, and terms as `terms.py` keeps them."""

    agent: Integers
    counterparty: Integers
    ref: Integers
    units: Integers
    quantity: Integers
    terms: dict[str, Array]

    @classmethod
    def none(cls) -> "PositionRows":
        empty = np.zeros(0, np.int64)
        return cls(empty, empty, empty, empty, empty, {})

    @classmethod
    def joined(cls, parts: Sequence["PositionRows"]) -> "PositionRows":
        with_rows = [part for part in parts if part.size] or parts[:1]
        if len(with_rows) == 1:
            return with_rows[0]
        return cls(
            np.concatenate([part.agent for part in parts]),
            np.concatenate([part.counterparty for part in parts]),
            np.concatenate([part.ref for part in parts]),
            np.concatenate([part.units for part in parts]),
            np.concatenate([part.quantity for part in parts]),
            {name: np.concatenate([part.terms[name] for part in parts]) for name in parts[0].terms},
        )

    @property
    def size(self) -> int:
        return len(self.agent)

    @property
    def pairs(self) -> Integers:
        return keys.pairs_of(self.agent, self.counterparty)

    def take(self, rows: Integers | Mask) -> "PositionRows":
        terms = {name: column[rows] for name, column in self.terms.items()}
        return PositionRows(
            self.agent[rows], self.counterparty[rows], self.ref[rows], self.units[rows], self.quantity[rows], terms
        )

    def in_key_order(self) -> "PositionRows":
        return self.take(keys.key_order(self.pairs, self.ref)) if self.size > 1 else self


class Holders(NamedTuple):
    """The balances of one account that are not 0."""

    account: int
    slots: Integers
    units: Integers


class PositionChanges(NamedTuple):
    """What a period has changed in one account."""

    moved: PositionRows  # whose amount or quantity has changed
    described: PositionRows  # which are open, and whose terms have changed


class CarriedPositions(NamedTuple):
    """The positions of agents that change ranks, with those that the open period has closed."""

    rows: PositionRows
    marks: NDArray[np.uint8]  # what the period has changed of each, which the new rank is to store


class Belongings(NamedTuple):
    """All that some agents take to another rank. Each dict is by account."""

    agents: Integers
    balances: dict[int, Integers]
    positions: dict[int, CarriedPositions]
    banks: dict[int, Integers]  # as `BankRegister.banks_to_carry` gives them


class OpeningStocks(NamedTuple):
    """What some agents had when the period opened, by account."""

    balances: dict[int, tuple[Integers, Integers]]  # the agents, and their units
    positions: dict[int, PositionRows]
