import sys

import numpy as np
import pytest

import sfc_ledger as sfc
import simulation
from simulation import Plan
from simulation.planned.policies import POLICIES


@pytest.mark.parametrize("name", ["capped", "wise"])
def test_the_added_policies_never_import_nor_give_more_than_was_asked(name):
    short = []

    def watched(now):
        answer = POLICIES[name](now)
        deliveries = answer.deliveries if isinstance(answer, Plan) else answer
        assert (deliveries <= now.requests).all()
        assert now.total(deliveries) == pytest.approx(min(now.store, now.requested), abs=1e-3)
        short.append(now.store < now.requested)
        return answer

    books = simulation.run(firms=300, months=150, tilt=0.5, policy=watched)
    assert any(short) and not all(short)
    assert books.sql("from journal where kind = 'import'").empty


def test_wise_yields_more_consumption_than_the_papers_planners():
    def consumption(experiment, **settings):
        return (
            simulation.run(experiment, firms=1000, months=156, **settings)
            .sql("from economy_by_year")["consumption"]
            .mean()
        )

    assert consumption("regular", policy="wise") > max(consumption("regular"), consumption("pro-industry"))


def test_a_policys_tilt_holds_from_the_next_month_and_scales_the_orders():
    def planner(now):
        return (0, -0.5) if now.month == 1 else 0

    books = simulation.run(firms=200, months=4, failure_rate=0, policy=planner)
    assert list(books.sql("from planner")["tilt"]) == [0, 0, -0.5, -0.5]
    query = "select agent, ref, quantity from journal join agents using (agent) where class = 2 and period = ref"
    untilted = simulation.run(firms=200, months=4, failure_rate=0, policy="zero").sql(query)
    both = books.sql(query).merge(untilted, on=["agent", "ref"])
    assert set(both["ref"]) == {0, 1, 2, 3}
    np.testing.assert_allclose(both["quantity_x"] / both["quantity_y"], np.where(both["ref"] < 2, 1, 0.5), rtol=1e-5)


def test_a_policy_is_found_in_the_current_folder(sim, tmp_path, monkeypatch):
    monkeypatch.setattr("sys.path", list(sys.path))
    (tmp_path / "generous.py").write_text(
        "class Everything:\n    def __call__(self, now):\n        return now.requests\n"
    )
    assert (
        sim("run", "--out", "run", "--firms", 20, "--months", 15, "--set", "policy=generous:Everything").returncode == 0
    )
    assert sfc.open("run").digest() == simulation.run("total", firms=20, months=15).digest()


def remembering(value):
    return lambda now: now.memory.update(kept=value) or 0


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        (lambda now: None, "one amount for each of its 8 firms, not None"),
        (lambda now: now.requested + 0.5, "the single number .* now.requests has"),
        (lambda now: Plan(1, 0), "the single number 1,"),
        (lambda now: now.requests[1:], r"shape \(7,\)"),
        (lambda now: now.requests > 0, "not bool"),
        (lambda now: now.requests - 1, "gave firm 0 -1.0"),
        (lambda now: now.requests * np.nan, "gave firm 0 nan"),
        (lambda now: Plan(0, -1), "set the tilt to -1"),
        (lambda now: Plan(0, now.max_tilt), "set the tilt to"),
        (lambda now: now.firms.recipe.fill(1), "read-only"),
        (lambda now: 1 / now.month, r"failed in month 0 at .*test_policies.py, line \d+: ZeroDivisionError"),
        (remembering(np.zeros(3)), "cannot be saved"),
        (remembering({1: 2}), "cannot be saved"),
        (remembering(object()), "cannot be saved"),
    ],
)
def test_a_faulty_policy_is_named_with_its_fault(policy, message):
    with pytest.raises(sfc.InputError, match=message):
        simulation.run(firms=8, months=1, policy=policy)
