import numpy as np
import pytest

import sfc_ledger as sfc
import simulation
from simulation.firms.classes import PUBLISHED_CLASSES
from simulation.firms.draws import Purpose
from simulation.planned.prices import opening_price
from simulation.planned.setup import set_up
from simulation.settings.inputs import Inputs
from simulation.settings.planned import PlannedScenario


def prepare(**settings):
    scenario = PlannedScenario(**settings)
    return set_up(scenario, Inputs(scenario))


def test_the_published_population_has_the_papers_size_and_price():
    population = prepare().population
    assert len(population) == 9988
    assert opening_price(PlannedScenario(), population) == pytest.approx(11.328441199, abs=1e-9)


@pytest.mark.parametrize(
    ("firms", "counts"),
    [
        (10_000, [8430, 940, 340, 170, 30, 30, 30, 30]),
        (500, [422, 47, 17, 9, 2, 1, 1, 1]),  # six remainders of a half tie for three firms
        (100, [80, 10, 4, 2, 1, 1, 1, 1]),
        (8, [1] * 8),
    ],
)
def test_firms_are_split_by_largest_remainder_and_no_class_is_empty(firms, counts):
    assert list(PUBLISHED_CLASSES.split(firms)) == counts


def test_the_authors_table_of_classes_is_read_as_it_is(reference):
    population = prepare(classes_file=str(reference / "firm-features.csv")).population
    assert len(population) == 10_000
    np.testing.assert_equal(vars(population.classes), vars(PUBLISHED_CLASSES))


def test_draws_cover_their_ranges_with_both_ends():
    setup = prepare(duration_factor=2)
    labour, capital, interval = setup.population.endowment(np.arange(8428))
    assert (set(labour), set(interval)) == (set(range(1, 10)), set(range(5, 11)))
    assert 100 <= capital.min() < 101 and 449 < capital.max() < 450
    orders = setup.order_source(np.arange(8428, 9368)).orders(0)
    quantity = orders.output * orders.duration
    assert set(orders.duration) == {4, 6, 8}
    assert 1.5 <= quantity.min() < 1.55 and 5.95 < quantity.max() < 6


def test_an_order_fails_as_if_a_coin_were_tossed_each_month():
    firms = np.arange(100_000)
    fails_at = prepare(firms=len(firms), failure_rate=0.2).order_source(firms).fails_at(0, firms)
    shares = np.bincount(fails_at)[:5] / len(firms)
    assert shares == pytest.approx([0, 0.2, 0.16, 0.128, 0.1024], abs=0.005)


def test_draws_of_neighbouring_seeds_firms_months_and_purposes_are_uncorrelated():
    ids = np.arange(50_000)
    draws = [
        sfc.Draws(seed).uniform(purpose, ids + shift, month)
        for seed in (1, 2)
        for shift in (0, 1)
        for month in (0, 1)
        for purpose in (Purpose.QUANTITY, Purpose.DURATION)
    ]
    assert np.abs(np.corrcoef(draws) - np.eye(len(draws))).max() < 5 / len(ids) ** 0.5


def test_a_seed_gives_the_digest_that_it_gave_in_the_first_release():
    """The random policy uses every purpose."""
    digest = simulation.run("random", firms=200, months=60).digest()
    assert digest == "f7e9f135a0560576a32816cc3dbfbe08fd3eeaa664bd8fc5a720a93c2d3f9e93"
