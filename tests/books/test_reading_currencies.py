"""Reading a run with currencies: valued in any of them, or one alone, and never added as they are."""

import shutil
from decimal import Decimal
from pathlib import Path

import pytest
import two_currencies
from commands import run as command
from tampering import tamper
from two_currencies import start

import sfc_ledger as sfc

FORMAT_3 = Path(__file__).parents[1] / "format_3"


@pytest.fixture(scope="module")
def world():
    with two_currencies.run() as books:
        yield books


def rows(books, query):
    return [tuple(row.values()) for row in books.arrow(query).to_pylist()]


def test_the_example_of_two_countries(world):
    uk = world.region(country="UK")
    gdp = uk.gdp()[["consumption", "investment", "net_exports", "gdp"]]
    assert gdp.to_numpy().tolist() == [[140, 180, -156, 164], [30, 0, -30, 0]]
    first, second = (uk.balance_of_payments(period).amount for period in (0, 1))
    assert first["current"].to_dict() == {"consumption": 24, "investment": -180, "wages": -40}
    assert first["financial"].to_dict() == {"deposits": 34, "loans": -200, "reserves": -30}
    assert "other_changes" not in first
    assert second["current"].to_dict() == {"consumption": -30, "loan_interest": -10}
    assert second["financial"].to_dict() == {"deposits": -40}
    assert second["other_changes"].to_dict() == {"deposits": 12.5, "loans": -50, "reserves": -7.5}
    assert (first["position"].sum(), second["position"].sum()) == (-196, -281)

    mill = "select amount from positions where 4 in (debtor, creditor) and {} order by period"
    assert rows(world, mill.format("account = 'fixed_capital'")) == [(180,), (180,)]
    assert rows(world, mill.format("currency = 'CHF' and original = 400")) == [(200,), (250,)]
    assert world.gdp().gdp.tolist() == [344, 30]
    assert world.region(country="CH").valued_in("CHF").gdp().gdp.tolist() == [360, 48]
    assert world.valued_in("CHF").region(own_currency="CHF").gdp().gdp.tolist() == [360, 48]


def test_statements_value_stocks_at_the_rate_of_their_period_and_name_the_currency(world):
    assert world.exposures("loans", 0).loc["Σ", "Σ"] == 500
    assert world.exposures("loans", 1).loc["Σ", "Σ"] == 550
    assert world.only("CHF").exposures("loans", 1).loc["Σ", "Σ"] == 400
    assert world.exposures("deposits", 1).loc["Σ", "Σ"] == 270 + 444 * 0.625
    assert world.balance_sheet(1, agent=4).loc[("liabilities", "loans"), "amount"] == -550
    assert world.income_statement(1, agent=4).loc[("profit or saving", "Σ"), "amount"] == -10
    assert world.revaluation_matrix(1).loc[("loans", "exchange_rate:loans"), "firms"] == -50
    assert world.stock_flow((0, 1)).loc[("firms", "loans")].tolist() == [0, -500, -50, -550]
    assert world.gdp_by("country", 0).value_added.to_dict() == {"CH": 180, "UK": 164, "Σ": 344}
    assert world.input_output(0, "country").loc[("sellers", "CH"), ("final_uses", "investment")] == 180
    assert world.only("CHF").transactions_flow_matrix(0).loc["exchange:deposits", ("households", "current")] == 60
    assert "exchange:deposits" not in world.transactions_flow_matrix(0).index
    assert world.gdp().attrs["title"] == "GDP by period, in GBP"
    assert world.only("CHF").region(country="UK").gdp().attrs["title"] == "GDP by period, for country=UK, only CHF"


