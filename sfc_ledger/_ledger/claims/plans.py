"""What a call of `distribute` means: who the issuer is in the account, and which side of the kind it takes."""

from typing import Any, NamedTuple

import numpy as np

from ..._errors import AgentError, InputError
from ..amounts import Integers, given_units, to_units, whole_numbers
from ..bookkeeper import Bookkeeper
from ..rules import KindRule, Rules, SideRule

EVERYTHING = 2**63 - 1


class Plan(NamedTuple):
    rule: KindRule
    account: int
    with_holders: bool  # whether the claims live on their holders' ranks, rather than their issuers'
    direction: int  # what the kind's amount does to a claim: +1, −1 or 0
    issuer_posts: bool  # whether the issuer is the kind's agent


def plan_of(rules: Rules, kind: Any, over: Any) -> Plan:
    rule, account = rules.kind(kind), rules.account(over)
    if account not in rules.clearings and (account not in rules.position_signs or rules.is_real(account)):
        raise InputError(
            f'"{over}" holds no claims on an issuer. Name a financial account with positions, or a cleared one.'
        )
    if rule.counterparty is None:
        raise InputError(f'kind "{kind}" is internal, so nothing passes between an issuer and a holder in it.')
    with_holders, moves = rules.position_signs.get(account, 1) > 0, dict(rule.agent.effects).get(account, 0)
    if not moves:
        return Plan(rule, account, with_holders, 0, _agent_pays(rules, rule, rule.counterparty))
    if account not in rules.clearings:
        return Plan(rule, account, with_holders, dict(rule.positions)[account], not with_holders)
    if abs(moves) != 1:
        raise InputError(f'kind "{kind}" moves "{over}" by {abs(moves)} times the amount, so it cannot be shared out.')
    banks = set(rules.clearings[account].bank_sectors)
    bank_posts = banks.issuperset(rule.agent.sectors) and not banks.issuperset(rule.counterparty.sectors)
    if rule.other_change and moves > 0 and rule.agent.sectors == rule.counterparty.sectors:
        raise InputError(
            f'kind "{kind}" does not say which side is the bank\'s, so it could raise the deposits or cut them. '
            "Limit the bank's side with sector."
        )
    return Plan(rule, account, True, -moves if bank_posts else moves, bank_posts)


def _agent_pays(rules: Rules, rule: KindRule, other: SideRule) -> bool:
    """The side that pays is the one whose money falls or, where no money moves, whose other assets do."""
    stocks = range(rules.stock_count)
    money = [account for account in stocks if account not in rules.position_signs and not rules.is_real(account)]
    for accounts in (money, stocks):
        own, others = (sum(n for account, n in side.effects if account in accounts) for side in (rule.agent, other))
        if own != others:
            return own < others
    raise InputError(f'neither side of kind "{rule.name}" pays the other, so the issuer\'s side is not known.')


def own_request(keeper: Bookkeeper, plan: Plan, issuers: Any, amounts: Any, units: Any) -> Integers:
    """Rows of an issuer and the minor units that it is asked for."""
    roster, decimals = keeper.roster, keeper.rules.decimals
    ids = np.atleast_1d(whole_numbers(issuers, "issuer"))
    roster.require_living(ids, "issuer")
    roster.own_slots(ids)
    if (ordered := np.sort(ids)).size and (twice := ordered[1:][ordered[1:] == ordered[:-1]]).size:
        raise InputError(f"{roster.describe(twice[0], 'issuer')} is named twice. Add its amounts up first.")
    if plan.account in keeper.banks and (others := np.setdiff1d(ids, keeper.banks[plan.account].banks)).size:
        raise AgentError(f"{roster.describe(others[0], 'issuer')} is not a bank, so nobody has a deposit with it.")
    if amounts is not None and units is not None:
        raise InputError("give either amounts or units=, not both.")
    if amounts is None and units is None:
        if plan.direction >= 0:
            raise InputError(
                f'kind "{plan.rule.name}" does not lower the claims in "{keeper.rules.accounts[plan.account]}", '
                "so it needs amounts. Only what is owed can be paid in full."
            )
        asked = np.array(EVERYTHING)
    else:
        asked = to_units(amounts, decimals) if units is None else given_units(units, decimals).values
    if asked.size not in (1, ids.size):
        raise InputError(f"there are {ids.size:,} issuers and {asked.size:,} amounts. Give one, or one for each.")
    return np.column_stack([ids, np.broadcast_to(asked, ids.shape)])
