"""The holding gains that bring an asset to a new value."""

import numpy as np

from ..._errors import AmountError, InputError, UnsettledError
from ..amounts import (
    LIMIT,
    Amounts,
    Floats,
    Ids,
    Integers,
    as_floats,
    one_for_each,
    range_rule,
    show,
    to_units,
    whole_numbers,
)
from ..book import keys
from ..book.book import Book
from ..rules import KindRule
from ..splitting import sums_by
from .by_currency import CurrencyNames, Group, agents_and_currencies, column_for, gathered


def revaluation_units(
    book: Book,
    rule: KindRule,
    agents: Ids,
    counterparty: Ids | None,
    ref: Ids | None,
    to: Amounts | None,
    by: Amounts | None,
    currency: CurrencyNames,
) -> Integers:
    """The amounts with which a post of this kind brings the agents' asset to its new value."""
    if currency is None and not book.rules.currencies:
        return _units_in_one_currency(book, rule, agents, counterparty, ref, to, by)
    ids, currencies = agents_and_currencies(book, agents, currency)
    arguments = {"counterparty": counterparty, "ref": ref, "to": to, "by": by}
    columns = [column_for(ids, values, name) for name, values in arguments.items()]

    def units_of(group: Group) -> Integers:
        in_currency = book.rules.by_code[rule.code + group.currency]
        return _units_in_one_currency(book, in_currency, group.of(ids), *map(group.of_optional, columns))

    return gathered(currencies, units_of)


def _units_in_one_currency(
    book: Book,
    rule: KindRule,
    agents: Ids,
    counterparty: Ids | None,
    ref: Ids | None,
    to: Amounts | None,
    by: Amounts | None,
) -> Integers:
    rules, ids = book.rules, np.atleast_1d(whole_numbers(agents, "agent"))
    stocks = [effect for effect in rule.agent.effects if effect.account < rules.stock_count]
    if not rule.other_change or len(stocks) != 1 or abs(stocks[0].times) != 1:
        raise InputError("to revalue, the kind must pair one financial or real account with a revaluation account.")
    if (to is None) == (by is None):
        raise InputError("give either to=, the new value, or by=, the new price ÷ the old one.")

    account, times = rule.positions[0] if rule.positions else stocks[0]
    if rule.positions:
        ids, booked = _positions_to_revalue(book, account, ids, counterparty, ref)
    elif len(np.unique(ids)) < len(ids):
        raise InputError("an agent is named twice, and would be revalued twice.")
    else:
        booked = book.units(ids, account)

    if to is not None:
        gains = one_for_each(to_units(to, rules.decimals, "value"), ids, "values") - booked
        presumed_claims = np.where(booked > 0, -gains, 0)
    else:
        gains = _gains(booked, one_for_each(as_floats(by, "by"), ids, "factors"), rules.decimals)
        presumed_claims = np.where(gains == 0, 0, booked)
    if not rule.positions and not rules.is_real(account) and counterparty is not None:
        _require_issuers(book, account, ids, counterparty, presumed_claims, "write off" if by is None else "revalue")
    return np.asarray(gains * times)


def _gains(booked: Integers, factors: Floats, decimals: int) -> Integers:
    with np.errstate(all="ignore"):
        values = np.rint(booked * factors)
    if not (np.abs(values) < LIMIT).all():
        raise AmountError(f"a new value is not finite, or too large: {range_rule(decimals)}")
    return np.where(factors == 1, 0, values.astype(np.int64) - booked)


def _require_issuers(
    book: Book, account: int, holders: Integers, counterparty: Ids, claims: Integers, verb: str
) -> None:
    """Without positions, a balance does not say who issued it. But nobody has issued more than it owes in all.

    `claims` is what the call takes each holder to have on its counterparty: all that is scaled, or all that is lost.
    Nothing can be said of a counterparty that is a net holder itself, or whose balance this rank cannot read now.
    """
    registry, name, decimals = book.registry, book.rules.accounts[account], book.rules.decimals
    named = whole_numbers(counterparty, "counterparty")
    if named.size not in (1, holders.size):
        return  # the post refuses that
    registry.require_known(named, "counterparty")
    issuers, labels = np.unique(np.broadcast_to(named, holders.shape), return_inverse=True)
    totals = sums_by(np.where(holders == named, 0, claims), labels, len(issuers))
    can_be_judged = (totals > 0) & registry.owns(issuers) & ~np.isin(issuers, holders)
    for issuer, claimed in zip(issuers[can_be_judged].tolist(), totals[can_be_judged].tolist(), strict=True):
        try:
            owed = -int(book.units(issuer, account))
        except UnsettledError:
            continue
        if 0 <= owed < claimed:
            raise InputError(
                f"{registry.describe(issuer, 'counterparty')} owes {show(owed, decimals)} in {name}, and the call "
                f"would {verb} {show(claimed, decimals)} of claims on it. "
                f'"{name}" has no positions, so a balance is revalued whole, whoever issued it. For several issuers, '
                'give the account positions = "holder" in the chart, or post the gain itself.'
            )


def _positions_to_revalue(
    book: Book, account: int, ids: Integers, counterparty: Ids | None, ref: Ids | None
) -> tuple[Integers, Integers]:
    """The agent and the amount of each."""
    book.registry.own_ids(ids)
    if counterparty is None or book.rules.is_real(account):
        counterparty = keys.NOBODY
    given = ids, whole_numbers(counterparty, "counterparty"), whole_numbers(0 if ref is None else ref, "ref")
    try:
        agents, counterparties, refs = (np.array(column) for column in np.broadcast_arrays(*given))
    except ValueError:
        raise InputError("the agents, counterparties and refs differ in length.") from None
    if keys.has_repeats(keys.pairs_of(agents, counterparties), refs):
        raise InputError("a position is named twice, and would be revalued twice.")
    if ref is None and book.positions(account, agents).ref.any():
        name = book.rules.accounts[account]
        raise InputError(f'"{name}" is kept by position, and these agents\' have refs. Say which to revalue with ref=.')
    if counterparty is not keys.NOBODY:
        book.registry.require_known(counterparties, "counterparty")
    return agents, book.position_units(account, agents, counterparties, refs)
