"""Each issuer's amount shared over the claims on it, exactly, and the same on any number of ranks.

An issuer's claims go to its rank to be shared, and their parts to the rank that posts them. Those of an issuer with
very many holders stay where they are, and the ranks search together for the last remainder that earns a unit.
"""

from typing import Any

import numpy as np

from ..._errors import UsageError
from ..amounts import Integers, MinorUnits, whole_numbers
from ..bookkeeper import Bookkeeper
from ..settler import Settler
from ..splitting import Exact, divide, split, sums_by
from ..team import Team
from ..totals import integer_sums
from . import keys
from .plans import Plan, own_request, plan_of

CALL = "distribute"
MANY_CLAIMS = 50_000  # on one issuer, on one rank
# The columns of a claim. The issuer is its number among those named. A share has the same, with what is to be posted.
ISSUER, HOLDER, REF, UNITS, QUANTITY = range(5)


def distribute(settler: Settler, kind: Any, issuers: Any, amounts: Any, units: Any, over: Any) -> Any:
    """Returns the minor units that each of this rank's issuers paid."""
    keeper, team = settler.keeper, settler.team
    settler.settle(CALL)
    mine: list[tuple[Plan, Integers]] = []

    def announce() -> tuple[Any, Integers]:
        plan = plan_of(keeper.rules, kind, over)
        mine.append((plan, own_request(keeper, plan, issuers, amounts, units)))
        stays_here = not plan.with_holders and plan.issuer_posts
        return (kind, over), mine[0][1][: 0 if stays_here else None]

    heard = settler.each(CALL, announce, f'distributing kind "{kind!s:.200}"')
    if len({call for call, _ in heard}) > 1:
        raise UsageError("distribute() got a different kind or account on different ranks. Give the same on all.")
    ((plan, request),) = mine
    named = np.concatenate([request, *(rows for rank, (_, rows) in enumerate(heard) if rank != team.rank)])
    ids, asked = np.ascontiguousarray(named[np.argsort(named[:, 0])].T)
    shares, paid = _shares(team, plan, _claims_on(keeper, plan, ids), ids, asked)
    settler.jointly(CALL, f'distributing kind "{kind}"', lambda: _post(keeper, plan, shares, ids), clear=True)
    return paid[np.searchsorted(ids, whole_numbers(issuers, "issuer"))]


def _claims_on(keeper: Bookkeeper, plan: Plan, ids: Integers) -> Integers:
    """This rank's claims on the issuers. Each issuer's are in order of holder and ref."""
    if plan.account in keeper.banks:
        bank_of, balances = keeper.banks[plan.account].bank_of, keeper.balances.of_all(plan.account)
        slots = np.flatnonzero(np.isin(bank_of, ids) & (balances > 0))
        slots = slots[bank_of[slots] != keeper.roster.agents_in(slots)]
        issuers, holders, units = bank_of[slots], keeper.roster.agents_in(slots), balances[slots]
        refs = quantities = np.zeros(len(slots), np.int64)
    else:
        table = keeper.register.tables[plan.account]
        rows = table.open_rows(None if plan.with_holders else ids) if ids.size else ids
        if plan.with_holders:
            rows = rows[np.isin(keys.parties_of(table.pairs[rows])[1], ids)]
        issuers, holders = keys.parties_of(table.pairs[rows])[:: -1 if plan.with_holders else 1]
        refs, units, quantities = table.refs[rows], table.units[rows], table.quantities[rows]
    return np.column_stack([np.searchsorted(ids, issuers), holders, refs, units, quantities])


