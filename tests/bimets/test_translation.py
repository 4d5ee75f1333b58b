"""What each part of bimets' language becomes in ours."""

import tomllib

import numpy as np
import pytest

from sfc_ledger._bimets.translation import is_bimets, translate


def equations(translation):
    return [equation for _, equation in translation.equations]


def switching(left, *branches):
    """An identity of x for each pair of a condition and a right side."""
    lines = []
    for condition, right in branches:
        lines += ["IDENTITY> x", f"EQ> {left} = {right}"]
        if condition:
            lines.append(f"IF> {condition}")
    return lines


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("TSLAG(a)", "a[-1]"),
        ("tslag(a, 0)", "a"),
        ("Lag(TSLAG(a, 2), 3.0)", "a[-5]"),
        ("TSLAG(a+b,2)*c", "(a + b)[-2] * c"),
        ("TSLAG(-a)^2", "(-a)[-1]^2"),
        ("TSLAG(LOG(a))", "log(a)[-1]"),
        ("TSDELTA(a) + DEL(a,4)", "d(a) + d(a, 4)"),
        ("TSDELTALOG(a,1) + TSDELTAP(a/b,4)", "dlog(a) + pct(a / b, 4)"),
        (
            "MOVAVG(a,4) + MAVE(a) + MOVSUM(a*b,2) + MTOT(a,3)",
            "movavg(a, 4) + movavg(a, 1) + movsum(a * b, 2) + movsum(a, 3)",
        ),
        ("ABS (Exp(a))", "abs(exp(a))"),
        ("EXP(-1) * exp", "exp((-1)) * exp"),
        ("2*pi*PI", "2 * 3.141592653589793 * PI"),
        ("-a^2", "-a^2"),
        ("(-a)^2", "(-a)^2"),
        ("a^b^c", "a^(b^c)"),
        ("(a^b)^c", "(a^b)^c"),
        ("a**-b*c", "a^(-b) * c"),
        ("a-(b-c)+(+d)", "a - (b - c) + d"),
        ("a/(b*c)/((d))", "a / (b * c) / d"),
        ("a--b", "a - -b"),
        ("(a<-1)*.5e1", "(a < -1) * .5e1"),
        ("not + or * and + if + d + period", "`not` + `or` * `and` + if + d + Period"),
        ("a +\n$ a remark\n b\n> 0", "a + b > 0"),
    ],
)
def test_formulas(translated, theirs, ours):
    assert translated("IDENTITY> x", f"EQ> x = {theirs}").equations == [(3, f"x = {ours}")]


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("a>0 | b>0 & c>0", "a > 0 or b > 0 and c > 0"),
        ("(a>0 | b>0) & c>0", "(a > 0 or b > 0) and c > 0"),
        ("!a>0 & b!=1", "not (a > 0) and b != 1"),
        ("0 < a + !b > c", "0 < a + (not (b > c))"),
        ("(!a) == b", "(not a) == b"),
        ("1.GE.a & a.ne..5", "1 >= a and a != .5"),
        ("a>0 &\n b > 0", "a > 0 and b > 0"),
    ],
)
def test_conditions(translated, theirs, ours):
    assert equations(translated(*switching("x", (theirs, "1")))) == [f"x = if({ours}, 1, observed(x))"]


@pytest.mark.parametrize(
    ("theirs", "ours", "at_the_data"),
    [
        ("x", "x", "observed(x)"),
        ("log(x)", "log(x)", "log(observed(x))"),
        ("EXP(x)", "x: exp(x)", "exp(observed(x))"),
        ("TSDELTA(x)", "d(x)", "observed(x) - x[-1]"),
        ("TSDELTALOG(x,4)", "dlog(x, 4)", "log(observed(x)) - log(x[-4])"),
        ("TSDELTAP(x,2)", "pct(x, 2)", "100 * (observed(x) - x[-2]) / x[-2]"),
    ],
)
def test_a_left_side_keeps_its_form_and_falls_back_on_the_data(translated, theirs, ours, at_the_data):
    assert equations(translated(*switching(theirs, ("a > 0", "b")))) == [f"{ours} = if(a > 0, b, {at_the_data})"]


