"""A model's own numbers beside the books: reconciling them, and revaluing the books to them."""

from typing import Any, NamedTuple

import numpy as np

from .._errors import AmountError, InputError, ReconcileError, UnsettledError, carrying
from .amounts import (
    LIMIT,
    Floats,
    Integers,
    as_floats,
    largest_gap,
    more_rows,
    peak,
    range_rule,
    show,
    to_units,
    whole_numbers,
)
from .bookkeeper import Bookkeeper
from .claims import keys
from .claims.table import ABSENT
from .rules import KindRule
from .splitting import sums_by

NET_WORTH = "net_worth"
_OWN_NET_WORTH = (
    'The chart has an account of its own called "net_worth". For the sum of the financial and real balances, give None '
    "as the account."
)


def _one_for_each(values: Any, agents: Integers, what: str) -> Any:
    if values.size not in (1, agents.size):
        raise InputError(f"there are {agents.size:,} agents and {values.size:,} {what}.")
    return np.broadcast_to(values, agents.shape)


class Comparison(NamedTuple):
    name: str
    accounts: range  # whose sum is compared
    agents: Integers
    booked: Integers
    gaps: Integers  # the model's less the books', or 0 within the tolerance


def compare(keeper: Bookkeeper, agents: Any, account: Any, values: Any, tolerance: Any) -> Comparison:
    rules, ids = keeper.rules, np.atleast_1d(whole_numbers(agents, "agent"))
    if account is None or (isinstance(account, str) and account == NET_WORTH and account not in rules.account_index):
        name, accounts = "net worth", range(rules.stock_count)
    else:
        name, accounts = account, range(rules.account(account), rules.account(account) + 1)
    booked = keeper.read_units_sum(ids, dict.fromkeys(accounts, 1))
    if peak(booked) >= LIMIT:
        raise AmountError(f"a net worth is too large to reconcile: {range_rule(rules.decimals)}")
    booked = booked.astype(np.int64)
    gaps = _one_for_each(to_units(values, rules.decimals, "value"), ids, "values") - booked
    allowed = _one_for_each(to_units(tolerance, rules.decimals, "tolerance"), ids, "tolerances")
    if (allowed < 0).any():
        raise InputError("the tolerance must not be negative.")
    return Comparison(name, accounts, ids, booked, np.where(np.abs(gaps) > allowed, gaps, 0))


def require_no_gap(keeper: Bookkeeper, comparison: Comparison, counterparty: Any) -> None:
    if counterparty is not None:
        raise InputError("counterparty= goes with post=, the kind under which the gaps are booked.")
    failing, decimals = np.flatnonzero(comparison.gaps), keeper.rules.decimals
    if not failing.size:
        return
    agents, gaps, booked = comparison.agents[failing], comparison.gaps[failing], comparison.booked[failing[0]]
    message = (
        f"{keeper.roster.describe(agents[0])} has {show(booked, decimals)} in {comparison.name} by the books and "
        f"{show(booked + gaps[0], decimals)} by the model, a gap of {show(gaps[0], decimals)}."
    )
    if failing.size > 1:
        message += more_rows(len(failing), len(comparison.agents), "agents")
        message += largest_gap(gaps, decimals, lambda row: keeper.roster.describe(agents[row]))
    if comparison.name == NET_WORTH:
        message += f"\n{_OWN_NET_WORTH}"
    raise carrying(ReconcileError(message), agents=agents, gaps=gaps / 10**decimals)


def closing_units(comparison: Comparison, rule: KindRule, counterparty: Any) -> Integers:
    """The amounts with which a post of this kind closes the gaps."""
    if comparison.name == NET_WORTH:
        raise InputError(_OWN_NET_WORTH)
    own, other = (
        sum(times for account, times in side.effects if account in comparison.accounts) if side else 0
        for side in (rule.agent, rule.counterparty)
    )
    if abs(own) != 1:
        raise InputError(
            f'kind "{rule.name}" moves its agent\'s {comparison.name} by {own} times the amount, so it cannot close a '
            "gap. Name a kind that raises or lowers it by the amount."
        )
    if len(np.unique(comparison.agents)) < len(comparison.agents):
        raise InputError("an agent is named twice, and its gap would be posted twice.")
    if other and counterparty is not None and comparison.gaps.any():
        parties = whole_numbers(counterparty, "counterparty")
        if (both := comparison.agents[np.isin(comparison.agents, parties)]).size:
            raise InputError(f"agent {both[0]} is also the counterparty, so the others' gaps would become its own.")
    return comparison.gaps * own