def _shares(team: Team, plan: Plan, claims: Integers, ids: Integers, asked: Integers) -> tuple[Integers, Integers]:
    """The rows that this rank is to post, and what each of its own issuers pays."""
    large: list[int] = []
    if team.size > 1 and plan.with_holders:
        if not plan.issuer_posts:
            own_large = np.flatnonzero(np.bincount(claims[:, ISSUER]) > MANY_CLAIMS).tolist()
            large = sorted({issuer for found in team.each(CALL, lambda: own_large) for issuer in found})
        staying = np.isin(claims[:, ISSUER], large)
        kept, claims = claims[staying], team.send(claims[~staying], ids[claims[~staying, ISSUER]])
        claims = claims[keys.key_order(claims[:, HOLDER], claims[:, REF])]
    paid, in_full = _payable(plan, asked, sums_by(claims[:, UNITS], claims[:, ISSUER], len(ids)))
    claims[:, UNITS] = split(paid, claims[:, UNITS], claims[:, ISSUER])
    claims[:, QUANTITY] *= -plan.direction * in_full[claims[:, ISSUER]]
    shares = [claims if plan.issuer_posts else team.send(claims, claims[:, HOLDER])]
    for issuer in large:
        shares.append(kept[kept[:, ISSUER] == issuer])
        paid[issuer] = _share_in_place(team, plan, shares[-1], asked[issuer : issuer + 1])
    return np.concatenate(shares) if large else shares[0], paid


def _payable(plan: Plan, asked: Integers, owed: Exact) -> tuple[Integers, Any]:
    """What each issuer pays, and whether that ends the claims on it, quantities and all."""
    in_full = (plan.direction * np.sign(asked) < 0) & (np.abs(asked) >= owed)
    return np.where(in_full | (owed == 0), np.sign(asked) * owed, asked).astype(np.int64), in_full


def _share_in_place(team: Team, plan: Plan, claims: Integers, asked: Integers) -> int:
    """Turn one issuer's claims, which lie on all ranks, into shares. Returns what it pays."""

    def total(number: int) -> int:
        return sum(team.each(CALL, lambda: number))

    def cut_off(ordered: Exact, wanted: int, highest: int) -> tuple[int, int]:
        """The value at which all ranks' values, counted from below, reach `wanted`, and how many of it are taken."""
        lowest = below = 0
        while lowest < highest:
            middle = (lowest + highest) // 2
            if (count := total(int(np.searchsorted(ordered, middle, "right")))) >= wanted:
                highest = middle
            else:
                lowest, below = middle + 1, count
        return lowest, wanted - below

    owed = total(integer_sums(claims[:, UNITS])[0])
    divisor = np.array([owed], object if owed >= 2**61 else np.int64)
    paid, in_full = _payable(plan, asked, divisor)
    parts, remainders = divide(np.abs(paid), claims[:, UNITS], divisor)
    if left := abs(int(paid[0])) - total(int(parts.sum())):
        shortfalls = owed - remainders
        last, left = cut_off(np.sort(shortfalls), left, owed)
        tied = np.flatnonzero(shortfalls == last)
        last_holder, left = cut_off(claims[tied, HOLDER], left, 2**31)
        parts[shortfalls < last] += 1
        parts[tied[claims[tied, HOLDER] < last_holder]] += 1
        parts[tied[claims[tied, HOLDER] == last_holder][:left]] += 1
    claims[:, UNITS] = parts * np.sign(paid)
    claims[:, QUANTITY] *= -plan.direction * in_full
    return int(paid[0])


def _post(keeper: Bookkeeper, plan: Plan, shares: Integers, ids: Integers) -> None:
    counted = shares[:, QUANTITY] != 0
    groups = [(shares[~counted], False), (shares[counted], True)] if counted.any() else [(shares, False)]
    for rows, has_quantity in groups:
        parties = (ids[rows[:, ISSUER]], rows[:, HOLDER])[:: 1 if plan.issuer_posts else -1]
        quantity = MinorUnits(rows[:, QUANTITY]) if has_quantity else None
        refs = None if plan.account in keeper.banks else rows[:, REF]
        keeper.post(plan.rule, parties[0], parties[1], None, rows[:, UNITS], quantity, refs, over_claims=True)
