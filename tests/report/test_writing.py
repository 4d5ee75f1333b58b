"""What is written, and what is refused, for good runs and bad."""

import html
import json
import re
import sys
from xml.etree import ElementTree

import clashing
import pandas as pd
import pytest
import shop
from commands import run
from tampering import files_of, tamper

import sfc_ledger as sfc
from sfc_ledger._cli.main import main
from simulation.planned.report_figures import comparison_figures


def words_of(page):
    """What a reader sees before any script runs."""
    markup = re.sub(r"<(script|style|title).*?</\1>", "", page.read_text("utf-8"), flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())


def plots_of(page):
    """Each plot's series, by their names."""
    data = json.loads(re.search(r'id="data">(.*?)</script>', page.read_text("utf-8"))[1])
    plots = [plot for card in data["cards"] for plot in card]
    return {plot["title"]: {series["name"]: series["values"] for series in plot["series"]} for plot in plots}


def report(*arguments):
    return main(["report", *map(str, arguments)])


@pytest.fixture
def page(tmp_path):
    return tmp_path / "report.html"


def test_the_command_writes_the_page_and_every_figure_in_each_format(shop_folder, page):
    formats = [word for name in ("png", "svg", "pdf") for word in ("--format", name)]
    done = run("sfc-ledger", "report", shop_folder, "--out", page, "--images", page.parent / "figures", *formats)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("OK:")
    assert words_of(page).startswith("The books of one run shop ✓ The audit found no fault")
    assert page.stat().st_size < 1_200_000

    for stem in ("gdp-and-its-uses", "gdp-and-its-incomes", "net-worth", "net-lending", "who-pays-whom"):
        assert (page.parent / "figures" / f"{stem}.png").read_bytes().startswith(b"\x89PNG")
        assert (page.parent / "figures" / f"{stem}.pdf").read_bytes().startswith(b"%PDF")
    assert "wages · 420" in ElementTree.parse(page.parent / "figures" / "who-pays-whom.svg").getroot().itertext()


def test_net_worth_and_net_lending_are_the_sectors_own(shop_folder, page):
    sfc.report(shop_folder, page, audit=False)
    plots = plots_of(page)
    lending = {sector: values[-1] for sector, values in plots["Net lending"].items()}
    assert lending == {"households": "12", "firms": "-14", "bank": "0", "abroad": "2"}
    assert plots["Net worth"]["households"] == [str(12 * month) for month in range(1, 8)]
    assert plots["Net worth"]["firms"][0] == "305.5"  # 304.5 in machines, 15 in goods, and 14 borrowed
    assert plots["GDP and its incomes"]["operating_surplus"] == ["10"] * 7
    assert "Not audited" in words_of(page)


def test_a_failed_audit_comes_first_and_gives_status_1(shop_copy, page, capsys):
    tamper(shop_copy, "journal", "update t set amount = amount + 1 where period = 2 and kind = 'wear' and agent = 1")
    assert report(shop_copy, "--out", page) == 1
    assert capsys.readouterr().out.startswith("FAILED")
    assert words_of(page).startswith("The books of one run shop ✗ The audit failed")
    assert "period 2, agent 1, account machines" in words_of(page)
    assert "Net worth" in plots_of(page)


def test_names_and_amounts_that_the_chart_does_not_know_stop_nothing(shop_copy, page):
    tamper(shop_copy, "journal", "update t set counterparty = 999 where period = 2 and kind = 'wages'")
    tamper(shop_copy, "journal", "update t set amount = null where period = 3 and kind = 'wear'")
    tamper(shop_copy, "balances", "update t set account = 'gold' where period = 1 and account = 'goods'")
    assert not sfc.report(shop_copy, page)["shop"].ok
    assert "Transactions-flow matrix" in words_of(page)


@pytest.mark.parametrize("damage", ["missing", "zeroed"])
def test_a_damaged_run_gets_its_verdict_and_no_figures(shop_copy, page, capsys, damage):
    (file,) = files_of(shop_copy, "flows")
    file.unlink() if damage == "missing" else file.write_bytes(bytes(file.stat().st_size))
    assert report(shop_copy, "--out", page) == 1
    assert "shop has no figures" in capsys.readouterr().err
    assert "The audit failed" in words_of(page)
    assert file.name in words_of(page)
    assert plots_of(page) == {}
    assert report(shop_copy, "--out", page, "--replace", "--no-audit") == 1


