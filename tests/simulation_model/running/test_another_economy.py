"""A second economy needs only a scenario and a `Model`: runs, files, resuming and studies then work for it."""

import signal
from pathlib import Path
from types import SimpleNamespace
from typing import ClassVar

import pandas as pd
import pytest

import sfc_ledger as sfc
import simulation
from simulation.economies import MODELS
from simulation.interface import Model, Summary
from simulation.settings.scenario import Scenario

CHART = """
sectors = ["people"]
[accounts]
grain = { type = "real" }
harvest = { type = "income" }
[kinds.harvest]
agent = { sector = "people", debit = "grain", credit = "harvest" }
"""


class FarmScenario(Scenario):
    economy = "farm"
    experiments: ClassVar = {"farm": {}, "farm-rich": {"crop": 5.0}}

    crop: float = 2.0


class Farm(Model):
    scenario, chart, series = FarmScenario, Path("farm-chart.toml"), "farm"
    ctrl_c_in = None

    def prepare(self, scenario, inputs):
        def start(ledger):
            if ledger.period == 0:
                ledger.add_agent("people")
                ledger.add_view("farm", "select period as month, amount as crop from journal")

            def run_month(month):
                ledger.post("harvest", 0, None, scenario.crop)
                if month == self.ctrl_c_in:
                    signal.raise_signal(signal.SIGINT)

            return SimpleNamespace(run_month=run_month, close_month=lambda month: ledger.close_period())

        return start

    def summary(self, books):
        total = books.sql("select sum(crop) from farm").iloc[0, 0]
        return Summary("Harvests", ["months", "crop"], [[str(books.periods), f"{total:.0f}"]], [], "from farm")

    def measures(self, months, scenario):
        return {"crop": months["crop"].mean()}

    def study_tables(self, results, title):
        return {title: results[["variant", "crop"]].astype(str)}

    def study_figures(self):
        return [sfc.Figure(title="Crop", sql="select month, crop from farm")]


@pytest.fixture(autouse=True)
def farm(sim):
    Farm.chart.write_text(CHART)
    MODELS.append(model := Farm())
    yield model
    MODELS.remove(model)


def test_it_runs_from_a_file_and_resumes_without_being_named(sim, farm):
    Path("mine.toml").write_text('base = "farm-rich"\nmonths = 4')
    farm.ctrl_c_in = 1
    assert sim("run", "mine.toml", "--out", "run").returncode == 130
    assert "of the farm economy, not of the planned" in sim("run", "zero", "--out", "run", "--resume").stderr
    assert "crop is 5.0 in the run, but 1.0 here" in sim("run", "--out", "run", "--resume", "--set", "crop=1").stderr
    assert sim("run", "--out", "run", "--resume").stdout.startswith("Harvests\n\nmonths  crop\n4         20\n")


def test_it_is_swept(sim):
    done = sim("experiments", "farm", "--sweep", "crop=1,3", "--months", 2, "--out", "study", "--jobs", 1, "--no-audit")
    assert done.returncode == 0, done.stderr
    assert list(pd.read_csv("study/results.csv")["crop"]) == [1, 3] and Path("study/report.html").exists()
    assert "a study compares runs of one economy" in sim("experiments", "farm", "zero", "--out", "mixed").stderr


@pytest.mark.parametrize(
    ("experiment", "settings", "message"),
    [
        ("farm", {"policy": "wise"}, '"policy" is a setting of the planned economy, but this run is of the farm'),
        (None, {"crop": 1}, '"crop" is a setting of the farm economy, but this run is of the planned'),
    ],
)
def test_a_setting_of_the_other_economy_is_refused_by_name(experiment, settings, message):
    with pytest.raises(sfc.InputError, match=message):
        simulation.run(experiment, **settings)
