"""For testing one's own model: `assert_consistent`, and Hypothesis strategies for charts, amounts and posts.

The strategies need the extra "testing". `assert_consistent` does not.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from os import PathLike
from typing import TYPE_CHECKING, Any

from ._chart.chart import Chart
from ._chart.legs import legs_of
from ._chart.parts import FLOW_TYPES, OTHER_CHANGE_TYPES, ROLE_TYPES, STOCK_TYPES, Account, Kind, sectors_of, sides_of
from ._chart.proof import PRODUCTION_ROLES, USE_ROLES
from ._errors import InputError, UnknownNameError, require, suggest

if TYPE_CHECKING:
    from hypothesis.strategies import DrawFn, SearchStrategy

    from ._books.books import Books

__all__ = ["amounts", "assert_consistent", "charts", "posts"]

_SECTORS = ("households", "firms", "banks", "rest of the world")
_GDP_ROLES = (*PRODUCTION_ROLES, *USE_ROLES)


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


def amounts(low: Any = 0, high: Any = 1_000, *, decimals: int = 6) -> "SearchStrategy[float]":
    """Floats from `low` to `high`: round ones, ones that use every decimal, and ones that `post` has to round."""
    st, scale = _strategies(), 10**decimals
    exact_low, exact_high = Fraction(Decimal(str(low))), Fraction(Decimal(str(high)))
    if exact_low > exact_high:
        raise InputError(f"low is {low}, which is above high, {high}.")
    grids = [(ceil(exact_low * steps), floor(exact_high * steps), steps) for steps in (1, scale, 2 * scale)]
    on_grids = [st.integers(first, last).map(steps.__rtruediv__) for first, last, steps in grids if first <= last]
    strategy: SearchStrategy[float] = st.one_of(*on_grids, st.floats(float(low), float(high)))
    return strategy


def posts(
    chart: Chart,
    agents: Mapping[str, Sequence[int]],
    *,
    kinds: Iterable[str] | None = None,
    amount: "SearchStrategy[Any] | None" = None,
    max_rows: int = 5,
) -> "SearchStrategy[dict[str, Any]]":
    """Arguments for `ledger.post(**post)`: a kind, and lists of agents, counterparties and amounts that it admits.

    `agents` has the ids by sector. Balances are not known here, so a post may still be refused as an overdraft.
    """
    st = _strategies()
    names = list(chart.kinds if kinds is None else [kinds] if isinstance(kinds, str) else kinds)
    _require_known(names, chart.kinds, "kind")
    _require_known(agents, chart.sectors, "sector")
    parties = {name: _parties(chart, name, agents) for name in names}
    possible = [name for name in names if all(parties[name].values())]
    if not possible:
        raise InputError("none of the kinds can be posted: each has a side that none of these agents may take.")
    each_amount = amounts(decimals=chart.decimals) if amount is None else amount

    def post(draw: "DrawFn") -> dict[str, Any]:
        kind = draw(st.sampled_from(possible))
        columns = {party: st.sampled_from(ids) for party, ids in parties[kind].items()} | {"amount": each_amount}
        rows = draw(st.lists(st.tuples(*columns.values()), min_size=1, max_size=max_rows))
        values = dict(zip(columns, map(list, zip(*rows, strict=True)), strict=True))
        return {"kind": kind, "agent": None, "counterparty": None} | values

    strategy: SearchStrategy[dict[str, Any]] = st.composite(post)()
    return strategy


def _require_known(names: Iterable[str], known: Iterable[str], noun: str) -> None:
    for name in names:
        if name not in known:
            raise UnknownNameError(f'the chart has no {noun} "{name}". {suggest(name, known)}')


def _parties(chart: Chart, kind: str, agents: Mapping[str, Sequence[int]]) -> dict[str, list[int]]:
    return {
        party: [int(agent) for sector in sectors_of(side, chart.sectors) for agent in agents.get(sector, ())]
        for party, side in sides_of(chart.kinds[kind]).items()
    }


def charts(*, max_kinds: int = 5) -> "SearchStrategy[Chart]":
    """Charts that pass the proof, with any types, roles, overdrafts, foreign sectors and sides of several pairs."""
    st = _strategies()

    def chart(draw: "DrawFn") -> Chart:
        sectors = _SECTORS[: draw(st.integers(1, len(_SECTORS)))]
        accounts = _draw_accounts(draw, sectors)
        pairs = [{"debit": d, "credit": c} for d in accounts for c in accounts if _may_pair(accounts, d, c)]
        any_pair, count = st.sampled_from(pairs), draw(st.integers(1, max_kinds))
        kinds = {f"kind_{number}": _draw_kind(draw, sectors, accounts, any_pair) for number in range(count)}
        foreign = tuple(sector for sector in sectors[1:] if draw(st.booleans()))
        decimals = draw(st.sampled_from([2, 6, 0, 9, 1, 3, 4, 5, 7, 8]))
        return Chart(decimals=decimals, sectors=sectors, foreign=foreign, accounts=accounts, kinds=kinds)

    strategy: SearchStrategy[Chart] = st.composite(chart)()
    return strategy


def _strategies() -> Any:
    return require("hypothesis.strategies", "testing")


def _some(sectors: Sequence[str]) -> Any:
    st = _strategies()
    return st.lists(st.sampled_from(sectors), min_size=1, unique=True).map(tuple)


def _draw_accounts(draw: "DrawFn", sectors: Sequence[str]) -> dict[str, Account]:
    """One account of each type without a role, so that any kind can be completed, and some more."""
    st = _strategies()
    plain: list[tuple[str, str | None]] = [(one, None) for one in (*STOCK_TYPES, *FLOW_TYPES, *OTHER_CHANGE_TYPES)]
    choices = [*ROLE_TYPES.items(), (None, STOCK_TYPES[:1]), (None, STOCK_TYPES)]
    more = [(one, role) for role, types in choices if (one := draw(st.sampled_from([None, *types])))]
    overdrafts = st.one_of(st.none(), st.just(True), st.booleans(), _some(sectors))
    return {
        f"{role or one}_{number}": Account(type=one, role=role, overdraft=draw(overdrafts))
        for number, (one, role) in enumerate([*more, *plain])
    }


def _draw_kind(draw: "DrawFn", sectors: Sequence[str], accounts: Mapping[str, Account], any_pair: Any) -> Kind:
    """Draw any pairs, then add to the last side the pairs that the proof asks for."""
    st = _strategies()
    parties = ["agent"] if draw(st.integers(0, 3)) == 3 else ["agent", "counterparty"]
    sides = {
        party: {"pairs": draw(st.lists(any_pair, min_size=1, max_size=2)), "sector": draw(st.none() | _some(sectors))}
        for party in parties
    }
    while gap := _first_gap(Kind.model_validate(sides), accounts):
        names, sign, partners = gap
        name, partner = draw(st.sampled_from(names)), draw(st.sampled_from(partners))
        debit, credit = (partner, name) if sign > 0 else (name, partner)
        sides[parties[-1]]["pairs"] = [*sides[parties[-1]]["pairs"], {"debit": debit, "credit": credit}]
    return Kind.model_validate(sides)


def _may_pair(accounts: Mapping[str, Account], debit: str, credit: str) -> bool:
    types = {accounts[debit].type, accounts[credit].type}
    return debit != credit and (types.isdisjoint(OTHER_CHANGE_TYPES) or not types.isdisjoint(STOCK_TYPES))


def _first_gap(kind: Kind, accounts: Mapping[str, Account]) -> tuple[list[str], int, list[str]] | None:
    """Accounts that are together debited (+) or credited (−) too often, and those that can offset them."""
    legs = list(legs_of(kind, accounts))
    financial: Counter[tuple[str, bool]] = Counter()
    for leg in legs:
        financial[leg.account, leg.other_change] += leg.sign * (accounts[leg.account].type == "financial")
    for (name, other_change), net in financial.items():
        if net:
            types = OTHER_CHANGE_TYPES if other_change else ("real", *FLOW_TYPES)
            return [name], net, [other for other, account in accounts.items() if account.type in types]
    in_gdp = [leg for leg in legs if accounts[leg.account].role in _GDP_ROLES and not leg.other_change]
    if net := sum(leg.sign for leg in in_gdp):
        counted = [name for name, account in accounts.items() if account.role in _GDP_ROLES]
        flows = [name for name, account in accounts.items() if account.type in FLOW_TYPES and name not in counted]
        return counted, net, flows
    return None
