"""Ranks as threads of one process, for tests that need many more runs than mpiexec could start."""

import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import numpy as np

from sfc_ledger._ledger.mpi.ranks import Ranks


class ThreadRanks(Ranks):
    def __init__(self, rank, size, mail, barrier):
        self.rank, self.size, self._mail, self._barrier = rank, size, mail, barrier

    def gather(self, message, patience=None):
        self._mail[self.rank] = pickle.dumps(message)
        self._barrier.wait()
        messages = [pickle.loads(letter) for letter in self._mail]
        self._barrier.wait()
        return messages

    def exchange(self, rows, counts):
        return np.concatenate([parts[self.rank] for parts in self.gather(np.split(rows, counts.cumsum()[:-1]))])


def on_threads(size, program):
    """Each rank's result of `program(comm)`. A rank that fails releases the others."""
    mail, barrier = [None] * size, threading.Barrier(size, timeout=120)

    def run(rank):
        try:
            return program(ThreadRanks(rank, size, mail, barrier))
        except BaseException:
            barrier.abort()
            raise

    with (
        mock.patch("sfc_ledger._ledger.lifecycle.session.ranks_of", lambda comm: comm or Ranks()),
        ThreadPoolExecutor(size) as pool,
    ):
        outcomes = [pool.submit(run, rank) for rank in range(size)]
        errors = [error for outcome in outcomes if (error := outcome.exception())]
    if errors:
        raise min(errors, key=lambda error: isinstance(error, threading.BrokenBarrierError))
    return [outcome.result() for outcome in outcomes]
