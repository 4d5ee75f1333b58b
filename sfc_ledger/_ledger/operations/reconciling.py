"""A model's own numbers beside the books: the gaps between them, and the posts that close those."""

from typing import NamedTuple

import numpy as np

from ..._errors import AmountError, InputError, ReconcileError, carrying
from ..agents.own_currencies import Currencies
from ..amounts import (
    LIMIT,
    Amounts,
    Ids,
    Integers,
    largest_gap,
    more_rows,
    one_for_each,
    peak,
    range_rule,
    show,
    to_units,
    whole_numbers,
)
from ..book.book import Book
from ..rules import KindRule
from .by_currency import CurrencyNames, agents_and_currencies, gathered

NET_WORTH = "net_worth"
_OWN_NET_WORTH = (
    'The chart has an account of its own called "net_worth". For the sum of the financial and real balances, give None '
    "as the account."
)


class Comparison(NamedTuple):
    name: str
    accounts: range  # whose sum is compared, in the base
    agents: Integers
    booked: Integers
    gaps: Integers  # the model's less the books', or 0 within the tolerance
    currencies: Currencies | None  # of the rows, where the chart has any


def compare(
    book: Book, agents: Ids, account: str | None, values: Amounts, tolerance: Amounts, currency: CurrencyNames
) -> Comparison:
    rules, ids = book.rules, np.atleast_1d(whole_numbers(agents, "agent"))
    names_net_worth = isinstance(account, str) and account == NET_WORTH and account not in rules.account_index
    if account is None or names_net_worth:
        name, accounts = "net worth", range(0, rules.stock_count, rules.currency_count)
    else:
        name, accounts = account, range(rules.account(account), rules.account(account) + 1)
    if currency is None and not rules.currencies:
        currencies, booked = None, book.signed_sum(ids, dict.fromkeys(accounts, 1))
    else:
        ids, currencies = agents_and_currencies(book, ids, currency)
        booked = gathered(
            currencies, lambda group: book.signed_sum(group.of(ids), {one + group.currency: 1 for one in accounts})
        )
        currencies = np.broadcast_to(currencies, ids.shape)
    if peak(booked) >= LIMIT:
        raise AmountError(f"a net worth is too large to reconcile: {range_rule(rules.decimals)}")
    booked = booked.astype(np.int64)
    gaps = one_for_each(to_units(values, rules.decimals, "value"), ids, "values") - booked
    allowed = one_for_each(to_units(tolerance, rules.decimals, "tolerance"), ids, "tolerances")
    if (allowed < 0).any():
        raise InputError("the tolerance must not be negative.")
    return Comparison(name, accounts, ids, booked, np.where(np.abs(gaps) > allowed, gaps, 0), currencies)


def require_no_gap(book: Book, comparison: Comparison, counterparty: Ids | None) -> None:
    if counterparty is not None:
        raise InputError("counterparty= goes with post=, the kind under which the gaps are booked.")
    failing, decimals = np.flatnonzero(comparison.gaps), book.rules.decimals
    if not failing.size:
        return
    agents, gaps, booked = comparison.agents[failing], comparison.gaps[failing], comparison.booked[failing[0]]
    name = comparison.name
    if comparison.currencies is not None:
        name += f" ({book.rules.currencies[comparison.currencies[failing[0]]]})"
    message = (
        f"{book.registry.describe(agents[0])} has {show(booked, decimals)} in {name} by the books and "
        f"{show(booked + gaps[0], decimals)} by the model, a gap of {show(gaps[0], decimals)}."
    )
    if failing.size > 1:
        message += more_rows(len(failing), len(comparison.agents), "agents")
        message += largest_gap(gaps, decimals, lambda row: book.registry.describe(agents[row]))
    if comparison.name == NET_WORTH:
        message += f"\n{_OWN_NET_WORTH}"
    raise carrying(ReconcileError(message), agents=agents, gaps=gaps / 10**decimals)


def closing_units(comparison: Comparison, rule: KindRule, counterparty: Ids | None) -> Integers:
    """The amounts with which a post of this kind closes the gaps."""
    if comparison.name == NET_WORTH:
        raise InputError(_OWN_NET_WORTH)
    own = sum(map(rule.agent.times, comparison.accounts))
    other = sum(map(rule.counterparty.times, comparison.accounts)) if rule.counterparty else 0
    if abs(own) != 1:
        raise InputError(
            f'kind "{rule.name}" moves its agent\'s {comparison.name} by {own} times the amount, so it cannot close a '
            "gap. Name a kind that raises or lowers it by the amount."
        )
    holdings = comparison.agents if comparison.currencies is None else comparison.agents * 256 + comparison.currencies
    if len(np.unique(holdings)) < len(holdings):
        raise InputError("an agent is named twice, and its gap would be posted twice.")
    if other and counterparty is not None and comparison.gaps.any():
        parties = whole_numbers(counterparty, "counterparty")
        if (both := comparison.agents[np.isin(comparison.agents, parties)]).size:
            raise InputError(f"agent {both[0]} is also the counterparty, so the others' gaps would become its own.")
    return comparison.gaps * own
