"""Statements as CSV, Excel and LaTeX."""

import csv
import io
import shutil
import subprocess
import unicodedata
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest
import shop

import sfc_ledger as sfc
from sfc_ledger._cli.main import main
from sfc_ledger._statements.latex_letters import escaped

FORMULAS = ["=1+1", "+1", "-2+3", "@SUM(A1)", " =2"]
AWKWARD = ["#N/A", "a\r=3", "bell\a", "[R&D] 5% $_^~{}", r"\input{x} <|> --", '*"Zoë" α !`', "two\n\nlines"]
PLACES = "Αθήνα, Śląsk, Þór, «Việt», Hải Phòng, Ħamrun, Gəncə, CO₂"
LARGE = Decimal("123456789.123456789")


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    with sfc.Ledger(shop.chart(9), tmp_path_factory.mktemp("statements") / "run") as ledger:
        firms, *_ = shop.populate(ledger)
        ledger.post("opening", firms[0], None, LARGE)
        names = FORMULAS + AWKWARD
        odd = ledger.add_agents("firms", len(names), names=names, attributes={"=group": names})
        for _ in range(2):
            ledger.post("production", odd, None, 1)
            ledger.close_period()
        shop.month(ledger)  # its GDP of 70, and 5 of inventories and 3 of investment for each added firm: 166
    return ledger.books()


@pytest.fixture
def statement(books, capsys):
    return lambda *words: (main(["statement", str(books.path), *map(str, words)]), *capsys.readouterr())


def cells(sheet):
    return [cell for row in sheet.iter_rows() for cell in row if cell.value is not None]


def test_csv_keeps_names_as_text_and_figures_as_numbers(books):
    table = list(csv.reader(io.StringIO(books.gdp_by("=group").to_csv(), newline="")))
    assert {f"'{name}" for name in ["=group", *FORMULAS]} <= {row[0] for row in table}
    assert not [row for row in table if row[0].lstrip().startswith(tuple("=+-@"))]
    matrix = books.transactions_flow_matrix()
    again = pd.read_csv(io.StringIO(matrix.to_csv()), header=[0, 1], index_col=0)
    assert again.to_numpy().tolist() == matrix.to_numpy().tolist()
    assert list(again.index) == list(matrix.index)


def test_exact_csv_has_every_digit_and_takes_pandas_options(books):
    text = books.balance_sheet_matrix(0, exact=True).to_csv(sep=";", decimal=",", columns=["firms", "bank"])
    assert "machines;123456789,123456789;0,000000000" in text.splitlines()


def test_query_results_as_csv_keep_names_as_text(books, capsys):
    assert main(["sql", str(books.path), "select name, -1.5 as n from agents where agent > 10", "--format", "csv"]) == 0
    table = list(csv.reader(io.StringIO(capsys.readouterr().out, newline="")))
    assert table[1:] == [[name, "-1.5"] for name in [*(f"'{name}" for name in FORMULAS), *AWKWARD]]


