"""Every form in which a table is saved gives the clean file's values, or an error that names the cause."""

import csv
import os
import unicodedata
from decimal import Decimal
from fractions import Fraction

import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sfc_ledger as sfc
from sfc_ledger._inputs import csv_text, numerals
from sfc_ledger._inputs.csv_layout import ROW_NAMES

COLUMNS = {"period": int, "name": str, "amount": float}
CLEAN = "period,name,amount\n0,Müller AG,1234.5\n1,José,-0.125\n1000,O'Brien,2000\n"
NETLOGO = (
    '"BehaviorSpace results (NetLogo 6.4.0)","Table version 2.0"\n"bank.nlogo"\n"amount"\n'
    '"01/02/2024 10:00:00:000 +0100"\n"min-pxcor","max-pxcor","min-pycor","max-pycor"\n"-16","16","-16","16"\n'
)
ROWS = [[0, "Müller AG", 1234.5], [1, "José", -0.125], [1000, "O'Brien", 2000.0]]


@pytest.fixture
def read(tmp_path):
    def read(content, columns=COLUMNS, *, by_position=False, optional=(), **format):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return sfc.read_csv(path, columns, optional=optional, by_position=by_position, format=sfc.CsvFormat(**format))

    return read


FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "no-break spaces": CLEAN.replace(" ", "\u00a0"),
    "CR": CLEAN.replace("\n", "\r"),
    "CR CR LF": CLEAN.replace("\n", "\r\r\n"),
    "no last newline": CLEAN.rstrip(),
    "DOS end mark": CLEAN + "\x1a",
    "empty rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "title": 'Payments, "draft\nExported,2024\n\n' + CLEAN,
    "title of the same words": "The amount by period and name\n" + CLEAN,
    "title in a code page": "Übersicht\n".encode("cp1252") + CLEAN.encode(),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "header case and spaces": CLEAN.replace("period,name,amount", " PERIOD , Name,Amount "),
    "spaces after commas": CLEAN.replace(",", ", ").replace("José", '"José"'),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "trailing delimiters below the header": CLEAN.replace("\n", ",\n").replace("amount,", "amount"),
    "pipes": CLEAN.replace(",", "|"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands points": "period;name;amount\n0;Müller AG;1.234,5\n1;José;-0,125\n1.000;O'Brien;2.000\n",
    "thousands spaces": "period;name;amount\n0;Müller AG;1\u202f234,5\n1;José;0,125-\n1 000;O'Brien;2\u00a0000\n",
    "thousands commas": 'period,name,amount\n0,Müller AG,"1,234.5"\n1,José,(0.125)\n"1,000",O\'Brien,"2,000"\n',
    "apostrophes": "period;name;amount\n0;Müller AG;1'234.5\n1;José;−0.125\n1’000;O'Brien;+2'000\n",
    "R's write.csv": '"","period","name","amount"\n"1",0,"Müller AG",1234.5\n"2",1,"José",-0.125\n'
    '"3",1e+03,"O\'Brien",2000\n',
    "R's write.table": '"period" "name" "amount"\n"1" 0 "Müller AG" 1234.5\n"2" 1 "José" -0.125\n'
    '"3" 1000 "O\'Brien" 2000\n',
    "equal columns under one heading": "period,name,amount,Amount,name\n0,Müller AG,1234.5,1234.50,Müller AG\n"
    "1,José,-0.125,-0.125,José\n1000,O'Brien,2000,2e3,O'Brien\n",
    "Excel's accounting zero": CLEAN.replace("\n0,", "\n -   ,"),
    "BehaviorSpace's table": NETLOGO + '"[run number]",' + CLEAN.replace("\n", '\n"1",', 3),
    "other columns": 'amount,note,name,period\n1234.5,"two\nlines",Müller AG,0.0\n-.125,,José,1\n2E3,,O\'Brien,1000\n',
}


@pytest.mark.parametrize("form", FORMS)
def test_a_saved_form_gives_the_clean_values(read, form):
    frame = read(FORMS[form])
    assert frame.to_numpy().tolist() == ROWS
    assert [str(dtype) for dtype in frame.dtypes] == ["int64", str(pd.Series(["text"]).dtype), "float64"]


@pytest.mark.parametrize(("name", "encoding"), [("Müller", "cp1252"), ("Банк", "cp1251"), ("銀行表", "cp932")])
def test_a_code_page_is_never_guessed(read, name, encoding):
    text = f"period,name,amount\n0,A,1\n1,{name},2\n"
    with pytest.raises(sfc.InputError, match=r'line 3, column "name".*--encoding'):
        read(text.encode(encoding))
    assert read(text.encode(encoding), encoding=encoding).loc[3, "name"] == name
    assert read(text, encoding=encoding).loc[3, "name"] == name  # the flag leaves a file in UTF-8 alone


