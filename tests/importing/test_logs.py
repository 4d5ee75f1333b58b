"""A log is taken as its program wrote it, and whatever had to be assumed is said."""

import csv
import io
import itertools
from datetime import date
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pytest
from commands import run

import sfc_ledger as sfc
from sfc_ledger._cli.main import main

CASES = Path(__file__).parent / "cases"
CHART = (CASES / "chart.toml").read_text()
TWO_KINDS = CHART + CHART[CHART.index("[kinds") :].replace("payment", "gift")
HEADER = "period,kind,agent,counterparty,amount"
OWN_HEADINGS = "--column agent=payer --column counterparty=payee --column amount=value --column period=tick"
BY_NAME = """
select period, kind, a.name as payer, b.name as payee, amount from journal j
join agents a on a.agent = j.agent join agents b on b.agent = j.counterparty order by all"""
BY_YEAR = "select year, sum(amount) from journal join periods using (period) group by year order by year"


def rewritten(text, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(csv.reader(text.splitlines()))
    return out.getvalue()


SAVED = {
    "plain": str.encode,
    "Excel's CSV UTF-8": lambda text: rewritten(text).encode("utf-8-sig"),
    "Excel's Unicode text": lambda text: rewritten(text, delimiter="\t").encode("utf-16"),
    "a titled sheet": lambda text: f"Payments;;\r\n;;\r\n{rewritten(text, delimiter=';')};;\r\n".encode(),
    "PowerShell": lambda text: rewritten(text, quoting=csv.QUOTE_ALL).encode("utf-8-sig"),
}


class Outcome(NamedTuple):
    status: int
    said: str
    out: Path

    def rows(self, query):
        assert self.status == 0, self.said
        return [tuple(row.values()) for row in sfc.open(self.out).arrow(query).to_pylist()]

    def refusal(self):
        assert (self.status, self.out.exists()) == (2, False)
        return self.said


@pytest.fixture
def command(tmp_path, capsys):
    outs = (tmp_path / f"run{number}" for number in itertools.count())

    def command(log, flags="", chart=CHART):
        (tmp_path / "chart.toml").write_text(chart)
        (tmp_path / "log").write_bytes(log if isinstance(log, bytes) else log.encode())
        out = next(outs)
        status = main(
            ["import", str(tmp_path / "chart.toml"), str(tmp_path / "log"), "--out", str(out), *flags.split()]
        )
        return Outcome(status, capsys.readouterr().err, out)

    return command


@pytest.fixture(params=SAVED)
def case(request, command):
    return lambda name, *more: command(SAVED[request.param]((CASES / f"{name}.csv").read_text()), *more)


def in_periods(labels):
    return "\n".join([HEADER, *(f"{label},payment,Ann,Bob,{2**n}" for n, label in enumerate(labels.split("|")))])


def test_an_amount_split_by_its_comma_is_refused(case):
    assert case("split-amount").refusal().count("longer than the header") == 1


def test_own_headings_are_asked_for_and_then_taken(case):
    assert "--column period=HEADING --column agent=HEADING" in case("own-headings").refusal()
    assert case("own-headings", OWN_HEADINGS).rows(BY_NAME) == [
        (0, "payment", "1", "2", 10),
        (1, "payment", "2", "3", 4),
    ]


def test_the_note_on_numbered_agents_has_a_query_that_finds_them(case):
    outcome = case("numbered-agents")
    query = outcome.said.partition("Query by name: ")[2]
    assert outcome.rows(f"select amount from ({query})") == [(10,)]


def test_quarters_follow_the_calendar(case):
    chart = CHART.replace('"expense"', '"expense", role = "consumption"').replace(
        '"income"', '"income", role = "output"'
    )
    outcome = case("quarters", "", chart)
    labelled = outcome.rows("select period, original from journal join imported_periods using (period) order by 1")
    assert labelled == [(0, "2020Q3"), (1, "2020Q4"), (3, "2021Q2")]
    assert outcome.rows("select gdp from yearly_accounts order by year") == [(30,), (40,)]


def test_months_from_one_make_whole_years(case):
    outcome = case("months-from-one", "--periods-per-year 12")
    assert outcome.rows(BY_YEAR) == [(1, 1200), (2, 1200)]
    assert "begin at 1, and so does the first year" in outcome.said


def test_a_chart_of_several_kinds_needs_a_column_or_the_flag(command):
    log = (CASES / "own-headings.csv").read_text()
    assert "--kind" in command(log, OWN_HEADINGS, TWO_KINDS).refusal()
    assert command(log, f"{OWN_HEADINGS} --kind gift", TWO_KINDS).rows("select distinct kind from journal") == [
        ("gift",)
    ]
    assert "Leave --kind out" in command(in_periods("0"), "--kind gift", TWO_KINDS).refusal()


def test_python_takes_the_same_options(tmp_path):
    (tmp_path / "log.csv").write_text("agent,counterparty,quantity,When\nAnn,Bob,5,01/02/2024\n")
    (tmp_path / "chart.toml").write_text(TWO_KINDS)
    books = sfc.import_run(
        *(tmp_path / name for name in ("chart.toml", "log.csv", "run")),
        columns={"agent": "counterparty", "counterparty": "agent", "amount": "quantity", "period": "when"},
        kind="gift",
        periods_per_year=12,
        format=sfc.CsvFormat(date_order="day-first"),
    )
    assert books.sql(BY_NAME).to_numpy().tolist() == [[0, "gift", "Bob", "Ann", 5]]
    assert books.sql("select quantity from journal").quantity.isna().all()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--column payer=agent", "heading second: --column agent=payer"),
        ("--column agent", "OURS=THEIRS"),
        ("--column ref=invoice", 'no column "invoice"'),
        ("--column agent=a --column agent=b", "two headings"),
        ("--column counterparty=agent", "with --column agent="),
        ("--column sector=group", "--agents"),
        ("--kind paymnt", 'Did you mean "payment"'),
    ],
)
def test_a_faulty_flag_is_explained(command, flags, words):
    assert words in command(in_periods("0"), flags).refusal()


