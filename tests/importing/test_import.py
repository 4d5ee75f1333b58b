"""A file of transactions becomes the run that posting them would have made, or nothing at all."""

import random
import signal
import subprocess
import time
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from commands import SCRIPTS, run

import sfc_ledger as sfc
from sfc_ledger._import import spool
from sfc_ledger._inputs import csv_text

CHART = """
decimals = 2
sectors = ["households", "firms"]
[accounts]
money = { type = "financial", overdraft = ["firms"] }
goods = { type = "real" }
sales = { type = "income" }
consumption = { type = "expense" }
wages = { type = "expense" }
wage_income = { type = "income" }
[kinds.wages]
agent = { debit = "wages", credit = "money", sector = "firms" }
counterparty = { debit = "money", credit = "wage_income", sector = "households" }
[kinds.purchase]
agent = { debit = "consumption", credit = "money" }
counterparty = { debit = "money", credit = "sales" }
[kinds.make]
agent = { debit = "goods", credit = "sales", sector = "firms" }
"""
HEADER = "period,kind,agent,counterparty,amount\n"
ROWS = ["0,wages,Acme,Ann,100", "0,purchase,Ann,Acme,80.5", "2,purchase,Ann,Acme,110", "2,wages,Acme,Ann,100"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "chart.toml").write_text(CHART)
    return tmp_path


@pytest.fixture
def imported(folder):
    def imported(rows, out="run", header=HEADER, agents=None, **options):
        (folder / "rows.csv").write_text(header + "\n".join(rows), encoding="utf-8")
        if agents:
            (folder / "agents.csv").write_text("\n".join(["name,sector", *agents]), encoding="utf-8")
        return sfc.import_run("chart.toml", "rows.csv", out, agents=agents and "agents.csv", **options)

    return imported


@pytest.fixture(scope="module")
def posted(tmp_path_factory):
    """The digest of ROWS, posted by a model."""
    path = tmp_path_factory.mktemp("chart") / "chart.toml"
    path.write_text(CHART)
    with sfc.Ledger(sfc.Chart.from_toml(path)) as ledger:
        ann, acme = ledger.add_agents("households", 1, names=["Ann"]), ledger.add_agents("firms", 1, names=["Acme"])
        for wage, spent in [(100, 80.5), (0, 0), (100, 110)]:
            ledger.post("wages", acme, ann, wage)
            ledger.post("purchase", ann, acme, spent)
            ledger.close_period()
        return ledger.books().digest()


def table(books, query):
    return [tuple(row.values()) for row in books.arrow(query).to_pylist()]


def test_an_import_is_the_run_that_a_model_would_post(imported, posted):
    books = imported(ROWS)
    assert (books.digest(), books.periods, books.finished) == (posted, 3, True)
    assert books.chart == sfc.Chart.from_toml("chart.toml")
    assert books.audit().ok


def test_neither_the_order_of_rows_nor_the_size_of_pieces_matters(imported, monkeypatch):
    rows = [f"{n % 3},wages,F{n % 4},H{n % 9},{n}" for n in range(1, 60)]
    rows += [f"{n % 3},purchase,H{n % 9},F{n % 2},{n}" for n in range(1, 60)]  # each spends all it earns
    whole = imported(rows, "whole").digest()
    random.Random(0).shuffle(rows)
    monkeypatch.setattr(csv_text, "BLOCK", 100)
    monkeypatch.setattr(spool, "ROWS_AT_ONCE", 3)
    assert imported(rows, "pieces").digest() == whole


@pytest.mark.parametrize("amount", [pa.float32(), pa.float64(), pa.decimal128(20, 10), pa.string()], ids=str)
def test_parquet_columns_of_any_fitting_type(posted, amount):
    period, kind, agent, counterparty, amounts = zip(*(row.split(",") for row in ROWS), strict=True)
    columns = {
        "Period": pa.array(period).cast(pa.float64()),
        "kind": pa.array(kind).dictionary_encode(),
        "agent": pa.array(agent, pa.large_string()),
        "counterparty": counterparty,
        "amount": pa.array(amounts).cast(amount),
        "ref": pa.nulls(4),
    }
    pq.write_table(pa.table(columns), "rows.parquet")
    assert sfc.import_run("chart.toml", "rows.parquet", "run").digest() == posted


