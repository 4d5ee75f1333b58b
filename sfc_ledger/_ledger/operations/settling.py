"""What the ranks post together: the counterparties' legs, real assets' conversion, and the banks' clearing."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import TypeVar

import numpy as np

from ..._errors import LedgerError, OverdraftError, reworded
from ..agents.banks import AGENT
from ..amounts import Integers
from ..book.book import Book
from ..book.deferred_legs import OWNER
from ..mpi.communicator import Communicator
from . import agreeing, clearing, converting

T = TypeVar("T")


class Settler:
    """In each method, `call` names the public call that the ranks are in, and `subject` the work, for a message."""

    def __init__(self, communicator: Communicator, book: Book, open_period: Callable[[], int]) -> None:
        self.communicator = communicator
        self.book = book
        self._open_period = open_period

    @property
    def period(self) -> int:
        return self._open_period()

    def settle(self, call: str) -> None:
        """Collective."""
        self.deliver(call)
        self._convert(call, follows_own_posts=False)
        self._clear(call, follows_own_posts=False)

    def jointly(self, call: str, subject: str, post: Callable[[], None], then_clear: bool = False) -> None:
        """Collective. Each rank makes its posts, which are then delivered. All of that happens, or none of it."""
        with nullcontext() if self.book.is_deferred else self.book.atomic():
            self._attempt(subject, post)
            self.deliver(call)
            if then_clear:
                self._convert(call, follows_own_posts=True)
                self._clear(call, follows_own_posts=True)

    def deliver(self, call: str) -> None:
        """Collective. Give the counterparties their legs, and the other ranks the news of terms and banks."""
        book = self.book
        if not book.is_deferred:
            return
        reports = self.communicator.each(call, lambda: (book.has_unsettled_posts, agreeing.news_of(book)))
        any_unsettled = any(has_unsettled for has_unsettled, _ in reports)
        news = [one for _, one in reports if one]
        if news:
            self._share_news(news)
        if any_unsettled:
            self._attempt("settling the counterparties' legs", self._exchange_legs)
        if news or any_unsettled:
            self.communicator.synchronize(call)

    def _exchange_legs(self) -> None:
        if self.communicator.size == 1:
            self.book.settle_alone()
        else:
            legs = self.book.take_unsettled_legs()
            self.book.receive_legs(self.send_to_owners(legs, legs[:, OWNER]))

    def send_to_owners(self, rows: Integers, agents: Integers) -> Integers:
        """Collective. Send each row to the rank that owns its agent. Returns the rows that come here."""
        if self.communicator.size == 1:
            return rows
        return self.communicator.send(rows, self.book.registry.ranks_of(agents))

    def _share_news(self, news: list[agreeing.News]) -> None:
        self._attempt("settling", partial(agreeing.agree_on_terms, self.book, news))
        for account in self.book.rules.clearings:
            if named := [one.named_banks[account] for one in news if account in one.named_banks]:
                register = self.book.bank_register(account)
                for_own_agents, for_others = register.take_unshared_choices()
                received = self.send_to_owners(for_others, for_others[:, AGENT])
                accept = partial(register.accept_choices, for_own_agents, received, np.concatenate(named))
                self._attempt("set_bank", accept)

    def _convert(self, call: str, follows_own_posts: bool) -> None:
        """Move real assets into their owners' currencies. A fault is treated as in `_clear`."""
        book, subject = self.book, "moving real assets into their owners' currencies"
        if book.rules.currency_count == 1:
            return
        conversions: list[converting.Conversion] = []

        def plan() -> bool:
            conversions.extend(converting.due_conversions(book))
            return bool(conversions)

        each = self._each_or_refuse if follows_own_posts else self.each
        if any(each(call, plan, subject)):
            self.jointly(call, subject, partial(converting.post_conversions, book, conversions))

    def _clear(self, call: str, follows_own_posts: bool) -> None:
        """After a model's posts, it can mend a fault and settle again. After the ledger's own, a fault is a refusal."""
        book, accounts = self.book, self.book.rules.clearings
        if not accounts:
            return
        each = self._each_or_refuse if follows_own_posts else self.each
        parts = each(call, lambda: {account: clearing.own_gaps(book, account) for account in accounts}, "clearing")
        gaps = {account: clearing.joined([part[account] for part in parts]) for account in accounts}
        uneven = [account for account in accounts if gaps[account].banks.size]
        if not uneven:
            return
        centres = each(call, lambda: {one: clearing.central_bank(book, one) for one in uneven}, "clearing")[0]

        def post() -> None:
            try:
                for account in uneven:
                    clearing.post_gaps(book, account, gaps[account], centres[account])
            except OverdraftError as error:
                advice = (
                    "A bank learns its loss only from the clearing, so let banks overdraw this account in the chart."
                )
                raise reworded(error, f"{error}\n{advice}") from None

        self.jointly(call, "clearing", post)

    # Errors

    def each(self, call: str, produce: Callable[[], T], subject: str) -> list[T]:
        """A collective call whose error names its place, and leaves the period as it is."""

        def produce_or_place_error() -> T:
            try:
                return produce()
            except LedgerError as error:
                raise reworded(error, f"period {self._open_period()}, {subject}: {error}") from None

        return self.communicator.each(call, produce_or_place_error)

    def refusal(self, error: LedgerError, subject: str) -> LedgerError:
        """The error with its place. Under deferral it also dooms the open period, since other ranks have posted."""
        error = converting.with_advice(self.book, error)
        separator = " " if "\n" in str(error) else "\n"
        placed = reworded(error, f"period {self._open_period()}, {subject}: {error}{separator}Nothing was posted.")
        if self.book.is_deferred and self.communicator.refusal is None:
            self.communicator.refusal = placed
        return placed

    def _attempt(self, subject: str, work: Callable[[], None]) -> None:
        """Under deferral a refusal is raised on all ranks, in the next collective call."""
        try:
            work()
        except LedgerError as error:
            refusal = self.refusal(error, subject)
            if not self.book.is_deferred:
                raise refusal from None

    def _each_or_refuse(self, call: str, produce: Callable[[], T], subject: str) -> list[T]:
        """A collective call whose error is a refusal."""
        results: list[T] = []
        self._attempt(subject, lambda: results.append(produce()))
        return self.communicator.each(call, results.pop)
