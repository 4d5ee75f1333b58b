"""A translated model means what it means in bimets."""

import math

import pandas as pd
import pytest

import sfc_ledger as sfc
from sfc_ledger._cli.main import main


@pytest.fixture
def solved(tmp_path):
    """The solution for 2001 to 2003, on data that begin in 2000."""

    def solve(statements, **columns):
        (path := tmp_path / "model.mdl").write_text(f"MODEL\n{statements}\nEND")
        data = pd.DataFrame(columns, index=pd.period_range("2000", "2003", freq="Y"), dtype=float)
        return sfc.solve(path, data=data, start=2001, end=2003).series.iloc[1:]

    return solve


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("-a^2", -9),
        ("2^a^2", 512),
        ("2^-a*4", 0.5),
        ("36/a/2 - a - 1", 2),
        ("(a > 0 | a > 5 & a > 6)", 1),
        ("(!a > 5 & a > 4)", 0),
        ("TSLAG(-a)^2", 4),
        ("TSLAG(LOG(a))", math.log(2)),
        ("TSDELTAP(a)", 50),
        ("TSDELTALOG(a)", math.log(1.5)),
        ("MOVAVG(a*a, 2) + MOVSUM(a, 2) + MOVAVG(a)", 6.5 + 5 + 3),
        ("pi", math.pi),
    ],
)
def test_formulas_have_their_values_in_r(solved, formula, value):
    series = solved(f"IDENTITY> x\nEQ> x = {formula}", a=[2, 3, 3, 3])
    assert series.x.iloc[0] == pytest.approx(value)


@pytest.mark.parametrize("name", ["period", "d", "D", "not", "and", "or", "if", "exp", "observed", "_x"])
def test_a_variable_may_have_a_name_that_means_something_in_our_language(solved, name):
    statements = (
        f"IDENTITY> {name}\nEQ> TSDELTA({name}) = TSLAG({name}) * EXP(-1) * EXP(1)\nIDENTITY> x\nEQ> x = {name} - 1"
    )
    assert list(solved(statements, **{name: [1, None, None, None]}).x) == pytest.approx([1, 3, 7])


@pytest.mark.parametrize(
    ("left", "switched_on"),
    [
        ("x", lambda before: 2),
        ("LOG(x)", lambda before: math.exp(2)),
        ("EXP(x)", lambda before: math.log(2)),
        ("TSDELTA(x)", lambda before: before + 2),
        ("TSDELTAP(x)", lambda before: before * 1.02),
        ("TSDELTALOG(x)", lambda before: before * math.exp(2)),
    ],
)
def test_where_no_condition_holds_the_variable_is_at_its_data(solved, left, switched_on):
    series = solved(f"IDENTITY> x\nIF> a > 0\nEQ> {left} = 2", a=[0, 1, 0, 1], x=[3, None, 5, None])
    assert list(series.x) == pytest.approx([switched_on(3), 5, switched_on(5)])


def test_a_refusal_reaches_the_command_line_with_its_file_and_line(tmp_path, capsys):
    (path := tmp_path / "model.mdl").write_text("MODEL\nIDENTITY> x\nEQ> x = TSLEAD(x)\nEND")
    assert main(["solve", str(path)]) == 2
    assert "model.mdl, line 3: TSLEAD is a lead" in capsys.readouterr().err
