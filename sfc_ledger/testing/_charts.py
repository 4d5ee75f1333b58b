"""A strategy for charts that pass the proof."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from .._chart.chart import Chart
from .._chart.claims import movement_faults
from .._chart.legs import legs_of
from .._chart.parts import FLOW_TYPES, OTHER_CHANGE_TYPES, ROLE_TYPES, STOCK_TYPES, Account, Kind, Side
from .._chart.proof import PRODUCTION_ROLES, USE_ROLES
from .._errors import require

if TYPE_CHECKING:
    from hypothesis.strategies import DrawFn, SearchStrategy

_SECTORS = ("households", "firms", "banks", "rest of the world")
_CENTRE = "central_bank"
_GDP_ROLES = (*PRODUCTION_ROLES, *USE_ROLES)


def charts(*, max_kinds: int = 5, positions: bool = False, clearing: bool = False) -> "SearchStrategy[Chart]":
    """Charts that pass the proof, with any types, roles, overdrafts, foreign sectors and sides of several pairs.

    `positions` adds accounts that are kept by position, and `clearing` one or two that are cleared at the sector
    "central_bank", which needs exactly one agent. Each such account brings kinds that move it, beyond `max_kinds`.
    """
    st = strategies()

    def chart(draw: "DrawFn") -> Chart:
        sectors = _SECTORS[: draw(st.integers(1, len(_SECTORS)))] + (_CENTRE,) * clearing
        claims = (_draw_positions(draw, sectors) if positions else {}) | (
            _draw_cleared(draw, sectors) if clearing else {}
        )
        accounts = claims | _draw_accounts(draw, sectors)
        pairs = [{"debit": d, "credit": c} for d in accounts for c in accounts if _may_pair(accounts, d, c)]
        any_pair, count = st.sampled_from(pairs), draw(st.integers(1, max_kinds))
        kinds = {f"kind_{number}": _draw_kind(draw, sectors, accounts, any_pair) for number in range(count)}
        kinds = {name: kind for name, kind in kinds.items() if not any(movement_faults(kind, accounts))}
        kinds |= {f"move_{name}": _draw_move(draw, sectors, accounts, name) for name in claims}
        if clearing:
            accounts["reserves"] = Account(type="financial", overdraft=draw(_overdrafts(sectors)))
            kinds |= {
                one.cleared_by: _draw_clearing(draw, sectors, name) for name, one in claims.items() if one.cleared_by
            }
        foreign = tuple(sector for sector in sectors[1:] if draw(st.booleans()))
        decimals = draw(st.sampled_from([2, 6, 0, 9, 1, 3, 4, 5, 7, 8]))
        return Chart(decimals=decimals, sectors=sectors, foreign=foreign, accounts=accounts, kinds=kinds)

    strategy: SearchStrategy[Chart] = st.composite(chart)()
    return strategy


def strategies() -> Any:
    return require("hypothesis.strategies", "testing")


def _some(sectors: Sequence[str]) -> Any:
    st = strategies()
    return st.lists(st.sampled_from(sectors), min_size=1, unique=True).map(tuple)


def _overdrafts(sectors: Sequence[str]) -> Any:
    st = strategies()
    return st.one_of(st.none(), st.just(True), st.booleans(), _some(sectors))


def _draw_positions(draw: "DrawFn", sectors: Sequence[str]) -> dict[str, Account]:
    """An account that forbids overdrafts could have no debtor, so these allow them, if only to some."""
    st = strategies()
    ways = {"loans": ("financial", "debtor"), "shares": ("financial", "holder"), "goods": ("real", "holder")}
    left_out = draw(st.lists(st.sampled_from(list(ways)), max_size=2))
    return {
        name: Account(type=one, positions=way, overdraft=draw(st.none() | st.just(True) | _some(sectors)))
        for name, (one, way) in ways.items()
        if name not in left_out
    }


def _draw_cleared(draw: "DrawFn", sectors: Sequence[str]) -> dict[str, Account]:
    st = strategies()
    return {
        name: Account(
            type="financial", cleared_by=f"clear_{name}", overdraft=draw(st.none() | st.just(True) | _some(sectors))
        )
        for name in ("deposits", "savings")[: draw(st.integers(1, 2))]
    }


def _draw_clearing(draw: "DrawFn", sectors: Sequence[str], account: str) -> Kind:
    st = strategies()
    debit, credit = draw(st.permutations([account, "reserves"]))
    banks, centre = draw(st.none() | _some(sectors[1:])), draw(st.sampled_from([None, _CENTRE]))
    return Kind(
        agent=Side(debit=debit, credit=credit, sector=banks),
        counterparty=Side(debit=credit, credit=debit, sector=centre),
    )


def _draw_move(draw: "DrawFn", sectors: Sequence[str], accounts: Mapping[str, Account], name: str) -> Kind:
    """A kind that moves the account once: in exchange for a financial one, as a flow, or as an other change."""
    st = strategies()
    others = [other for other, one in accounts.items() if other != name and one.role is None and one.type != "real"]
    internal = accounts[name].type == "real"
    others = [other for other in others if not internal or accounts[other].type != "financial"]
    debit, credit = draw(st.permutations([name, draw(st.sampled_from(others))]))
    own, theirs = (draw(st.sampled_from([None, None, draw(_some(sectors))])) for _ in range(2))
    counterparty = None if internal else Side(debit=credit, credit=debit, sector=theirs)
    return Kind(agent=Side(debit=debit, credit=credit, sector=own), counterparty=counterparty)


def _draw_accounts(draw: "DrawFn", sectors: Sequence[str]) -> dict[str, Account]:
    """One account of each type without a role, so that any kind can be completed, and some more."""
    st = strategies()
    plain: list[tuple[str, str | None]] = [(one, None) for one in (*STOCK_TYPES, *FLOW_TYPES, *OTHER_CHANGE_TYPES)]
    choices = [*ROLE_TYPES.items(), (None, STOCK_TYPES[:1]), (None, STOCK_TYPES)]
    more = [(one, role) for role, types in choices if (one := draw(st.sampled_from([None, *types])))]
    return {
        f"{role or one}_{number}": Account(type=one, role=role, overdraft=draw(_overdrafts(sectors)))
        for number, (one, role) in enumerate([*more, *plain])
    }


def _draw_kind(draw: "DrawFn", sectors: Sequence[str], accounts: Mapping[str, Account], any_pair: Any) -> Kind:
    """Draw any pairs, then add to the last side the pairs that the proof asks for."""
    st = strategies()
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
