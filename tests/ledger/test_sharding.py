"""Draws, gathered rows and split amounts, which must not depend on the ranks."""

import hashlib
from fractions import Fraction
from statistics import NormalDist

import numpy as np
import pytest
import shop
from hypothesis import given
from hypothesis import strategies as st
from properties.threads import on_threads

import sfc_ledger as sfc

AGENTS = np.arange(100_000)
METHODS = {
    "uniform": {},
    "normal": {},
    "integers": {"low": -3, "high": 10**12},
    "choice": {"options": np.arange(10**5), "weights": np.arange(10**5)},
}


@pytest.mark.parametrize(("method", "options"), METHODS.items())
def test_a_draw_depends_on_its_seed_purpose_agent_and_period_alone(method, options):
    def draw(seed=1, purpose="price", agents=AGENTS[:50], period=3):
        return getattr(sfc.Draws(seed), method)(purpose, agents, period, **options)

    assert (
        draw(agents=AGENTS[:50][::-7]).tolist() == draw()[::-7].tolist() == [draw(agents=a) for a in range(49, -1, -7)]
    )
    assert draw(agents=5, period=[3, 4]).tolist() == [draw(agents=5), draw(agents=5, period=4)]
    assert draw(agents=[]).shape == (0,)
    for other in (draw(seed=2), draw(purpose="Price"), draw(period=4), draw(agents=AGENTS[1:51])):
        assert not (other == draw()).any()


def test_draws_have_their_distributions_and_are_uncorrelated():
    draws, bound = sfc.Draws(0), 2 / len(AGENTS) ** 0.5  # Kolmogorov's, at 0.1%
    steps = (AGENTS + 0.5) / len(AGENTS)
    assert np.abs(np.sort(draws.uniform("a", AGENTS)) - steps).max() < bound
    assert np.abs([NormalDist().cdf(z) for z in np.sort(draws.normal("a", AGENTS))] - steps).max() < bound
    dice = np.bincount(draws.integers("a", AGENTS, low=1, high=7)) / len(AGENTS)
    assert dice == pytest.approx([0] + [1 / 6] * 6, abs=bound)
    chosen = draws.choice("a", AGENTS, options=["x", "never", "y"], weights=[1, 0, 3])
    assert (set(chosen), np.mean(chosen == "x")) == ({"x", "y"}, pytest.approx(0.25, abs=bound))
    neighbours = [("a", AGENTS, 0), ("b", AGENTS, 0), ("a", AGENTS + 1, 0), ("a", AGENTS, 1)]
    series = [draws.uniform(*key) for key in neighbours] + [sfc.Draws(1).uniform("a", AGENTS)]
    assert np.abs(np.corrcoef(series) - np.eye(5)).max() < 2 * bound


def test_streams_and_their_parts_give_the_draws_of_their_agents():
    draws, ids = sfc.Draws(3), np.array([8, 0, 2**40, 5])
    for rows in (slice(None), [3, 3, 0], ids > 5, 2, []):
        np.testing.assert_equal(draws.normal("a", draws.streams(ids)[rows], 4), draws.normal("a", ids[rows], 4))
    assert isinstance(draws.uniform("a", draws.streams(ids)[2]), float)
    with pytest.raises(sfc.InputError, match=r"made by Draws\(3\)"):
        sfc.Draws(4).uniform("a", draws.streams(ids))