@pytest.mark.parametrize(
    ("labels", "flags", "periods"),
    [
        ("2021 Q2|2020 Q3|2020 Q4", "", [3, 0, 1]),
        ("2025-02|2024-11|2024-12", "", [3, 0, 1]),
        ("Feb-25|Nov-24|Dec-24", "", [3, 0, 1]),
        ("202502|202411|202412", "--renumber --periods-per-year 12", [3, 0, 1]),
        ("2025-02-28|2024-11-30|2024-12-31", "", [3, 0, 1]),
        ("2021-04-01|2020-07-01|2020-10-01", "", [3, 0, 1]),
        ("2025-01-02 09:30|2024-12-30 17:00|2024-12-31 08:15", "", [3, 0, 1]),
        ("2025-01-09|2024-12-02|2024-12-17", "--periods-per-year 12", [1, 0, 0]),
        ("28.02.2025|30.11.2024|31.12.2024", "", [3, 0, 1]),
        ("2/1/2025|11/1/2024|12/1/2024", "--date-order month-first", [3, 0, 1]),
    ],
)
def test_a_missing_period_is_idle_and_a_year_ends_with_december(command, labels, flags, periods):
    outcome = command(in_periods(labels), flags)
    found = outcome.rows("select period, year from journal join periods using (period) order by amount")
    assert found == list(zip(periods, [2, 1, 1], strict=True))


@pytest.mark.parametrize(
    "periods",
    [
        pd.PeriodIndex(["2020Q4", "2021Q2"], freq="Q"),
        pd.to_datetime(["2024-12-01", "2025-02-01"]).tz_localize("Europe/Rome"),
        [date(2024, 12, 31), date(2025, 2, 28)],
    ],
)
def test_parquets_own_types_of_time(command, periods):
    log = pd.DataFrame({"period": periods, "agent": "Ann", "counterparty": "Bob", "amount": 1}).to_parquet()
    assert command(log).rows("select period, year from journal join periods using (period) order by 1") == [
        (0, 1),
        (2, 2),
    ]


