"""How ranks stay in step: every collective call is a round in which each reports its result or its failure."""

import _signal as signal  # type: ignore[import-not-found]  # `signal` wraps it in enums, at 20 times the cost
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from .._errors import LedgerError, OverdraftError, RankError, UsageError, reworded
from .amounts import Integers
from .ranks import Ranks

T = TypeVar("T")

PATIENCE = 3.0  # seconds that a failed rank waits for the others before it aborts the job
_RESULT, _ERROR, _REFUSAL, _DEPARTURE = range(4)


class Team:
    """`on_refusal` runs on all ranks when one has had a post refused, and `on_departure` when one leaves early."""

    def __init__(self, ranks: Ranks, on_refusal: Callable[[], None], on_departure: Callable[[], None]) -> None:
        self.ranks = ranks
        self.rank, self.size = ranks.rank, ranks.size
        self.refusal: LedgerError | None = None
        self._on_refusal, self._on_departure = on_refusal, on_departure

    def each(self, call: str, produce: Callable[[], T]) -> list[T]:
        """Every rank's result of `produce`. A LedgerError on any rank is raised on all."""
        own: tuple[str, int, Any]
        try:
            own = (call, _REFUSAL, self.refusal) if self.refusal else (call, _RESULT, produce())
        except LedgerError as error:
            own = call, _ERROR, error
        reports = self.ranks.gather(own)
        gravest = max(status for _, status, _ in reports)
        if gravest in (_RESULT, _ERROR) and len({made for made, _, _ in reports}) > 1:
            other = next(rank for rank, report in enumerate(reports) if report[0] != reports[0][0])
            raise UsageError(
                f"rank 0 called {reports[0][0]}() while rank {other} called {reports[other][0]}(). "
                "Every rank must make the same collective calls, in the same order."
            )
        if gravest == _RESULT:
            return [result for _, _, result in reports]
        rank = next(rank for rank, report in enumerate(reports) if report[1] == gravest)
        cause = own[2] if rank == self.rank else reports[rank][2]
        if isinstance(cause, OverdraftError):
            _add_other_ranks(cause, [failure for _, status, failure in reports if status == gravest])
        raise self._failure(gravest, rank, cause)

    def send(self, rows: Integers, agents: Integers) -> Integers:
        """Collective. Send each row to the rank that owns its agent. Returns the rows that come here."""
        if self.size == 1:
            return rows
        owners = (agents % self.size).astype(np.min_scalar_type(self.size))  # which numpy sorts in one pass
        return self.ranks.exchange(rows[np.argsort(owners, kind="stable")], np.bincount(owners, minlength=self.size))

    def _failure(self, status: int, rank: int, cause: Any) -> LedgerError:
        if status == _DEPARTURE:
            self.refusal = None
            self._on_departure()
            return RankError(f"rank {rank} stopped: {cause}")
        if status == _REFUSAL:
            self.refusal = None
            self._on_refusal()
            where = f" on rank {rank}" if self.size > 1 else ""
            cause = reworded(cause, f"{cause}\nAfter this refusal{where}, the whole open period has been undone.")
        assert isinstance(cause, LedgerError)
        return cause

    def depart(self, cause: BaseException | None) -> None:
        """Tell the others, at their next collective call, that this rank is leaving. Abort if they make none."""
        words = "".join(traceback.format_exception_only(cause)).strip() if cause else "it ended with the ledger open"
        self.refusal = None
        try:
            self.ranks.gather(("close", _DEPARTURE, words), PATIENCE if cause else None)
        except TimeoutError:
            traceback.print_exception(cause)
            print(f"rank {self.rank} stopped, so all ranks are ended: {words}", file=sys.stderr, flush=True)
            self.ranks.abort()
        self._on_departure()


def _add_other_ranks(error: OverdraftError, failures: list[Any]) -> None:
    """Let the error hold everyone who is overdrawn in its account, so that its data does not depend on the ranks."""
    alike = [one for one in failures if isinstance(one, OverdraftError) and one.account == error.account]
    agents, rows = np.unique(np.concatenate([one.agents for one in alike]), return_index=True)
    error.agents, error.balances = agents, np.concatenate([one.balances for one in alike])[rows]


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold back a first Ctrl-C until the block ends, so that it cannot cut a commit or a round in half."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, signal.default_int_handler))
    try:
        yield
    finally:
        if signal.signal(signal.SIGINT, signal.default_int_handler) is signal.default_int_handler:
            raise KeyboardInterrupt
