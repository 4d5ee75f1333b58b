"""Strategies for the arguments of a ledger's calls. They know the chart and the agents, but no balance."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import product
from math import ceil, floor
from typing import TYPE_CHECKING, Any

from .._chart.chart import Chart
from .._chart.parts import central_sector, sectors_of, sides_of
from .._errors import InputError, UnknownNameError, suggest
from .._ledger.operations.distribution_plan import DistributionPlan, plan_of
from .._ledger.rules import Rules
from ._charts import strategies

if TYPE_CHECKING:
    from hypothesis.strategies import DrawFn, SearchStrategy

Agents = Mapping[str, Sequence[int]]


def amounts(low: Any = 0, high: Any = 1_000, *, decimals: int = 6) -> "SearchStrategy[float]":
    """Floats from `low` to `high`: round ones, ones that use every decimal, and ones that `post` has to round."""
    st, scale = strategies(), 10**decimals
    exact_low, exact_high = Fraction(Decimal(str(low))), Fraction(Decimal(str(high)))
    if exact_low > exact_high:
        raise InputError(f"low is {low}, which is above high, {high}.")
    grids = [(ceil(exact_low * steps), floor(exact_high * steps), steps) for steps in (1, scale, 2 * scale)]
    on_grids = [st.integers(first, last).map(steps.__rtruediv__) for first, last, steps in grids if first <= last]
    strategy: SearchStrategy[float] = st.one_of(*on_grids, st.floats(float(low), float(high)))
    return strategy


def posts(
    chart: Chart,
    agents: Agents,
    *,
    kinds: Iterable[str] | None = None,
    amount: "SearchStrategy[Any] | None" = None,
    max_rows: int = 5,
    terms: "Mapping[str, SearchStrategy[Any]] | None" = None,
) -> "SearchStrategy[dict[str, Any]]":
    """Arguments for `ledger.post(**post)`: a kind, and lists of agents, counterparties and amounts that it admits.

    `agents` has the ids by sector. Balances are not known here, so a post may still be refused as an overdraft.
    A kind that moves a position also gets refs from 0 to 2, so that posts meet, at times quantities, and the `terms`.
    """
    st, rules = strategies(), Rules(chart)
    parties = {name: _parties(chart, name, agents) for name in _chosen_kinds(chart, agents, kinds)}
    possible = [name for name in parties if all(parties[name].values())]
    if not possible:
        raise InputError("none of the kinds can be posted: each has a side that none of these agents may take.")
    each_amount = amounts(decimals=chart.decimals) if amount is None else amount

    def post(draw: "DrawFn") -> dict[str, Any]:
        kind = draw(st.sampled_from(possible))
        columns = {party: st.sampled_from(ids) for party, ids in parties[kind].items()} | {"amount": each_amount}
        rows = draw(st.lists(st.tuples(*columns.values()), min_size=1, max_size=max_rows))
        values: dict[str, Any] = dict(zip(columns, map(list, zip(*rows, strict=True)), strict=True))
        if rules.kinds[kind].positions:
            values["ref"] = [draw(st.integers(0, 2)) for _ in rows]
            if draw(st.booleans()):
                signs = (-1 if float(one) < 0 else 1 for one in values["amount"])
                values["quantity"] = [sign * draw(st.integers(0, 9)) for sign in signs]
            if terms:
                values["terms"] = {name: [draw(term) for _ in rows] for name, term in terms.items()}
        return {"kind": kind, "agent": None, "counterparty": None} | values

    strategy: SearchStrategy[dict[str, Any]] = st.composite(post)()
    return strategy


def bank_choices(chart: Chart, agents: Agents, account: str) -> "SearchStrategy[dict[str, Any]]":
    """Arguments for `ledger.set_bank(**choice)` that give every agent a bank for a cleared account.

    Where the clearing kind names no sector of banks, the first agent of each sector is a bank.
    """
    _require_known(agents, chart.sectors, "sector")
    _require_known([account], chart.accounts, "account")
    st, banks, everyone = strategies(), _banks(chart, agents, account), _ids(agents, agents)
    if not banks:
        raise InputError(f'none of these agents can be a bank for "{account}".')
    choices = st.tuples(*(st.sampled_from([agent] if agent in banks else banks) for agent in everyone))
    strategy: SearchStrategy[dict[str, Any]] = choices.map(
        lambda chosen: {"account": account, "agents": list(everyone), "banks": list(chosen)}
    )
    return strategy


def distributions(
    chart: Chart, agents: Agents, *, kinds: Iterable[str] | None = None, amount: "SearchStrategy[Any] | None" = None
) -> "SearchStrategy[dict[str, Any]]":
    """Arguments for `ledger.distribute(**call)`: a kind, the account `over`, and issuers that may take their side.

    Where the kind lowers the claims, `amounts` is at times None. A holder may still be refused, as may an overdraft.
    """
    st = strategies()
    possible = list(_plans(chart, agents, _chosen_kinds(chart, agents, kinds)))
    if not possible:
        raise InputError("none of the kinds can be distributed by these agents over an account that holds claims.")
    each_amount = amounts(decimals=chart.decimals) if amount is None else amount
    moving = [one for one in possible if one[0].direction]  # the others are many, and would crowd these out

    def call(draw: "DrawFn") -> dict[str, Any]:
        plan, over, able = draw(st.sampled_from(possible) | st.sampled_from(moving or possible))
        issuers = draw(st.lists(st.sampled_from(able), min_size=1, max_size=3, unique=True))
        asked = None if plan.direction < 0 and draw(st.booleans()) else [draw(each_amount) for _ in issuers]
        currency = {"currency": draw(st.sampled_from(chart.currencies))} if chart.currencies else {}
        return {"kind": plan.rule.name, "issuers": issuers, "amounts": asked, "over": over, **currency}

    strategy: SearchStrategy[dict[str, Any]] = st.composite(call)()
    return strategy


def _plans(chart: Chart, agents: Agents, kinds: list[str]) -> Iterator[tuple[DistributionPlan, str, list[int]]]:
    """Each way to distribute, with its account and the agents that may be its issuers."""
    rules, claims = Rules(chart), [name for name, one in chart.accounts.items() if one.positions or one.cleared_by]
    for kind, over in product(kinds, claims):
        with suppress(InputError):
            plan = plan_of(rules, kind, over)
            able = _parties(chart, kind, agents)["agent" if plan.issuer_posts else "counterparty"]
            if chart.accounts[over].cleared_by:
                able = sorted(set(able).intersection(_banks(chart, agents, over)))
            if able:
                yield plan, over, able


def _banks(chart: Chart, agents: Agents, name: str) -> list[int]:
    account = chart.accounts[name]
    if account.cleared_by is None:
        raise InputError(f'"{name}" is not cleared between banks: the chart gives it no cleared_by.')
    sectors = sectors_of(chart.kinds[account.cleared_by].agent, ())
    named = [] if sectors else [int(ids[0]) for ids in agents.values() if len(ids)]
    return sorted({*named, *_ids(agents, [*sectors, central_sector(account)])})


def _chosen_kinds(chart: Chart, agents: Agents, kinds: Iterable[str] | None) -> list[str]:
    names = list(chart.kinds if kinds is None else [kinds] if isinstance(kinds, str) else kinds)
    _require_known(names, chart.kinds, "kind")
    _require_known(agents, chart.sectors, "sector")
    return names


def _require_known(names: Iterable[str], known: Iterable[str], noun: str) -> None:
    for name in names:
        if name not in known:
            raise UnknownNameError(f'the chart has no {noun} "{name}". {suggest(name, known)}')


def _parties(chart: Chart, kind: str, agents: Agents) -> dict[str, list[int]]:
    return {party: _ids(agents, sectors_of(side, chart.sectors)) for party, side in sides_of(chart.kinds[kind]).items()}


def _ids(agents: Agents, sectors: Iterable[str]) -> list[int]:
    return [int(agent) for sector in sectors for agent in agents.get(sector, ())]
