"""For testing one's own model: `assert_consistent`, and Hypothesis strategies for charts and for calls of a ledger.

The strategies need the extra "testing". `assert_consistent` does not.
"""

from collections.abc import Iterable
from os import PathLike
from typing import TYPE_CHECKING

from .._errors import InputError
from ._calls import amounts, bank_choices, distributions, posts
from ._charts import charts

if TYPE_CHECKING:
    from .._books.books import Books

__all__ = ["amounts", "assert_consistent", "bank_choices", "charts", "distributions", "posts"]


def assert_consistent(books: "Books", rules: Iterable[str | PathLike[str]] | str | PathLike[str] = ()) -> None:
    """Raise AssertionError with the findings, unless the books have a closed period and pass every audit.

    The audits are the library's, those stored in the run, and the SQL files in `rules`.
    """
    __tracebackhide__ = True  # pytest then points at the caller's line
    if not hasattr(books, "audit"):
        raise InputError(f"give the books, from ledger.books() or sfc.open(path); found {books!r:.60}.")
    if not books.periods:
        raise AssertionError("the books have no closed period, so there is nothing to check. Call close_period().")
    verdict = books.audit(rules)
    if not verdict.ok:
        raise AssertionError(str(verdict))
