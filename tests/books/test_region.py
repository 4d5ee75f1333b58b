"""`books.region`: choosing its agents, and what each view, statement and command then shows."""

import enum
import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import union
from tampering import tamper

import sfc_ledger as sfc
from sfc_ledger._cli.main import main

TESTS = Path(__file__).parents[1]
ODD_TEXT = 'x\'); drop view agents; -- {0} %s "?" $1'


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    return sfc.open(union.run(tmp_path_factory.mktemp("region") / "union").path)


@pytest.fixture(scope="module")
def germany(world):
    return world.region(country="DE")


@pytest.fixture(scope="module")
def mixed():
    """Agents 0 to 3 are firms, and 4 is foreign."""
    with sfc.Ledger(sfc.Chart.standard()) as ledger:
        attributes = {
            "code": ["01", "1", ODD_TEXT, None],
            "zone": [1, 2, 2, 2**62 + 1],
            "share": [0.1, 0.5, np.nan, 1.0],
            "listed": [True, False, True, False],
            "order": ["a", "a", "b", "b"],
        }
        ledger.add_agents("firms", 4, attributes=attributes)
        ledger.add_agent("rest_of_world", attributes={"code": "01", "zone": 9})
        ledger.close_period()
    return ledger.books()


def rows(books, query):
    return [tuple(row.values()) for row in books.arrow(query).to_pylist()]


def residents(books):
    return [agent for (agent,) in rows(books, "select agent from agents where sector <> 'rest_of_world' order by 1")]


class Code(enum.StrEnum):
    ONE = "1"


@pytest.mark.parametrize(
    ("wanted", "expected"),
    [
        ({"code": "01"}, [0]),
        ({"code": Code.ONE}, [1]),
        ({"code": ODD_TEXT}, [2]),
        ({"code": None}, [3]),
        ({"code": ("1", None)}, [1, 3]),
        ({"code": pd.Series(["1", None])}, [1, 3]),
        ({"zone": np.array([1, 2])}, [0, 1, 2]),
        ({"zone": 2**62 + 1}, [3]),
        ({"zone": 2, "listed": True}, [2]),
        ({"share": [0.1, 1]}, [0, 3]),
        ({"share": None}, [2]),
        ({"order": "b"}, [2, 3]),
        ({"sector": "firms"}, [0, 1, 2, 3]),
        ({"agent": range(1, 3)}, [1, 2]),
    ],
)
def test_a_region_has_the_agents_that_match(mixed, wanted, expected):
    assert residents(mixed.region(**wanted)) == expected


@pytest.mark.parametrize(
    ("wanted", "words"),
    [
        ({}, "chosen by its agents' attributes"),
        ({"zome": 1}, 'no attribute "zome".*zone'),
        ({"code": "02"}, "is empty. No agent has code=02"),
        ({"code": []}, "is empty"),
        ({"zone": 1, "listed": False}, "is empty"),
        ({"zone": 9}, "foreign already"),
        ({"code": 1}, "holds text; found 1"),
        ({"zone": "1"}, "holds whole numbers"),
        ({"zone": True}, "holds whole numbers"),
        ({"zone": 1.5}, "holds whole numbers"),
        ({"listed": 1}, "holds True or False"),
    ],
)
def test_a_region_that_cannot_be_meant_is_refused(mixed, wanted, words):
    with pytest.raises(sfc.LedgerError, match=words):
        mixed.region(**wanted)


def test_books_without_a_closed_period_have_no_region():
    with sfc.Ledger(sfc.Chart.standard()) as ledger:
        ledger.add_agent("firms", attributes={"country": "DE"})
        with pytest.raises(sfc.InputError, match="no closed period"):
            ledger.books().region(country="DE")


def test_a_listed_value_that_no_agent_has_gives_a_warning(world):
    with pytest.warns(UserWarning, match="No agent has country=FX"):
        assert residents(world.region(country=["DE", "FX"])) == [1, 3, 5]


def test_a_region_of_a_region_matches_both(world, germany):
    assert residents(germany.region(sector="firms")) == residents(world.region(country="DE", sector="firms")) == [3]
    with pytest.raises(sfc.InputError, match="country=DE and country=FR is empty"):
        germany.region(country="FR")


