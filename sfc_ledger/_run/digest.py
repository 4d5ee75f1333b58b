"""One hash of a run's transactions, whatever their rank, file or order.

Each row is mixed into two 64-bit words, and the words are summed over all rows. That tells runs apart. It is not made
to resist forgery: the manifest's SHA-256 of each file is.
"""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .columns import by_label, is_present, read_batches, to_numpy
from .manifest import Manifest
from .store import Store, read_verified

_SEEDS = (0x9E3779B97F4A7C15, 0xD1B54A32D192ED03)


def digest(store: Store, manifest: Manifest) -> str:
    rows, sums = 0, [0, 0]
    for file in manifest.files_of("journal"):
        for batch in read_batches(read_verified(store, file), labels=["kind"]):
            words = _words(batch)
            rows += batch.num_rows
            sums = [(total + _mixed_sum(words, seed)) % 2**64 for total, seed in zip(sums, _SEEDS, strict=True)]
    return hashlib.sha256(f"{manifest.chart.decimals} {rows} {sums[0]} {sums[1]}".encode()).hexdigest()


def _words(batch: Any) -> list[NDArray[np.uint64]]:
    names = batch["kind"].dictionary.to_pylist()
    kind_words = {name: int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], "little") for name in names}
    period, agent, counterparty, amount, quantity, ref = (
        to_numpy(batch[name]).astype(np.uint64)
        for name in ("period", "agent", "counterparty", "amount", "quantity", "ref")
    )
    for name in ("counterparty", "quantity", "ref"):  # so that NULL differs from 0
        period = (period << 1 | is_present(batch[name])).astype(np.uint64, copy=False)
    return [by_label(batch["kind"], kind_words, np.uint64), period, agent << 32 | counterparty, amount, quantity, ref]


def _mixed_sum(words: list[NDArray[np.uint64]], seed: int) -> int:
    state = np.full(len(words[0]), seed, np.uint64)
    for word in words:  # the finaliser of splitmix64, once for each word
        state += word
        state ^= state >> 30
        state *= np.uint64(0xBF58476D1CE4E5B9)
        state ^= state >> 27
        state *= np.uint64(0x94D049BB133111EB)
        state ^= state >> 31
    return int(state.sum())
