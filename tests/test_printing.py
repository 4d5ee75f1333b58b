"""Printing never fails where standard output is not Unicode, as in a pipe on Windows."""

import contextlib
import io

import pytest
import shop

import sfc_ledger as sfc
from sfc_ledger._cli.main import main


@pytest.fixture(scope="module")
def ledger(tmp_path_factory):
    with sfc.Ledger(shop.chart(), tmp_path_factory.mktemp("printing") / "Łódź") as ledger:
        shop.populate(ledger)
        firms = ledger.add_agents("firms", 70, names=[f"Śląsk {number}" for number in range(70)])
        ledger.post("production", firms, None, 1)
        ledger.add_audit("audit_names", "-- Ανάγκη\nselect name from agents where agent > 10")
        ledger.close_period()
    return ledger


def printed(thing, encoding="cp1252", by=print):
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding)) as pipe:
        by(thing)
    pipe.flush()
    return pipe.buffer.getvalue().decode(pipe.encoding)


def test_a_statement_names_its_totals_in_letters_and_stays_aligned(ledger):
    matrix = ledger.books().balance_sheet_matrix()
    assert printed(matrix).splitlines()[1:] == [
        "          households   firms bank abroad     Sum",
        "goods                  70.00               70.00",
        "net_worth             -70.00              -70.00",
        "Sum                0       0    0      0       0",
    ]
    assert "Σ" in printed(matrix, "utf-8")


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_all_that_the_library_shows_can_be_printed(ledger, encoding):
    books = ledger.books()
    audit = books.audit()
    named = [books.gdp_by("name"), books.balance_sheet(agent="Śląsk 1"), audit, audit.findings[-1]]
    for thing in named:
        assert r"\u015al\u0105sk" in printed(thing, encoding)
    for thing in (ledger, books, sfc.open([books])):
        assert r"\u0141" in printed(thing, encoding)
    assert "net worth" in printed(shop.run(months=0).views().to_string(), encoding)


@pytest.mark.parametrize(("words", "shown"), [(["statement"], "Σ"), (["audit"], "Ανάγκη"), (["sql"], "Ανάγκη")])
def test_a_command_writes_utf_8_to_a_pipe(ledger, words, shown):
    assert shown in printed([*words, str(ledger.path)], by=main)