def test_no_view_adds_unlike_currencies(world):
    """Each view of amounts is linear, so in valued books its total is that of each currency's, at the period's rate."""
    rates = {(period, currency): rate for period, currency, rate in rows(world, "from currency_rates")}
    alone = {currency: world.only(currency) for currency in ("GBP", "CHF")}
    with_gains = {"sector_legs", "revaluation_matrix", "stock_flow", "exchange_rate_gains", "balance_of_payments"}
    netted = {"who_to_whom"}  # an exchange's two halves are payments that cancel
    unvalued = {"stored_position_changes", "currency_rates", "valuation_rates", "currency_flows", "currency_balances"}
    listed = world.views().query("group == 'statements'")
    compared = set()
    for view in set(listed.view) - with_gains - netted - unvalued - {"yearly_accounts"}:
        schema = world.arrow(f"from {view} limit 0").schema
        money = [one.name for one in schema if "decimal" in str(one.type) and one.name not in ("quantity", "original")]
        if money:
            assert {str(schema.field(name).type) for name in money} == {"decimal128(38, 18)"}, view
            compared.add(view)
            weights = [f"hash({one.name}) % 7" for one in schema if "decimal" not in str(one.type)]
            total = f"sum(({' + '.join(money)}) * (1 + {' + '.join(weights)})::integer)"
            query = f"select period, {total} from {view} group by 1"
            expected = dict.fromkeys((0, 1), 0)
            for currency, books in alone.items():
                for period, amount in rows(books, query):
                    expected[period] += amount * rates[period, currency]
            assert dict.fromkeys((0, 1), 0) | dict(rows(world, query)) == expected, view
    assert len(compared) >= 20
    assert world.yearly_accounts().gdp.tolist() == [344, 30]
    assert not rows(world, "from postings where kind like 'exchange_rate:%'")


def test_valued_amounts_are_exact_however_large():
    ledger, who = start()
    ledger.set_rates({"CHF": "999999.999999999999"})
    ledger.post("loan", who.maker, who.ch_bank, "999999999999.999999")
    ledger.close()
    assert rows(ledger.books(), "select amount from journal") == [(Decimal("999999999999999998.000000000000000001"),)]


@pytest.mark.parametrize(
    ("rates", "words"),
    [({}, "no rate in period 0"), ({"CHF": 1e-6}, "reaches a million"), ({"CHF": 10, "USD": 1e-12}, "is 0 to 12")],
)
def test_a_valuation_that_lacks_a_usable_rate_is_refused(rates, words):
    ledger, _ = start(chart=two_currencies.CHART.extend(currencies=["USD"]))
    ledger.set_rates(rates)
    ledger.close()
    with pytest.raises(sfc.InputError, match=words):
        ledger.books().valued_in("CHF")
    with pytest.raises(sfc.UnknownNameError, match='Did you mean "CHF"'):
        ledger.books().only("chf")


def test_audits_and_rules_read_the_run_as_it_was_posted_in_every_reading(tmp_path):
    ledger, who = start()
    ledger.set_rates({"CHF": 0.5})
    ledger.add_audit("audit_large_gdp", "select period, currency, gdp as found from gdp where gdp > 50")
    ledger.post("loan", [who.mill, who.maker], who.ch_bank, [40, 60])
    ledger.post("investment", [who.mill, who.maker], [who.maker, who.mill], [40, 60])
    ledger.close()
    rule = tmp_path / "large.sql"
    rule.write_text("select period, currency, amount as found from journal where kind = 'loan' and amount > 50")
    books = ledger.books().only("GBP").region(country="UK")
    assert [(one.found, one.detail) for one in books.audit(rule).findings] == [(60, "currency CHF")] * 2
    assert rows(books, "from audit_large_gdp") == [(0, "CHF", 60)]
    assert books.digest() == ledger.books().digest()