@pytest.mark.parametrize(
    ("branches", "right"),
    [
        ([("", "x*1")], "observed(x)"),
        ([("", "x")], "observed(x)"),
        ([("", "x*2")], "x * 2"),
        ([("a > 0", "1"), ("b > 0", "2")], "if(b > 0, 2, if(a > 0, 1, observed(x)))"),
        ([("", "1"), ("b > 0", "2")], "if(b > 0, 2, 1)"),
        ([("a > 0", "1"), ("", "2"), ("b > 0", "1.0 * x")], "if(b > 0, observed(x), 2)"),
        ([("a > b", "1"), ("b >= a", "2")], "if(b >= a, 2, 1)"),
        ([("a > b", "1"), ("a < b", "2")], "if(a < b, 2, if(a > b, 1, observed(x)))"),
        (
            [("a < -1", "1"), ("-1 <= a & a < 1", "2"), ("!(a < 1)", "3")],
            "if(not (a < 1), 3, if(-1 <= a and a < 1, 2, 1))",
        ),
        ([("a <= 0", "1"), ("a >= 1", "2")], "if(a >= 1, 2, if(a <= 0, 1, observed(x)))"),
        ([("a == 1", "1"), ("a == 2", "x/2 + b")], "if(a == 2, x / 2 + b, if(a == 1, 1, observed(x)))"),
    ],
)
def test_the_last_identity_that_holds_wins_and_the_data_are_read_only_if_none_may(translated, branches, right):
    assert equations(translated(*switching("x", *branches))) == [f"x = {right}"]


@pytest.mark.parametrize(
    "heading",
    [
        "BEHAVIORAL> y TSRANGE 1990 2 2019 4",
        "equation >y\ntsrange 1990, 2, 2019, 4",
        "Behavioral>\ny TSRANGE\n1990 2 2019 4",
    ],
)
def test_a_behavioral_equation(translated, heading):
    translation = translated(
        heading,
        "EQ> TSDELTALOG(y) = a + b*x/z +",
        "  c*(x - TSLAG(y))",
        "COEFF> a b",
        "  c",
        "STORE> block(3)",
        "RESTRICT> b - 2*c = -1",
        "  a = 0; -c = .5",
        "ERROR> auto(2)",
    )
    assert equations(translation) == ["dlog(y) = a + b * x / z + c * (x - y[-1])"]
    assert translation.estimate == {
        "y": {
            "coefficients": ["a", "b", "c"],
            "from": [1990, 2],
            "to": [2019, 4],
            "restrictions": ["b - 2 * c = -1", "a = 0", "-c = .5"],
            "ar": 2,
        }
    }


def test_instruments_go_on_over_lines_and_end_at_a_semicolon(translated):
    translation = translated("BEHAVIORAL> y", "EQ> y = a*x", "COEFF> a", "IV> 1; g", "- t", "IV> TSLAG(x)")
    assert translation.estimate == {"y": {"coefficients": ["a"], "instruments": ["1", "g - t", "x[-1]"]}}


def test_a_coefficient_whose_name_has_another_use_is_called_after_its_equation(translated):
    translation = translated(
        *["BEHAVIORAL> y", "EQ> y = a + b*x + own*z", "COEFF> a b own", "PDL> b 1 2", "RESTRICT> a + LAG(b,1) = 1"],
        *["BEHAVIORAL> z", "EQ> z = a + period*b", "COEFF> a period"],
    )
    assert equations(translation) == ["y = y.a + y.b * x + y.b.lag1 * x[-1] + own * z", "z = z.a + z.period * b"]
    assert translation.estimate == {
        "y": {"coefficients": ["y.a", "y.b", "y.b.lag1", "own"], "restrictions": ["y.a + y.b.lag1 = 1"]},
        "z": {"coefficients": ["z.a", "z.period"]},
    }


