"""Each issuer's amount shared over the claims on it, exactly, and the same on any number of ranks.

An issuer's claims go to its rank to be shared, and their parts to the rank that posts them. Those of an issuer with
very many holders stay where they are, and the ranks search together for the last remainder that earns a unit.
"""

from functools import partial

import numpy as np

from ..._errors import UsageError
from ..amounts import Amounts, Ids, Integers, Mask, among, whole_numbers
from ..book import keys
from ..book.arguments import MinorUnits
from ..book.book import Book
from ..mpi.communicator import Communicator
from ..splitting import Exact, split, sums_by
from ..totals import integer_sums
from .apportioning import shares_over_ranks
from .by_currency import named_currency
from .distribution_plan import DistributionPlan, Request, own_request, plan_of
from .settling import Settler

CALL = "distribute"
MANY_CLAIMS = 50_000  # on one issuer, on one rank
# The columns of a claim. The issuer is its number among those named. A share has the same, with what is to be posted.
ISSUER, HOLDER, REF, UNITS, QUANTITY = range(5)


def distribute(
    settler: Settler,
    kind: str,
    issuers: Ids,
    amounts: Amounts | None,
    units: Ids | None,
    over: str,
    currency: str | None,
) -> Integers:
    """Collective. Returns the minor units that each of this rank's issuers paid."""
    book, subject = settler.book, f'distributing kind "{kind!s:.200}"'
    settler.settle(CALL)
    checked: list[tuple[DistributionPlan, Request]] = []

    def announce() -> tuple[tuple[str, str, str | None], Request | None]:
        plan = plan_of(book.rules, kind, over, named_currency(book.rules, currency, CALL))
        request = own_request(book, plan, issuers, amounts, units)
        checked.append((plan, request))
        concerns_other_ranks = plan.with_holders or not plan.issuer_posts
        return (kind, over, currency), request if concerns_other_ranks else None

    heard = settler.each(CALL, announce, subject)
    if len({call for call, _ in heard}) > 1:
        what = "kind, account or currency" if book.rules.currencies else "kind or account"
        raise UsageError(f"distribute() got a different {what} on different ranks. Give the same on all.")
    plan, own = checked[0]
    request = _joined([request for _, request in heard if request] or [own])

    shares, paid = _shares(settler, plan, _claims_on(book, plan, request.issuers), request)
    settler.jointly(CALL, subject, partial(_post, book, plan, shares, request.issuers), then_clear=True)
    return np.asarray(paid[request.issuers.searchsorted(whole_numbers(issuers, "issuer"))])


def _joined(requests: list[Request]) -> Request:
    """In the order of the issuers."""
    issuers = np.concatenate([request.issuers for request in requests])
    order = issuers.argsort()
    return Request(issuers[order], np.concatenate([request.units for request in requests])[order])


def _claims_on(book: Book, plan: DistributionPlan, ids: Integers) -> Integers:
    """This rank's claims on the issuers, in order of holder and ref, unless depositors have moved between ranks."""
    if plan.account in book.rules.clearings:
        bank_of, balances = book.bank_register(plan.account).bank_of, book.units_by_slot(plan.account)
        slots = np.flatnonzero(among(bank_of, ids) & (balances > 0))
        slots = slots[bank_of[slots] != book.registry.agents_in(slots)]
        issuers, holders, units = bank_of[slots], book.registry.agents_in(slots), balances[slots]
        refs = quantities = np.zeros(len(slots), np.int64)
    else:
        if plan.with_holders:
            positions = book.positions_with(plan.account, ids)
            issuers, holders = positions.counterparty, positions.agent
        else:
            positions = book.positions(plan.account, ids)
            issuers, holders = positions.agent, positions.counterparty
        refs, units, quantities = positions.ref, positions.units, positions.quantity
    return np.column_stack([ids.searchsorted(issuers), holders, refs, units, quantities])


def _shares(settler: Settler, plan: DistributionPlan, claims: Integers, request: Request) -> tuple[Integers, Integers]:
    """The rows that this rank is to post, and what each of its own issuers pays."""
    communicator = settler.communicator
    large_issuers: list[int] = []
    staying = claims[:0]
    if communicator.size > 1 and plan.with_holders:
        if not plan.issuer_posts:
            large_here = np.flatnonzero(np.bincount(claims[:, ISSUER]) > MANY_CLAIMS).tolist()
            large_issuers = sorted({one for found in communicator.each(CALL, lambda: large_here) for one in found})
        stays = np.isin(claims[:, ISSUER], large_issuers)
        staying, leaving = claims[stays], claims[~stays]
        claims = settler.send_to_owners(leaving, request.issuers[leaving[:, ISSUER]])
        claims = claims[keys.key_order(claims[:, HOLDER], claims[:, REF])]

    owed = sums_by(claims[:, UNITS], claims[:, ISSUER], len(request.issuers))
    paid, in_full = _payable(plan, request.units, owed)
    claims[:, UNITS] = split(paid, claims[:, UNITS], claims[:, ISSUER])
    claims[:, QUANTITY] *= -plan.direction * in_full[claims[:, ISSUER]]
    shares = [claims if plan.issuer_posts else settler.send_to_owners(claims, claims[:, HOLDER])]

    for issuer in large_issuers:
        shares.append(staying[staying[:, ISSUER] == issuer])
        paid[issuer] = _share_in_place(communicator, plan, shares[-1], request.units[issuer : issuer + 1])
    return np.concatenate(shares) if large_issuers else shares[0], paid


def _payable(plan: DistributionPlan, asked: Integers, owed: Exact) -> tuple[Integers, Mask]:
    """What each issuer pays, and whether that ends the claims on it, quantities and all."""
    lowers_claims = plan.direction * np.sign(asked) < 0
    in_full = lowers_claims & (np.abs(asked) >= owed)
    return np.where(in_full | (owed == 0), np.sign(asked) * owed, asked).astype(np.int64), in_full


def _share_in_place(communicator: Communicator, plan: DistributionPlan, claims: Integers, asked: Integers) -> int:
    """Collective. Turn one issuer's claims, which lie on all ranks, into shares. Returns what it pays."""
    owed = sum(communicator.each(CALL, lambda: integer_sums(claims[:, UNITS])[0]))
    paid, in_full = _payable(plan, asked, np.array([owed], object if owed >= 2**61 else np.int64))
    claims[:, UNITS] = shares_over_ranks(communicator, CALL, int(paid[0]), claims[:, HOLDER], claims[:, UNITS], owed)
    claims[:, QUANTITY] *= -plan.direction * in_full
    return int(paid[0])


def _post(book: Book, plan: DistributionPlan, shares: Integers, ids: Integers) -> None:
    def post(rows: Integers, quantity: MinorUnits | None) -> None:
        issuers, holders = ids[rows[:, ISSUER]], rows[:, HOLDER]
        agents, counterparties = (issuers, holders) if plan.issuer_posts else (holders, issuers)
        refs = None if plan.account in book.rules.clearings else rows[:, REF]
        book.post(
            plan.rule, agents, counterparties, units=rows[:, UNITS], quantity=quantity, ref=refs, is_over_claims=True
        )

    has_quantity = shares[:, QUANTITY] != 0
    if has_quantity.any():
        post(shares[~has_quantity], None)
        post(shares[has_quantity], MinorUnits(shares[has_quantity, QUANTITY]))
    else:
        post(shares, None)