def test_draws_never_change():
    """Worked out in Python's own integers, since a released model's results rest on them."""

    def mix(word):
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            word = (word % 2**64 ^ word % 2**64 >> shift) * factor % 2**64
        return word

    gamma, price = 0x9E3779B97F4A7C15, int.from_bytes(hashlib.sha256(b"price").digest()[:8], "little")
    word = mix(mix(mix(7) + (5 + 1) * gamma) + (3 * 16 + price) * gamma)
    assert sfc.Draws(7).uniform("price", 5, 3) == (word >> 11) / 2**53
    assert sfc.Draws(7).integers("price", 5, 3, low=2, high=1000) == 2 + word % 998


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sfc.Draws(-1), "seed"),
        (lambda: sfc.Draws(1).uniform([1, 2], "price"), "agent"),
        (lambda: sfc.Draws(1).uniform(16, 1), "purpose"),
        (lambda: sfc.Draws(1).uniform("a", [1, 2], [1, 2, 3]), "2 agents and 3 periods"),
        (lambda: sfc.Draws(1).integers("a", 1, low=3, high=3), "above low"),
        (lambda: sfc.Draws(1).choice("a", 1, options=[]), "at least one"),
        (lambda: sfc.Draws(1).choice("a", 1, options=[1, 2], weights=[1]), "2 options and 1 weights"),
        (lambda: sfc.Draws(1).choice("a", 1, options=[1, 2], weights=[1, -1]), "not negative"),
    ],
)
def test_bad_draws_are_refused(call, words):
    with pytest.raises(sfc.InputError, match=words):
        call()


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_gathered_rows_are_sorted_by_agent_and_keep_their_types(ranks):
    def program(comm):
        with sfc.Ledger(shop.chart(), comm=comm) as ledger:
            shop.populate(ledger)
            own = ledger.local([6, 0, 3, 3]).tolist()
            columns = {"row": list(range(len(own))), "name": [f"n{a}" for a in own], "odd": [a == 3 for a in own]}
            few = ledger.local([6, 0, 3, 3, 1, 5])
            found = (
                ledger.gather(few, {"half": few / 2, "one": 1}),
                ledger.gather([], {"x": []}),
                ledger.gather(few, {}),
            )
            if ranks != 2:  # where one rank has them all
                table = ledger.gather(own, columns)
                assert repr([table[name].tolist() for name in ("row", "name", "odd")]) == repr(
                    [[1, 2, 3, 0], ["n0", "n3", "n3", "n6"], [False, True, True, False]]
                )
            if ranks > 1:
                with pytest.raises(sfc.AgentError, match="belongs to rank"):
                    ledger.gather([0], {})
                with pytest.raises(sfc.InputError, match="on some ranks only"):
                    ledger.gather(few, {f"x{ledger.rank}": 1})
        return [{name: column.tolist() for name, column in table.items()} for table in found]

    ids = [0, 1, 3, 3, 5, 6]
    expected = [{"agent": ids, "half": [a / 2 for a in ids], "one": [1] * 6}, {"agent": [], "x": []}, {"agent": ids}]
    assert on_threads(ranks, program) == [expected] * ranks


def largest_remainders(total, weights):
    exact = [abs(total) * Fraction(weight) / sum(map(Fraction, weights)) for weight in weights]
    parts = [int(share) for share in exact]
    for row in sorted(range(len(parts)), key=lambda row: parts[row] - exact[row])[: abs(total) - sum(parts)]:
        parts[row] += 1
    return [part if total > 0 else -part for part in parts]


def sized(digits):
    return st.sampled_from(digits).flatmap(lambda count: st.integers(0, 10**count - 1))


@given(st.data(), st.sampled_from([sized([1]), sized([1, 9, 15]), sized([17, 18]), st.floats(0, 1e12)]))
def test_many_amounts_are_split_as_each_would_be(data, weight):
    totals = data.draw(st.lists(sized([1, 9, 18]) | st.integers(-99, 0), min_size=1, max_size=4))
    groups = [data.draw(st.lists(weight, min_size=1, max_size=6).filter(any)) for _ in totals]
    by = np.array(data.draw(st.permutations([label for label, group in enumerate(groups) for _ in group])))
    weights = np.array([one for group in groups for one in group])[np.argsort(np.argsort(by, kind="stable"))]
    parts = sfc.Ledger(shop.chart()).split_units(totals, weights, by=by)
    assert [parts[by == label].tolist() for label in range(len(totals))] == list(
        map(largest_remainders, totals, groups)
    )


def test_an_amount_that_nobody_would_get_is_refused():
    ledger = sfc.Ledger(shop.chart(2))
    assert ledger.split([1, 0, 2], [1, 2, 5, 0], by=[0, 0, 2, 1]).tolist() == [0.33, 0.67, 2, 0]
    assert ledger.split([], [], by=[]).size == 0
    with pytest.raises(sfc.AmountError, match="amount 1 has no weight"):
        ledger.split([1, 1], [1, 0], by=[0, 1])
    with pytest.raises(sfc.InputError, match="found 0 to 2"):
        ledger.split([1, 1], [1, 1], by=[0, 2])