@pytest.mark.parametrize(
    ("table", "change", "words"),
    [
        ("rates", "update t set rate = 0.6 where rate = 0.625", "currency CHF, the rate is not the one"),
        ("rates", "update t set rate = -1 where rate = 0.625", "currency CHF, an impossible rate"),
        ("rates", "delete from t where rate = 0.625", "currency CHF, the rate is missing"),
        ("rates", "insert into t select * from t where rate = 0.5", "stored more than once"),
        ("journal", "update t set currency = 'GBP' where kind = 'loan_interest'", "account deposits, currency CHF"),
        ("journal", "update t set currency = 'EUR' where kind = 'loan_interest'", "unknown currency in the journal"),
        ("balances", "update t set currency = 'CHF' where account = 'fixed_capital'", "not in its owner's currency"),
        ("agents", "update t set own_currency = 'EUR' where agent = 7", "unknown currency in the agents"),
    ],
)
def test_a_tampered_rate_or_currency_is_found(tmp_path, table, change, words):
    folder = shutil.copytree(FORMAT_3, tmp_path / "run")
    tamper(folder, table, change)
    assert any(words in str(finding) for finding in sfc.open(folder).audit().findings)
    if table in ("rates", "journal"):
        assert sfc.open(folder).digest() != sfc.open(FORMAT_3).digest()


def test_an_audits_view_names_the_currency_too(tmp_path):
    folder = shutil.copytree(FORMAT_3, tmp_path / "run")
    tamper(folder, "balances", "update t set balance = balance + 1 where agent = 6 and currency = 'CHF' and period = 1")
    assert rows(sfc.open(folder), "select currency, found from audit_financial_sums") == [("CHF", 1)]


def test_a_folder_of_format_3_opens_whole_and_can_be_continued(world, tmp_path):
    stored = sfc.open(FORMAT_3)
    assert stored.digest() == world.digest() == "95982d7dc93c34f95e58885fba25025e9dfc1da5bb933ba82db9eb12ada1fa48"
    with sfc.Ledger.reopen(shutil.copytree(FORMAT_3, tmp_path / "run")) as ledger:
        assert ledger.rates["CHF"] == 0.625
        assert ledger.positions("loans", currency="CHF").terms["rate"].tolist() == [0.04]
        ledger.post("consumption", 7, 4, 8, currency="GBP")
    assert ledger.books().gdp().gdp.tolist() == [344, 30, 8]
    assert ledger.books().audit().ok


def test_runs_are_opened_together_only_in_one_currency(world):
    both = sfc.open({"all": world.valued_in("CHF"), "francs": world.only("CHF")})
    assert rows(both, "select gdp from gdp where period = 0 order by run") == [(688,), (360,)]
    with pytest.raises(sfc.InputError, match="a is in GBP, b is in CHF"):
        sfc.open({"a": world, "b": world.valued_in("CHF")})


def test_a_models_own_names_win_over_those_that_currencies_bring():
    ledger, who = start()
    ledger.set_rates({"CHF": 0.5})
    for name in ("currency_rates", "valuation_rates", "stored_rates", "currency_flows", "stored_positions"):
        ledger.record(name, {"mine": 1})
    ledger.post("loan", who.maker, who.ch_bank, 10)
    ledger.post("investment", who.maker, who.mill, 10)
    ledger.close()
    books = ledger.books()
    assert rows(books, "from currency_rates") == [(0, 1)]
    assert rows(books, "select gdp from gdp") == [(5,)]
    assert rows(books, "from audit_positions") == []
    assert books.audit().ok


def test_the_flags_choose_a_reading():
    query = "select gdp::integer as gdp from gdp where period = 0"
    assert "688" in command("sfc-ledger", "sql", FORMAT_3, query, "--currency", "CHF").stdout
    printed = command("sfc-ledger", "statement", FORMAT_3, "--only", "CHF", "--region", "country=UK").stdout
    assert "for country=UK, only CHF" in printed


def test_an_import_with_currencies_is_refused(tmp_path):
    (tmp_path / "log.csv").write_text("period,kind,agent,counterparty,amount\n0,wages,a,b,1\n")
    (tmp_path / "chart.toml").write_text('extends = "standard"\ncurrencies = ["GBP", "CHF"]\n')
    refused = command("sfc-ledger", "import", "chart.toml", "log.csv", "--out", "run", cwd=tmp_path)
    assert "the chart has currencies" in refused.stderr
