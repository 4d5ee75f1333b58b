"""How ranks stay in step: in every collective call, each reports its result or its failure to all."""

import pickle
import sys
import traceback
from collections.abc import Callable, Mapping
from enum import IntEnum
from typing import NamedTuple, TypeVar, cast

import numpy as np

from ..._errors import LedgerError, OverdraftError, RankError, UsageError, reworded
from ..amounts import Integers
from .ranks import Ranks

T = TypeVar("T")

PATIENCE = 3.0  # seconds that a failed rank waits for the others before it aborts the job
_WORD = 8  # bytes


class _Outcome(IntEnum):
    """From the mildest to the gravest."""

    RESULT = 0
    ERROR = 1  # which leaves the open period as it is
    REFUSAL = 2  # of a deferred post, which undoes the open period
    DEPARTURE = 3


class _Report(NamedTuple):
    call: str
    outcome: int
    content: object  # the result, the error, or why the rank leaves


class Communicator:
    """`on_refusal` runs on all ranks when one has had a post refused, and `on_departure` when one leaves early."""

    def __init__(self, ranks: Ranks, on_refusal: Callable[[], None], on_departure: Callable[[], None]) -> None:
        self.ranks = ranks
        self.rank = ranks.rank
        self.size = ranks.size
        self.refusal: LedgerError | None = None  # to be reported in the next collective call
        self._on_refusal = on_refusal
        self._on_departure = on_departure

    def each(self, call: str, produce: Callable[[], T]) -> list[T]:
        """Collective. Every rank's result of `produce`. A LedgerError on any rank is raised on all."""
        if self.size == 1 and not self.refusal:
            return [produce()]
        own = self._own_report(call, produce)
        reports = self._gather(own)
        reports[self.rank] = reports[self.rank] if own.outcome == _Outcome.RESULT else own  # with its traceback
        gravest = max(report.outcome for report in reports)
        if gravest <= _Outcome.ERROR:
            _require_one_call(reports)
        if gravest == _Outcome.RESULT:
            return [cast(T, report.content) for report in reports]
        raise self._failure({rank: one for rank, one in enumerate(reports) if one.outcome == gravest})

    def synchronize(self, call: str) -> None:
        """Collective. Raises on all ranks if one has had a post refused, or has left."""
        self.each(call, lambda: None)

    def send(self, rows: Integers, ranks: Integers) -> Integers:
        """Collective. Send each row to its rank. Returns the rows that come here."""
        if self.size == 1:
            return rows
        ranks = ranks.astype(np.min_scalar_type(self.size))  # which numpy sorts in one pass
        return self.ranks.exchange(rows[np.argsort(ranks, kind="stable")], np.bincount(ranks, minlength=self.size))

    def send_parcels(self, parcels: Mapping[int, T]) -> list[T]:
        """Collective. Send each parcel to the rank that is its key. Returns those that come here."""
        arrived = [parcels[self.rank]] if self.rank in parcels else []
        if self.size == 1:
            return arrived
        counts, data = np.zeros(self.size, np.int64), bytearray()
        for rank in sorted(set(parcels) - {self.rank}):
            pickled = pickle.dumps(parcels[rank], pickle.HIGHEST_PROTOCOL)
            counts[rank] = 1 + -(-len(pickled) // _WORD)  # a word that says how many there are, and then the parcel
            data += counts[rank].tobytes() + pickled + bytes(-len(pickled) % _WORD)
        words = self.ranks.exchange(np.frombuffer(data, np.int64).reshape(-1, 1), counts).ravel()
        while words.size:
            parcel, words = np.split(words, words[:1])
            arrived.append(pickle.loads(parcel[1:].data))
        return arrived

    def depart(self, cause: BaseException | None) -> None:
        """Tell the others, at their next collective call, that this rank is leaving. Abort if they make none."""
        words = "".join(traceback.format_exception_only(cause)).strip() if cause else "it ended with the ledger open"
        self.refusal = None
        try:
            self._gather(_Report("close", _Outcome.DEPARTURE, words), PATIENCE if cause else None)
        except TimeoutError:
            traceback.print_exception(cause)
            print(f"rank {self.rank} stopped, so all ranks are ended: {words}", file=sys.stderr, flush=True)
            self.ranks.abort()
        self._on_departure()

    def _own_report(self, call: str, produce: Callable[[], object]) -> _Report:
        if self.refusal:
            return _Report(call, _Outcome.REFUSAL, self.refusal)
        try:
            return _Report(call, _Outcome.RESULT, produce())
        except LedgerError as error:
            return _Report(call, _Outcome.ERROR, error)

    def _gather(self, own: _Report, patience: float | None = None) -> list[_Report]:
        message = own.call, int(own.outcome), own.content  # a plain tuple, since a pickle spells out each class's name
        return [_Report(*received) for received in self.ranks.gather(message, patience)]

    def _failure(self, gravest_by_rank: dict[int, _Report]) -> LedgerError:
        """Act on the first rank's failure. Returns the error that all ranks raise."""
        rank, report = next(iter(gravest_by_rank.items()))
        if report.outcome == _Outcome.DEPARTURE:
            self.refusal = None
            self._on_departure()
            return RankError(f"rank {rank} stopped: {report.content}")
        error = report.content
        assert isinstance(error, LedgerError)
        if isinstance(error, OverdraftError):
            _add_other_ranks(error, [one.content for one in gravest_by_rank.values()])
        if report.outcome == _Outcome.ERROR:
            return error
        self.refusal = None
        self._on_refusal()
        where = f" on rank {rank}" if self.size > 1 else ""
        return reworded(error, f"{error}\nAfter this refusal{where}, the whole open period has been undone.")


def _require_one_call(reports: list[_Report]) -> None:
    for rank, report in enumerate(reports):
        if report.call != reports[0].call:
            raise UsageError(
                f"rank 0 called {reports[0].call}() while rank {rank} called {report.call}(). "
                "Every rank must make the same collective calls, in the same order."
            )


def _add_other_ranks(error: OverdraftError, failures: list[object]) -> None:
    """Let the error hold everyone who is overdrawn in its account, so that its data does not depend on the ranks."""
    alike = [one for one in failures if isinstance(one, OverdraftError) and one.account == error.account]
    agents, rows = np.unique(np.concatenate([one.agents for one in alike]), return_index=True)
    error.agents, error.balances = agents, np.concatenate([one.balances for one in alike])[rows]