def test_bad_parquet_is_refused(folder):
    columns = {"period": [0, 0], "kind": ["wages"] * 2, "agent": [1, 1], "counterparty": [2.0, 2.0]}
    for amounts, message in [([1.0, None], 'row 2, column "amount"'), ([1, 1e300], "too large"), ([[1], [2]], "list")]:
        pq.write_table(pa.table(columns | {"amount": amounts}), "rows.parquet")
        with pytest.raises(sfc.InputError, match=message):
            sfc.import_run("chart.toml", "rows.parquet", "run")
    (folder / "cut.parquet").write_bytes((folder / "rows.parquet").read_bytes()[:-20])
    with pytest.raises(sfc.InputError, match="damaged or cut short"):
        sfc.import_run("chart.toml", "cut.parquet", "run")


def test_figures_are_exact_and_may_be_absent(imported):
    rows = [
        f"0,make,Acme,NA,9007199254740993.01,-9007199254740993.03,{2**63 - 1}",
        "0,make,Acme,,0.125,,7",
        "0,make,Acme,,0.135,NA,",
        "0,make,Acme,,0,2,",
    ]
    with pytest.warns(UserWarning, match="amount was rounded .* in 2 of the rows"):
        books = imported(rows, header="period,kind,agent,counterparty,amount,quantity,ref\n")
    assert table(books, "select counterparty, amount, quantity, ref from journal order by amount") == [
        (None, 0, 2, None),
        (None, Decimal("0.12"), None, 7),
        (None, Decimal("0.14"), None, None),
        (None, Decimal("9007199254740993.01"), Decimal("-9007199254740993.03"), 2**63 - 1),
    ]


@pytest.mark.filterwarnings("ignore:The file's numbers")
def test_names_stay_text_and_listed_agents_keep_their_order(imported):
    names = ['Zoë "Z" O\'Neil', "x'); drop table agents; --", "NA", "007", "=1+1"]
    cells = ['"' + name.replace('"', '""') + '"' for name in names]
    sectors = ["Firms", "households", "firms", "households", "households"]
    books = imported(
        [f"0,purchase,{cells[2]},{cell},1" for cell in cells],
        agents=[f"{cell},{sector}" for cell, sector in zip(cells, sectors, strict=True)],
    )
    assert table(books, "select name, sector from agents order by agent") == [
        (name, sector.lower()) for name, sector in zip(names, sectors, strict=True)
    ]


@pytest.mark.filterwarnings("ignore:The file's numbers")
def test_an_id_written_as_a_float_is_the_same_agent(imported):
    books = imported(["0,wages,100000,3.0,5", "0,purchase,3,1e+05,5"])
    assert table(books, "select name from agents order by agent") == [("3",), ("100000",)]


def test_likely_slips_are_noted(imported):
    with pytest.warns(UserWarning) as notes:
        rows = ["2020,wages,Acme,Ann,1,2", "2020,wages,Acme,ann,0,2"]
        imported(rows, header=HEADER.replace("\n", ",price\n"), agents=["Ann,households", "Acme,firms"])
    text = "\n".join(str(note.message) for note in notes)
    for part in ['ignored: "price"', "leaves out 1", "not in the --agents", "differ only in case", "--renumber"]:
        assert part in text


def test_renumbering_keeps_the_original_periods(imported):
    with pytest.warns(UserWarning, match="look like months"):
        books = imported(["202501,wages,Acme,Ann,2", "202412,wages,Acme,Ann,1"], renumber=True, periods_per_year=1)
    query = "select period, original, amount from journal join imported_periods using (period) order by period"
    assert table(books, query) == [(0, 202412, 1), (1, 202501, 2)]


def test_every_bad_row_is_reported_with_its_line(imported):
    faults = {
        "0,wage,Acme,Ann,1": 'Did you mean "wages"',
        "0,wages,Acme,,1": "needs a name",
        "0,wages,Acme,NA,1": "marks a missing value",
        "0,make,Acme,Ann,1": "has no counterparty",
        "0,make,Ann,,1": '"Ann" is in households (by line 2)',
        "0,purchase,Bob,Acme,1": 'the sector of "Bob" is unknown',
        "0,wages,Acme,Ann,1e16": "below 1e16",
        "x,wages,Acme,Ann,1": "not a number",
        "0,wages,Acme,Ann": "4 cells",
    }
    with pytest.raises(sfc.InputError) as error:
        imported([*ROWS, *faults])
    reported = str(error.value).splitlines()[1:]
    for line, (fault, message) in enumerate(zip(faults.values(), reported, strict=True), 6):
        assert message.startswith(f"  line {line}")
        assert fault in message


