"""Full-size runs against the authors' published totals. SFC_ALL_EXPERIMENTS=1 runs all eleven."""

import os

import pandas as pd
import pytest

import simulation
from simulation.planned.published import PUBLISHED
from simulation.settings.planned import EXPERIMENTS

NAMES = list(EXPERIMENTS) if os.environ.get("SFC_ALL_EXPERIMENTS") else ["zero", "pro-industry-long-risky"]
TOO_NOISY = ["month", "requested", "inventory_change"]


def published_months(reference, name):
    return pd.read_csv(reference / "published" / f"{name}.csv")


@pytest.mark.parametrize("name", NAMES)
def test_one_seed_is_within_a_tenth_of_the_published_run(reference, tmp_path, name):
    published = published_months(reference, name)
    ours = simulation.run(name, tmp_path / "run").sql("select * from economy order by month")
    assert list(ours.columns[: published.shape[1]]) == list(published.columns)
    expected = published[24:].drop(columns=TOO_NOISY).mean()
    assert dict(ours[24:][expected.index].mean()) == pytest.approx(dict(expected), rel=0.10)


def test_the_shipped_figures_are_the_published_ones(reference):
    assert list(PUBLISHED) == list(EXPERIMENTS)
    for name, levels in PUBLISHED.items():
        yearly = published_months(reference, name)[24:][list(levels._fields)].sum() / 20
        assert list(levels) == pytest.approx(list(yearly), abs=0.5)
