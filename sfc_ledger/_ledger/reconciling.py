"""A model's own numbers beside the books: reconciling them, and revaluing the books to them."""

from typing import Any

import numpy as np

from .._errors import AmountError, InputError, ReconcileError
from .amounts import LIMIT, Integers, as_array, more_rows, range_rule, show, to_units, whole_numbers
from .bookkeeper import Bookkeeper
from .rules import KindRule


def _one_for_each(values: Any, agents: Integers, what: str) -> Any:
    if values.size not in (1, agents.size):
        raise InputError(f"there are {agents.size:,} agents and {values.size:,} {what}.")
    return np.broadcast_to(values, agents.shape)


def reconcile(keeper: Bookkeeper, agents: Any, account: int, values: Any, tolerance: Any) -> None:
    decimals, ids = keeper.rules.decimals, np.atleast_1d(whole_numbers(agents, "agent"))
    booked, own = keeper.read(ids, account), _one_for_each(to_units(values, decimals, "value"), ids, "values")
    allowed = _one_for_each(to_units(tolerance, decimals, "tolerance"), ids, "tolerances")
    if (allowed < 0).any():
        raise InputError("the tolerance must not be negative.")
    failing = np.flatnonzero(np.abs(own - booked) > allowed)
    if failing.size:
        row = failing[0]
        raise ReconcileError(
            f"{keeper.roster.describe(ids[row])} has {show(booked[row], decimals)} in {keeper.rules.accounts[account]} "
            f"by the books and {show(own[row], decimals)} by the model, a gap of "
            f"{show(own[row] - booked[row], decimals)}.{more_rows(len(failing), len(ids), 'agents')}"
        )


def revaluation_units(keeper: Bookkeeper, rule: KindRule, agents: Any, to: Any, by: Any) -> Integers:
    """The amounts with which a post of this kind brings the agents' asset to its new value."""
    rules, ids = keeper.rules, np.atleast_1d(whole_numbers(agents, "agent"))
    stocks = [(account, times) for account, times in rule.agent.effects if account < rules.stock_count]
    if not rule.other_change or len(stocks) != 1 or abs(stocks[0][1]) != 1:
        raise InputError("to revalue, the kind must pair one financial or real account with a revaluation account.")
    if (to is None) == (by is None):
        raise InputError("give either to=, the new value, or by=, the new price ÷ the old one.")
    if len(np.unique(ids)) < len(ids):
        raise InputError("an agent is named twice, and would be revalued twice.")
    ((account, times),) = stocks
    booked = keeper.read(ids, account)
    if by is None:
        return np.asarray((_one_for_each(to_units(to, rules.decimals, "value"), ids, "values") - booked) * times)
    try:
        factors = _one_for_each(as_array(by, "by").astype(np.float64), ids, "factors")
    except (TypeError, ValueError):
        raise AmountError(f"by must be numbers; found {by!r:.60}.") from None
    with np.errstate(all="ignore"):
        values = np.rint(booked * factors)
    if not (np.abs(values) < LIMIT).all():
        raise AmountError(f"a new value is not finite, or too large: {range_rule(rules.decimals)}")
    return np.asarray(np.where(factors == 1, 0, values.astype(np.int64) - booked) * times)
