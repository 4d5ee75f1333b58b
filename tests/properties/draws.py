"""Random posts for the reference's present state."""

import copy
import functools
from decimal import Decimal

from hypothesis import strategies as st
from properties.reference import Refused

from sfc_ledger import testing

FAULTY_AMOUNTS = (float("nan"), float("inf"), -1e300, 10**18, Decimal("-1e18"))


@functools.cache
def amounts(decimals):
    """Every type that an amount may have, with ties to round, zeros, negatives, and some near the 18 digits."""
    ties = st.integers(-2_000, 20_000).map(lambda halves: Decimal(5 * halves).scaleb(-decimals - 1))
    huge = st.sampled_from([10**18 - 1, 5 * 10**17, -5 * 10**17, 2**53 + 1]).map(lambda n: Decimal(n).scaleb(-decimals))
    small = st.integers(1, 9)
    return st.one_of(
        small, st.integers(-9, 99), testing.amounts(-10, 100, decimals=decimals), ties, ties.map(str), huge
    )


def living(chart, model):
    return {sector: model.living(sector) for sector in chart.sectors}


def rows_of(post):
    blank = [None] * len(post["agent"])
    return list(
        zip(*(post.get(name) or blank for name in ("agent", "counterparty", "amount", "quantity", "ref")), strict=True)
    )


def draw_post(draw, chart, model, any_rows=False):
    """A kind and its rows. Most must be accepted, since one refusal undoes a deferred ledger's whole period."""
    max_rows = draw(st.sampled_from([1, 3, 6]))
    post = draw(testing.posts(chart, living(chart, model), amount=amounts(chart.decimals), max_rows=max_rows))
    extras = draw(st.integers(0, 5))
    post["quantity"] = [draw(st.integers(-3, 3)) / 2 if extras in (3, 5) else None for _ in post["agent"]]
    post["ref"] = [draw(st.sampled_from([0, 7, -1, 2**63 - 1])) if extras in (4, 5) else None for _ in post["agent"]]
    return post["kind"], rows_of(post) if any_rows else affordable(model, post["kind"], rows_of(post))


def affordable(model, kind, rows):
    reversed_rows = [(agent, other, -model.rounded(amount), *rest) for agent, other, amount, *rest in rows]
    choices = [rows, reversed_rows, *([row] for row in rows + reversed_rows)]
    return next((choice for choice in choices if tried(model, "post", kind, choice)), [])


def tried(model, call, *arguments):
    """A copy of the reference after this call and a settlement, or None if either is refused."""
    trial = copy.copy(model)
    trial.go_back(model.mark())
    trial.doomed = None
    try:
        getattr(trial, call)(*arguments)
        trial.settle()
    except Refused:
        return None
    return trial


def draw_faulty_post(draw, chart, model):
    """Rows that may overdraw, or have an impossible number or an agent who is unknown, retired or of any sector."""
    kind, rows = draw_post(draw, chart, model, any_rows=True)
    if draw(st.sampled_from([False, False, True])):
        row, column = draw(st.integers(0, len(rows) - 1)), draw(st.integers(0, 3))
        anyone = st.sampled_from([*model.retired, -1, len(model.sectors)]) | st.integers(0, len(model.sectors))
        if rows[row][column] is not None:
            value = draw(anyone if column < 2 else st.sampled_from(FAULTY_AMOUNTS))
            rows[row] = (*rows[row][:column], value, *rows[row][column + 1 :])
    return kind, rows


def draw_retirement(draw, model):
    """The first agent of each sector stays, so that every kind can still be posted."""
    founders = {model.sectors.index(sector) for sector in model.sectors}
    others = [agent for agent in range(len(model.sectors)) if agent not in founders]
    agents = draw(st.lists(st.sampled_from(others), min_size=1, max_size=3)) if others else []
    heirs = st.sampled_from([*model.living(), None, None, *model.retired])
    if agents and draw(st.sampled_from([False, False, True])):
        return agents, [draw(st.sampled_from(model.living())) for _ in agents]
    return agents, draw(heirs)
