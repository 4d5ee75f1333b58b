import json
import shutil
from decimal import Decimal

import commands
import pytest
import shop
from tampering import files_of, tamper

import sfc_ledger as sfc
from sfc_ledger._cli.main import COMMANDS, main


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return shop.run(tmp_path_factory.mktemp("run")).path


@pytest.fixture
def command(capsys):
    def call(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call


def test_the_installed_command_prints_the_digest(run):
    result = commands.run("sfc-ledger", "digest", run)
    assert (result.returncode, result.stdout) == (0, sfc.open(run).digest() + "\n")


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(command, name):
    status, out, _ = command(name, "--help")
    assert status == 0 and f"sfc-ledger {name}" in out


def test_sql_keeps_every_digit_in_each_format(command, run, tmp_path):
    query = "select 999999999999.999999 as big, name, null as nothing from agents where agent = 2"
    (tmp_path / "query.sql").write_text(query, encoding="utf-8-sig")
    assert command("sql", run, query)[1].splitlines()[2].split() == ["999999999999.999999", "Zoë", "NULL"]
    assert (
        command("sql", run, "-f", tmp_path / "query.sql", "--format", "csv")[1].splitlines()[1]
        == "999999999999.999999,Zoë,"
    )
    rows = json.loads(command("sql", run, query, "--format", "json")[1], parse_float=Decimal)
    assert rows == [{"big": Decimal("999999999999.999999"), "name": "Zoë", "nothing": None}]


def test_sql_without_a_query_lists_the_views(command, run):
    status, out, _ = command("sql", run)
    assert status == 0 and "balance_sheet(period, agent, sector, account, balance)\n      Each agent's" in out


def test_statement_prints_the_matrices_or_one_subject(command, run):
    assert command("statement", run, "--period", "0-1")[1].count("periods 0 to 1") == 2
    by_name, by_id = command("statement", run, "--agent", "O'Brien"), command("statement", run, "--agent", 1)
    assert by_name == by_id and "Balance sheet of agent 1 (firms, O'Brien), end of period 2" in by_id[1]
    assert command("statement", run, "--sector", "households")[1].split()[-1] == "12.00"


def test_audit_exits_with_1_on_a_fault(command, run, tmp_path):
    assert command("audit", run)[:2] == (0, "OK: 10 audits found no fault in 3 periods.\n")
    (tmp_path / "rule.sql").write_text("select period from gdp where gdp < 100")
    assert command("audit", run, "--rule", tmp_path / "rule.sql")[0] == 1
    copy = shutil.copytree(run, tmp_path / "copy")
    tamper(copy, "balances", "update t set balance = 7 where period = 2 and agent = 3")
    status, out, _ = command("audit", copy)
    assert status == 1 and "period 2, agent 3, account money: expected 6.000000, found 7.000000, gap 1.000000" in out
    assert json.loads(command("audit", copy, "--format", "json")[1])["counts"]["audit_balances"] == 1
    files_of(copy, "journal")[0].unlink()
    assert command("sql", copy, "select 1")[0] == 1


def test_an_unfinished_run_says_so(command, tmp_path):
    with sfc.Ledger(shop.chart(), tmp_path):
        status, out, _ = command("audit", tmp_path)
        assert status == 0 and "unfinished" in out
        assert "unfinished" in command("sql", tmp_path, "select * from gdp")[2]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["sql", "RUN", "select * from gpd"], 'Did you mean "gdp"?'),
        (["sql", "RUN", "gdp"], '"select * from gdp"'),
        (["sql", "RUN", "rule.sql"], "-f rule.sql"),
        (["export", "RUN", "a.duckdb"], "duckdb:///a.duckdb"),
        (["sql", "RUN", "selct 1"], "selct"),
        (["sql", "RUN", "delete from journal"], "read-only"),
        (["sql", "RUN", "select 1 / 'a'::int", "--format", "csv"], "'a'"),
        (["sql", "RUN", "-f", "absent.sql"], "absent.sql"),
        (["audit", "RUN", "--rule", "absent.sql"], "absent.sql"),
        (["digest", "absent"], "does not exist"),
        (["statement", "RUN", "--period", "9"], "no period 9"),
        (["statement", "RUN", "--period", "x"], "a range such as"),
        (["statement", "RUN", "--agent", "99"], "no agent 99"),
    ],
)
def test_bad_input_exits_with_2_and_prints_no_result(command, run, words, message):
    status, out, error = command(*(run if word == "RUN" else word for word in words))
    assert (status, out) == (2, "") and message in error
