"""Bad input stops before anything is written, with status 2 and a message that names the cause."""

from pathlib import Path

import pytest

import sfc_ledger as sfc
import simulation

CLASS = "0.5,1,9,100,450,1,2,50,0.6,6,12,0.1,5,10,{}\n"
FILES = {
    "scenario.toml": 'months = 2\nclasses_file = "c.csv"\nfirms_file = "f.csv"\norders_file = "o.csv"\n',
    "c.csv": "a,b,c,d,e,f,g,h,i,j,k,l,m,n,o\n" + CLASS.format(0) + CLASS.format(1),
    "f.csv": "firm,class,labour,capital,review_interval\n0,1,5,300.5,5\n1,2,9,400,6\n",
    "o.csv": "month,firm,quantity,duration,fails_at,share_sold\n"
    "0,0,2,1,0,0.8\n0,1,3,2,0,0.8\n1,0,4,1,1,0.8\n1,1,5,2,0,0.9\n",
}


def write(folder, files):
    folder.mkdir()
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder / "scenario.toml"


def assert_refused(done, message):
    assert done.returncode == 2 and message in done.stderr, done.stderr
    assert not done.stdout and not Path("run").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("pro-indusrty", 'Did you mean "pro-industry"?'),
        ("absent.toml", "absent.toml"),
        ("--set tlit=0.1", 'no setting "tlit". Did you mean "tilt"?'),
        ("--set base=totl", 'Did you mean "total"?'),
        ("--set policy=wize", 'Did you mean "wise"?'),
        ("--set policy=nowhere:plan", 'there is no module "nowhere"'),
        ("--set policy=math:sqr", 'has no "sqr". Did you mean "sqrt"?'),
        ("--set policy=math:pi", "must be a function"),
        ("--set tilt=1", "tilt should be less than 1, but is 1."),
        ("--set tilt=0,5", "tilt should be a valid number, but is '0,5'."),
        ("--set wage=nan", "wage should be a finite number"),
        ("--set failure_rate=5", "failure_rate should be less than or equal to 1"),
        ("--set duration_factor=1.5", "duration_factor should be a valid integer"),
        ("--set months=true", "months should be a valid integer"),
        ("--set price_coefficient=1.2", "price_coefficient must be 1 while markup is true"),
        ("--set capital_inflation=2", "0.02 is 2%"),
        ("--set tilt", "must have the form KEY=VALUE"),
        ("--seed 1 --set seed=2", "seed is given twice"),
        ("--months 0", "months should be greater than or equal to 1"),
        ("--firms 7", "firms must be at least 8"),
        ("--ranks 0", "1 or more"),
    ],
)
def test_a_bad_option_is_refused(sim, words, message):
    assert_refused(sim("run", "--out", "run", *words.split()), message)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("scenario.toml", "months", "month", 'scenario.toml: there is no setting "month". Did you mean "months"?'),
        ("scenario.toml", "= 2", '= "2"', "months should be a valid integer"),
        (
            "scenario.toml",
            'orders_file = "o.csv"',
            "tilt = 0.6",
            "would make the orders for consumption goods negative",
        ),
        ("scenario.toml", "months = 2", "months = 3", "the row for month 2, firm 0 is missing"),
        ("scenario.toml", "months = 2", "months = 2\nfirms = 3", "lists 2"),
        ("scenario.toml", "months = 2", 'months = 2\nbase = "random"', 'no column "share_granted"'),
        ("scenario.toml", "o.csv", "gone.csv", "gone.csv"),
        ("c.csv", ",10,1", ",10,0", "no firm makes investment goods"),
        ("c.csv", "0.5,1,9", "0.4,1,9", "must sum to 1"),
        ("c.csv", "0.5,1,9", "0.5,10,9", "line 2: max_labour must be at least min_labour, but is 9"),
        ("c.csv", ",0.6,", ",0,", "productivity must be from"),
        ("f.csv", "1,2,9", "1,1,9", "no firm makes investment goods"),
        ("f.csv", "1,2,9", "1,3,9", "line 3: class must be from 1 to 2, but is 3"),
        ("f.csv", "1,2,9", "2,2,9", "firm must be from 0 to 1, with no gap"),
        ("f.csv", "1,2,9", "0,2,9", "line 3: the row for firm 0 is repeated from line 2"),
        ("o.csv", "0,1,3,2,0,0.8\n", "", "the row for month 0, firm 1 is missing"),
        ("o.csv", "1,0,4", "0,1,4", "line 4: the row for month 0, firm 1 is repeated from line 3"),
        ("o.csv", "1,1,5", "1,2,5", "line 5: firm must be from 0 to 1"),
        ("o.csv", "1,1,5,2", "1,1,5,0", "line 5: duration must be from 1"),
        ("o.csv", "1,1,5,2", "1,1,900000000,1", "Count labour in larger units"),
        ("o.csv", "0.9", "1.9", "share_sold must be from 0 to 1"),
    ],
)
def test_a_bad_file_is_refused(sim, name, old, new, message):
    scenario = write(Path("inputs"), FILES | {name: FILES[name].replace(old, new)})
    assert_refused(sim("run", scenario, "--out", "run"), message)


def test_an_out_that_holds_files_is_left_alone(sim):
    write(Path("mine"), {"notes.txt": "mine"})
    done = sim("run", "--out", "mine")
    assert done.returncode == 2 and "mine" in done.stderr
    assert [path.name for path in Path("mine").iterdir()] == ["notes.txt"]


def test_files_in_any_row_order_and_with_decimal_commas_give_the_same_run(sim):
    def respelled(text):
        heading, *rows = text.replace(",", ";").replace(".", ",").splitlines()
        return "\r\n".join([heading, *reversed(rows)])

    other = write(
        Path("other"),
        FILES
        | {name: respelled(FILES[name]) for name in ("f.csv", "o.csv")}
        | {"c.csv": FILES["c.csv"].replace(",", ";").replace(".", ",")},
    )
    done = sim("run", other, "--out", "run", "--delimiter", ";", "--decimal", ",")
    assert done.returncode == 0 and "National accounts by month" in done.stdout
    assert sfc.open("run").digest() == simulation.run(write(Path("plain"), FILES)).digest()


def test_flags_override_a_scenario_file_which_overrides_its_base(sim):
    Path("mine.toml").write_text('base = "pro-industry-long-risky"\ntilt = 0.1\nseed = 3\nfirms = 20\nmonths = 36\n')
    done = sim("run", "mine.toml", "--out", "run", "--seed", 4, "--set", "markup=False", "--set", "wage=.5")
    settings = sfc.open("run").settings
    keys = ("duration_factor", "tilt", "seed", "markup", "wage")
    assert [settings[key] for key in keys] == [2, 0.1, 4, False, 0.5]
    gdp = sfc.open("run").sql("select sum(gdp) from gdp where period >= 24").iloc[0, 0]
    assert f"{gdp:,.0f}\n" in done.stdout
    suggested = done.stdout.split('"')[1]
    assert len(sfc.open("run").sql(suggested)) == 8
