"""`sfc-sim experiments`."""

from pathlib import Path

import pandas as pd
import pytest
from commands import run

import sfc_ledger as sfc
import simulation
from simulation.planned.published import PUBLISHED
from simulation.planned.stored_sql import store_sql
from simulation.planned.study_tables import study_tables
from simulation.settings.planned import EXPERIMENTS, PlannedScenario
from simulation.study.plan import members, variants
from simulation.study.results import means_title

SMALL = ["--out", "study", "--firms", 30, "--months", 36]
QUICK = [*SMALL, "--jobs", 1, "--no-report", "--no-audit"]


def test_a_sweep_of_ensembles_on_two_cores_keeps_only_the_books_asked_for(tmp_path):
    words = ["--sweep", "tilt=-0.5,0.1", "--seeds", 2, "--seed", 7, "--keep", "first", "--jobs", 2]
    done = run("sfc-sim", "experiments", *SMALL, *words, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    study = tmp_path / "study"
    kept = sorted(path.name for path in (study / "regular_tilt=0.1").iterdir())
    assert kept == ["seed-7", "seed-7.parquet", "seed-8.parquet"]
    results = pd.read_csv(study / "results.csv", index_col=["variant", "seed"])
    alone = simulation.run(firms=30, months=36, tilt=-0.5, seed=8).sql("from economy_by_year")
    assert results.loc[("regular_tilt=-0.5", 8), "gdp"] == pytest.approx(alone["gdp"][0], abs=1e-3)
    assert f"{results.loc['regular_tilt=-0.5', 'gdp'].mean():,.0f}" in done.stdout
    assert "paper" not in done.stdout
    assert "Yearly means of months 24 to 35, over 2 seeds, all with firms=30, months=36, seed=7\n" in done.stdout
    assert "Audited 4 of 4 runs: no fault found." in done.stdout
    page = (study / "report.html").read_text("utf-8")
    assert "regular_tilt=-0.5" in page and "The audit found no fault in any of the 4 runs" in page


def test_finished_runs_are_skipped_unfinished_ones_resumed_and_other_settings_refused(sim, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1])
    Path("mine.toml").write_text('policy = "planners:patient"')
    monkeypatch.setenv("TROUBLE", "ctrl-c:5:0")
    stopped = sim("experiments", "zero", "mine.toml", *QUICK)
    assert stopped.returncode == 130 and "the same command again" in stopped.stderr
    assert sfc.open("study/mine/seed-1").periods == 6
    monkeypatch.delenv("TROUBLE")
    written = Path("study/zero/seed-1/manifest.json").stat().st_mtime_ns
    done = sim("experiments", "zero", "mine.toml", *QUICK)
    assert done.returncode == 0 and "Skipping 1 of 2 runs" in done.stderr
    assert Path("study/zero/seed-1/manifest.json").stat().st_mtime_ns == written
    assert sfc.open("study/mine/seed-1").digest() == simulation.run("mine.toml", firms=30, months=36).digest()
    refused = sim("experiments", "zero", *QUICK, "--set", "wage=2")
    assert refused.returncode == 2 and "wage is 1.0 in the run, but 2.0 here" in refused.stderr


def test_dropped_books_are_not_run_again_unless_they_are_wanted(sim):
    first = sim("experiments", "zero", *QUICK, "--keep", "none")
    again = sim("experiments", "zero", *QUICK, "--keep", "none")
    assert "Skipping 1 of 1" in again.stderr and again.stdout == first.stdout
    assert not Path("study/zero/seed-1").exists()
    assert sim("experiments", "zero", *QUICK).stdout == first.stdout and sfc.open("study/zero/seed-1").finished


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("zero totla", 'Did you mean "total"?'),
        ("zero zero", 'would be called "zero"'),
        ("--sweep tilt=0,2", "tilt should be less than 1"),
        ("--sweep policy=zero,wize", 'Did you mean "wise"?'),
        ("--sweep seed=1,2", "--seeds N"),
        ("--sweep tilt=0,0.1 --set tilt=0", "both set and swept"),
        ("--seeds 0", "1 or more"),
    ],
)
def test_one_bad_run_stops_the_study_before_any_starts(sim, words, message):
    done = sim("experiments", *words.split(), *QUICK)
    assert done.returncode == 2 and message in done.stderr and not Path("study").exists()


def test_a_folder_of_other_files_is_refused(sim):
    Path("study").mkdir()
    Path("study/results.csv").write_text("mine")
    assert sim("experiments", "zero", *QUICK).returncode == 2
    assert Path("study/results.csv").read_text() == "mine"


def test_only_the_papers_own_settings_are_compared_with_it():
    scenarios = variants(list(EXPERIMENTS), {"seed": 3}, {}) | {"small": PlannedScenario(firms=100)}
    planned = members(Path("study"), scenarios, 1, "all", sfc.CsvFormat())
    assert [member.experiment for member in planned] == [*EXPERIMENTS, None]


def test_the_table_gives_each_gap_and_counts_the_seeds_on_which_a_finding_holds():
    gdp, consumption, investment = PUBLISHED["zero"]
    common = {"variant": "zero", "experiment": "zero", "consumption": consumption, "investment": investment / 2}
    runs = {"seed": [1, 2], "gdp": [gdp, 1.2 * gdp], "first_year_gdp": 100, "last_year_gdp": [20, 90]}
    table, findings = study_tables(pd.DataFrame(common | runs), "Means").values()
    assert list(table["gap"].iloc[0]) == ["+10.0%", "+0.0%", "-50.0%"]
    assert findings.iloc[:, 1:].to_numpy().tolist() == [["0.200", "0.900", "1 of 2"]]


@pytest.mark.parametrize(
    ("changes", "sweeps", "title"),
    [
        ({}, {}, "months 24 to 263"),
        ({"months": 12}, {}, "months 0 to 11 (within the warm-up), all with months=12"),
        ({"months": 25, "policy": "capped"}, {}, "month 24 (scaled up to a year), all with months=25, policy=capped"),
        ({}, {"months": [36, 48]}, "months 24 to 35 for zero_months=36; months 24 to 47 for zero_months=48"),
    ],
)
def test_the_title_names_the_months_averaged_and_the_overrides(changes, sweeps, title):
    planned = list(members(Path("study"), variants(["zero"], changes, sweeps), 1, "all", sfc.CsvFormat()))
    assert means_title(planned, changes) == f"Yearly means of {title}"


def test_a_finding_is_saved_printed_and_reported_and_its_books_are_kept(sim, monkeypatch):
    def store_a_failing_audit(ledger, scenario):
        store_sql(ledger, scenario)
        ledger.add_audit("audit_planted", "select 3 as period, 1.5 as expected, 2.5 as found")

    words = ["experiments", "zero", *SMALL, "--jobs", 1, "--keep", "none"]
    assert "No run was audited." in sim(*words, "--no-audit", "--no-report").stdout
    monkeypatch.setattr("simulation.planned.economy.store_sql", store_a_failing_audit)
    first, again = sim(*words, "--no-report"), sim(*words)
    assert first.returncode == again.returncode == 1 and "Skipping 1 of 1" in again.stderr
    assert "audit_planted" in again.stdout and "Audited 1 of 1 runs: FAILED in 1." in again.stdout
    page = Path("study/report.html").read_text("utf-8")
    assert "The audit failed" in page and "audit_planted" in page and sfc.open("study/zero/seed-1").finished
