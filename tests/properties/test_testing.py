"""sfc_ledger.testing, as a modeller uses it."""

import subprocess
import sys
from pathlib import Path

import pytest
import shop
from hypothesis import find, given, settings
from hypothesis import strategies as st
from properties.effort import cases
from tampering import tamper

import sfc_ledger as sfc
from sfc_ledger import testing


def test_assert_consistent_says_where_the_books_are_wrong(tmp_path):
    shop.run(tmp_path, months=2)
    tamper(
        tmp_path, "journal", "update t set amount = amount + 0.000001 where kind = 'wear' and agent = 2 and period = 1"
    )
    with pytest.raises(AssertionError, match="period 1, agent 2, account machines"):
        testing.assert_consistent(sfc.open(tmp_path))


def test_assert_consistent_runs_the_modellers_own_rules(tmp_path):
    (tmp_path / "rule.sql").write_text("-- GDP is at least 71.\nselect period, gdp as found from gdp where gdp < 71")
    with pytest.raises(AssertionError, match="GDP is at least 71"):
        testing.assert_consistent(shop.run(months=1), tmp_path / "rule.sql")


def test_assert_consistent_does_not_pass_for_want_of_anything_to_check():
    ledger = sfc.Ledger(shop.chart())
    with pytest.raises(AssertionError, match="no closed period"):
        testing.assert_consistent(ledger.books())
    with pytest.raises(sfc.InputError, match=r"ledger\.books\(\)"):
        testing.assert_consistent(ledger)


def test_only_the_strategies_need_hypothesis():
    program = (
        "import sys; sys.modules['hypothesis'] = None; import shop; from sfc_ledger import testing\n"
        "testing.assert_consistent(shop.run(months=1)); print('consistent'); testing.charts()"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=Path(shop.__file__).parent, capture_output=True, text=True
    )
    assert done.stdout == "consistent\n"
    assert 'pip install "sfc-ledger[testing]"' in done.stderr


@cases(50)
@given(st.sampled_from([(0, 1_000), (0.25, 0.75), (-3, -2.999), (0.1, 0.1)]), st.integers(0, 9), st.data())
def test_amounts_stay_within_their_bounds(bounds, decimals, data):
    assert bounds[0] <= data.draw(testing.amounts(*bounds, decimals=decimals)) <= bounds[1]


@cases(25)
@given(testing.posts(shop.chart(), {"firms": [0, 1, 2], "bank": [9]}, kinds=["loan", "wages", "production"]))
def test_posts_keep_to_the_kinds_and_the_agents_that_they_admit(post):
    assert (post["kind"], set(post["counterparty"] or ())) in (("loan", {9}), ("production", set()))
    ledger = sfc.Ledger(shop.chart())
    shop.populate(ledger)
    ledger.post(**post)
    by_firms = [amount for agent, amount in zip(post["agent"], post["amount"], strict=True) if agent != 9]
    assert ledger.total_units("money", "firms") + ledger.total_units("goods") == ledger.to_units(by_firms).sum()


@pytest.mark.parametrize(
    ("agents", "kinds", "words"),
    [
        ({"firm": [0]}, None, 'Did you mean "firms"'),
        ({"firms": [0]}, ["wage"], 'Did you mean "wages"'),
        ({"firms": [0]}, "wages", "none of the kinds can be posted"),
    ],
)
def test_posts_that_cannot_be_drawn_are_explained(agents, kinds, words):
    with pytest.raises(sfc.InputError, match=words):
        testing.posts(shop.chart(), agents, kinds=kinds)


def test_charts_reach_every_role_foreign_sectors_and_internal_kinds():
    unseen = {"output", "intermediate", "consumption", "government_consumption", "depreciation", "wages"}
    unseen |= {"production_taxes", "fixed_capital", "inventories", "foreign", "internal", "revaluation", "net_worth"}

    def all_seen(chart):
        for kind in chart.kinds.values():
            pairs = [*kind.agent.pairs, *(kind.counterparty.pairs if kind.counterparty else ())]
            for account in (chart.accounts[name] for pair in pairs for name in (pair.debit, pair.credit)):
                unseen.difference_update([account.role, account.type])
            unseen.difference_update(["foreign"] * bool(chart.foreign), ["internal"] * (not kind.counterparty))
        return not unseen

    find(testing.charts(), all_seen, settings=settings(cases(2_000), phases=["generate"]))
