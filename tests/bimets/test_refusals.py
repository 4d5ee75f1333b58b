"""Whatever is not understood is refused with its line."""

import re

import pytest

from sfc_ledger import InputError
from sfc_ledger._bimets.translation import is_bimets, translate

IDENTITY = ["IDENTITY> x", "EQ> x = a"]  # lines 2 and 3
BEHAVIORAL = ["BEHAVIORAL> y", "EQ> y = a + b*x", "COEFF> a b"]  # lines 2 to 4


def refusal(line, words):
    return pytest.raises(InputError, match=rf"model\.mdl, line {line}: .*{re.escape(words)}")


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("TSLEAD(b)", "TSLEAD is a lead"),
        ("lead(b, 2)", "lead is a lead"),
        ("TSLAG(b, -1)", "TSLAG by a negative number is a lead"),
        ("TSLAG(b, 1.5)", "must be a whole number from 0"),
        ("TSLAG(b, n)", "must be a whole number from 0"),
        ("MOVAVG(b, 0)", "must be a whole number from 1"),
        ("TSDELTA(b, 1, 2)", 'has "," where ")" should be'),
        ("LOG(b, 10)", "LOG takes one argument"),
        ("SQRT(b)", "SQRT() is not a function of bimets"),
        ("b(-1)", "its lag is written TSLAG(b, 1)"),
        ("b[-1]", "A lag is written TSLAG(x, 1)"),
        ("TSLAG(pi)", "pi is the number"),
        ("b c", 'has "c" where an operator should be'),
        ("0,5", "decimal point"),
        ("b.c", "A name has only letters"),
        ("b %% 2", 'has "%"'),
        ("(b", 'ends where ")" should be'),
        ("b *", "ends where a variable or a number should be"),
        ("b = 1", "To compare, write =="),
        ("(0 < b < 1)", "two comparisons are chained"),
        ("(b > 0 && c > 0)", "Write &"),
        ("b $ why", "a comment takes a whole line"),
        ("(" * 5000 + "b" + ")" * 5000, "nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_in_a_formula_names_the_line_that_it_stands_on(translated, formula, words):
    with refusal(4, words):
        translated("IDENTITY> x", "EQ> x = a +", formula)


@pytest.mark.parametrize(
    ("lines", "line", "words"),
    [
        ([], 2, "the model has no equation"),
        (["x = a"], 2, "does not begin with a keyword"),
        (["EQ> x = a"], 2, "comes before any BEHAVIORAL> or IDENTITY>"),
        ([*IDENTITY, "WEIGHT> 2"], 4, "WEIGHT> is not a keyword"),
        ([*IDENTITY, "END", *IDENTITY], 4, "only comments may follow END"),
        (["IDENTITY> x"], 2, "has no EQ>"),
        (["IDENTITY> x y", "EQ> x = a"], 2, "expected one name"),
        (["IDENTITY> pi", "EQ> pi = a"], 2, "pi is the number"),
        ([*IDENTITY, "EQ> x = b"], 4, "has its EQ> already, at line 3"),
        (["IDENTITY> x", "EQ> z = a"], 3, "the left side must be x"),
        (["IDENTITY> x", "EQ> TSDELTA(LOG(x)) = a"], 3, "the left side must be x"),
        (["IDENTITY> x", "EQ> ABS(x) = a"], 3, "the left side must be x"),
        (["IDENTITY> x", "EQ> x = period + Period"], 3, "Rename one"),
        ([*IDENTITY, "COEFF> a"], 4, "COEFF> cannot stand under the IDENTITY> of line 2"),
        ([*IDENTITY, "IF> a"], 4, "IF> needs a comparison"),
        ([*IDENTITY, "IF> a > 0", "IF> a < 1"], 5, "has its IF> already"),
        ([*IDENTITY, "IDENTITY> x", "EQ> LOG(x) = b", "IF> b > 0"], 5, "must all have the same left side"),
        ([*IDENTITY, "IDENTITY> x", "EQ> x = 0", "IF> x < 0"], 5, "reads x itself"),
        ([*IDENTITY, "IF> b > 0", "IDENTITY> x", "EQ> x = x + 1", "IF> b > 1"], 6, "reads x itself"),
        ([*BEHAVIORAL, "IDENTITY> y", "EQ> y = 1"], 5, "y has an equation already, at line 3"),
        ([*BEHAVIORAL, *BEHAVIORAL], 5, "y has an equation already"),
        (BEHAVIORAL[:2], 2, "has no COEFF>"),
        ([*BEHAVIORAL[:2], "COEFF>"], 4, "COEFF> is empty"),
        ([*BEHAVIORAL, "c"], 5, "has no coefficient c"),
        ([*BEHAVIORAL, "y"], 5, "cannot be a coefficient too"),
        ([*BEHAVIORAL, "IF> x > 0"], 5, "IF> cannot stand under the BEHAVIORAL> of line 2"),
        ([*BEHAVIORAL, "TSRANGE 2000 1 2010 1"], 5, "TSRANGE must come straight after"),
        ([*BEHAVIORAL, "STORE> c(1)", "b = 1"], 6, "does not begin with a keyword"),
        (["BEHAVIORAL> y", "TSRANGE 2000 2010", *BEHAVIORAL[1:]], 3, "TSRANGE takes the first year and period"),
        (["BEHAVIORAL> y TSRANGE 2000 2 2000 1", *BEHAVIORAL[1:]], 2, "TSRANGE ends before it starts"),
        (["BEHAVIORAL> y", "EQ> y = a + b*x + z", "COEFF> a b"], 3, '"+ z" is not of the form'),
        (["BEHAVIORAL> y", "EQ> y = a - b*x", "COEFF> a b"], 3, '"- b * x" is not of the form'),
        (["BEHAVIORAL> y", "EQ> y = a*x^b", "COEFF> a b"], 3, "is not of the form"),
        (["BEHAVIORAL> y", "EQ> y = a*x + a*z", "COEFF> a"], 3, "stands in two terms"),
        ([*BEHAVIORAL, "RESTRICT>"], 5, "RESTRICT> is empty"),
        ([*BEHAVIORAL, "RESTRICT> a = 0", "c = 1"], 6, "has no coefficient c"),
        ([*BEHAVIORAL, "RESTRICT> a*b = 1"], 5, "a restriction is a sum of coefficients"),
        ([*BEHAVIORAL, "RESTRICT> a = b"], 5, "must be a number"),
        ([*BEHAVIORAL, "PDL> b 1 3", "RESTRICT> LAG(b,3) = 0"], 6, "needs a PDL> on b with a length of 4 or more"),
        ([*BEHAVIORAL, "PDL> b 1"], 5, "PDL> takes a coefficient, a degree, a length"),
        ([*BEHAVIORAL, "PDL> c 1 3"], 5, "has no coefficient"),
        ([*BEHAVIORAL, "PDL> a 1 3"], 5, "a is the constant"),
        ([*BEHAVIORAL, "PDL> b 2 2"], 5, "must be above its degree"),
        ([*BEHAVIORAL, "PDL> b 1 4 N F"], 5, "is 0 at every lag"),
        ([*BEHAVIORAL, "PDL> b 1 3", "PDL> b 1 4"], 6, "has a PDL> already"),
        ([*BEHAVIORAL, "ERROR> MA(1)"], 5, "ERROR> takes AUTO(n)"),
        ([*BEHAVIORAL, "IV> 1; TSLEAD(x)"], 5, "is a lead"),
        ([*BEHAVIORAL, "IV> a*z"], 5, "cannot read the coefficient a"),
        ([*BEHAVIORAL, "IV> 1; z", "ERROR> AUTO(1)"], 6, "cannot be estimated together with IV>"),
        (
            ["BEHAVIORAL> y", "EQ> y = rho1*x", "COEFF> rho1", "ERROR> AUTO(1)", "IDENTITY> x", "EQ> x = rho1"],
            3,
            "y.rho1 would name both",
        ),
    ],
)
def test_a_fault_in_the_statements(translated, lines, line, words):
    with refusal(line, words):
        translated(*lines)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("MODEL\nIDENTITY> x\nEQ> x = a\n", 3, "stops without END"),
        ("MODEL klein\nIDENTITY> x\nEQ> x = a\nEND", 1, "begins with MODEL, on a line of its own"),
        ("# as in R\nMODEL\nIDENTITY> x\nEQ> x = a\nEND", 1, "begins with $ or COMMENT>"),
        ("MODEL\nIDENTITY> x\nEQ> x = a\nEND\n\n+ b", 6, "only comments may follow END"),
    ],
)
def test_a_fault_around_the_model(tmp_path, text, line, words):
    (path := tmp_path / "model.mdl").write_text(text)
    assert is_bimets(path)
    with refusal(line, words):
        translate(path)
