"""Solving from history: where each figure comes from, and what is said when one is missing."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sfc_ledger as sfc

NAN = np.nan
TWO_LAGS = {"equations": "Y = G + 0.5 * Y[-1] + 0.4 * Y[-2]", "start": 2003, "end": 2004}
ACCOUNTS = {
    "equations": "C = 0.5 * W\nd(H) = W - C",
    "balance_sheet": {"Cash": {"A": "H", "B": "-H"}, "Net worth": {"A": "-H", "B": "H"}},
    "transactions": {
        "Pay": {"A": "W", "B": "-W"},
        "Spent": {"A": "-C", "B": "C"},
        "Saved": {"A": "-d(H)", "B": "d(H)"},
    },
    "roles": {"Spent": "consumption"},
    "start": 2002,
}


def yearly(**columns):
    return pd.DataFrame(columns).set_axis(pd.RangeIndex(2001, 2001 + len(next(iter(columns.values()))), name="year"))


HISTORY = yearly(G=[10, 10, 10, 10], Y=[100, 110, NAN, NAN])


def test_lags_before_the_start_read_the_history(command, tmp_path):
    HISTORY.to_csv(tmp_path / "h.csv")
    status, said = command(
        "m.toml --data h.csv --start 2003 --end 2004 --series s.csv", f"equations = {TWO_LAGS['equations']!r}"
    )
    assert status == 0 and "2003 to 2004" in said
    assert pd.read_csv("s.csv")[["date", "Y"]].to_numpy().tolist() == [[2002, 110], [2003, 105], [2004, 106.5]]
    assert command("m.toml --data h.csv --start 2003 --series h.csv --replace")[0] == 2


def test_the_key_data_is_relative_to_the_model(tmp_path):
    HISTORY[["G"]].to_csv(tmp_path / "g.csv")
    HISTORY[["Y"]].dropna().rename(columns=str.lower).to_csv(tmp_path / "y.csv", sep=";", encoding="utf-16")
    (tmp_path / "m.toml").write_text(f'start = 2003\ndata = ["g.csv", "y.csv"]\nequations = {TWO_LAGS["equations"]!r}')
    assert sfc.solve(tmp_path / "m.toml").series.Y.tolist() == [110, 105, 106.5]


def test_set_comes_before_the_data_and_the_data_before_the_file():
    model = TWO_LAGS | {"parameters": {"G": 99}, "initial": {"Y": 99}}
    solution = sfc.solve(model, data=HISTORY)
    assert solution.series.Y.iloc[1] == 105
    assert "before [parameters]: G" in str(solution) and "before [initial]: Y" in str(solution)
    solution = sfc.solve(model, data=HISTORY, parameters={"G": 0})
    assert solution.series.Y.iloc[1] == 95 and "--set comes before the data: G" in str(solution)


def test_initial_gives_period_0_alone_or_a_list():
    data = HISTORY[["G"]]
    assert sfc.solve(TWO_LAGS | {"initial": {"Y": [100, 110]}}, data=data).series.Y.iloc[1] == 105
    with pytest.raises(sfc.InputError, match='"Y", which has no figure for 2001'):
        sfc.solve(TWO_LAGS | {"initial": {"Y": 110}}, data=data)


@pytest.mark.parametrize(
    ("change", "data", "words"),
    [
        (
            {"start": 2002},
            HISTORY,
            ['2002: line 1, "Y = G', '"Y", which has no figure for 2000', "first figure is for 2001"],
        ),
        ({"end": 2005}, HISTORY, ['"G", which has no figure for 2005', "[extend]"]),
        ({}, HISTORY.assign(G=[10, 10, NAN, 10]), ['"G", which has no figure for 2003', "hole"]),
        ({"equations": "Y = max(0, G)"}, HISTORY.assign(G=[10, 10, NAN, 10]), ['"G", which has no figure for 2003']),
        ({"equations": "Y = G"}, HISTORY.assign(G=[10, 10, NAN, 10]), ['"G", which has no figure for 2003']),
        (
            {"equations": "Y = 0.5 * Y + (G == 1)"},
            HISTORY.assign(G=[1, 1, NAN, 1]),
            ['"G", which has no figure for 2003'],
        ),
        ({"equations": "Y = observed(Y)"}, HISTORY, ['"Y", which has no figure for 2003']),
        ({"hidden": ["Y = Y + 0 * Z"]}, HISTORY.assign(Z=[1, 1, 1, NAN]), ["2004: hidden", '"Z", which has no figure']),
        ({}, HISTORY.rename(columns={"G": "GG"}), ['"G" has no equation', 'mean "GG"']),
        ({"start": "2003Q1", "end": "2003Q4"}, HISTORY, ["yearly", "4 periods a year"]),
        ({"start": None, "end": None}, HISTORY, ["--start", "2003"]),
        ({"periods": 2}, HISTORY, ["end or periods"]),
        ({"extend": {"GG": "hold"}}, HISTORY, ["[extend]", 'mean "G"']),
        ({"end": 2005, "extend": {"G": "0.1 * Y[-1]"}}, HISTORY, ["cannot continue it to 2005", "not the solution"]),
    ],
)
def test_nothing_is_filled_in_silently(change, data, words):
    with pytest.raises(sfc.InputError) as refusal:
        sfc.solve(TWO_LAGS | change, data=data)
    assert all(word in str(refusal.value) for word in words), refusal.value


def test_a_missing_figure_that_is_not_read_is_no_fault():
    data = yearly(G=[NAN, NAN, 1, NAN], on=[0, 0, 1, 0], words=list("abcd"))
    assert sfc.solve(TWO_LAGS | {"equations": "Y = if(on, G, 7)"}, data=data).series.Y[1:].tolist() == [1, 7]


def test_series_are_derived_and_extended():
    model = {
        "equations": "Y = G + T + rise",
        "series": {"G": "`gov.A` / 1000", "rise": "d(level)", "level": "2 * index"},
        "extend": {"gov.A": "`gov.A`[-1] * 2", "index": "index[-1] + 5", "*": "hold"},
    }
    data = yearly(**{"gov.A": [1000, 2000, NAN], "T": [1, 2, 3], "index": [0, 1, 2]})
    found = sfc.solve(model, data=data, start=2002, end=2005).series[1:]
    assert found[["G", "T", "rise"]].T.to_numpy().tolist() == [[2, 4, 8, 16], [2, 3, 3, 3], [2, 2, 10, 10]]


def test_extend_fills_no_hole_before_later_figures():
    model = {"equations": "Y = G", "extend": {"G": "hold"}}
    with pytest.raises(sfc.InputError, match="hole"):
        sfc.solve(model, data=yearly(G=[1, 2, NAN, 4]), start=2002, end=2003)


def test_a_static_solution_has_a_fit_and_no_books(tmp_path):
    data = yearly(W=[0, 10, 10], H=[0, 6, 10], C=[NAN, NAN, NAN])
    solution = sfc.solve(ACCOUNTS, data=data, static=True)
    assert solution.series.H.tolist() == [0, 5, 11] and solution.books is None and "static" in str(solution.check)
    assert solution.fit.to_numpy().tolist() == [["H", 2, 0, 1]]
    assert solution.observed.index.equals(solution.series.index) and solution.observed.H.tolist() == [0, 6, 10]
    with pytest.raises(sfc.InputError, match="no path"):
        sfc.solve(ACCOUNTS, data=data, static=True, out=tmp_path / "run")


def test_tracking_data_that_do_not_add_up_is_a_leak():
    consistent = yearly(W=[NAN, 10, 10], C=[NAN, 4, 7], H=[1, 7, 10])
    solution = sfc.solve(ACCOUNTS, data=consistent, track=True)
    assert solution.add_factors.C.tolist() == [0, -1, 2]
    assert solution.books.sql("select year, gdp from yearly_accounts").to_numpy().tolist() == [[2002, 4], [2003, 7]]
    leaking = sfc.solve(ACCOUNTS, data=consistent.assign(H=[1, 7, 13]), track=True).check
    assert leaking.findings[0].period == 2003 and 'add-factor on "H" (3), in 2003' in str(leaking)


def test_an_equation_that_the_data_never_complete_is_listed():
    assert "get no add-factors: C, H" in str(sfc.solve(ACCOUNTS, data=yearly(W=[1, 2], H=[0, 1]), track=True))


LEFT_SIDES = ["{}", "d({})", "log({})", "dlog({})", "pct({})", "d({}, 4)", "{0} / {0}[-1]", "{0}: {0}^3 + {0}"]


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.sampled_from(["Y", "Q", "M"]))
def test_with_track_any_model_reproduces_its_data(seed, frequency):
    draw = np.random.default_rng(seed)
    names = [f"x{n}" for n in range(draw.integers(1, 6))]
    dates = pd.period_range("2000", periods=16, freq=frequency)
    data = pd.DataFrame(draw.uniform(1, 2, (len(dates), len(names) + 1)), dates, [*names, "g"])

    def term():
        form = draw.choice(["{}", "log({})", "movavg({}, 3)", "max({}, g)", "d({})", "{} * g"])
        return f"{draw.uniform(-0.2, 0.2):.3f} * " + form.format(
            f"{draw.choice(names)}{draw.choice(['', '', '[-1]', '(-2)'])}"
        )

    equations = [f"{draw.choice(LEFT_SIDES).format(name)} = {term()} + {term()}" for name in names]
    solution = sfc.solve({"equations": equations}, data=data, start=dates[6], track=True)
    np.testing.assert_allclose(solution.series[names], data[names][5:], rtol=1e-10)


def test_a_sweep_on_data_has_dates():
    table = sfc.sweep(TWO_LAGS, {"G": [0, 10]}, data=HISTORY)
    assert list(table) == ["G", "date", "variable", "value", "consistent"]
    assert table[table.date == pd.Period("2003")].value.tolist() == [95, 105]


def test_check_reads_derived_series_parameters_and_the_calendar(tmp_path):
    matrices = {
        "transactions": {"Tax": {"A": "-T", "B": "rate * Y + since(2003)"}, "Back": {"A": "T", "B": "-T"}},
        "series": {"Y": "gross - loss[-1]"},
        "parameters": {"rate": "2 * half", "half": 0.25},
    }
    parts = [yearly(gross=[10, 12, 14], loss=[2, 4, 0]), yearly(T=[NAN, 5, 6])]
    assert sfc.check(matrices, parts).ok
    failing = sfc.check(matrices, parts[0].assign(T=[NAN, 5, 5]))
    assert failing.findings[0].period == 2003 and "reconcile" in str(failing)
    assert not sfc.check(matrices, parts[0].assign(T=[NAN, 5, 6], Y=1)).ok
    with pytest.raises(sfc.InputError, match='no column "loss"'):
        sfc.check(matrices, yearly(gross=[1, 2], T=[1, 2]))