def revaluation_units(
    keeper: Bookkeeper, rule: KindRule, agents: Any, other: Any, ref: Any, to: Any, by: Any
) -> Integers:
    """The amounts with which a post of this kind brings the agents' asset to its new value."""
    rules, ids = keeper.rules, np.atleast_1d(whole_numbers(agents, "agent"))
    stocks = [(account, times) for account, times in rule.agent.effects if account < rules.stock_count]
    if not rule.other_change or len(stocks) != 1 or abs(stocks[0][1]) != 1:
        raise InputError("to revalue, the kind must pair one financial or real account with a revaluation account.")
    if (to is None) == (by is None):
        raise InputError("give either to=, the new value, or by=, the new price ÷ the old one.")
    if rule.positions:
        ((account, times),) = rule.positions
        ids, booked = _held(keeper, account, ids, other, ref)
    elif len(np.unique(ids)) < len(ids):
        raise InputError("an agent is named twice, and would be revalued twice.")
    else:
        ((account, times),) = stocks
        booked = keeper.read(ids, account)
    if by is None:
        gains = _one_for_each(to_units(to, rules.decimals, "value"), ids, "values") - booked
    else:
        gains = _gains(booked, _one_for_each(as_floats(by, "by"), ids, "factors"), rules.decimals)
    if not rule.positions and not rules.is_real(account) and other is not None:
        claims = np.where(gains == 0, 0, booked) if by is not None else np.where(booked > 0, -gains, 0)
        _require_issuers(keeper, account, ids, other, claims, is_scaled=by is not None)
    return np.asarray(gains * times)


def _gains(booked: Integers, factors: Floats, decimals: int) -> Integers:
    with np.errstate(all="ignore"):
        values = np.rint(booked * factors)
    if not (np.abs(values) < LIMIT).all():
        raise AmountError(f"a new value is not finite, or too large: {range_rule(decimals)}")
    return np.where(factors == 1, 0, values.astype(np.int64) - booked)


def _require_issuers(
    keeper: Bookkeeper, account: int, holders: Integers, other: Any, claims: Integers, is_scaled: bool
) -> None:
    """Without positions, a balance does not say who issued it. But nobody has issued more than it owes in all.

    `claims` is what the call takes each holder to have on its counterparty: all that is scaled, or all that is lost.
    Nothing can be said of a counterparty that is a net holder itself, or whose balance this rank cannot read now.
    """
    roster, name = keeper.roster, keeper.rules.accounts[account]
    named = whole_numbers(other, "counterparty")
    if named.size not in (1, holders.size):
        return  # the post refuses that
    roster.require_known(named, "counterparty")
    issuers, labels = np.unique(np.broadcast_to(named, holders.shape), return_inverse=True)
    totals = sums_by(np.where(holders == named, 0, claims), labels, len(issuers))
    for issuer, claimed in zip(issuers.tolist(), totals.tolist(), strict=True):
        if claimed <= 0 or not roster.owns(np.array(issuer)) or issuer in holders:
            continue
        try:
            owed = -int(keeper.read(issuer, account))
        except UnsettledError:
            continue
        if 0 <= owed < claimed:
            decimals = keeper.rules.decimals
            raise InputError(
                f"{roster.describe(issuer, 'counterparty')} owes {show(owed, decimals)} in {name}, and the call would "
                f"{'revalue' if is_scaled else 'write off'} {show(claimed, decimals)} of claims on it. "
                f'"{name}" has no positions, so a balance is revalued whole, whoever issued it. For several issuers, '
                'give the account positions = "holder" in the chart, or post the gain itself.'
            )


def _held(keeper: Bookkeeper, account: int, ids: Integers, other: Any, ref: Any) -> tuple[Integers, Integers]:
    """The agent and the amount of each of the positions that are to be revalued."""
    keeper.roster.own_slots_of(ids)
    others = keys.NOBODY if other is None or keeper.rules.is_real(account) else whole_numbers(other, "counterparty")
    try:
        pairs, refs = np.broadcast_arrays(keys.pairs_of(ids, others), whole_numbers(0 if ref is None else ref, "ref"))
    except ValueError:
        raise InputError("the agents, counterparties and refs differ in length.") from None
    if len(keys.distinct(pairs, refs)[0]) < len(pairs):
        raise InputError("a position is named twice, and would be revalued twice.")
    table = keeper.register.tables[account]
    rows = table.find(pairs, refs)
    booked = np.zeros(len(rows), np.int64)
    booked[rows != ABSENT] = table.units[rows[rows != ABSENT]]
    agents = keys.parties_of(pairs)[0]
    if ref is None and (table.refs[table.open_rows(np.unique(agents))] != 0).any():
        name = keeper.rules.accounts[account]
        raise InputError(f'"{name}" is kept by position, and these agents\' have refs. Say which to revalue with ref=.')
    return agents, booked
