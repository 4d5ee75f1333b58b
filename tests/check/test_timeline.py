"""Time columns, runs and spellings."""

from pathlib import Path

import pandas as pd
import pytest

import sfc_ledger as sfc
from sfc_ledger._cli.main import main

MATRICES = Path(__file__).with_name("cases") / "two-runs" / "matrices.toml"
GOOD = pd.DataFrame({"G": [0, 20, 20, 20, 20], "T": [0, 8, 10, 13, 14], "H": [0, 12, 22, 29, 35]})
LEAKY = GOOD.assign(T=[0, 8, 10, 11, 14])  # in the fourth row
CLOCKS = {
    "t": [1, 2, 3, 4, 5],
    "[step]": [0, 1, 2, 3, 4],
    "Year": [1998, 1999, 2000, 2001, 2002],
    "ticks": [-2, -1, 0, 1, 2],
    "obs": ["2019Q3", "2019Q4", "2020Q1", "2020Q2", "2020Q3"],
    "_date_": ["2019:3", "2019:4", "2020:1", "2020:2", "2020:3"],
    "TIME_PERIOD": ["2019-11", "2019-12", "2020-01", "2020-02", "2020-03"],
    "mdate": ["2019m9", "2019m10", "2019m11", "2019m12", "2020m1"],
    "month": [201911, 201912, 202001, 202002, 202003],
    "date": ["2019-09-30", "2019-12-31", "2020-03-31", "2020-06-30", "2020-09-30"],
    "DATE": ["01/11/2019", "01/12/2019", "01/01/2020", "01/02/2020", "01/03/2020"],
    "time": ["2019.75", "2020.0", "2020.25", "2020.5", "2020.75"],
    "Jahr": [1998, 1999, 2000, 2001, 2002],
    "": [11, 12, 13, 14, 15],
}


@pytest.fixture(params=["file", "frame"])
def check(request, tmp_path):
    def from_file(frame, **options):
        frame.to_csv(tmp_path / "series.csv", index=False)
        return sfc.check(MATRICES, tmp_path / "series.csv", **options)

    return from_file if request.param == "file" else lambda frame, **options: sfc.check(MATRICES, frame, **options)


def timed(frame, heading):
    return pd.concat([pd.Series(CLOCKS[heading], name=heading), frame], axis=1)


def failures(result):
    return {(gap.run, *gap.periods) for gap in result.findings}


@pytest.mark.parametrize("heading", CLOCKS)
@pytest.mark.parametrize("order", [[0, 1, 2, 3, 4], [4, 3, 2, 1, 0], [2, 0, 4, 1, 3]], ids=str)
def test_rows_are_put_in_order_and_faults_get_the_files_own_labels(check, heading, order):
    result = check(timed(LEAKY, heading).iloc[order])
    assert failures(result) == {(None, CLOCKS[heading][3])}
    assert ("put in the order" in str(result)) == (order != sorted(order))


@pytest.mark.parametrize("heading", CLOCKS)
@pytest.mark.parametrize("rows", [[0, 1, 3, 4], [0, 1, 2, 2, 3, 4], [0, 1, 2, 0, 1, 2]], ids=str)
def test_a_missing_or_repeated_period_is_bad_input(check, heading, rows):
    with pytest.raises(sfc.InputError, match=r"period .* follows period .*--by"):
        check(timed(GOOD, heading).iloc[rows])


def test_every_other_period_is_bad_input_but_periods_of_five_years_are_not(check):
    with pytest.raises(sfc.InputError, match="period 2 follows period 0"):
        check(timed(GOOD, "[step]")[::2])
    assert check(GOOD.assign(year=range(2000, 2025, 5))).ok


def test_a_year_and_its_quarter_make_one_label(check):
    series = LEAKY.assign(quarter=[3, 4, 1, 2, 3], year=[2019, 2019, 2020, 2020, 2020])
    assert failures(check(series[::-1])) == {(None, "2020Q2")}


@pytest.mark.parametrize("labels", [{}, {"period": ["e", "d", "c", "b", "a"]}])
def test_rows_that_are_newest_first_without_a_time_to_tell_are_bad_input(check, labels):
    with pytest.raises(sfc.InputError, match="newest first"):
        check(GOOD[::-1].reset_index(drop=True).assign(**labels))


def test_the_index_of_a_frame_may_be_its_time_and_its_runs():
    quarters = pd.period_range("2019Q3", periods=5, freq="Q")
    assert failures(sfc.check(MATRICES, LEAKY.set_axis(quarters)[::-1])) == {(None, "2020Q2")}
    stacked = pd.concat({"base": GOOD, "shock": LEAKY}, names=["scenario", "period"])
    assert failures(sfc.check(MATRICES, stacked)) == {("shock", 3)}


def test_rs_row_names_label_the_periods(tmp_path):
    (tmp_path / "series.txt").write_text('"G" "T" "H"\n"1" 0 0 0\n"2" 20 8 12\n"3" 20 10 23\n')
    assert failures(sfc.check(MATRICES, tmp_path / "series.txt")) == {(None, 3)}


@pytest.mark.parametrize("others", [{}, {"period": range(5)}, {"k": range(5), "iteration": range(5)}])
def test_the_time_is_never_read_as_taxes(check, others):
    with pytest.raises(sfc.InputError, match='no column "T"'):
        check(timed(GOOD, "t").rename(columns={"T": "TX"}).assign(**others))