def test_pandas_periods_are_known_to_a_process_that_has_not_met_any(tmp_path):
    log = {"period": pd.PeriodIndex(["2020-12"], freq="M"), "agent": "Ann", "counterparty": "Bob", "amount": 1}
    pd.DataFrame(log).to_parquet(tmp_path / "log")
    done = run("sfc-ledger", "import", CASES / "chart.toml", tmp_path / "log", "--out", tmp_path / "run")
    assert "period 0 is 2020-12" in done.stderr


@pytest.mark.parametrize(
    ("labels", "flags", "words"),
    [
        ("01/02/2024|01/03/2024", "", "--date-order day-first or --date-order month-first"),
        ("13/01/2024|01/14/2024", "", 'line 3, column "period": "01/14/2024" is not in the calendar'),
        ("2020Q1|2020Q2|2020-07", "", 'line 4, column "period": "2020-07" is a month'),
        ("2020Q1|2020Q5", "", '"2020Q5" is not in the calendar'),
        ("202412|202413", "--renumber --periods-per-year 12", '"202413" is not in the calendar'),
        ("2020Q1", "--periods-per-year 12", "can be 4, but not 12"),
        ("2024-01-05|2204-01-17", "", "mistyped"),
    ],
)
def test_doubtful_periods_are_refused(command, labels, flags, words):
    assert words in command(in_periods(labels), flags).refusal()


@pytest.mark.parametrize(
    "log",
    [
        f"{HEADER}\n0,payment,Ann,Bob,100,25\n1,payment,Ann,Bob,80,50",
        f"{HEADER},\n0,payment,Ann,Bob,100,25\n1,payment,Ann,Bob,80,",
        f"{HEADER},ref\n0,payment,Ann,Bob,1,250,\n1,payment,Ann,Bob,2,500,\n2,payment,Ann,Bob,80,",
        f"{HEADER},note\n" + "0,payment,Ann,Bob,80,\n" * 300 + "1,payment,Ann,Bob,100,25,",
    ],
)
def test_no_number_of_long_rows_passes(command, log):
    assert "longer than the header" in command(log).refusal()


@pytest.mark.parametrize(("corner", "delimiter"), [('"",', ","), ("", ","), ("", " ")])
def test_rs_row_names_are_passed_over(command, corner, delimiter):
    log = corner + '"period","agent","counterparty","amount"\n"1",0,"Ann","Bob",5\n"7",0,"Bob","Ann",2.5\n'
    outcome = command(log.replace(",", delimiter))
    assert outcome.rows(BY_NAME) == [(0, "payment", "Ann", "Bob", 5), (0, "payment", "Bob", "Ann", 2.5)]
    assert ("taken for a row name" in outcome.said) == (not corner)


def test_a_lone_dash_is_zero_in_a_figure_and_no_name(command):
    outcome = command(f"{HEADER},quantity\n0,payment,Ann,Bob, -   ,3\n0,payment,Ann,Bob,4,–")
    assert outcome.rows("select amount, quantity from journal order by 1") == [(0, 3), (4, 0)]
    assert '"-" marks a missing value' in command(f"{HEADER}\n0,payment,Ann,-,4").refusal()


def test_twin_columns_must_be_equal(command):
    assert command(f"{HEADER},amount\n0,payment,Ann,Bob,5,5.0").rows("select amount from journal") == [(5,)]
    assert "differ" in command(f"{HEADER},amount\n0,payment,Ann,Bob,5,6").refusal()


def test_a_fault_that_repeats_hides_no_other(command):
    said = command(f"{HEADER}\n" + "0,paymnt,Ann,Bob,1\n" * 1200 + "0,payment,Ann,Bob,ten").refusal()
    assert (said.count("paymnt"), "in 1,200 rows" in said, "line 1202" in said) == (1, True, True)


def test_different_faults_are_listed_up_to_a_limit(command):
    said = command(f"{HEADER}\n" + "".join(f"0,k{n},Ann,Bob,1\n" for n in range(80))).refusal()
    assert ("more than 50 different faults" in said, said.count("has no kind")) == (True, 50)
