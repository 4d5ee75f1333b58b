"""The arguments of a post, in any form that a caller may give them, as checked arrays of integers."""

from typing import NamedTuple

import numpy as np

from ..._errors import AgentError, InputError
from ..amounts import Amounts, Array, Ids, Integers, Mask, given_units, rounded, to_units, whole_numbers
from ..rules import KindRule
from .terms import GivenTerms


class MinorUnits(NamedTuple):
    """Quantities that the ledger itself posts, which need no rounding."""

    values: Integers


class Post(NamedTuple):
    """Rows of one kind. `units` has a value for each, and any other column may hold one value for all."""

    agent: Integers
    counterparty: Integers | None
    units: Integers
    quantity: Integers | None
    ref: Integers | None
    lowest: int  # no amount is below this
    highest: int  # or above this

    @property
    def size(self) -> int:
        return len(self.units)

    def without_empty_rows(self) -> "Post":
        """A row whose amount and quantity are both 0 is not written."""
        if self.lowest > 0 or self.highest < 0:
            return self
        is_written = self.units != 0
        if self.quantity is not None and not is_written.all():
            is_written |= self.quantity != 0
        return self if is_written.all() else self.only(is_written)

    def only(self, is_kept: Mask) -> "Post":
        rows = is_kept.nonzero()[0]

        def kept(column: Integers) -> Integers:
            return column.take(rows) if column.ndim else column

        return self._replace(
            agent=kept(self.agent),
            counterparty=None if self.counterparty is None else kept(self.counterparty),
            units=kept(self.units),
            quantity=None if self.quantity is None else kept(self.quantity),
            ref=None if self.ref is None else kept(self.ref),
        )


def read_post(
    rule: KindRule,
    decimals: int,
    agent: Ids,
    counterparty: Ids | None,
    amount: Amounts | None,
    units: Ids | None,
    quantity: Amounts | MinorUnits | None,
    ref: Ids | None,
) -> Post:
    """The columns, each of the length that it was given in. `aligned` makes rows of them."""
    _require_right_arguments(rule, counterparty is not None, amount is not None, units is not None)
    agents = whole_numbers(agent, "agent")
    counterparties = None if counterparty is None else whole_numbers(counterparty, "counterparty")
    if amount is not None:
        amounts = rounded(amount, decimals)
    else:
        assert units is not None
        amounts = given_units(units, decimals)
    if isinstance(quantity, MinorUnits):
        quantities: Integers | None = quantity.values.copy()
    else:
        quantities = None if quantity is None else to_units(quantity, decimals, "quantity")
    refs = None if ref is None else whole_numbers(ref, "ref")
    return Post(agents, counterparties, amounts.values, quantities, refs, amounts.lowest, amounts.highest)


def _require_right_arguments(rule: KindRule, has_counterparty: bool, has_amount: bool, has_units: bool) -> None:
    is_internal = rule.counterparty is None
    if is_internal and has_counterparty and not has_amount and not has_units:
        raise InputError("this kind is internal, so None comes before the amount: post(kind, agent, None, amount).")
    if has_amount == has_units:
        raise InputError("give either an amount or units=, as in post(kind, agent, counterparty, amount).")
    if not is_internal and not has_counterparty:
        raise AgentError("this kind needs a counterparty.")
    if is_internal and has_counterparty:
        raise AgentError("this kind is internal, so its counterparty must be None.")


def aligned(post: Post, terms: GivenTerms) -> tuple[Post, GivenTerms]:
    """Refuse columns of different lengths. A column of one value stands for all rows."""
    columns = {
        "agent": post.agent,
        "counterparty": post.counterparty,
        "amount": post.units,
        "quantity": post.quantity,
        "ref": post.ref,
        **{f'the term "{name}"': column for name, column in terms.columns.items()},
    }
    lengths = {name: len(column) for name, column in columns.items() if column is not None and column.size != 1}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{name} has {length:,}" for name, length in lengths.items())
        raise InputError(f"the arrays differ in length: {found}.")
    count = next(iter(lengths.values()), 1)
    post = post._replace(
        agent=_scalar_if_single(post.agent),
        counterparty=None if post.counterparty is None else _scalar_if_single(post.counterparty),
        units=post.units if "amount" in lengths else np.full(count, post.units.item()),
        quantity=None if post.quantity is None else _scalar_if_single(post.quantity),
        ref=None if post.ref is None else _scalar_if_single(post.ref),
    )
    if terms.columns:
        terms = terms._replace(columns={name: _scalar_if_single(one) for name, one in terms.columns.items()})
    return post, terms


def is_one_row_of_scalars(post: Post, terms: GivenTerms) -> bool:
    """Before `aligned`, which makes an array of the amount."""
    columns = [post.agent, post.counterparty, post.units, post.quantity, post.ref, *terms.columns.values()]
    return not any(column.ndim for column in columns if column is not None)


def _scalar_if_single(column: Array) -> Array:
    return column.reshape(()) if column.size == 1 else column