def test_an_unfinished_run_says_so(page):
    with sfc.Ledger(shop.chart()) as ledger:
        shop.populate(ledger)
        sfc.report(ledger.books(), page)
        assert "no closed period" in words_of(page)
        shop.month(ledger)
        sfc.report(ledger.books(), page, replace=True, audit=False)
    assert "The run is unfinished. It is still being written, or stopped early. It holds 1 period." in words_of(page)
    assert plots_of(page)["GDP and its uses"]["GDP"] == ["70"]


def test_a_faulty_stored_figure_says_why_and_spoils_no_other(shop_copy, page, capsys):
    secret = shop_copy.parent / "secret.csv"
    secret.write_text("x,y\n1,31337\n")
    faults = {
        "select * from nowhere": 'there is no view "nowhere"',
        f"select * from '{secret}'": "only the run's own views and files",
        "drop view gdp": "only SELECT is allowed",
        "select 1": "at least one of values",
        "select 1, 'a' as word": 'column "word" does not hold numbers',
        "select period, amount from journal": '"amount" has more than one row at period 0',
        "select range, 1 from range(10000000000)": "more than 1,000,000 rows",
        "select 1, 'class ' || range, 1 from range(1001)": "too many to draw",
    }
    stored = [{"title": f"faulty {place}", "sql": sql} for place, sql in enumerate(faults)]
    stored += [
        {"title": 5, "sql": "select 1, 2"},
        {"title": "pie", "sql": "select 1, 2", "style": "pie"},
        {"title": "sum", "sql": "select 1, 2 as y", "total": "z"},
        {"title": "empty", "sql": "select 1, 2 where false"},
        {"title": "good", "sql": "from (values (2, 'nan'::double), (1, 5), (null, 6)) t (x, y)", "from_the_future": 1},
    ]
    manifest = json.loads((shop_copy / "manifest.json").read_text("utf-8"))
    (shop_copy / "manifest.json").write_text(json.dumps(manifest | {"figures": stored}))

    assert report(shop_copy, "--out", page) == 0
    assert capsys.readouterr().err.count("cannot be drawn") == 11
    for reason in [*faults.values(), "title is wrong", "style is wrong", 'its total, "z"', "gives no values"]:
        assert reason in words_of(page)
    assert plots_of(page)["good"] == {"y": [5, None]}
    assert "31337" not in words_of(page) + str(plots_of(page))


def test_a_figure_is_checked_when_it_is_made():
    with pytest.raises(sfc.InputError, match='Did you mean "style"'):
        sfc.Figure(title="Debt", sql="select 1, 2", styel="bars")
    with pytest.raises(sfc.InputError, match="needs its sql"):
        sfc.Figure(title="Debt")


def test_runs_are_compared_under_the_names_that_tell_them_apart(tmp_path, page, capsys):
    for name, seed, months in (("short", 1, 1), ("long", 1, 2), ("long", 2, 2)):
        shop.run(tmp_path / name / f"seed-{seed}", months, settings={"seed": seed, "same": "everywhere"})
    assert report(tmp_path / "short/seed-1", tmp_path / "long/seed-1", "--out", page, "--no-audit") == 0
    assert plots_of(page)["GDP and its uses: GDP"] == {"short": ["70", None], "long": ["70", "70"]}
    assert plots_of(page)["Net worth: households"]["long"] == ["12", "24"]

    tamper(tmp_path / "long/seed-2", "flows", "update t set amount = 2 * amount where kind = 'production'")
    assert report(*sorted(tmp_path.glob("*/seed-*")), "--ensembles", "--out", page, "--replace") == 1
    assert "long/seed-2: FAILED" in capsys.readouterr().out
    assert plots_of(page)["GDP and its uses: GDP"]["long"] == [100, 100]
    assert "The audit failed in 1 of 3 runs" in words_of(page)
    assert "name runs periods mean GDP seed long 2 2 100.0 1, 2 short 1 1 70.0 1" in words_of(page)