@pytest.mark.parametrize(
    ("rows", "agents", "message"),
    [
        ([], None, "no transactions"),
        (["-1,wages,Acme,Ann,1"], None, "--renumber"),
        (["202401,wages,Acme,Ann,1"], None, "--renumber"),
        (
            [*ROWS, "1,purchase,Ann,Acme,20", "1,wages,Acme,Ann,0.25"],
            None,
            'line 6: "Ann".*period 1 with -0.25 in money',
        ),
        ([*ROWS, "2,wages,Acme,Ann,-10"], None, 'line 6: "Ann".*period 2 with -0.50 in money'),
        (["0,make,Acme,,-1"], None, "line 2.*-1.00 in goods"),
        (["0,make,Acme,,4e15"] * 5, None, "line 4: a balance would grow too large"),
        (ROWS, ["Ann,firms"], "line 2.*by the --agents file"),
        (ROWS, ["Ann,households", "Ann,firms"], 'agents.csv, line 3: "Ann" is already on line 2'),
        (ROWS, ["Ann,household"], 'Did you mean "households"'),
    ],
)
def test_a_refused_import_leaves_nothing(imported, folder, rows, agents, message):
    with pytest.raises(sfc.InputError, match=message):
        imported(rows, "runs/new", agents=agents)
    assert not [path for path in folder.iterdir() if path.is_dir()]


def test_an_overdraft_is_reported_once_with_its_count_and_by_the_files_label(imported):
    rows = ["2020Q1,wages,Acme,Ann,1", "2020Q2,wages,Acme,Ann,1"]
    rows += [f"2020Q{quarter},wages,Acme,H{n},-1" for quarter in (2, 3) for n in range(70)]
    with pytest.raises(sfc.InputError, match=r'(?s)line 4: "H0".*period 2020Q2 with -1.00.*in 70 rows') as error:
        imported(rows)
    assert str(error.value).count("overdraft") == 1


def test_an_existing_folder_is_used_only_if_empty(imported, folder):
    (folder / "run").mkdir()
    digest = imported(ROWS).digest()
    with pytest.raises(sfc.RunError, match="already exists"):
        imported(ROWS[:1])
    assert sfc.open("run").digest() == digest


def test_the_command_takes_a_german_spreadsheet(folder):
    text = "Zahlungen\n\n" + (HEADER.title() + "\n".join(ROWS)).replace(",", ";").replace(".", ",")
    (folder / "rows.csv").write_bytes(text.replace("Acme", "Müller").replace("\n", "\r\n").encode("cp1252"))
    refused = run("sfc-ledger", "import", "chart.toml", "rows.csv", "--out", "run")
    assert refused.returncode == 2
    assert "--encoding" in refused.stderr
    done = run("sfc-ledger", "import", "chart.toml", "rows.csv", "--out", "run", "--encoding", "cp1252")
    assert (done.returncode, done.stdout) == (0, "Imported 4 transactions, 2 agents, 3 periods into run\n")
    assert table(sfc.open("run"), "select name from agents order by agent") == [("Ann",), ("Müller",)]
    assert table(sfc.open("run"), "select min(amount) from journal") == [(Decimal("80.5"),)]


@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_import_leaves_nothing(folder, interruption):
    (folder / "rows.csv").write_text(HEADER + "".join(f"{period},wages,Acme,Ann,1\n" for period in range(100_000)))
    command = [SCRIPTS / "sfc-ledger", "import", "chart.toml", "rows.csv", "--out", "run"]

    def allow_interrupts():  # a shell starts its background jobs with SIGINT ignored
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=allow_interrupts) as process:
        while process.poll() is None and not any(path.stat().st_size for path in folder.glob(".*/spool")):
            time.sleep(0.01)
        process.send_signal(interruption)
        assert process.communicate()[1] == "sfc-ledger: interrupted\n"
    assert sorted(path.name for path in folder.iterdir()) == ["chart.toml", "rows.csv"]