@pytest.mark.parametrize("others", [{}, {"year": range(2000, 2005)}])
def test_taxes_in_lower_case_are_read_with_a_note(check, others):
    result = check(GOOD.rename(columns=str.lower).assign(**others))
    assert result.ok
    assert '"T" from "t"' in result.notes[0]


def test_twin_columns_must_be_equal(check):
    with pytest.raises(sfc.InputError, match="differ"):
        check(pd.concat([GOOD, LEAKY[["T"]]], axis=1))


@pytest.mark.parametrize("heading", ["run", "[run number]", "Scenario", "seed", "RunId"])
@pytest.mark.parametrize("clock", [{}, {"step": range(5)}])
def test_runs_are_checked_one_by_one_even_when_interleaved(check, heading, clock):
    runs = [frame.assign(**clock, **{heading: run}) for run, frame in enumerate([GOOD, LEAKY, GOOD[:5]], 1)]
    result = check(pd.concat(runs).sort_index(kind="stable").reset_index(drop=True))
    assert (failures(result), result.runs, result.periods) == ({(2, 3)}, 3, 5)
    assert "run 2, period 3, transactions" in str(result)


def test_several_columns_may_name_a_run_and_runs_may_differ_in_length(check):
    runs = {("base", 1): GOOD[:1], ("base", 2): GOOD[:3], ("shock", 1): LEAKY, ("shock", 2): GOOD}
    stacked = pd.concat(runs, names=["scenario", "seed", "t"]).reset_index()
    assert failures(check(stacked)) == {(("shock", 1), 3)}


def test_a_seed_for_each_step_names_no_run(check):
    assert failures(check(LEAKY.assign(seed=[9, 4, 7, 1, 3]))) == {(None, 3)}


def test_by_names_any_other_column(tmp_path, capsys):
    pd.concat({"DE": GOOD, "FR": LEAKY}, names=["geo", "year"]).to_csv(tmp_path / "panel.csv")
    command = ["check", str(MATRICES), str(tmp_path / "panel.csv")]
    assert [main(command), main([*command, "--by", "geo"]), main([*command, "--by", "goe"])] == [2, 1, 2]
    printed = capsys.readouterr()
    assert 'run "FR", period 3' in printed.out
    assert 'Did you mean "geo"' in printed.err


def test_a_behaviorspace_table_is_read_as_netlogo_writes_it(tmp_path):
    preamble = '"BehaviorSpace results (NetLogo 6.4.0)"\n"sim.nlogo"\n"experiment"\n"01/15/2024 12:34:56:789 +0100"\n'
    world = '"min-pxcor","max-pxcor","min-pycor","max-pycor"\n"-16","16","-16","16"\n'
    table = (
        pd.concat({1: GOOD, 2: LEAKY}, names=["[run number]", "[step]"]).sort_index(level=1).rename(columns=str.lower)
    )
    (tmp_path / "table.csv").write_text(preamble + world + table.to_csv(quoting=1))
    assert failures(sfc.check(MATRICES, tmp_path / "table.csv")) == {(2, 3)}


def test_a_row_of_units_is_no_period_and_each_row_needs_its_run(tmp_path):
    header, *rows = pd.concat({1: GOOD, 2: LEAKY}, names=["run", "step"]).to_csv().splitlines()
    (tmp_path / "series.csv").write_text("\n".join([header, ",(years),-,,", *rows]))
    assert failures(sfc.check(MATRICES, tmp_path / "series.csv")) == {(2, 3)}
    (tmp_path / "series.csv").write_text("\n".join([header, rows[0], rows[1][1:], *rows[2:]]))
    with pytest.raises(sfc.InputError, match='line 3: the column "run" is empty'):
        sfc.check(MATRICES, tmp_path / "series.csv")


@pytest.mark.parametrize("clock", ["year", "Jahr", "obs", "observation_date"])
@pytest.mark.parametrize("trend", ["time", "TIME"])
def test_a_column_that_the_model_reads_is_the_clock_only_if_there_is_no_other(clock, trend):
    model = {"periods": 3, "equations": "Y = 2 * G + 0.5 * time"}
    series = pd.DataFrame({clock: range(2010, 2014), "G": [10, 20, 30, 40], trend: range(31, 35)})
    assert sfc.solve(model, exogenous=series).series["Y"].tolist()[1:] == [56, 76.5, 97]
    assert sfc.solve(model, exogenous=series.set_index(clock).rename_axis(None)).series["Y"][3] == 97
    alone = pd.DataFrame({trend: [3, 2, 1, 0], "G": [40, 30, 20, 10]})
    assert sfc.solve(model, exogenous=alone).series["Y"].tolist()[1:] == [40.5, 61, 81.5]


@pytest.mark.parametrize("slip", ["2020Q5", "2020", "Total"])
def test_a_mistyped_label_is_refused_where_the_order_of_rows_matters(check, slip):
    labels = ["2019Q3", "2019Q4", "2020Q1", slip, "2020Q3"]
    assert check(GOOD.assign(date=labels)).ok
    with pytest.raises(sfc.InputError, match=f"period {slip} follows period 2020Q1"):
        check(LEAKY.assign(date=labels))
    with pytest.raises(sfc.InputError, match=f"period {slip} follows period 2020Q1"):
        sfc.solve({"periods": 3, "equations": "Y = G"}, exogenous=GOOD[["G"]].assign(date=labels))