def test_a_domestic_sector_may_not_pass_for_the_rest_of_the_world():
    chart = sfc.Chart(sectors=["rest_of_world", "firms"], accounts={"money": {"type": "financial"}}, kinds={})
    with sfc.Ledger(chart) as ledger:
        for sector in chart.sectors:
            ledger.add_agent(sector, attributes={"country": "DE"})
        ledger.close_period()
    with pytest.raises(sfc.InputError, match="does not list as foreign"):
        ledger.books().region(country="DE")
    with pytest.raises(sfc.InputError, match=r"no foreign sector.*region\("):
        ledger.books().balance_of_payments()
    assert ledger.books().region(sector="firms").balance_of_payments().empty


def test_every_view_is_that_of_a_run_in_which_the_outsiders_were_foreign_all_along(world, germany, tmp_path):
    """The second run never meets `region`, and its statements read its stored flows."""
    content = world.chart.model_dump()
    for account in content["accounts"].values():
        account["overdraft"] = True
        account["cleared_by"] = None  # the journal has the clearings already
    for kind in content["kinds"].values():
        for side in filter(None, (kind["agent"], kind["counterparty"])):
            side["sector"] = None
    with sfc.Ledger(sfc.Chart(**content), tmp_path / "twin") as ledger:
        for sector, name, country in rows(world, "select sector, name, country from agents order by agent"):
            ledger.add_agent(sector if country == "DE" else "rest_of_world", name=name, attributes={"country": country})
        for period in range(world.periods):
            query = f"""select kind, agent, counterparty, amount from journal
                        where period = {period} order by kind <> 'loan'"""
            for row in rows(world, query):
                ledger.post(*row)
            ledger.close_period()
    twin = ledger.books()

    listed = germany.views()
    of_banks = {"bank_balances", "bank_claims"}
    for view in set(listed[listed["group"] == "statements"]["view"]) - of_banks - {"gdp_amounts"}:
        assert rows(germany, f"from {view} order by all") == rows(twin, f"from {view} order by all") != [], view
    in_parts = """select period, kind, party, is_foreign, sum(amount) from gdp_amounts
                  group by all having sum(amount) <> 0 order by all"""
    assert rows(germany, in_parts) == rows(twin, in_parts) != []
    for view in of_banks:
        assert rows(germany, f"from {view} order by all") == rows(world, f"from {view} order by all") != [], view

    whole_economy = "balance_sheet_matrix transactions_flow_matrix revaluation_matrix stock_flow who_to_whom"
    for name, options in [
        *((name, {}) for name in f"{whole_economy} balance_of_payments input_output gdp national_accounts".split()),
        ("input_output", {"by": "country"}),
        ("exposures", {"account": "loans"}),
        ("gdp_by", {"group": "sector"}),
        ("gdp_by", {"group": "country"}),
        ("balance_sheet", {"sector": "rest_of_world"}),
        ("income_statement", {"agent": "Usine"}),
    ]:
        found, expected = (getattr(books, name)(period=(0, 2), exact=True, **options) for books in (germany, twin))
        assert found.equals(expected), name
        assert found.attrs["title"] == f"{expected.attrs['title']}, for country=DE"
    assert germany.yearly_accounts().equals(twin.yearly_accounts())


def test_the_balance_of_payments_by_hand(germany):
    assert list(germany.balance_of_payments(1)["amount"].items()) == [
        (("current", "consumption"), -5),
        (("current", "investment"), 30),
        (("current", "loan_interest"), 2),
        (("financial", "deposits"), 5),
        (("financial", "reserves"), -68),
        (("financial", "loans"), 90),
        (("other_changes", "loans"), -7),
        (("position", "deposits"), 10),
        (("position", "reserves"), -136),
        (("position", "loans"), 173),
    ]


def test_a_models_views_follow_the_region_and_its_series_do_not(world, germany):
    assert rows(germany, "from spending where period = 0") == [(0, 70)]
    assert rows(world, "from spending where period = 0") == [(0, 130)]
    assert rows(germany, "from prices order by all") == rows(world, "from prices order by all") != []


