"""Many industries, written once."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sfc_ledger as sfc
from sfc_ledger._cli.main import main

MEMBERS = ["farming", "milling"]
A = pd.DataFrame([[0.1, 0.3], [0.2, 0.05]], MEMBERS, MEMBERS)
INVERSE = np.linalg.inv(np.eye(2) - A.to_numpy())
MODEL = '''periods = 4
equations = """
X[i] = sum(j, A[i, j] * X[j]) + F[i]
F[i] = share[i] * 0.8 * Y[-1] + G[i]
Y    = sum(i, F[i])
K[i] = K[i][-1] + 0.1 * X[i]
Z    = X["farming"] / Y
"""
[sets]
i = ["farming", "milling"]
j = "i"
[parameters]
A     = { file = "a.csv" }
share = { farming = 0.3, milling = 0.7 }
G     = 5
[transactions]
"Inputs from {i}" = { "{j}" = "-A[i, j] * X[j]", "{i}" = "sum(j, A[i, j] * X[j])" }
Sales = { Households = "-Y", "{i}" = "F[i]" }
Wages = { "{j}" = "-X[j] * (1 - sum(i, A[i, j]))", Households = "Y" }
[roles]
"Inputs from {i}" = "intermediate"
Sales = "consumption"
Wages = "wages"
'''

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    A.to_csv("a.csv")
    Path("m.toml").write_text(MODEL)


@pytest.fixture
def command(capsys):
    def command(*words):
        return main(list(words)), "".join(capsys.readouterr())

    return command


def model(**changes):
    """The model above. A table is merged with its namesake."""
    tables = tomllib.loads(MODEL)
    return tables | {key: tables.get(key, {}) | one if isinstance(one, dict) else one for key, one in changes.items()}


def small(equations, sets=None, **tables):
    return {
        "equations": equations,
        "sets": sets or {"i": MEMBERS, "j": "i"},
        **({} if "start" in tables else {"periods": 2}),
        **tables,
    }


def vector(solution, family, period=1, members=MEMBERS):
    return [solution.series.iloc[period][f"{family}[{member}]"] for member in members]


def matrix_read_from(value, members=MEMBERS):
    sets = {"i": members, "j": "i"}
    series = sfc.solve(small("B[i, j] = A[i, j]", sets, parameters={"A": value})).series
    return [[series[f"B[{row},{column}]"][1] for column in members] for row in members]


def vector_read_from(value, members=MEMBERS):
    return vector(sfc.solve(small("x[i] = v[i]", {"i": members}, parameters={"v": value})), "x", members=members)


# Equations


def test_an_indexed_equation_stands_for_one_for_each_member():
    solution, income, capital = sfc.solve("m.toml"), 0, np.zeros(2)
    for period in range(1, 5):
        demand = np.array([0.3, 0.7]) * 0.8 * income + 5
        output, income = INVERSE @ demand, demand.sum()
        capital += 0.1 * output
        assert vector(solution, "X", period) == pytest.approx(output, rel=1e-13)
        assert vector(solution, "K", period) == pytest.approx(capital, rel=1e-13)
        assert solution.series.Z[period] == pytest.approx(output[0] / income, rel=1e-13)
    assert solution.check.ok and not solution.check.notes


@pytest.mark.parametrize("order", [1, -1])
def test_an_equation_for_one_member_replaces_that_one_wherever_it_stands(order):
    assert vector(sfc.solve(small(["x[i] = 1", 'x["milling"] = 2'][::order])), "x") == [1, 2]
    series = sfc.solve(small(["b[i, j] = 1", "b[i, i] = 2", 'b["milling", "milling"] = 3'][::order])).series
    assert series.loc[1].sort_index().tolist() == [2, 1, 1, 3]


def test_indices_work_with_every_left_side_lag_and_function():
    equations = [
        "d(a[i]) = g[i]",
        "dlog(b[i]) = g[i]",
        "c[i] = a[i](-1) + movsum(a[i], 2) + d(sum(j, a[j]))",
        "p[i]: 10 - p[i] = g[i] * p[i]",
        "e[i] = normal(0, 1)",
    ]
    solution = sfc.solve(small(equations, parameters={"g": {"farming": 1, "milling": 4}}, initial={"b": 1}))
    assert vector(solution, "b", 2) == pytest.approx(np.exp([2, 8]))
    assert vector(solution, "c", 2) == [1 + 3 + 5, 4 + 12 + 5]
    assert vector(solution, "p") == pytest.approx([5, 2])
    assert len(set(vector(solution, "e"))) == 2


def test_two_sets_cross():
    sets = {"i": MEMBERS, "r": ["north", "south", "west"]}
    parameters = {"a": {"farming": 1, "milling": 2}, "b": {"north": 1, "south": 10, "west": 100}}
    series = sfc.solve(small("x[r, i] = a[i] * b[r]\ny = sum(r, sum(i, x[r, i]))", sets, parameters=parameters)).series
    assert (series["x[west,milling]"][1], series.y[1]) == (200, 333)


@pytest.mark.parametrize(
    ("equation", "words"),
    [
        ("x = y[i]", r'line 2: "x = y\[i\]" leaves the index "i" unbound'),
        ("x[i] = sum(i, y[i])", 'binds the index "i" twice'),
        ("x = sum(j, sum(j, y[j]))", 'binds the index "j" twice'),
        ("x[k] = 1", r'has the index "k", which is not in \[sets\]'),
        ('x = y["farmng"]', 'member of no set. Did you mean "farming"'),
        ("x = y[farming]", "a member needs quotes"),
        ("x = y", r"needs an index, as in y\[i\]"),
        ("x[i] = q[i]", r'"x\[i\] = q\[i\]" for i = farming: "q\[farming\]" has no equation'),
        ("y[j] = 2", r'"y\[farming\]" is defined twice'),
    ],
)
def test_a_faulty_index_is_refused_with_the_equation(equation, words):
    with pytest.raises(sfc.InputError, match=words):
        sfc.solve(small(["y[i] = 1", equation]))


def test_an_error_names_the_equation_as_it_was_written_and_the_member():
    parameters = {"n": {"farming": 1, "milling": 0}}
    with pytest.raises(sfc.SolveError, match=r'line 1, "x\[i\] = 1 / n\[i\]" for i = milling'):
        sfc.solve(small("x[i] = 1 / n[i]\ny = sum(i, x[i])", parameters=parameters))
    with pytest.raises(sfc.InputError, match=r'"a\[i\] = 1 / n\[i\]" for a\[milling\]: the formula divides by zero'):
        sfc.solve(small("x[i] = a[i]", parameters=parameters | {"a[i]": "1 / n[i]"}))


@pytest.mark.parametrize(
    "tables",
    [
        {"equations": "x = sum(i, sum(j, sum(k, 1)))"},
        {"equations": "x[i, j] = 1"},
        {"equations": [f"x{number}[i] = sum(j, 1)" for number in range(4)]},
        {"parameters": {"a[i, j, k]": 1}},
        {"transactions": {"{i} to {j}": {"{k}": "1"}}},
        {"hidden": ["a[i, j, k] = 0"]},
        {"scenarios": {"s": {"a[i, j, k]": {"from": 1, "value": 1}}}},
    ],
)
def test_a_model_past_the_limit_is_refused_before_it_is_written_out(tables):
    sets = {"i": [f"m{number}" for number in range(1_000)], "j": "i", "k": "i"}
    with pytest.raises(sfc.InputError, match=r"limit is 3,000,000|limit of 100,000 variables"):
        sfc.solve(small("x = 1", sets) | tables)


@pytest.mark.parametrize(
    ("sets", "words"),
    [
        ({"i": [1, 2]}, "give its members as text"),
        ({"i": []}, "give its members as text"),
        ({"i": ["a", "a"]}, '"a" comes twice'),
        ({"i": "k"}, '"k" is no other index'),
        ({"i": {"file": "absent.csv"}}, "absent.csv"),
    ],
)
def test_a_faulty_set_is_refused(sets, words):
    with pytest.raises(sfc.InputError, match=words):
        sfc.solve(small("x[i] = 1", sets))


# Values


def test_constant_matrices_stay_out_of_the_series_and_vectors_stay_in():
    families = [f"{name}[{member}]" for name in ("X", "F", "K", "share", "G") for member in MEMBERS]
    assert set(sfc.solve("m.toml").series) == {*families, "Y", "Z"}


@pytest.mark.parametrize("table", ["parameters", "initial"])
@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        ({"v": 5}, [5, 5]),
        ({"v": {"milling": 2, "farming": 1}}, [1, 2]),
        ({"v[milling]": 2, "v": 1}, [1, 2]),
        ({'v["milling"]': 2, "v[i]": 1}, [1, 2]),
        ({"v": {"file": "v.csv"}}, [1, 2]),
        ({"v[i]": {"file": "v.csv"}}, [1, 2]),
        ({"v[farming]": 7, "v": {"file": "v.csv"}}, [7, 2]),
        ({"v": {"file": "a.csv", "row": "milling"}}, [0.2, 0.05]),
        ({"v": {"file": "a.csv", "column": "milling"}}, [0.3, 0.05]),
        ({"v[i]": "sum(j, A[i, j] * 10)"}, [4, 2.5]),
        ({"v": pd.Series({"milling": 2, "farming": 1})}, [1, 2]),
    ],
)
def test_initial_takes_the_same_forms_as_parameters(table, entries, expected):
    Path("v.csv").write_text("product,value\nmilling,2\nspare,text\nfarming,1\n")
    tables = small("x[i] = v[i]" if table == "parameters" else "v[i] = v[i][-1]", parameters={"A": {"file": "a.csv"}})
    tables[table] = tables.get(table, {}) | entries
    assert vector(sfc.solve(tables), "v") == expected


@pytest.mark.parametrize(
    "value", [A.to_dict("index"), A, A.iloc[::-1], A.reset_index(), A.stack(), {"file": A}, {"file": Path("a.csv")}]
)
def test_a_matrix_may_be_a_table_of_tables_or_come_from_pandas(value):
    assert matrix_read_from(value) == A.to_numpy().tolist()


@pytest.mark.parametrize(
    "text",
    [
        ",milling,farming\nmilling,0.05,0.2\nfarming,0.3,0.1\n",
        ",,farming,milling\n,farming,0.1,0.3\n,milling,0.2,0.05\n",
        "product,name,farming,milling,Total\nfarming,Farms,0.1,0.3,x\nmilling,Mills,0.2,0.05,\nTotal,,n/a,1,1\n",
        "Table 1; inputs, by product\n\nproduct;farming;milling\nfarming;0,1;0,3\nmilling;0,2;0,05\n",
        '"farming"\t"milling"\n"farming"\t0.1\t0.3\n"milling"\t0.2\t0.05\n',
    ],
)
def test_a_file_is_matched_by_label_and_its_spare_rows_and_columns_are_passed_over(text):
    Path("t.csv").write_text(text)
    assert matrix_read_from({"file": "t.csv"}) == A.to_numpy().tolist()


def test_a_table_may_be_a_sheet_of_a_workbook():
    with pd.ExcelWriter("io.xlsx") as workbook:
        A.to_excel(workbook, sheet_name="Use", startrow=2, startcol=1)
        workbook.sheets["Use"]["B1"] = "Table 1"
        pd.Series({"milling": 2, "farming": 1}, name="G").to_excel(workbook, sheet_name="Demand")
    assert matrix_read_from({"file": "io.xlsx#Use"}) == A.to_numpy().tolist()
    assert vector_read_from({"file": "io.xlsx#Demand"}) == [1, 2]
    assert list(sfc.solve(small("x[i] = 1", {"i": {"file": "io.xlsx#Demand"}})).series) == ["x[milling]", "x[farming]"]
    with pytest.raises(sfc.InputError, match=r"Use.*Demand"):
        matrix_read_from({"file": "io.xlsx"})


def test_paths_start_from_the_models_own_folder(monkeypatch):
    Path("m.toml").write_text(MODEL.replace('["farming", "milling"]', '{ file = "a.csv" }'))
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    assert vector(sfc.solve("../m.toml"), "X") == pytest.approx(INVERSE @ [5, 5])


def test_labels_are_text():
    Path("v.csv").write_text("code,value\n1,10\n01,20\n1.0,30\n")
    assert vector_read_from({"file": "v.csv"}, ["01", "1", "1.0"]) == [20, 10, 30]
    with pytest.raises(sfc.InputError, match='has no row "01"'):
        vector_read_from(pd.Series({1: 10, 2: 20}), ["01", "02"])


def test_a_member_may_have_commas_and_spaces():
    members = ["Fish, fresh", "venture capital"]
    table = A.set_axis(members, axis=0).set_axis(members, axis=1)
    tables = model(
        sets={"i": members},
        parameters={"A": table, "share": 0.5},
        equations=tomllib.loads(MODEL)["equations"].split("Z ")[0],
    )
    solution = sfc.solve(tables, parameters={"G[Fish, fresh]": 7, "A[Fish, fresh,venture capital]": 0})
    assert vector(solution, "X", members=members)[0] == pytest.approx(7 / 0.9)
    assert set(solution.books.chart.sectors) == {*members, "Households"}


@pytest.mark.parametrize("table", ["parameters", "initial", "--set"])
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("product,v\nfarming,1\nmiling,2\n", r'v\[milling\]" has no value. t.csv has no row "milling".*"miling"'),
        ("product,v\nfarming,1\nmilling,\n", "Its cell in t.csv holds no figure"),
        ("product,v\nfarming,1\nmilling,two\n", '"two" is not a number'),
        ("product,v\nfarming,1\nmilling,2\nmilling,3\n", '2 rows called "milling"'),
        ("product,v,w\nfarming,1,1\nmilling,2,2\n", 'add column = "NAME"'),
        (",farming,milling\nfarming,1,1\nmilling,2,2\n", "takes two indices"),
        ("farming,1\nmilling,2\n", "has figures in its first row"),
    ],
)
def test_a_figure_that_a_file_does_not_give_is_refused(table, text, words):
    Path("t.csv").write_text(text)
    entry = {"v": {"file": "t.csv"}}
    with pytest.raises(sfc.InputError, match=words):
        if table == "--set":
            sfc.solve(small("x[i] = v[i]", parameters={"v": 1}), parameters=entry)
        else:
            sfc.solve(small("x[i] = v[i]" if table == "parameters" else "v[i] = v[i][-1]", **{table: entry}))


def test_a_missing_column_is_refused():
    A[["farming"]].assign(spare=1).to_csv("a.csv")
    with pytest.raises(sfc.InputError, match=r'A\[farming,milling\]" has no value. a.csv has no column "milling"'):
        sfc.solve("m.toml")


def test_a_list_is_a_series_through_time_with_a_note_where_it_could_be_taken_for_a_vector():
    solution = sfc.solve(small("x[i] = v[i]", parameters={"v": [1, 2]}))
    assert vector(solution, "x") == [2, 2] and "read as a series through time" in solution.check.notes[0]
    assert not sfc.solve(small("x[i] = v[i]", parameters={"v[i]": [1, 2]})).check.notes
    assert vector_read_from(pd.Series([1, 2, 3])) == [2, 2]
    with pytest.raises(sfc.InputError, match="may mean periods or members"):
        vector_read_from(pd.Series([1, 2]), ["0", "1"])


def test_a_parameter_that_would_serve_no_member_is_refused():
    with pytest.raises(sfc.InputError, match=r'"K" is defined twice.*belongs in \[initial\]'):
        sfc.solve(model(parameters={"K": 100}))
    assert vector(sfc.solve(small('y[i] = g[i]\ng["milling"] = 2', parameters={"g": 1})), "y") == [1, 2]


# Options, scenarios and data


@pytest.mark.parametrize(
    ("setting", "output"),
    [
        ("G=1", INVERSE @ [1, 1]),
        ("G[farming]=1", INVERSE @ [1, 5]),
        ("G[i]=10*share[i]", INVERSE @ [3, 7]),
        ("A=0", [5, 5]),
        ("A[farming, milling]=0", [5 / 0.9, (5 + 1 / 0.9) / 0.95]),
    ],
)
def test_set_takes_a_family_a_member_or_an_entry(command, setting, output):
    assert command("solve", "m.toml", "--set", setting, "--series", "s.csv")[0] == 0
    assert pd.read_csv("s.csv").loc[1, ["X[farming]", "X[milling]"]].tolist() == pytest.approx(output)


@pytest.mark.parametrize("setting", ["G[farmng]=1", "X=1", "X[farming]=1", "A[farming]=1", "Y[farming]=1"])
def test_set_refuses_what_is_no_parameter(command, setting):
    status, printed = command("solve", "m.toml", "--set", setting)
    assert status == 2 and f'"{setting[:-2]}"' in printed


def test_a_run_keeps_the_labels_of_what_was_set():
    books = sfc.solve("m.toml", parameters={"A": A / 2, "G": pd.Series({"farming": 1, "milling": 2})}, out="run").books
    assert books.settings["set"] == {"A": (A / 2).to_dict("index"), "G": {"farming": 1, "milling": 2}}


def test_a_sweep_takes_a_family_and_an_entry(command):
    assert (
        command("solve", "m.toml", "--sweep", "G=1,2", "--sweep", "A[farming,milling]=0,0.3", "--series", "s.csv")[0]
        == 0
    )
    rows = pd.read_csv("s.csv").query("variable == 'X[farming]' and period == 1")
    assert rows.value.tolist() == pytest.approx([1 / 0.9, INVERSE[0].sum(), 2 / 0.9, 2 * INVERSE[0].sum()])


@pytest.mark.parametrize(
    ("shocks", "demand"),
    [
        ({"G": {"from": 1, "value": 6}}, [6, 6]),
        ({"G": {"from": 1, "value": "G + 10 * share"}}, [8, 12]),
        ({"G[i]": {"from": 1, "value": "G[i] + 10 * share[i]"}}, [8, 12]),
        ({"G[farming]": {"from": 1, "value": "G + 1"}}, [6, 5]),
        ({"G[farming]": {"from": 1, "value": 1}, "G": {"from": 1, "value": 2}}, [1, 2]),
        ({"F": {"from": 1, "add": 1}}, [6, 6]),
        ({"F[milling]": {"from": 1, "value": 9}}, [5, 9]),
        ({"X": {"from": 1, "value": 10, "by": "G"}}, [6, 7.5]),
        ({"X[i]": {"from": 1, "value": 10, "by": "G[i]"}}, [6, 7.5]),
    ],
)
def test_a_scenarios_key_may_be_a_family_or_a_member(shocks, demand):
    solution = sfc.solve(model(scenarios={"s": shocks}), scenario="s")
    assert vector(solution, "X") == pytest.approx(INVERSE @ demand) and solution.check.ok


def test_an_entry_of_a_matrix_that_is_shocked_joins_the_series_and_the_books():
    solution = sfc.solve(model(scenarios={"s": {"A[farming,milling]": {"from": 2, "value": 0}}}), scenario="s")
    assert solution.series.filter(like="A[").to_dict("list") == {"A[farming,milling]": [0.3, 0.3, 0, 0, 0]}
    assert solution.books.input_output(2)["intermediate"].loc["sellers"].milling.farming == 0


@pytest.mark.parametrize("value", [{"farming": 1, "milling": 2}, pd.Series({"farming": 1, "milling": 2})])
def test_a_shock_takes_no_table_of_members(value):
    with pytest.raises(sfc.InputError, match="Give each member a key of its own"):
        sfc.solve(model(scenarios={"s": {"G": {"from": 1, "value": value}}}))


def test_data_name_a_members_series_and_series_and_extend_take_indices():
    data = pd.DataFrame(
        {
            "year": [2000, 2001],
            "K[farming]": [10, None],
            "K[milling]": [20, None],
            "raw[farming]": [0, 1000],
            "raw[milling]": [0, 2000],
            "h[farming]": [1, 3],
            "h[milling]": [1, 4],
        }
    )
    data.to_csv("d.csv", index=False)
    tables = small("d(K[i]) = g[i] + h[i] + total", start=2001, end=2002, data="d.csv")
    tables["series"] = {"g[i]": "raw[i] / 1000", "total": "sum(i, h[i])"}
    tables["extend"] = {"g[i]": "2 * g[i][-1]", "h": "h[-1] + 1", "h[milling]": "hold"}
    solution = sfc.solve(tables)
    assert vector(solution, "K", 1) == [10 + 1 + 3 + 7, 20 + 2 + 4 + 7]
    assert vector(solution, "K", 2) == [21 + 2 + 4 + 8, 33 + 4 + 4 + 8]
    with pytest.raises(sfc.InputError, match=r"for i = milling.*K\[milling\].*2000"):
        sfc.solve(tables, data=data.assign(**{"K[milling]": [None, 1]}))


def test_an_exogenous_file_names_a_members_series():
    solution = sfc.solve("m.toml", exogenous=pd.DataFrame({"period": [0, 1], "G[farming]": [1, 2]}))
    assert vector(solution, "F") == [2, 5]


def observations():
    random = np.random.default_rng(1)
    data = pd.DataFrame(random.normal(size=(30, 4)), columns=[f"{name}[{one}]" for name in "cp" for one in MEMBERS])
    return data.assign(year=range(1990, 2020))


@pytest.mark.parametrize("key", ["c", "c[i]"])
@pytest.mark.parametrize("coefficients", [["a", "b"], ["a[i]", "b[i, j]"], {"a": 1, "b[i, j]": 0}])
def test_an_indexed_equation_is_estimated_for_each_member(key, coefficients):
    data = observations()
    tables = small("c[i] = a[i] + sum(j, b[i, j] * p[j])", start=2019, estimate={key: {"coefficients": coefficients}})
    solution = sfc.solve(tables, data=data)
    found = solution.estimates.coefficients.set_index("coefficient").value
    regressors = np.column_stack([np.ones(30), data.filter(like="p[")])
    for member in MEMBERS:
        expected = np.linalg.lstsq(regressors, data[f"c[{member}]"], rcond=None)[0]
        assert found[[f"a[{member}]", f"b[{member},farming]", f"b[{member},milling]"]].tolist() == pytest.approx(
            expected
        )
        assert solution.series[f"c[{member}]"].iloc[1] == pytest.approx(regressors[-1] @ expected)


def test_restrictions_and_instruments_take_the_equations_index_and_one_member_may_differ():
    each = {"coefficients": ["a", "b"], "restrictions": ["a[i] + b[i] = 1"], "instruments": ["1", "p[i]"]}
    estimate = {"c[milling]": {"coefficients": ["a[milling]", "b[milling]"], "from": 2000}, "c": each}
    estimates = sfc.estimate(small("c[i] = a[i] + b[i] * p[i]", estimate=estimate), observations())
    sums = estimates.coefficients.groupby("equation").value.sum()
    assert sums["c[farming]"] == pytest.approx(1) and sums["c[milling]"] != pytest.approx(1)
    assert estimates.statistics.n.tolist() == [30, 20]


# Matrices and books


def test_the_books_give_back_the_table_with_own_use():
    solution = sfc.solve("m.toml")
    table = solution.books.input_output(4)["intermediate"].loc["sellers"]
    assert table.loc[MEMBERS, MEMBERS].to_numpy() == pytest.approx(A.to_numpy() * vector(solution, "X", 4), abs=3e-6)
    assert solution.books.audit().ok


def test_check_reads_the_same_file_and_names_the_member_that_leaks(command):
    series = sfc.solve("m.toml").series
    series.to_csv("s.csv")
    assert command("check", "m.toml", "s.csv")[0] == 0
    series.loc[3, "F[milling]"] += 1
    gaps = sfc.check("m.toml", series).findings
    assert {(gap.line, gap.sector, gap.period) for gap in gaps} == {("Sales", None, 3), (None, "milling", 3)}


def test_check_says_why_a_table_cannot_be_read():
    series = sfc.solve("m.toml").series
    Path("a.csv").unlink()
    with pytest.raises(sfc.InputError, match=r"a\.csv"):
        sfc.check("m.toml", series)


def test_indices_work_in_stocks_sectors_roles_payers_foreign_hidden_and_sum_together():
    tables = small(
        ["d(K[i]) = I[i] - D[i]", "D[i] = 0.1 * K[i][-1]", "d(L[i]) = I[i]", "d(M) = sum(i, I[i])"],
        {"i": MEMBERS, "r": ["North"]},
        parameters={"I": {"farming": 10, "milling": 30}},
        hidden=["d(L[i]) = I[i]", "M = sum(i, L[i])"],
        sum_together=["Plant of {i}", "Net worth"],
        balance_sheet={
            "Plant of {i}": {"{i}": "K[i]"},
            "Loans": {"{i}": "-L[i]", "{r}": "M"},
            "Net worth": {"{i}": "L[i] - K[i]", "{r}": "-M"},
        },
        transactions={
            "Building for {i}": {"{i} B": "-I[i]", "{r}": "I[i]"},
            "Wear of {i}": {"{i} A": "-D[i]", "{i} B": "D[i]"},
            "Losses": {"{i} A": "D[i]", "{i} B": "-D[i]"},
            "Lending": {"{i} B": "d(L[i])", "{r}": "-d(M)"},
        },
        stocks={"Plant of {i}": ["Building for {i}", "Wear of {i}"]},
        sectors={"{i}": {"current": "{i} A", "capital": "{i} B"}},
        roles={"Plant of {i}": "fixed_capital"},
        payers={"Losses": ["{i} B"]},
        foreign=["{r}"],
    )
    books = sfc.solve(tables).books
    accounts = books.sql("select * from national_accounts where period = 2").iloc[0]
    assert accounts[["investment", "depreciation", "net_exports"]].tolist() == [40, 4, -40]
    assert set(books.chart.sectors) == {*MEMBERS, "North"} and books.audit().ok
    (gap,) = sfc.solve(tables | {"hidden": ["d(L[i]) = 10"]}).check.findings
    assert gap.line == "d(L[i]) = 10 for i = milling"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (
            {"Sales": {"Households": "-F[i]"}},
            'line "Sales", sector "Households": the cell leaves the index "i" unbound',
        ),
        ({"Sales": {"{i}": "sum(i, F[i])"}}, 'binds the index "i" twice'),
        ({"Tax on {i}": {"State": "sum(i, F[i])"}}, 'binds the index "i" twice'),
        ({"Sales": {"{k}": "1"}}, 'has the index "k", which is not in'),
        ({"Inputs from {j}": {"State": "0"}}, "two lines get the same name"),
    ],
)
def test_an_index_that_is_unbound_or_bound_twice_in_a_matrix_is_refused(line, words):
    with pytest.raises(sfc.InputError, match=words):
        sfc.solve(model(transactions=line))


def test_one_line_for_all_sellers_gets_a_warning():
    tables = model()
    del tables["transactions"]["Inputs from {i}"], tables["roles"]["Inputs from {i}"]
    tables["transactions"]["Inputs"] = {"{i}": ["-sum(j, A[j, i]) * X[i]", "sum(j, A[i, j] * X[j])"]}
    tables["roles"]["Inputs"] = "intermediate"
    with pytest.warns(UserWarning, match="several sellers and several buyers"):
        assert sfc.solve(tables).check.ok


# Whole models


def test_the_shipped_model_has_the_income_of_sim_and_the_output_of_leontief():
    solution, sim = sfc.solve("IO", scenario="shock"), sfc.solve("SIM")
    parameters = sfc.read_toml(Path(sfc.__file__).parent / "_model/models/IO.toml")["parameters"]
    table = pd.DataFrame(parameters["A"]).T
    members = list(table.index)
    assert solution.series.Y.tolist() == pytest.approx(sim.series.Y.tolist(), rel=1e-12)
    demand = pd.Series(parameters["share"]) * sim.series.Cd[60] + [1, 2, 17]
    output = np.linalg.solve(np.eye(3) - table, demand)
    assert vector(solution, "X", 60, members) == pytest.approx(output, rel=1e-12)
    assert solution.series.CO2[30] < solution.series.CO2[29] and not solution.check.notes
    booked = solution.books.input_output()["intermediate"].loc["sellers"].loc[members, members]
    assert booked.to_numpy() == pytest.approx(table.to_numpy() * output, abs=4e-6)


def test_the_table_of_the_uk_gives_its_published_multipliers_and_comes_back_from_the_books(reference):
    use, published = (reference / "uk-input-output" / name for name in ("domestic-use.csv", "multipliers.csv"))
    tables = model(
        periods=1,
        equations="X[i] = sum(j, A[i, j] * X[j]) + F[i]\nm[j] = 1 + sum(i, m[i] * A[i, j])\nY = sum(i, F[i])",
        sets={"i": {"file": published}},
    )
    tables["parameters"] = {
        "Z": {"file": use},
        "X0": {"file": use, "row": "Total output"},
        "A[i, j]": "Z[i, j] / X0[j]",
        "F[i]": "X0[i] - sum(j, Z[i, j])",
    }
    solution = sfc.solve(tables)
    multipliers = pd.read_csv(published, dtype={"product": str}, index_col="product").output_multiplier
    products = list(multipliers.index)
    assert vector(solution, "m", members=products) == pytest.approx(multipliers.tolist(), abs=1e-12, rel=0)
    assert solution.series.shape == (2, 3 * 127 + 1) and not solution.check.notes
    flows = pd.read_csv(use, dtype={"product": str}, index_col="product").loc[products, products]
    booked = solution.books.input_output()["intermediate"].loc["sellers"].reindex_like(flows).fillna(0)
    assert abs(booked - flows).max(axis=None) < 1e-5 and round(np.trace(booked)) == 167_203
