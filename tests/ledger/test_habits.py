"""What modellers do with any Python object: leave gaps, copy it, branch it, and act on its errors."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
import shop
from properties.forms import small_buffers
from properties.threads import on_threads

import sfc_ledger as sfc

pytestmark = pytest.mark.filterwarnings("ignore:.*is unfinished")


def warmed_up(path=None, months=2, **options):
    ledger = sfc.Ledger(shop.chart(), path, **options)
    shop.populate(ledger)
    for _ in range(months):
        shop.month(ledger)
    return ledger


def digest_after(ledger, months):
    with ledger:
        for _ in range(months):
            shop.month(ledger)
    assert ledger.books().audit().ok
    return ledger.books().digest()


@pytest.mark.parametrize("on_disk", [False, True])
@pytest.mark.parametrize("gap", [None, pd.NA, [None], [pd.NA], pd.Series([None]), pd.array([None], "Int64")])
def test_a_missing_value_fixes_no_type(tmp_path, on_disk, gap):
    later = {"whole": 2**60 + 1, "real": 0.5, "flag": True, "word": "x"}
    with sfc.Ledger(shop.chart(), tmp_path if on_disk else None) as ledger:
        for values in (dict.fromkeys(later, gap), later, dict.fromkeys(later, gap)):
            ledger.add_agents("firms", 1, attributes=values | {"never": gap})
            ledger.record("notes", values | {"never": gap})
            ledger.close_period()
            ledger.commit()
    empty = dict.fromkeys([*later, "never"])
    for view, order in (("notes", "period"), ("agents", "agent")):
        found = ledger.books().arrow(f"select {', '.join(empty)} from {view} order by {order}").to_pylist()
        assert repr(found) == repr([empty, later | {"never": None}, empty])


@pytest.mark.parametrize("shape", [list, pd.array, lambda values: pd.Series(pd.array(values))])
@pytest.mark.parametrize("value", [2**60 + 1, 0.5, True, "x"])
def test_a_gap_among_values_leaves_their_type(shape, value):
    with sfc.Ledger(shop.chart()) as ledger:
        ledger.record("notes", {"row": [0, 1], "x": shape([value, None])})
    assert repr(ledger.books().arrow("select x from notes order by row")["x"].to_pylist()) == repr([value, None])


def test_nothing_of_a_discarded_period_survives(tmp_path):
    with pytest.raises(ZeroDivisionError), warmed_up(tmp_path) as ledger:
        ledger.record("prices", {"level": 1})
        ledger.close_period()
        ledger.record("prices", {"level": 0.5, "mood": "low"})
        ledger.add_agent("firms", attributes={"age": "old"})
        ledger.commit()
        ledger.record("mistake", {"x": 1})
        ledger.add_view("of_the_mistake", "from mistake")
        ledger.add_audit("audit_mistake", "from mistake")
        raise ZeroDivisionError
    with sfc.Ledger.reopen(tmp_path) as ledger:
        ledger.record("prices", {"level": 2, "mood": 3})
        ledger.add_agent("firms", attributes={"age": 7})
    books = ledger.books()
    assert repr(books.arrow("select level from prices order by period")["level"].to_pylist()) == "[1, 2]"
    assert not [view for view in books.views().view if "mistake" in view]


def test_a_commit_in_the_background_holds_the_types_of_its_own_periods(tmp_path):
    with small_buffers(2), warmed_up(tmp_path) as ledger:
        for period in range(2, 8):
            ledger.record(f"begun_in_{period}", {"x": 1})
            shop.month(ledger)
            books = sfc.open(tmp_path)
            series = [view for view in books.views().view if view.startswith("begun")]
            assert sorted(series) == [f"begun_in_{earlier}" for earlier in range(2, books.periods)]


def test_an_undone_period_forgets_its_types():
    with warmed_up(deferred=True) as ledger:
        ledger.record("prices", {"level": "high"})
        with pytest.raises(sfc.OverdraftError):
            ledger.post("wear", 0, None, 1e6)
        with pytest.raises(sfc.OverdraftError, match="undone"):
            ledger.settle()
        ledger.record("prices", {"level": 1})
    assert ledger.books().sql("select level from prices").level.tolist() == [1]


def test_a_view_of_a_series_begun_in_the_open_period_can_be_read():
    with warmed_up() as ledger:
        ledger.record("prices", {"level": 1})
        ledger.add_view("dear", "select level from prices")
        assert ledger.books().sql("from dear").empty


@pytest.mark.parametrize("source", [None, "trunk"])
@pytest.mark.parametrize("target", [None, "twig"])
@pytest.mark.parametrize("ranks", [1, 3])
def test_a_branch_goes_on_from_the_last_closed_period_by_itself(tmp_path, source, target, ranks):
    def program(comm):
        trunk = warmed_up(source and tmp_path / source, comm=comm)
        trunk.post("wear", trunk.local([0]), None, 1)
        twig = trunk.branch(target and tmp_path / target, settings={"scenario": "twig"})
        assert (twig.period, twig.settings, trunk.settings) == (2, {"scenario": "twig"}, {})
        trunk.post("wear", trunk.local([0]), None, -1)
        trunk.close()
        with twig:
            shop.month(twig)
        return trunk.books().periods, twig.books()

    for periods, books in on_threads(ranks, program):
        assert (periods, books.audit().ok, books.digest()) == (3, True, shop.run(months=3).digest())


def test_a_closed_ledger_branches_with_its_state_and_refuses_a_used_folder(tmp_path):
    with warmed_up(tmp_path / "trunk") as trunk:
        trunk.close_period(state={"plans": {"agent": [0, 1], "price": [1.5, 2.5]}})
    with trunk.branch() as twig:
        assert twig.state("plans")["price"].tolist() == [1.5, 2.5]
    with pytest.raises(sfc.RunError, match="holds"):
        trunk.branch(tmp_path / "trunk")
    assert sfc.open(tmp_path / "trunk").finished


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
@pytest.mark.parametrize("deferred", [False, True])
@pytest.mark.parametrize("buffer", [2, 10**6])
def test_a_copy_holds_the_open_period_and_shares_nothing(clone, deferred, buffer):
    def begun():
        ledger = warmed_up(deferred=deferred)
        ledger.post("loan", [0, 1, 2], 9, 5)
        ledger.post("loan", 1, 9, 7)
        return ledger

    with small_buffers(buffer):
        model = {"ledger": begun()}
        twin, other = clone(model)["ledger"], clone(model)["ledger"]
        other.post("wear", 0, None, 1)
        other.add_agents("firms", 100)
        assert twin.balance(0, "machines") == model["ledger"].balance(0, "machines") == other.balance(0, "machines") + 1
        assert digest_after(twin, 2) == digest_after(model["ledger"], 2) == digest_after(begun(), 2)
        assert clone(twin).books().digest() == twin.books().digest()


@pytest.mark.parametrize("clone", [copy.deepcopy, pickle.dumps])
def test_a_ledger_on_disk_says_to_branch(tmp_path, clone):
    with warmed_up(tmp_path) as ledger, pytest.raises(sfc.UsageError, match=r"ledger\.branch\(\)"):
        clone({"ledger": ledger})


def test_a_model_on_disk_is_copied_with_a_branch_in_its_ledgers_place(tmp_path):
    with warmed_up(tmp_path) as ledger:
        twin = copy.deepcopy({"ledger": ledger}, {id(ledger): ledger.branch()})
    assert digest_after(twin["ledger"], 1) == shop.run(months=3).digest()


def test_a_cell_that_is_run_twice_is_offered_a_ledger_in_memory(tmp_path):
    with warmed_up(tmp_path), pytest.raises(sfc.RunError, match="give no path"):
        warmed_up(tmp_path)
    with pytest.raises(sfc.RunError, match="give no path"):
        warmed_up(tmp_path)


def test_an_overdraft_carries_its_agents_and_names_the_largest():
    with warmed_up(months=0) as ledger, pytest.raises(sfc.OverdraftError) as refusal:
        ledger.post("wear", [2, 0, 1], None, [9, 1, 0])
    assert "The largest gap is -9.00, for agent 2 (firms)" in str(refusal.value)
    assert pickle.loads(pickle.dumps(refusal.value)).agents.tolist() == [0, 2]


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_every_rank_learns_all_who_are_overdrawn(ranks):
    def program(comm):
        with warmed_up(months=0, comm=comm) as ledger, pytest.raises(sfc.OverdraftError) as refusal:
            ledger.post("investment", ledger.local([10]), 0, 50)
            ledger.post("purchase", np.repeat(ledger.local([10]), 3), [0, 1, 2] * len(ledger.local([10])), -5)
            ledger.settle()
        return refusal.value.agents.tolist()

    assert on_threads(ranks, program) == [[1, 2]] * ranks


def test_rows_judged_together_may_come_in_any_order():
    with warmed_up(months=0) as ledger:
        with ledger._judged_together():
            ledger.post("wear", 0, None, 5)
            ledger.post("opening", 0, None, 5)
        with pytest.raises(sfc.OverdraftError) as refusal, ledger._judged_together():
            ledger.post("wear", 1, None, 5)
            ledger.post("release", 2, None, 1)
        found = [(one.account, *one.agents, *one.balances) for one in (refusal.value, *refusal.value.others)]
        assert found == [("goods", 2, -(10**6)), ("machines", 1, -5 * 10**6)]


def test_a_failed_reconciliation_carries_its_gaps():
    with warmed_up(months=0) as ledger, pytest.raises(sfc.ReconcileError) as refusal:
        ledger.reconcile([0, 1, 2, 3], "money", [1, 0.01, -7.5, 0], tolerance=0.1)
    assert (refusal.value.agents.tolist(), refusal.value.gaps.tolist()) == ([0, 2], [1, -7.5])
    assert "The largest gap is -7.50, for agent 2 (firms)" in str(refusal.value)


def test_gaps_beyond_the_tolerance_are_posted_whichever_way_the_kind_is_written():
    with warmed_up(months=0) as ledger:
        ledger.reconcile([0, 1, 2], "money", [5, 0.01, 2], tolerance=0.1, post="loan", counterparty=9)
        assert ledger.balance([0, 1, 2, 9], "money").tolist() == [5, 0, 2, -7]
        ledger.reconcile(0, "money", 4, post="purchase", counterparty=10)
        assert ledger.balance(0, "consumption") == 1
        ledger.reconcile([0, 1], "net_worth", [3, 4], post="price_rise")
        assert ledger.net_worth([0, 1]).tolist() == [3, 4]
        ledger.reconcile([0, 1], None, [3, 4])
        with pytest.raises(sfc.ReconcileError, match="in net worth by the books"):
            ledger.reconcile([0, 1], "net_worth", [3, 5])


@pytest.mark.parametrize(
    ("agents", "account", "options", "words"),
    [
        ([0], "net_worth", {"post": "loan", "counterparty": 9}, "by 0 times the amount"),
        ([0, 0], "money", {"post": "loan", "counterparty": 9}, "named twice"),
        ([0, 9], "money", {"post": "loan", "counterparty": 9}, "also the counterparty"),
        ([0], "money", {"counterparty": 9}, "goes with post="),
    ],
)
def test_a_gap_that_cannot_be_closed_is_refused(agents, account, options, words):
    with warmed_up(months=0) as ledger, pytest.raises(sfc.InputError, match=words):
        ledger.reconcile(agents, account, 1, **options)


def test_an_account_called_net_worth_keeps_its_name():
    with sfc.Ledger(shop.chart().extend(accounts={"net_worth": {"type": "net_worth"}})) as ledger:
        ledger.post("opening", ledger.add_agent("firms"), None, 5)
        ledger.reconcile(0, "net_worth", 0)
        ledger.reconcile(0, None, 5)
        with pytest.raises(sfc.InputError, match="give None"):
            ledger.reconcile(0, "net_worth", 6, post="opening")
