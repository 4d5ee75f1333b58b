"""What the ranks post together: the counterparties' legs, and then the banks' clearing."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import Any, TypeVar

import numpy as np

from .._errors import LedgerError, OverdraftError, reworded
from . import settlement
from .amounts import Integers
from .bookkeeper import Bookkeeper
from .claims import agreeing, clearing
from .committer import Committer
from .team import Team

T = TypeVar("T")


class Settler:
    def __init__(self, team: Team, keeper: Bookkeeper, committer: Committer) -> None:
        self.team, self.keeper, self._committer = team, keeper, committer
        self.spilled_legs: list[Integers] = []  # unsettled legs whose journal rows have gone to disk

    def _placed(self, error: LedgerError, subject: str, ending: str = "") -> LedgerError:
        text = str(error)
        separator = "" if not ending else " " if "\n" in text else "\n"
        return reworded(error, f"period {self._committer.open.period}, {subject}: {text}{separator}{ending}")

    def refusal(self, error: LedgerError, subject: str) -> LedgerError:
        """The error with its place. Under deferral it also dooms the open period, since other ranks have posted."""
        placed = self._placed(error, subject, "Nothing was posted.")
        if self.keeper.deferred and self.team.refusal is None:
            self.team.refusal = placed
        return placed

    def each(self, call: str, produce: Callable[[], T], subject: str) -> list[T]:
        """A round whose error, which leaves the period as it is, names its place."""

        def placed() -> T:
            try:
                return produce()
            except LedgerError as error:
                raise self._placed(error, subject) from None

        return self.team.each(call, placed)

    def _attempt(self, subject: str, work: Callable[[], None]) -> None:
        """Under deferral a refusal is raised on all ranks, in the next round."""
        try:
            work()
        except LedgerError as error:
            refusal = self.refusal(error, subject)
            if not self.keeper.deferred:
                raise refusal from None

    def _require(self, call: str, produce: Callable[[], T], subject: str) -> list[T]:
        """A round whose error is a refusal."""
        results: list[T] = []
        self._attempt(subject, lambda: results.append(produce()))
        return self.team.each(call, results.pop)

    def settle(self, call: str) -> None:
        self.deliver(call)
        if self.keeper.banks:
            self._clear(call, partial(self.each, call))

    def jointly(self, call: str, subject: str, post: Callable[[], None], clear: bool = False) -> None:
        """Collective. Each rank makes its posts, which are then delivered. All of that happens, or none of it."""
        with nullcontext() if self.keeper.deferred else self.keeper.atomic():
            self._attempt(subject, post)
            self.deliver(call)
            if clear and self.keeper.banks:
                self._clear(call, partial(self._require, call))

    def deliver(self, call: str) -> None:
        """Collective. Give the counterparties their legs, and the other ranks the news of terms and banks."""
        keeper = self.keeper
        if not keeper.deferred:
            return
        reports = self.team.each(call, lambda: (bool(keeper.unsettled), agreeing.news_of(keeper)))
        if news := [one for _, one in reports if one]:
            self._agree(news)
        batches = keeper.take_unsettled()
        if any(unsettled for unsettled, _ in reports):
            legs = settlement.net_legs(batches)
            if self.spilled_legs:
                legs, self.spilled_legs = np.concatenate([*self.spilled_legs, legs]), []
            changes = settlement.changes_from(self.team.send(legs, legs[:, 1]), keeper.roster)
            self._attempt("settling the counterparties' legs", lambda: keeper.balances.apply(changes))
        elif not news:
            return
        self.team.each(call, lambda: None)

    def _agree(self, news: list[agreeing.News]) -> None:
        self._attempt("settling", lambda: agreeing.agree_on_terms(self.keeper, news))
        for account, register in self.keeper.banks.items():
            if named := [one.banks[account] for one in news if account in one.banks]:
                own, others = agreeing.take_requests(register)
                received = self.team.send(others, others[:, 0])
                self._attempt(
                    "set_bank", partial(agreeing.accept_requests, register, own, received, np.concatenate(named))
                )

    def _clear(self, call: str, each: Callable[[Callable[[], Any], str], list[Any]]) -> None:
        """`each` makes a round. After a model's own posts it can mend a fault and settle again, but not after ours."""
        keeper = self.keeper
        parts = each(lambda: [clearing.own_gaps(keeper, account) for account in keeper.banks], "clearing")
        gaps = dict(zip(keeper.banks, map(clearing.joined, zip(*parts, strict=True)), strict=True))
        if not (uneven := [account for account in gaps if gaps[account].banks.size]):
            return
        centres = each(lambda: {account: clearing.central_bank(keeper, account) for account in uneven}, "clearing")[0]

        def post() -> None:
            try:
                for account, centre in centres.items():
                    clearing.post_gaps(keeper, account, gaps[account], centre)
            except OverdraftError as error:
                advice = (
                    "A bank learns its loss only from the clearing, so let banks overdraw this account in the chart."
                )
                raise reworded(error, f"{error}\n{advice}") from None

        self.jointly(call, "clearing", post)
