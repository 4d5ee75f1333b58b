"""One hash of a run's transactions, whatever their rank, file or order.

Each row is mixed into two 64-bit words, and the words are summed over all rows. That tells runs apart. It is not made
to resist forgery: the manifest's SHA-256 of each file is.
"""

import hashlib
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from .columns import by_label, is_present, read_batches, to_numpy
from .manifest import Manifest
from .store import Store, read_verified

_SEEDS = (0x9E3779B97F4A7C15, 0xD1B54A32D192ED03)

Words: TypeAlias = NDArray[np.uint64]


def digest(store: Store, manifest: Manifest) -> str:
    rows = 0
    sums = dict.fromkeys(_SEEDS, 0)
    for words in _words_of_run(store, manifest):
        rows += len(words[0])
        for seed in _SEEDS:
            sums[seed] = (sums[seed] + _mixed_sum(words, seed)) % 2**64
    first_sum, second_sum = sums.values()
    return hashlib.sha256(f"{manifest.chart.decimals} {rows} {first_sum} {second_sum}".encode()).hexdigest()


def _words_of_run(store: Store, manifest: Manifest) -> Iterator[list[Words]]:
    """Some rows at a time. With currencies, each transaction has one more word, and each rate counts as a row."""
    currency = ["currency"] if manifest.chart.currencies else []
    for file in manifest.files_of("journal"):
        for batch in read_batches(read_verified(store, file), labels=["kind", *currency]):
            yield _words(batch) + [_label_words(batch[name]) for name in currency]
    for file in manifest.files_of("rates"):
        for batch in read_batches(read_verified(store, file), labels=currency):
            numbers: list[Words] = [to_numpy(batch[name]).astype(np.uint64) for name in ("period", "rate")]
            yield [_label_words(batch["currency"]), *numbers]


def _label_words(column: pa.DictionaryArray) -> Words:
    return by_label(column, {name: _word_of(name) for name in column.dictionary.to_pylist()}, np.uint64)


def _words(batch: pa.RecordBatch) -> list[Words]:
    """The seven columns of each row, as six words."""

    def column(name: str) -> Words:
        return to_numpy(batch[name]).astype(np.uint64)

    kind = _label_words(batch["kind"])
    period_and_nulls = column("period")
    for name in ("counterparty", "quantity", "ref"):  # a bit for each, so that NULL differs from 0
        period_and_nulls = (period_and_nulls << 1 | is_present(batch[name])).astype(np.uint64, copy=False)
    parties = (column("agent") << 32 | column("counterparty")).astype(np.uint64, copy=False)
    return [kind, period_and_nulls, parties, column("amount"), column("quantity"), column("ref")]


def _word_of(name: str) -> int:
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], "little")


def _mixed_sum(words: list[Words], seed: int) -> int:
    state = np.full(len(words[0]), seed, np.uint64)
    for word in words:  # the finaliser of splitmix64, once for each word
        state += word
        state ^= state >> 30
        state *= np.uint64(0xBF58476D1CE4E5B9)
        state ^= state >> 27
        state *= np.uint64(0x94D049BB133111EB)
        state ^= state >> 31
    return int(state.sum())
