"""The one module that speaks MPI. A ledger without a communicator never imports mpi4py."""

import os
import pickle
import time
from typing import TYPE_CHECKING, TypeAlias, TypeVar

import numpy as np

from ..._errors import InputError, require
from ..amounts import Integers

if TYPE_CHECKING:
    from mpi4py import MPI

T = TypeVar("T")
Comm: TypeAlias = "MPI.Comm"

_SLOT = 256  # bytes that each rank sends at first; a longer message takes a second round
_HEADER = 8
_yield_processor = getattr(os, "sched_yield", lambda: time.sleep(0))


class Ranks:
    """A single process, which has only itself to talk to."""

    rank = 0
    size = 1

    def gather(self, message: T, patience: float | None = None) -> list[T]:
        """Every rank's message, on every rank. Raises TimeoutError after `patience` seconds."""
        return [message]

    def exchange(self, rows: Integers, counts: Integers) -> Integers:
        """Send `counts[r]` of the rows, in order, to each rank r. Returns the rows sent to this rank."""
        return rows

    def abort(self) -> None:
        """End every rank of the job at once."""

    def release(self) -> None:
        """Free the communicator."""


class MpiRanks(Ranks):
    """Calls do not block: MPI libraries spin while they wait, which starves other ranks where cores are too few."""

    def __init__(self, comm: Comm) -> None:
        self._comm, request = comm.Idup()  # our own context, so a model's MPI calls never match ours
        self.rank, self.size = comm.Get_rank(), comm.Get_size()
        self.calls = self.bytes_sent = 0
        self._wait(request, 0)

    def _wait(self, request: "MPI.Request", sent: int, patience: float | None = None, all_here: bool = False) -> None:
        """A long message moves only while both ends call `Test`, so once all ranks are here, none of them sleeps."""
        self.calls += 1
        self.bytes_sent += sent
        start = time.monotonic()
        while not request.Test():
            waited = time.monotonic() - start
            if patience is not None and waited > patience:
                raise TimeoutError
            if all_here or waited < 0.002:
                _yield_processor()
            else:
                time.sleep(min(waited / 50, 0.002))

    def gather(self, message: T, patience: float | None = None) -> list[T]:
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        slot = (len(data).to_bytes(_HEADER, "little") + data[: _SLOT - _HEADER]).ljust(_SLOT, b"\0")
        received = bytearray(_SLOT * self.size)
        self._wait(self._comm.Iallgather(slot, received), _SLOT * (self.size - 1), patience)
        lengths = np.frombuffer(received, "<i8")[:: _SLOT // _HEADER].copy()
        starts = np.arange(self.size) * _SLOT + _HEADER
        if lengths.max() > _SLOT - _HEADER:
            received, starts = bytearray(lengths.sum()), lengths.cumsum() - lengths
            request = self._comm.Iallgatherv(data, [received, lengths.tolist()])
            self._wait(request, len(data) * (self.size - 1), all_here=True)
        return [pickle.loads(received[start : start + length]) for start, length in zip(starts, lengths, strict=True)]

    def exchange(self, rows: Integers, counts: Integers) -> Integers:
        width, incoming = rows.shape[1], np.empty_like(counts)
        self._wait(self._comm.Ialltoall(counts, incoming), counts.itemsize * (self.size - 1))
        received = np.empty((incoming.sum(), width), np.int64)
        request = self._comm.Ialltoallv([rows, (counts * width).tolist()], [received, (incoming * width).tolist()])
        self._wait(request, int(counts.sum() - counts[self.rank]) * width * rows.itemsize, all_here=True)
        return received

    def abort(self) -> None:
        time.sleep(0.2)  # for the launcher to pass on what this rank has just printed
        self._comm.Abort(1)

    def release(self) -> None:
        self._comm.Free()


def ranks_of(comm: "Comm | None") -> Ranks:
    if comm is None:
        return Ranks()
    if not isinstance(comm, require("mpi4py.MPI", "mpich").Intracomm):
        raise InputError(f"comm must be an mpi4py communicator, such as MPI.COMM_WORLD; found {comm!r:.60}.")
    return MpiRanks(comm) if comm.Get_size() > 1 else Ranks()