def test_the_audits_and_the_digest_read_the_whole_run(world, germany, tmp_path):
    assert germany.digest() == world.digest()
    assert germany.audit().ok
    assert rows(germany, "from audit_world_gdp") == rows(germany, "from audit_flows") == []

    folder = shutil.copytree(world.path, tmp_path / "forged")
    tamper(folder, "journal", "update t set amount = amount + 1 where kind = 'wages' and agent = 4")  # in France
    forged = sfc.open(folder)
    region = forged.region(country="DE")
    assert region.audit().counts == forged.audit().counts
    for view in ("audit_flows", "audit_totals", "audit_stock_flow"):
        assert rows(region, f"from {view} order by all") == rows(forged, f"from {view} order by all") != []


def test_regions_can_be_opened_together_and_pickled(world, germany):
    runs = sfc.open({"DE": germany, "FR": pickle.loads(pickle.dumps(world.region(country="FR"))), "all": world})
    gdp = rows(runs, "select run, gdp from gdp where period = 0 order by gdp")
    assert gdp == [("FR", 70), ("DE", 95), ("all", 165)]
    assert rows(runs, "from audit_world_gdp") == []
    assert pd.read_sql("select gdp from gdp", germany.engine)["gdp"].tolist() == [95] * 3
    with pytest.raises(sfc.InputError, match="name them in a dict"):
        sfc.open([germany, world])


def test_a_models_own_names_win_in_a_region_too():
    with sfc.Ledger(sfc.Chart.standard()) as ledger:
        bank, firm = (ledger.add_agent(sector) for sector in ("banks", "firms"))
        ledger.record("region_agents", {"agent": bank})
        ledger.add_view("balance_of_payments", "select 7 as mine")
        ledger.post("loan", firm, bank, 10)
    region = ledger.books().region(sector="firms")
    assert residents(region) == [firm]
    assert rows(region, "from balance_of_payments") == [(7,)]
    assert region.balance_of_payments().loc["position", "amount"].to_dict() == {"deposits": 10, "loans": -10}


@pytest.mark.parametrize(
    ("release", "parts"),
    [
        ("format_1", [{"size": "big"}, {"size": ["small", None]}]),
        ("format_2", [{"agent": range(0, 15, 2)}, {"agent": range(1, 15, 2)}]),
    ],
)
def test_regions_of_every_releases_runs_add_up(release, parts):
    books = sfc.open(TESTS / release)
    regions = [books.region(**part) for part in parts]
    first, second = (region.national_accounts(exact=True) for region in regions)
    assert (first + second).equals(books.national_accounts(exact=True))
    assert first["net_exports"].any()
    assert second["gdp"].any()
    for region in regions:
        totals = region.balance_of_payments(None, exact=True)["amount"].groupby("account").sum()
        assert totals["current"] == totals["financial"] != 0
        assert totals["position"] == totals["financial"] + totals.get("other_changes", 0)
        for view in region.views()["view"]:
            found = region.arrow(f"from {view}")
            assert not (view.startswith("audit_") and len(found)), view


def test_the_commands_take_a_region(world, capsys):
    def printed(command, *words):
        assert main([command, str(world.path), *words]) == 0
        return capsys.readouterr().out

    query = ["select gdp::integer as gdp from gdp where period = 0", "--format", "csv"]
    assert printed("sql", *query, "--region", "country=DE").split() == ["gdp", "95"]
    assert printed("sql", *query, "--region", "country=DE", "--region", "country=FR").split() == ["gdp", "165"]
    assert printed("sql", *query, "--region", "agent=4", "--region", "country=FR").split() == ["gdp", "70"]
    assert printed("sql", "select min(agent) from region_agents", "--region", "country=").split()[-1] == "0"
    statement = printed("statement", "--region", "country=FR", "--table", "balance_of_payments")
    assert statement.startswith("Balance of payments, period 2, for country=FR")


@pytest.mark.parametrize(
    ("flag", "words"),
    [("DE", "as in country=DE"), ("land=DE", 'no attribute "land"'), ("country=de", "DE"), ("agent=x", "whole")],
)
def test_the_commands_refuse_a_bad_region(world, flag, words, capsys):
    assert main(["statement", str(world.path), "--region", flag]) == 2
    assert words in capsys.readouterr().err
