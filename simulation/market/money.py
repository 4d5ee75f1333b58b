"""Payments are whole minor units, rounded down, so that nobody spends more than they have."""

from typing import Any

import numpy as np

import sfc_ledger as sfc

from ..arrays import Ints


def down(units: Any) -> Ints:
    floored: Ints = np.floor(units, out=np.empty(np.shape(units), np.int64), casting="unsafe")
    return floored


def share(part: Any, whole: Any) -> Any:
    """From 0 to 1, and 1 of nothing."""
    return np.clip(np.where(whole > 0, part / np.where(whole > 0, whole, 1), 1), 0, 1)


def totals_by(ledger: sfc.Ledger, labels: Ints, groups: int, *columns: Any) -> Ints:
    """Collective. A row for each column of integers, with its exact total for each label over all ranks."""
    own = np.zeros((len(columns), groups), np.int64)
    for row, column in zip(own, columns, strict=True):
        np.add.at(row, labels, np.asarray(column, np.int64))
    return np.asarray(ledger.sum(own.ravel(), by=np.arange(own.size), groups=own.size)).reshape(own.shape)
