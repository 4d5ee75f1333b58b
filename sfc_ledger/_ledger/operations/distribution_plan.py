"""What a call of `distribute` means: who the issuer is in the account, and which side of the kind it takes."""

from typing import NamedTuple

import numpy as np

from ..._errors import AgentError, InputError
from ..amounts import Amounts, Ids, Integers, given_units, to_units, whole_numbers
from ..book.book import Book
from ..rules import KindRule, Rules, SideRule

_ALL_THAT_IS_OWED = 2**63 - 1


class DistributionPlan(NamedTuple):
    rule: KindRule
    account: int
    with_holders: bool  # whether the claims live on their holders' ranks, rather than their issuers'
    direction: int  # what the kind's amount does to a claim: +1, −1 or 0
    issuer_posts: bool  # whether the issuer is the kind's agent


class Request(NamedTuple):
    issuers: Integers
    units: Integers  # that each is asked for


def plan_of(rules: Rules, kind: str, over: str, currency: int = 0) -> DistributionPlan:
    rule, account = rules.kind(kind, currency), rules.account(over, currency)
    is_cleared = account in rules.clearings
    has_financial_positions = account in rules.position_signs and not rules.is_real(account)
    if not is_cleared and not has_financial_positions:
        raise InputError(
            f'"{over}" holds no claims on an issuer. Name a financial account with positions, or a cleared one.'
        )
    if rule.counterparty is None:
        raise InputError(f'kind "{kind}" is internal, so nothing passes between an issuer and a holder in it.')

    with_holders = is_cleared or rules.position_signs[account] > 0
    times = rule.agent.times(account)
    if not times:
        return DistributionPlan(rule, account, with_holders, 0, _agent_pays(rules, rule, rule.counterparty))
    if not is_cleared:
        return DistributionPlan(rule, account, with_holders, dict(rule.positions)[account], not with_holders)

    if abs(times) != 1:
        raise InputError(f'kind "{kind}" moves "{over}" by {abs(times)} times the amount, so it cannot be shared out.')
    if rule.other_change and times > 0 and rule.agent.sectors == rule.counterparty.sectors:
        raise InputError(
            f'kind "{kind}" does not say which side is the bank\'s, so it could raise the deposits or cut them. '
            "Limit the bank's side with sector."
        )
    banks = set(rules.clearings[account].bank_sectors)
    bank_posts = banks.issuperset(rule.agent.sectors) and not banks.issuperset(rule.counterparty.sectors)
    return DistributionPlan(rule, account, with_holders, -times if bank_posts else times, bank_posts)


def _agent_pays(rules: Rules, rule: KindRule, other: SideRule) -> bool:
    """The side that pays is the one whose money falls or, where no money moves, whose other assets do."""
    stocks = range(rules.stock_count)
    money = [account for account in stocks if account not in rules.position_signs and not rules.is_real(account)]
    for accounts in (money, stocks):
        agents_gain, others_gain = sum(map(rule.agent.times, accounts)), sum(map(other.times, accounts))
        if agents_gain != others_gain:
            return agents_gain < others_gain
    raise InputError(f'neither side of kind "{rule.name}" pays the other, so the issuer\'s side is not known.')


def own_request(
    book: Book, plan: DistributionPlan, issuers: Ids, amounts: Amounts | None, units: Ids | None
) -> Request:
    ids = _checked_issuers(book, plan, issuers)
    if amounts is not None and units is not None:
        raise InputError("give either amounts or units=, not both.")
    if amounts is not None:
        asked = to_units(amounts, book.rules.decimals)
    elif units is not None:
        asked = given_units(units, book.rules.decimals).values
    elif plan.direction < 0:
        asked = np.array(_ALL_THAT_IS_OWED)
    else:
        raise InputError(
            f'kind "{plan.rule.name}" does not lower the claims in "{book.rules.accounts[plan.account]}", '
            "so it needs amounts. Only what is owed can be paid in full."
        )
    if asked.size not in (1, ids.size):
        raise InputError(f"there are {ids.size:,} issuers and {asked.size:,} amounts. Give one, or one for each.")
    return Request(ids, np.full(ids.shape, asked))


def _checked_issuers(book: Book, plan: DistributionPlan, issuers: Ids) -> Integers:
    registry, ids = book.registry, np.atleast_1d(whole_numbers(issuers, "issuer"))
    registry.require_living(ids, "issuer")
    registry.require_own(ids)
    ordered = np.sort(ids)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if repeated.size:
        raise InputError(f"{registry.describe(repeated[0], 'issuer')} is named twice. Add its amounts up first.")
    if plan.account in book.rules.clearings:
        others = np.setdiff1d(ids, book.bank_register(plan.account).banks)
        if others.size:
            raise AgentError(
                f"{registry.describe(others[0], 'issuer')} is not a bank, so nobody has a deposit with it."
            )
    return ids
