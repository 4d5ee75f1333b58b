"""The market economy's settings and input-output file, and its studies."""

import numpy as np
import pandas as pd
import pytest

import simulation
from simulation.market.industries import industries_of
from simulation.settings.inputs import Inputs
from simulation.settings.market import MarketScenario

TABLE = ",farms,mills,tools,h,g\nfarms,0.1,0.3,0,0.5,0\nmills,0.2,0.1,0.25,0.5,0.5\ntools,0,0.05,0.1,0,0.5\n"
ROWS = [line.split(",") for line in TABLE.splitlines()]
SAVED = {
    "plain": TABLE.encode(),
    "a heading for the names": f"industry{TABLE}".encode("utf-8-sig"),
    "R's row names": TABLE[1:].encode(),
    "no names": "\n".join(",".join(row[1:]) for row in ROWS).encode(),
    "numbered rows": "\n".join(",".join([str(n or ""), *row[1:]]) for n, row in enumerate(ROWS)).encode(),
    "other order": "\n".join(",".join(row[n] for n in (0, 5, 3, 1, 4, 2)) for row in ROWS).encode(),
    "German Excel": ("Tabelle\r\n\r\n" + TABLE.replace(",", ";").replace(".", ",").replace("\n", "\r\n")).encode(
        "utf-16"
    ),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_an_input_output_file_is_read_as_people_save_it(tmp_path, content):
    (tmp_path / "io.csv").write_bytes(content)
    scenario = MarketScenario(input_output_file=str(tmp_path / "io.csv"))
    names, inputs, households, government = industries_of(scenario, Inputs(scenario))
    assert names == ["farms", "mills", "tools"]
    assert np.column_stack([inputs, households, government]).tolist() == [list(map(float, row[1:])) for row in ROWS[1:]]


@pytest.mark.parametrize(
    ("table", "settings", "words"),
    [
        (TABLE.rpartition("tools,0,")[0], "", "must be square"),
        (TABLE.replace("mills,0.2", "mills,0.9"), "", 'the column "farms" sums to 1.'),
        (TABLE.replace("0.05", "-0.05"), "", 'row "tools", column "mills" is -0.05'),
        (TABLE.replace("0.5,0\n", "0.7,0\n"), "", 'the column "h" sums to 1.2'),
        (TABLE.replace("\ntools", "\ntolls"), "", "must name the same industries"),
        (TABLE.replace("0.25", "much"), "", 'line 3, column "tools"'),
        (TABLE.replace(",h,", ",x,"), "", '"h"'),
        (TABLE, "tilt=0.4", '"tilt" is a setting of the planned economy'),
        (TABLE, "spend_income=1", "no steady state"),
        (TABLE, "firms=8", 'is in the industry "mills"'),
        (TABLE, "failure_rate=1", "no price could cover"),
    ],
    ids=lambda value: value[:25] if "\n" not in value else "",
)
def test_what_cannot_work_is_refused_before_anything_is_written(sim, tmp_path, table, settings, words):
    (tmp_path / "io.csv").write_text(table)
    done = sim(
        "run", "market", "--out", "run", "--set", "input_output_file=io.csv", *(["--set", settings] * bool(settings))
    )
    assert done.returncode == 2 and words in done.stderr, done.stderr
    assert not (tmp_path / "run").exists()


def test_a_market_setting_is_refused_in_the_papers_economy(sim):
    assert '"taylor" is a setting of the market economy' in sim("run", "--out", "run", "--set", "taylor=2").stderr


def test_a_run_that_leaves_the_sane_range_says_so(sim):
    settings = {"firms": 20, "months": 24, "warm_up": 0, "opening_debt": 3.0, "counterfactual": False}
    with pytest.warns(UserWarning, match=r"left the sane range.*debt/GDP is \d+% in year 1"):
        simulation.run("market", **settings)
    done = sim("run", "market", "--out", "run", *(f"--set={key}={value}" for key, value in settings.items()))
    assert done.returncode == 0 and "Warning: this run has left the sane range" in done.stderr


def test_a_scenario_file_is_swept_over_seeds(sim, tmp_path):
    (tmp_path / "io.csv").write_text(TABLE)
    (tmp_path / "mine.toml").write_text(
        'base = "market"\nfirms = 30\nmonths = 14\nwarm_up = 1\ninput_output_file = "io.csv"'
    )
    done = sim(
        "experiments",
        "mine.toml",
        "--sweep",
        "failure_rate=0.02,0.1",
        "--seeds",
        2,
        "--jobs",
        1,
        "--out",
        "study",
        "--no-audit",
    )
    assert done.returncode == 0 and "mine_failure_rate=0.1" in done.stdout and "unemployment" in done.stdout, (
        done.stderr
    )
    assert pd.read_csv("study/results.csv").real_gdp_a_head.nunique() == 4
    assert "cannot be drawn" not in (tmp_path / "study" / "report.html").read_text("utf-8")