@pytest.mark.parametrize("exact", [False, True])
def test_a_workbook_holds_names_as_text_and_figures_as_numbers(books, tmp_path, exact):
    books.gdp_by("=group", exact=exact).to_excel(tmp_path / "gdp.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "gdp.xlsx").active
    assert {"=group", *FORMULAS, "#N/A", r"bell\x07"} <= {cell.value for cell in sheet["A"] if cell.data_type == "s"}
    assert {cell.data_type for cell in cells(sheet)} == {"s", "n"}
    assert pd.read_excel(tmp_path / "gdp.xlsx", index_col=0).loc["Σ", "value_added"] == 166


def test_a_users_own_formula_on_the_sheet_is_left_alone(books, tmp_path):
    with pd.ExcelWriter(tmp_path / "mine.xlsx", engine="openpyxl") as writer:
        pd.DataFrame({"mine": ["=1+1"]}).to_excel(writer, sheet_name="s", index=False)
        books.gdp_by("name", 1).to_excel(writer, sheet_name="s", startrow=3, startcol=1)
    found = cells(openpyxl.load_workbook(tmp_path / "mine.xlsx")["s"])
    assert [cell.coordinate for cell in found if cell.data_type == "f"] == ["A2"]


def test_latex_escapes_names_and_sets_figures_as_they_print(books, tmp_path):
    text = books.gdp_by("name", 1).to_latex(label="tab:gdp")
    assert r"{[}R\&D{]} 5\% \$\_\textasciicircum{}\textasciitilde{}\{\} &" in text
    assert r"\textbackslash{}input\{x\}" in text
    assert r"\caption{GDP by name, period 1}" + "\n" + r"\label{tab:gdp}" in text
    books.balance_sheet_matrix(0).to_latex(tmp_path / "matrix.tex", caption="$x$")
    written = (tmp_path / "matrix.tex").read_text()
    assert r"net\_worth &  & $-$123,456,801.12 &" in written
    assert r"\caption{$x$}" in written


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles(books, statement, tmp_path):
    tables = [statement("--format", "latex", *words)[1] for words in ([], ["--agent", AWKWARD[3]])]
    others = (books.gdp_by("=group", 1), books.who_to_whom(), books.stock_flow(), books.who_to_whom(0))
    tables += [other.to_latex(longtable=long) for other in others for long in (False, True)]
    blocks = [range(0xA0, 0x400), range(0x1E00, 0x2000), range(0xFB00, 0xFB07)]  # all that is Latin or Greek
    letters = [
        chr(code) for block in blocks for code in block if not unicodedata.name(chr(code), "").startswith("COPT")
    ]
    names = [PLACES, *("".join(letters[start : start + 25]) for start in range(0, len(letters), 25))]
    with sfc.Ledger(shop.chart()) as ledger:
        ledger.post("production", ledger.add_agents("firms", len(names), names=names), None, 1)
    tables += [ledger.books().gdp_by("name").to_latex(), ledger.books().balance_sheet(agent=PLACES).to_latex()]
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx,longtable}\begin{document}\listoftables"
    (tmp_path / "all.tex").write_text("\n".join([preamble, *tables, r"\end{document}"]), encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    for _ in range(2):  # the second pass reads the captions back
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout
    assert "Missing character" not in (tmp_path / "all.log").read_text(errors="replace")


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("Zoë, Москва", "Zoë, Москва"),
        ("Αθή", r"$\mathrm{A}$$\theta$$\acute{\eta}$"),
        ("Ślą", r"\'{S}l{\fontencoding{T1}\selectfont\k{a}}"),
        ("ệ CO₂", r"\d{\^{e}} CO\textsubscript{2}"),
        ("ʃ", "{[}U+0283{]}"),
    ],
)
def test_latex_spells_the_letters_that_pdflatex_lacks(text, latex):
    assert escaped(text) == latex


def test_the_command_writes_the_format_that_the_name_tells(books, statement, tmp_path):
    for suffix in ("xlsx", "csv", "tex", "txt"):
        assert statement("--out", tmp_path / f"new/all.{suffix}")[:2] == (0, "")
    sheets = openpyxl.load_workbook(tmp_path / "new/all.xlsx")
    assert sheets.sheetnames == ["balance_sheet_matrix", "transactions_flow_matrix", "revaluation_matrix"]
    assert sheets.worksheets[0]["A1"].value == "Balance-sheet matrix, end of period 2"
    flows = pd.read_excel(tmp_path / "new/all.xlsx", "transactions_flow_matrix", header=[2, 3], index_col=0)
    assert flows.to_numpy().tolist() == books.transactions_flow_matrix().to_numpy().tolist()
    assert (tmp_path / "new/all.csv").read_text("utf-8").startswith('\ufeff"Balance-sheet matrix, end of period 2"\n')
    assert (tmp_path / "new/all.tex").read_text("utf-8").count(r"\begin{table}") == 3
    assert (tmp_path / "new/all.txt").read_text("utf-8") == statement()[1]
    assert pd.read_csv(io.StringIO(statement("--table", "gdp", "--format", "csv")[1]))["gdp"].tolist() == [12, 12, 166]


def test_the_command_overwrites_only_when_asked(statement, tmp_path):
    (out := tmp_path / "mine.csv").write_text("mine")
    assert statement("--out", out)[0] == 2
    assert out.read_text() == "mine"
    assert statement("--out", out, "--replace", "--sector", "firms")[0] == 0
    assert "Income statement of the sector firms" in out.read_text("utf-8")
    assert list(tmp_path.iterdir()) == [out]


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("--format xlsx", "Give --out"),
        ("--out all.pdf", "does not tell the format"),
        ("--out all.xlsx --format csv", "does not fit"),
        ("--out . --format csv --replace", "Name a file"),
        ("--table balance_sheet", "needs --agent or --sector"),
        ("--table gdp --sector firms", "takes no --agent"),
        ("--table yearly_accounts --period 1", "takes no --period"),
    ],
)
def test_options_that_do_not_fit_are_refused(statement, words, advice, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, printed, error = statement(*words.split())
    assert (status, printed, list(tmp_path.iterdir())) == (2, "", [])
    assert advice in error


def test_a_figure_that_rounds_to_zero_has_no_sign():
    with sfc.Ledger(shop.chart()) as ledger:
        firms, _, bank, _ = shop.populate(ledger)
        ledger.post("opening", firms[0], None, 100)
        ledger.post("loan", firms[0], bank, "0.001")
    for exact in (False, True):
        assert r"liabilities & loans & 0.00 \\" in ledger.books().balance_sheet(agent=0, exact=exact).to_latex()
