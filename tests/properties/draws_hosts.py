"""Random calls of a model that lives in a host framework. A host is a number, which any count of ranks divides up."""

from hypothesis import strategies as st
from properties import draws, draws_claims

HOSTS = st.integers(0, 59)
WEIGHTS = st.sampled_from([1, 1, 2, 0, 3, 0.1, 2.5, 1e-30, 2**52 + 1])


def draw_births(draw, chart):
    """Sector, keys and hosts. Now and then a key is repeated."""
    keys = st.integers(-3, 9) | st.sampled_from([-(2**63), 2**63 - 1])
    keys = draw(st.lists(keys, min_size=1, max_size=3, unique=draw(st.sampled_from([True, True, True, False]))))
    sectors = [sector for sector in chart.sectors if sector != "central_bank"]
    return draw(st.sampled_from(sectors)), keys, [draw(HOSTS) for _ in keys]


def draw_moves(draw, model):
    """The new host of each of some agents, and whether a rank also names those that stay. One may be dead or unborn."""
    living = model.living()
    agents = draw(st.permutations(living))[: draw(st.sampled_from([len(living), len(living) // 2, 2]))]
    if draw(st.sampled_from([False] * 7 + [True])):
        agents = [*agents, draw(st.sampled_from([*model.retired, len(model.sectors), -1]))]
    return {agent: draw(HOSTS) for agent in agents}, draw(st.booleans())


def draw_attempt(draw, chart, model, clashing=False):
    """Rows for `try_post`: some that can be afforded, but perhaps not twice over, and some that cannot."""
    how = draw(st.sampled_from(["repeated", "repeated", "any", "faulty"]))
    if how == "faulty":
        return draws_claims.draw_faulty_post(draw, chart, model, clashing)
    if how == "any":
        return draws.draw_post(draw, chart, model, any_rows=True)
    kind, rows = draws_claims.draw_post(draw, chart, model)
    reversed_rows = [
        (agent, other, draws_claims.exact(-model.rounded(amount), model), quantity and -quantity, *rest)
        for agent, other, amount, quantity, *rest in rows
    ]
    return kind, draw(st.permutations(rows + reversed_rows * 2))


def draw_apportionment(draw, model):
    """Minor units, and weights by agent."""
    agents = draw(st.lists(st.sampled_from(model.living()), min_size=1, max_size=8, unique=True))
    units = draw(st.sampled_from([7, 100, 1, -5, 0, 10**18 - 1]))
    return units, {agent: draw(WEIGHTS) for agent in agents}
