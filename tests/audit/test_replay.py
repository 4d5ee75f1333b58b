"""The quick replay accepts a sound run, and gives the sums that SQL gives."""

from collections import Counter

import credit
import numpy as np
import pytest
import shop

import sfc_ledger as sfc
from sfc_ledger._audit.replay import REPLAYED_AUDITS, replay
from sfc_ledger._audit.windows import Window


def mingled_sectors_and_huge_sums():
    """Sectors take turns along the ids, and a sector's total does not fit in 64 bits."""
    with sfc.Ledger(sfc.Chart.standard()) as ledger:
        agents = np.array([ledger.add_agent(sector) for sector in ["firms", "firms", "households"] * 20])
        for amount in (9 * 10**17, -7, 0, 1):
            ledger.post("opening_fixed_capital", agents, None, units=amount)
            ledger.close_period()
    return ledger.books()


def one_sector_a_stretch():
    with sfc.Ledger(shop.chart()) as ledger:
        shop.populate(ledger)
        for _ in range(4):
            shop.month(ledger)
    return ledger.books()


def totals(table):
    summed = Counter()
    for row in table.to_pylist():
        *key, amount = row.values()
        summed[tuple(key)] += amount
    return dict(summed)


@pytest.mark.parametrize("make", [credit.run, mingled_sectors_and_huge_sums, one_sector_a_stretch])
def test_the_replay_and_the_views_agree_on_a_sound_run(make):
    books, windows = make(), [Window(0, 3), Window(1, 2), Window(3, 3)]
    replayed = replay(books._store, books._manifest, windows)
    assert list(replayed) == windows
    assert [view for view in REPLAYED_AUDITS if len(books.sql(f"from {view}"))] == []
    for window, sums in replayed.items():
        for view, table in sums._asdict().items():
            assert totals(table) == totals(books.arrow(f"from {view} where period between ? and ?", list(window)))
