"""A ledger with `start` keeps its calendar."""

import datetime
import json

import pandas as pd
import pytest
from properties.threads import on_threads

import sfc_ledger as sfc


def stored(path):
    return json.loads((path / "manifest.json").read_text())


@pytest.mark.parametrize(
    ("given", "start", "per_year"),
    [
        ({"start": "2006Q2"}, "2006Q2", 4),
        ({"start": "2006:Q2", "periods_per_year": 4}, "2006Q2", 4),
        ({"start": pd.Period("2024-03")}, "2024-03", 12),
        ({"start": 1921}, "1921", 1),
        ({"start": 2006, "periods_per_year": 4}, "2006Q1", 4),
        ({"start": datetime.date(2024, 5, 17), "periods_per_year": 12}, "2024-05", 12),
    ],
)
def test_start_gives_the_frequency(tmp_path, given, start, per_year):
    sfc.Ledger(sfc.Chart.standard(), tmp_path, **given).close()
    assert (stored(tmp_path)["start"], stored(tmp_path)["periods_per_year"]) == (start, per_year)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"start": "2006Q2", "periods_per_year": 12}, "periods_per_year=12.*is a quarter, but the periods are monthly"),
        ({"start": "2006Q2", "periods_per_year": 1}, "periods_per_year=1.*is a quarter, but the periods are yearly"),
        ({"start": 2006, "periods_per_year": 52}, "1, 4 or 12 periods a year"),
        ({"start": "2006-04-01"}, "start: .* is a day"),
        ({"start": 0}, "start: .* is no date"),
    ],
)
def test_a_start_that_does_not_fit_is_refused_before_anything_is_written(tmp_path, given, message):
    with pytest.raises(sfc.InputError, match=message):
        sfc.Ledger(sfc.Chart.standard(), tmp_path / "run", **given)
    assert not (tmp_path / "run").exists()


def test_the_calendar_lasts_through_reopen_and_branch(tmp_path):
    with sfc.Ledger(sfc.Chart.standard(), tmp_path / "run", start="2006Q2") as ledger:
        ledger.close_period()
    with sfc.Ledger.reopen(tmp_path / "run") as ledger:
        ledger.close_period()
        ledger.branch(tmp_path / "branch").close()
    assert stored(tmp_path / "run")["start"] == stored(tmp_path / "branch")["start"] == "2006Q2"


def test_a_run_without_dates_has_no_key_for_them(tmp_path):
    sfc.Ledger(sfc.Chart.standard(), tmp_path, periods_per_year=4).close()
    assert not {"start", "imported_start"} & set(stored(tmp_path))


def test_ranks_must_agree_on_the_start():
    def program(comm):
        with pytest.raises(sfc.UsageError, match="different start"):
            sfc.Ledger(sfc.Chart.standard(), comm=comm, start=2006 + comm.rank)

    on_threads(2, program)


def test_a_manifest_whose_start_is_no_date_is_damaged(tmp_path):
    sfc.Ledger(sfc.Chart.standard(), tmp_path, start="2006Q2").close()
    (tmp_path / "manifest.json").write_text(json.dumps(stored(tmp_path) | {"start": "2006-05"}))
    with pytest.raises(sfc.DamagedRunError, match="damaged at start"):
        sfc.open(tmp_path)