@pytest.mark.parametrize(
    ("text", "with_point", "with_comma"),
    [
        ("a;b\n1;1.234\n", 1.234, 1234),
        ("a;b\n1;1,234\n", 1234, 1.234),
        ("a\tb\n1\t-1.234\n", -1.234, -1234),
        ('a,b\n1,"1,234"\n', 1234, 1.234),
    ],
)
def test_an_ambiguous_separator_is_never_guessed(read, text, with_point, with_comma):
    with pytest.raises(sfc.InputError, match=r'line 2, column "b".*ambiguous.*--decimal'):
        read(text, {"b": float})
    assert read(text, {"b": float}, decimal=".").loc[2, "b"] == with_point
    assert read(text, {"b": float}, decimal=",").loc[2, "b"] == with_comma


def test_a_point_between_commas_is_a_decimal_point(read):
    assert read("a,b\n1,1.234\n", {"b": float}).loc[2, "b"] == 1.234
    with pytest.raises(sfc.InputError, match="ambiguous"):
        read('a,b\n1,1.234\n2,"0,5"\n', {"b": float})


def test_the_last_block_can_settle_the_decimal_mark(read, monkeypatch):
    monkeypatch.setattr(csv_text, "BLOCK", 50)
    assert read("a;b\n" + "1;1.234\n" * 40 + "2;0,5\n", {"b": float})["b"].tolist() == [1234] * 40 + [0.5]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("a,b\n1,2\n", "no header.*period, name, amount"),
        ("period,name,amuont\n0,A,1\n", 'no column "amount". Did you mean "amuont"'),
        ("period,name,amount,Amount\n0,A,1,2\n", 'columns 3 and 4 are both called "amount"'),
        ("0,A,1\n" + CLEAN, "line 1 looks like data"),
        (CLEAN + "2,A,12,5\n", "line 5.*4 cells.*3 columns"),
        ("period,name,amount,\n0,A,1,\n1,B,12,5\n", "line 3.*4 cells"),
        ("period,name,amount\n1,A,12,5\n2,B,13,5\n", "line 2.*4 cells"),
        ("period,name,amount,note\n0,A,1,\n1,B,12,5,\n", "line 3.*5 cells"),
        ("period,name,amount,note\n0,A,100,25,\n1,B,80,50,\n", "line 2.*5 cells.*longer than the header"),
        ("period;name;amount;note;\n0;A;100;25;;\n", "line 2.*longer than the header"),
        ("period,name,amount,name\n0,A,1,A\n1,B,1,b\n", 'line 3: columns 2 and 4 .* differ here: "B" and "b"'),
        (NETLOGO + '"[run number]","1","1","2"\n', "table output"),
        (CLEAN + "2,A\n", "line 5.*2 cells"),
        (CLEAN + '2,"A,1\n3,B,1\n', "line 5: a quote is never closed"),
        (CLEAN + '2,",1\n3,",1\n', "line 5: a quote opens here"),
        (CLEAN + '2,A,"12,5"\n', "line 5.*decimal point, which is the mark that line 2 has"),
        (CLEAN + '2,A,"1,23,4"\n', "not a number"),
        (CLEAN + "2.5,A,1\n", '"2.5" is not a whole number'),
        (CLEAN + "0x10,A,1\n", "not a number"),
        (CLEAN + f"{2**63},A,1\n", "too large"),
        (CLEAN + "1e999999999999999999999,A,1\n", "too large"),
        (CLEAN + "2,A,1e999\n", "too large"),
        (CLEAN + "2,A,\n", "is empty"),
        *[(CLEAN + f"2,A,{cell}\n", "not a number") for cell in ["NaN", "inf", "5%", "$5", "10²", "1_0", "(-5)", "--"]],
        (CLEAN + "2,A\0,1\n", "line 5 holds a NUL"),
        (CLEAN + f"2,{'A' * 1001},1\n", "limit of 1,000 characters"),
        (CLEAN + "x" * 4_000_001, "line 5 is longer than the limit"),
        ("," * 100_000 + "\n", "limit of 100,000 columns"),
        (b"PK\x03\x04", "Excel workbook"),
    ],
    ids=lambda value: ascii(value[-30:]),
)
def test_a_bad_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(sfc.InputError, match=message):
        read(content)


def test_what_is_no_file_is_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for name, message in [("absent", "no such file"), (".", "folder"), ("pipe", "is a pipe")]:
        with pytest.raises(sfc.InputError, match=message):
            sfc.read_csv(tmp_path / name, COLUMNS)


