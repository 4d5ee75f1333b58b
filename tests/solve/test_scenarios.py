"""Shocks, add-factors, equations set aside, and targets."""

import pandas as pd
import pytest

import sfc_ledger as sfc
from sfc_ledger._model.model_file import shipped_models

SIM = sfc.read_toml(shipped_models()["SIM"])
MULTIPLIER = {"equations": "Y = C + G + X\nC = 0.5 * Y\nlog(P) = 0\nK = Y[-1]", "parameters": {"G": 10, "X": 0}}


def shocked(model=MULTIPLIER, options=None, **shocks):
    return sfc.solve(model | {"scenarios": {"s": shocks}}, **{"scenario": "s", "periods": 5, **(options or {})})


@pytest.mark.parametrize(("last", "expected"), [({"to": 4}, [10, 11, 12, 12, 10]), ({}, [10, 11, 12, 12, 12])])
def test_the_last_figure_of_a_list_holds(last, expected):
    assert shocked(G={"from": 2, "value": [11, "G + 2"], **last}).series.G[1:].tolist() == expected


def test_an_add_factor_is_in_the_units_of_the_left_side():
    solution = shocked(C={"from": 2, "to": 3, "add": [1, -1]}, P={"from": 5, "add": 1}, X={"from": 5, "add": 2})
    assert solution.series.Y[1:].tolist() == pytest.approx([20, 22, 18, 20, 24])
    assert solution.series.P[5] == pytest.approx(2.718281828459)
    assert list(solution.add_factors) == ["Y", "C", "P", "K"] and solution.add_factors.C.tolist() == [0, 0, 1, -1, 0, 0]


def test_two_scenarios_add_their_add_factors():
    scenarios = {name: {"C": {"from": 1, "add": 1}} for name in "ab"}
    assert sfc.solve(MULTIPLIER | {"scenarios": scenarios}, scenario=["a", "b"]).series.Y[1] == pytest.approx(24)


def test_an_equation_is_set_aside_for_a_while():
    assert shocked(C={"from": 2, "to": 3, "value": 5}).series.Y[1:].tolist() == pytest.approx([20, 15, 15, 20, 20])


def test_a_target_moves_its_instrument():
    found = shocked(Y={"from": 2, "to": 3, "value": [30, 40], "by": "G"}).series
    assert found.G[1:].tolist() == pytest.approx([10, 15, 20, 10, 10])
    assert found.C[1:].tolist() == pytest.approx([10, 15, 20, 10, 10])


def test_a_target_keeps_the_books():
    solution = shocked(SIM, Y={"from": 2, "value": 100, "by": "Gd"})
    assert solution.books.gdp().gdp.tolist()[-4:] == pytest.approx([100] * 4)


@pytest.mark.parametrize(
    ("shocks", "message"),
    [
        ({"K": {"from": 2, "value": 1, "by": "G"}}, 'period 2: the target for "K" by "G" cannot be met'),
        ({"Y": {"from": 2, "value": 1, "by": "G"}, "C": {"from": 3, "value": 1, "by": "X"}}, "period 3.*cannot be met"),
        ({"Y": {"from": 2, "value": 1, "by": "G"}, "C": {"from": 3, "value": 1, "by": "G"}}, "one of its own"),
        ({"Y": {"from": 2, "value": 1, "by": "G"}, "G": {"from": 4, "value": 1}}, "period 4.*also set"),
        ({"Y": {"from": 2, "value": 1, "by": "C"}}, '"C" is no instrument'),
        ({"Y": {"from": 2, "value": 1, "by": "GG"}}, 'mean "G"'),
        ({"G": {"from": 2, "value": 1, "by": "X"}}, "can be a target"),
        ({"C": {"from": 2, "value": "C + 1"}}, 'write "add"'),
        ({"G": {"from": 2, "to": 3, "value": [1, 2, 3]}}, "3 figures for 2 periods"),
        ({"G": {"from": 2, "value": "1 / X"}}, "divides by zero.*period 2"),
        ({"G": {"from": 2.5, "value": 1}}, "whole periods"),
        ({"C": {"from": 0, "to": 0, "add": 1}}, "solving begins with period 1"),
    ],
)
def test_a_shock_that_cannot_be_applied_is_refused(shocks, message):
    with pytest.raises(sfc.InputError, match=message):
        shocked(**shocks)


def test_a_bare_year_is_all_of_its_quarters():
    found = shocked(options={"start": "2019Q4", "periods": None, "end": 2021}, G={"from": 2020, "to": 2020, "value": 1})
    assert found.series.index[-1] == pd.Period("2021Q4")
    assert found.series.G.tolist() == [10, 10, 1, 1, 1, 1, 10, 10, 10, 10]
    with pytest.raises(sfc.InputError, match="from and to are dates"):
        shocked(options={"start": 2019}, G={"from": 2, "value": 1})


def test_a_parameter_that_does_not_follow_a_shock_is_named():
    model = MULTIPLIER | {"parameters": {"G": 10, "X": "G / 2"}}
    assert "X is worked out once, from the baseline's G" in str(shocked(model, G={"from": 2, "value": 20}))


@pytest.mark.parametrize(
    ("shock", "cause"),
    [({"add": 1}, 'the add-factor on "Hh" (1)'), ({"value": 5}, 'setting aside the equation of "Hh"')],
)
def test_meddling_with_an_identity_is_a_leak_that_names_its_cause(shock, cause):
    solution = shocked(SIM, Hh={"from": 3, **shock}, Cd={"from": 1, "add": 2})
    assert solution.books is None and solution.check.findings[0].period == 3
    assert cause in str(solution.check)
    assert shocked(SIM, Cd={"from": 1, "add": 2}).check.ok


def test_a_change_that_could_have_no_effect_is_refused():
    model = MULTIPLIER | {"parameters": {"G": "2 * half", "half": 5, "X": 0}}
    with pytest.raises(sfc.InputError, match=r'no effect.*Shock "G"'):
        shocked(model, half={"from": 2, "value": 6})
    data = pd.DataFrame({"year": [2000, 2001], "raw": [1, 2]})
    derived = {"equations": "Y = G", "series": {"G": "2 * raw"}, "extend": {"raw": "raw[-1]"}, "start": 2001}
    with pytest.raises(sfc.InputError, match=r'no effect.*Shock "G"'):
        shocked(derived, {"data": data}, raw={"from": 2001, "value": 6})
    with pytest.raises(sfc.InputError, match='Set "G"'):
        sfc.solve(derived, data=data, parameters={"raw": 6})
