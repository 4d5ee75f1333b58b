"""Each fault of a model is named, with its place, by the command."""

import numpy as np
import pandas as pd
import pytest

import sfc_ledger as sfc
from sfc_ledger._model.model_file import shipped_models

SIM, LP, BMW = (shipped_models()[name].read_text() for name in ("SIM", "LP", "BMW"))


def line_of(text):
    return SIM.splitlines().index(text) + 1


def bare(equations):
    return f'equations = """\n{equations}\n"""\n'


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (SIM.replace("Y / W", "Y / Ww"), [f"line {line_of('Nd = Y / W')},", '"Ww" has no equation', 'mean "W"']),
        (SIM.replace('"-Cd"', '"-Cdd"'), ['line "Consumption", sector "Households"', 'mean "Cd"']),
        (SIM.replace("Gs = Gd", "Gs = Gd\nCs = 1"), ['"Cs" is defined twice', f"line {line_of('Gs = Gd') + 1}"]),
        (SIM.replace("W      = 1", "W = 1\nY = 3"), ['"Y" is defined twice: in [parameters]']),
        (SIM.replace("Cd    = alpha1 * YD + alpha2 * Hh[-1]", "Cd = Y - Gs"), ["period 1", "written twice"]),
        (bare("a = b + 1\nb = a - 1"), ["a, b (lines 2, 3)", "written twice"]),
        (bare("a = b + 1\nb = a"), ["does not converge", "contradict"]),
        (bare("a = 5\nb = a / (period - 2)\nc = b"), ["period 2: line 3", "divides by zero, with a = 5, period = 2"]),
        (bare("a = log(a[-1])"), ["no real value, with a[-1] = 0", "starts at 0"]),
        (bare("a = 1e200 * (a[-1] + 1)"), ["period 2", "overflows"]),
        (bare("a = a * a + 1"), ["the block of a does not converge"]),
        (bare("a = if(b > 1, 0, 2)\nb = a"), ["keeps flipping, in line 2"]),
        (bare("a + 1 = 2"), ["line 2", "left side"]),
        (bare("a = __import__('os')"), ["line 2", "only functions"]),
        (bare("a = (1 +\nb = 2"), ["line 2"]),
        (bare("a = a[-1001]"), ["limit is 1,000"]),
        (bare("\n".join(f"a{n} = 1" for n in range(10_001))), ["limit is 10,000"]),
        ("periods = 1e9\n" + bare("a = 1"), ["limit of 100,000"]),
        ("periods = 3", ["no equations"]),
        (bare("a = 1\nb = 1") + '[initial]\na = "b"', ['"b" has no value']),
        (bare("a = p") + '[parameters]\np = "q"\nq = "p"', ["depends on itself"]),
        (bare("a = p") + "[parameters]\np = nan", ["not a finite number"]),
        (SIM.replace("Gd = { from", "Gdd = { from"), ['"Gdd", which is no parameter', 'mean "Gd"']),
        (SIM.replace("from = 30", "from = 30, to = 3"), ['"to" cannot come first']),
        (SIM.replace('= "wages"', '= "wage"'), ['mean "wages"']),
        (BMW.replace('"Fixed capital"      = "fixed_capital"', ""), ["cannot be booked", "fixed_capital"]),
    ],
    ids=lambda value: value[0][:30] if isinstance(value, list) else "",
)
def test_bad_input_exits_2_and_writes_nothing(command, tmp_path, model, words):
    status, said = command("m.toml --out run", model)
    assert status == 2 and all(word in said for word in words), said
    assert [path.name for path in tmp_path.iterdir()] == ["m.toml"]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("SIMM", 'mean "SIM"'),
        ("SIM --scenario shok", 'mean "shock"'),
        ("SIM --set Gdd=1", 'mean "Gd"'),
        ("SIM --set Gd=1,5", "decimal point"),
        ("SIM --set Gd", "NAME=VALUE"),
        ("SIM --periods 0", "from 1"),
        ("SIM --tolerance -1", "0 or more"),
        ("SIM --seed -1", "seed"),
        ("SIM --sweep Gd=1,x", "list of numbers"),
        ("m.toml --series m.toml --replace", "overwrite an input"),
        ("SIM --series m.toml", "--replace"),
        ("SIM --copy m.toml", "already exists"),
        ("SIM --out .", "already exists"),
        ("SIM --exogenous m.toml", "m.toml"),
    ],
)
def test_bad_flags(command, tmp_path, words, expected):
    status, said = command(words, SIM)
    assert status == 2 and expected in said, said
    assert (tmp_path / "m.toml").read_text() == SIM


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (
            SIM.replace("d(Hh) = YD - Cd", "d(Hh) = YD - Cd + 1e-6 * (period > 6)"),
            ['period 7, transactions, sector "Households"'],
        ),
        (LP.replace('Hs  = "Hh"', "Hs = 20.125"), ['period 0, balance sheet, line "Cash"', "[initial]"]),
        (LP.replace('Bonds = { Households = "d(Pbl)', "# "), ['period 16, stock "Bonds" of sector', "[revaluations]"]),
        (SIM.replace("Hh = Hs", "Hh = Hs + 1"), ['period 1, hidden equation "Hh = Hs + 1" is off by -1']),
    ],
    ids=["flow", "opening", "gain", "hidden"],
)
def test_a_leak_exits_1_with_the_series_and_no_run(command, tmp_path, model, words):
    status, said = command("m.toml --scenario shock --out run --series s.csv", model)
    assert status == 1 and all(word in said for word in words), said
    solution = sfc.solve("m.toml", scenario="shock")
    assert solution.books is None and not (tmp_path / "run").exists()
    assert np.array_equal(np.loadtxt("s.csv", delimiter=",", skiprows=1), solution.series.reset_index())


def test_a_tolerance_lets_a_small_leak_be_booked(command):
    model = SIM.replace("d(Hh) = YD - Cd", "d(Hh) = YD - Cd + 1e-5")
    assert command("m.toml --out run --tolerance 1e-4", model)[0] == 0
    assert sfc.open("run").audit().ok


def test_a_copy_saved_on_windows_solves_and_its_series_pass_check(command, tmp_path):
    assert command("lp --copy mine.toml")[0] == 0
    saved = (tmp_path / "mine.toml").read_text().replace("\n", "\r\n").encode("utf-16")
    for _ in range(2):  # the second replaces the first's series
        status, said = command("m.toml --set G=[20,25] --series s.csv", saved)
        assert status == 0 and "Consistent" in said and "--out runs/m" in said
    assert pd.read_csv("s.csv").G[60] == 25
    assert sfc.check("m.toml", "s.csv").ok


def test_list_blocks_and_sweep(command):
    assert [line.split()[0] for line in command("--list")[1].splitlines()] == list(shipped_models())
    assert command("PC --blocks")[1].splitlines()[0].endswith("guess Y, then compute T, YD, C")
    assert command("SIM --sweep Gd=20,40 --periods 2 --series s.csv")[0] == 0
    assert pd.read_csv("s.csv").query("variable == 'Gs' and period == 1").value.tolist() == [20, 40]