def test_a_pdl_lags_the_whole_regressor(translated):
    translation = translated("BEHAVIORAL> y", "EQ> y = b*x/z + c*TSLAG(w)", "COEFF> b c", "PDL> b 1 3 F", "c 0 2")
    assert equations(translation) == [
        "y = b * x / z + b.lag1 * (x / z)[-1] + b.lag2 * (x / z)[-2] + c * w[-1] + c.lag1 * w[-2]"
    ]
    assert translation.estimate["y"]["restrictions"] == ["b - 2 * b.lag1 + b.lag2 = 0", "b.lag2 = 0", "c - c.lag1 = 0"]


@pytest.mark.parametrize(
    ("degree", "length", "ends"), [(0, 3, ""), (2, 8, ""), (2, 6, "N F"), (3, 7, "N"), (4, 5, "F")]
)
def test_a_pdls_restrictions_leave_exactly_the_polynomials_of_its_degree(translated, degree, length, ends):
    table = translated("BEHAVIORAL> y", "EQ> y = b*x", "COEFF> b", f"PDL> b {degree} {length} {ends}").estimate["y"]
    unit_vectors = dict(zip([name.replace(".", "_") for name in table["coefficients"]], np.eye(length), strict=True))
    rows = np.array([eval(text.removesuffix(" = 0").replace(".", "_"), unit_vectors) for text in table["restrictions"]])

    lags = np.arange(length)
    roots = [{"N": 0, "F": length - 1}[end] for end in ends.split()]
    free = degree + 1 - len(roots)
    for power in range(free):
        assert not np.any(rows @ (lags**power * np.prod([lags - root for root in roots], axis=0)))
    assert np.linalg.matrix_rank(rows) == len(rows) == length - free


COMMENTED = '''$ Über """this""" \\model
model
COMMENT> Spending, in C:\\euros """"
BEHAVIORAL> y
TSRANGE 2000 1 2010 1
EQ> y = a + b*x
$ by least squares
COEFF> a b
IDENTITY> x
EQ> x = y/2
end
$ That is all
'''


def test_the_toml_file_has_the_equations_the_tables_and_the_comments(tmp_path):
    (path := tmp_path / "model.mdl").write_text(COMMENTED, encoding="utf-8")
    translation = translate(path)
    assert translation.equations == [(6, "y = a + b * x"), (10, "x = y / 2")]
    assert tomllib.loads(translation.toml()) == {
        "equations": '# Spending, in C:\\euros """"\n# by least squares\ny = a + b * x\nx = y / 2\n',
        "estimate": translation.estimate,
    }
    assert translation.toml().startswith('# Über """this""" \\model\n')
    assert translation.toml().endswith("\n# That is all\n")


def test_the_toml_file_wraps_a_long_equation_between_its_terms(translated):
    terms = [f"share{number} * (income{number} - tax{number})" for number in range(20)]
    toml = translated("IDENTITY> x", f"EQ> x = {' + '.join(terms)}").toml()
    first, *lines, last = tomllib.loads(toml)["equations"].splitlines()
    assert (first, last) == ("x = (", ")")
    assert " ".join(line.strip() for line in lines) == " + ".join(terms)
    assert all(line.endswith(")") and len(line) < 120 for line in lines)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_other_encodings_and_line_ends_give_the_same_model(tmp_path, encoding, line_end):
    (path := tmp_path / "model.txt").write_bytes(COMMENTED.replace("\n", line_end).encode(encoding))
    assert is_bimets(path)
    assert translate(path).equations == [(6, "y = a + b * x"), (10, "x = y / 2")]


@pytest.mark.parametrize(
    "content",
    [b"", b"model = 1", b"MODEL= 1", b"model . name = 1", b"# MODEL\n[MODEL]", b"MODELS", b"PK\x03\x04", b"\xff"],
)
def test_other_files_are_not_taken_for_bimets(tmp_path, content):
    (path := tmp_path / "model.mdl").write_bytes(content)
    assert not is_bimets(path)
    assert not is_bimets(tmp_path / "absent.mdl")
    assert not is_bimets(tmp_path)