def test_bad_rows_are_reported_together_and_a_repeated_fault_once(read):
    with pytest.raises(sfc.InputError, match=r"(?s)3 bad rows.*line 5.*line 6.*line 8"):
        read(CLEAN + "2,A,x\n3,A\n\nx,A,1\n")
    with pytest.raises(sfc.InputError, match=r"(?s)has 500 bad rows.*This fault is in 500 rows") as error:
        read(CLEAN + "2,A,x\n" * 500)
    assert str(error.value).count("not a number") == 1


@pytest.mark.parametrize(
    "text",
    ['"a"\n"2020Q1",1\n"2020Q2",2\n', '"","a"\n"2020Q1",1\n"2020Q2",2\n', "Unnamed: 0,a\n2020Q1,1\n2020Q2,2\n"],
)
def test_row_names_can_be_asked_for(read, text):
    frame = read(text, {"a": int, ROW_NAMES: str}, optional=[ROW_NAMES], delimiter=",")
    assert frame.to_numpy().tolist() == [[1, "2020Q1"], [2, "2020Q2"]]
    assert list(read(",a\n,1\n", {"a": int, ROW_NAMES: str}, optional=[ROW_NAMES])) == ["a"]


def test_a_single_column(read):
    assert read("Unit price\n1.5\n\n2\n", {"unit_price": float}).to_dict() == {"unit_price": {2: 1.5, 4: 2}}


def test_an_optional_column_may_be_absent_and_a_table_empty(read):
    frame = read("period,name\n", optional=["amount"])
    assert list(frame) == ["period", "name"]
    assert frame.empty


@pytest.mark.parametrize(
    "text",
    [
        '"share, least, most" \n0.5, 1, 9\n0.25, 10, 49 \n',
        "Classes\n\nAnteil;von;bis\n0,5;1;9\n0,25;10;49\n",
        '"","x","y","z"\n"1",0.5,1,9\n"2",0.25,10,49\n',
        "c,B,a\n9,1,0.5\n49,10,0.25\n",
    ],
)
def test_columns_by_position(read, text):
    frame = read(text, {"a": float, "b": int, "c": int}, by_position=True)
    assert frame.to_numpy().tolist() == [[0.5, 1, 9], [0.25, 10, 49]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.5,1,9\n0.25,10,49\n", "line 1 holds data"),
        ("x,y,z\nhalf,1,9\n0.25,10,49\n", "line 2.*not a number"),
        ("w,x,y,z\n1,0.5,1,9\n", "4 cells"),
    ],
)
def test_no_row_or_column_is_lost_by_position(read, text, message):
    with pytest.raises(sfc.InputError, match=message):
        read(text, {"a": float, "b": int, "c": int}, by_position=True)


def test_the_authors_classes_are_read_as_they_are(reference):
    frame = sfc.read_csv(reference / "firm-features.csv", {f"c{n}": float for n in range(15)}, by_position=True)
    assert frame.shape == (8, 15)
    assert frame.loc[3].tolist() == [0.094, 1, 9, 100, 450, 2, 4, 50, 0.6, 6, 12, 0.1, 5, 10, 1]


@given(
    rows=st.lists(st.tuples(st.text('ab",;é \n', max_size=5), st.floats(allow_nan=False, allow_infinity=False))),
    block=st.integers(40, 200),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_cells_and_line_numbers_do_not_depend_on_the_blocks(tmp_path_factory, rows, block, quoting):
    rows = [(name, value) for name, value in rows if name.count(",") < 3]
    path = tmp_path_factory.getbasetemp() / "blocks.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, quoting=quoting).writerows([("name", "value", "x", "y"), *[(*row, "", "") for row in rows]])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(csv_text, "BLOCK", block)
        frame = sfc.read_csv(path, {"name": str, "value": float})
    assert frame.to_numpy().tolist() == [[name.strip(), value] for name, value in rows]
    assert list(frame.index) == [2 + n + sum(name.count("\n") for name, _ in rows[:n]) for n in range(len(rows))]


@given(
    numbers=st.lists(st.tuples(st.integers(-(10**22), 10**22), st.integers(-25, 3), st.sampled_from("fe")), max_size=8),
    decimals=st.integers(0, 9),
)
def test_amounts_are_rounded_exactly_and_half_to_even(numbers, decimals):
    texts = [format(Decimal(f"{digits}e{exponent}"), style) for digits, exponent, style in numbers]
    texts += [format(Decimal(half).scaleb(-decimals), "f") for half in ("0.5", "1.5", "-2.5", "999999999999999999.5")]
    expected = [round(Fraction(text) * 10**decimals) for text in texts]
    units, _ = numerals.to_units(pa.array(texts), decimals, limit=10**18)
    assert units.to_pylist() == [value if abs(value) < 10**18 else None for value in expected]