def test_frames_stand_for_a_run_and_are_not_called_audited(shop_folder, page):
    figure = sfc.Figure(title="Output", sql="select period, gdp from gdp")
    frames = {"gdp": sfc.open(shop_folder).gdp() * 2}
    table = pd.DataFrame({"gap": [0.125, None]}, pd.Index(["ours", "theirs"], name="whose"))
    with pytest.warns(UserWarning, match='empty: there is no view "gdp"'):
        runs = {"books": shop_folder, "frames": frames, "empty": {}}
        assert list(sfc.report(runs, page, figures=[figure], tables={"Gaps": table})) == ["books"]
    assert plots_of(page)["Output: gdp"] == {"books": ["70"] * 7, "frames": [140] * 7, "empty": [None] * 7}
    assert "Audited in part" in words_of(page)
    assert "Gaps whose gap ours 0.1250 theirs" in words_of(page)


def test_nothing_is_overwritten_unasked(shop_folder, page, capsys):
    page.write_text("mine")
    assert report(shop_folder, "--out", page) == 2
    assert "--replace" in capsys.readouterr().err
    assert page.read_text() == "mine"

    image = page.with_name("net-worth.svg")
    page.rename(image)
    assert report(shop_folder, "--out", page, "--no-audit", "--images", page.parent, "--format", "svg") == 2
    assert list(page.parent.iterdir()) == [image]
    assert image.read_text() == "mine"


def test_bad_arguments_are_refused_with_their_reason(shop_folder, page, monkeypatch):
    for runs, options, reason in [
        ([], {}, "at least one run"),
        ({"a": []}, {}, "at least one run"),
        ([shop_folder, shop_folder], {}, "given twice"),
        (page.parent / "absent", {}, "does not exist"),
        (5, {}, "found int"),
        ({"a": pd.DataFrame()}, {}, "found DataFrame"),
        (shop_folder, {"formats": "jpg"}, 'no image format "jpg"'),
        (shop_folder, {"figures": ["select 1"]}, "sfc.Figure"),
        (shop_folder, {"tables": [1]}, "dict of DataFrames"),
        (shop_folder, {"out": shop_folder / "manifest.json", "replace": True}, r"ends in \.html"),
        (shop_folder, {"out": shop_folder / "manifest.json" / "r.html"}, "is a file"),
        (shop_folder, {"images": shop_folder / "manifest.json"}, "is a file"),
    ]:
        with pytest.raises(sfc.LedgerError, match=reason):
            sfc.report(runs, **{"out": page, **options})
    monkeypatch.setitem(sys.modules, "vl_convert", None)
    with pytest.raises(sfc.MissingExtraError, match=r"sfc-ledger\[report\]"):
        sfc.report(shop_folder, page)
    assert not page.exists()


@pytest.mark.parametrize(("months", "years"), [(30, ["12", "12"]), (13, ["12"]), (6, None)])
def test_a_study_never_draws_part_of_a_year_as_a_year(page, months, years):
    economy = pd.DataFrame({"year": [1 + month // 12 for month in range(months)], "gdp": 1})
    sfc.report({"study": {"economy": economy}}, page, figures=comparison_figures()[0])
    assert plots_of(page).get("GDP", {}).get("GDP") == years


def test_a_runs_own_names_change_none_of_the_standard_figures(tmp_path, page):
    own, plain = clashing.run(tmp_path / "own"), shop.run(tmp_path / "plain", months=2)
    mine = sfc.Figure(title="Mine", sql="select mine, 7 as seven from journal")
    sfc.report(plain, tmp_path / "plain.html", audit=False)
    sfc.report(own, page, audit=False, figures=[mine])
    assert plots_of(page) == plots_of(tmp_path / "plain.html") | {"Mine": {"seven": [7]}}
    assert "sector_balances_builtin" in words_of(page)

    sfc.report([own, plain], page, audit=False, replace=True)
    assert {series["own"] == series["plain"] != [] for series in plots_of(page).values()} == {True}
