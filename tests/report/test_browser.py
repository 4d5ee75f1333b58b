"""The page in Chromium. The `browser` fixture also fails a test on any console message or network request."""

import csv
import io
from decimal import Decimal
from xml.etree import ElementTree

import credit
import pandas as pd
import pytest
import shop
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

import sfc_ledger as sfc
import simulation

GDP = "[data-card='0']"
FLOWS, STOCKS, PAYMENTS = "#transactions_flow_matrix", "#balance_sheet_matrix", "#who_to_whom"


@pytest.fixture(scope="module")
def shop_page(shop_folder):
    sfc.report(shop_folder, shop_folder.with_suffix(".html"))
    return shop_folder.with_suffix(".html")


def rows_of(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def choose(browser, span):
    Select(browser.find("#span")).select_by_visible_text(span)
    browser.settle()


def payments_chart(sectors, kinds, decimals=6):
    """Each kind is a payment from anyone to anyone. There are no roles."""
    accounts = {"money": {"type": "financial"}, "paid": {"type": "expense"}, "got": {"type": "income"}}
    payment = {"agent": shop.side("paid", "money"), "counterparty": shop.side("money", "got")}
    return sfc.Chart(decimals=decimals, sectors=sectors, accounts=accounts, kinds=dict.fromkeys(kinds, payment))


def test_the_picker_changes_the_matrices_and_the_sankey_diagram(browser, shop_page):
    browser.open(shop_page)
    assert browser.table(STOCKS)["machines"][1] == "331.50"  # 300, and 4.5 a period
    assert browser.table(FLOWS)["wages"][0] == "60.00"
    assert "wages · 60" in browser.texts(f"{PAYMENTS} text")

    browser.click("#earlier")
    assert browser.table(STOCKS)["machines"][1] == "327.00"

    choose(browser, "Year")
    assert browser.find("#chosen").text == "periods 4 to 6"
    assert browser.table(FLOWS)["wages"][0] == "180.00"
    assert "wages · 180" in browser.texts(f"{PAYMENTS} text")
    browser.find("#slider").send_keys(Keys.LEFT)
    assert browser.table(STOCKS)["machines"][1] == "318.00"

    choose(browser, "Whole run")
    assert browser.table("#revaluation_matrix")["machines: opening"] == ["300.00", "300.00"]
    assert set(browser.table(FLOWS)["Σ"]) == {"0"}

    choose(browser, "Period")
    browser.find("#place").send_keys(Keys.BACKSPACE, "99", Keys.ENTER)
    assert browser.find("#chosen").text == "period 6"


def test_each_saved_csv_holds_what_its_sql_gives(browser, shop_page, shop_folder):
    books = sfc.open(shop_folder)
    browser.open(shop_page)
    choose(browser, "Year")

    def shown_and_saved(figure):
        browser.click(f"{figure} .show-sql")
        return books.sql(browser.find(f"{figure} .sql").text, exact=True), rows_of(browser.save(figure, "csv"))

    queried, (headings, *rows) = shown_and_saved(GDP)
    assert headings == list(queried)
    assert [list(map(Decimal, row)) for row in rows] == queried.to_numpy().tolist()
    assert list(queried["GDP"]) == list(books.gdp(exact=True)["gdp"]) == [70] * 7

    queried, (_, *rows) = shown_and_saved(PAYMENTS)
    assert sorted([*row[:3], Decimal(row[3])] for row in rows) == queried.to_numpy().tolist()

    for figure, keys in ((STOCKS, 1), (FLOWS, 1), ("#revaluation_matrix", 2)):
        queried, (headings, *rows, _) = shown_and_saved(figure)
        cells = {
            (*row[:keys], *heading.split()): Decimal(amount)
            for row in rows
            for heading, amount in zip(headings[keys:-1], row[keys:-1], strict=True)
            if Decimal(amount)
        }
        assert cells == {tuple(place): amount for *place, amount in queried.to_numpy() if amount}


def test_the_pointer_shows_values_and_the_legend_hides_series(browser, shop_page):
    browser.open(shop_page)
    plot = browser.find(f"{GDP} .plot")
    browser.wait(lambda: ActionChains(browser.driver, 0).move_to_element(plot).perform() or browser.texts("#tip b"))
    assert browser.texts("#tip b") == ["period: 3"]
    assert browser.run("return [...document.querySelectorAll('#tip tr')].map((row) => row.textContent)") == [
        *("GDP70", "consumption48", "investment9", "inventory change15", "net exports−2")
    ]

    assert b"consumption" in browser.save(GDP, "svg")
    browser.click(f"{GDP} .legend button:nth-child(2)")
    words = set(ElementTree.fromstring(browser.save(GDP, "svg")).itertext())
    assert {"GDP and its uses", "investment", "currency units per period"} <= words
    assert "consumption" not in words
    assert browser.save(PAYMENTS, "png").startswith(b"\x89PNG")


def test_a_name_that_looks_like_code_stays_text(browser, tmp_path):
    script = "</script><script>window.broken = 1</script>"
    image = "<img src=x.png onerror='window.broken = 1'>"
    sectors, kinds = [script, "=1+1", "$x$"], [image, "constructor", 'a.b[0] "c", \\']
    with sfc.Ledger(payments_chart(sectors, kinds), settings={script: image}) as ledger:
        agents = [ledger.add_agent(sector) for sector in sectors]
        for place, kind in enumerate(kinds):
            ledger.post(kind, agents[place], agents[place - 1], 1 + place)
        query = f"""select sector as "{image}", 1 as "__proto__", 2 as "=SUM(A1)" from agents -- {script}"""
        words = dict.fromkeys(("title", "caption", "section", "unit", "x_unit"), script + "<!--")
        ledger.add_figure(sfc.Figure(sql=query, **words))
    tables = {script: pd.DataFrame({image: ["=1+1"], "n": [-1234.0]})}
    sfc.report({script: ledger.books()}, tmp_path / "r.html", tables=tables, images=tmp_path / "svg", formats="svg")

    browser.open(tmp_path / "r.html")
    assert browser.run("return [window.broken, document.scripts.length, document.images.length]") == [None, 3, 0]
    assert browser.texts("h1") == [script]
    assert browser.texts("[data-card='0'] .legend button") == sectors
    assert list(browser.table(FLOWS))[:3] == kinds
    assert "$x$ · 3" in browser.texts(f"{PAYMENTS} text")
    assert {script + "<!--", "=1+1", "$x$"} <= set(browser.texts("[data-card='2'] .plot text"))

    assert rows_of(browser.save("[data-card='2']", "csv"))[:3] == [
        [image, "__proto__", "'=SUM(A1)"],
        [script, "1", "2"],
        ["'=1+1", "1", "2"],
    ]
    assert rows_of(browser.save(STOCKS, "csv"))[:2] == [
        ["line", script, "'=1+1", "$x$", "Σ"],
        ["money", "1.000000", "1.000000", "-2.000000", "0.000000"],
    ]
    assert rows_of(browser.save(".table", "csv")) == [[image, "n"], ["'=1+1", "-1234"]]
    assert "$x$" in ElementTree.parse(tmp_path / "svg" / "net-worth.svg").getroot().itertext()


def test_the_browser_would_notice_a_request_and_an_error(browser, tmp_path):
    (tmp_path / "loud.html").write_text("<body aria-busy=false><img src=absent.png><script>nothing()</script>")
    browser.open(tmp_path / "loud.html")
    assert browser.requests() == [(tmp_path / "absent.png").as_uri()]
    assert any("nothing is not defined" in message for message in browser.console())


def test_sums_keep_all_eighteen_digits(browser, tmp_path):
    with sfc.Ledger(payments_chart(["a", "b"], ["rent"])) as ledger:
        payer, payee = ledger.add_agent("a"), ledger.add_agent("b")
        for amount in ("900000000000.000001", "0.000002"):
            ledger.post("rent", payer, payee, amount)
            ledger.close_period()
    sfc.report(ledger.books(), tmp_path / "r.html", audit=False)
    browser.open(tmp_path / "r.html")
    assert browser.table(FLOWS)["rent"][0] == "−0.000002"
    choose(browser, "Whole run")
    assert rows_of(browser.save(PAYMENTS, "csv"))[1] == ["a", "rent", "b", "900000000000.000003"]
    assert rows_of(browser.save("[data-card='0']", "csv"))[2] == ["1", "-900000000000.000003", "900000000000.000003"]


def test_a_table_has_one_precision_one_minus_sign_and_no_negative_zero(browser, tmp_path):
    with sfc.Ledger(payments_chart(["a", "b", "c"], ["rent", "tip"])) as ledger:
        a, b, c = map(ledger.add_agent, "abc")
        ledger.post("rent", a, b, "2500000.4")
        ledger.post("tip", c, b, "0.131828")
    gaps = pd.DataFrame({"name": ["x-y", "z"], "gap": [-1234.4, -0.2], "count": [-3, 0]})
    sfc.report(ledger.books(), tmp_path / "r.html", audit=False, tables={"Gaps": gaps})
    browser.open(tmp_path / "r.html")
    assert browser.table(STOCKS)["money"] == ["−2,500,000", "2,500,001", "0", "0"]
    assert browser.table(".table") == {"x-y": ["−1,234", "−3"], "z": ["0", "0"]}
    marked = browser.run(f"return [...document.querySelectorAll('{STOCKS} .nearly-zero')].map((cell) => cell.title)")
    assert marked == ["−0.131828", "0.131828"]
    assert browser.run("return getComputedStyle(document.querySelector('.nearly-zero'), ':before').content") == '"≈"'


def test_a_long_and_wide_run_is_picked_in_blocks(browser, tmp_path, monkeypatch):
    monkeypatch.setattr("sfc_ledger._report.period_matrices.MOST_CELLS", 3_000)
    sectors, kinds = [f"sector {n}" for n in range(20)], [f"kind {n}" for n in range(20)]
    with sfc.Ledger(payments_chart(sectors, kinds)) as ledger:
        agents = [ledger.add_agent(sector) for sector in sectors]
        for _ in range(50):
            for place, kind in enumerate(kinds):
                ledger.post(kind, agents[place], agents[place - 1], 1 + place)
            ledger.close_period()
    sfc.report(ledger.books(), tmp_path / "r.html", audit=False)

    browser.open(tmp_path / "r.html", width=375)
    assert browser.run("return document.documentElement.scrollWidth") <= 375
    assert browser.texts("#span option") == ["Block of 3 periods", "Whole run"]
    assert browser.texts("#chosen") == ["periods 48 to 49"]
    assert (browser.table(FLOWS)["kind 0"][0], browser.table(STOCKS)["money"][0]) == ("−2.00", "50.00")
    browser.click("#earlier")
    assert (browser.table(FLOWS)["kind 0"][0], browser.table(STOCKS)["money"][0]) == ("−3.00", "48.00")
    assert {"other sectors", "other kinds", "kind 19"} <= set(browser.texts(f"{PAYMENTS} text"))
    assert len(browser.texts("[data-card='0'] .legend [aria-pressed=true]")) == 14


def test_a_comparison_has_a_band_for_an_ensemble_and_a_choice_of_series(browser, tmp_path):
    def run(*values):
        return {"economy": pd.DataFrame({"year": [1, 2], "gdp": values, "debt": [7, 8]})}

    figure = sfc.Figure(title="Economy", sql="select * from economy")
    runs = {"calm": run(10, 20), "wild": [run(0, 30), run(10, 40), run(50, 20)]}
    sfc.report(runs, tmp_path / "r.html", figures=[figure])
    browser.open(tmp_path / "r.html")
    assert rows_of(browser.save(".card", "csv")) == [
        ["year", "calm", "wild mean", "wild lowest", "wild highest"],
        ["1", "10", "20", "0", "50"],
        ["2", "20", "30", "20", "40"],
    ]
    assert browser.run("return document.querySelectorAll('.mark-area path[d^=M]').length") == 1
    Select(browser.find(".card select")).select_by_visible_text("debt")
    assert rows_of(browser.save(".card", "csv"))[1] == ["1", "7", "7", "7", "7"]

    browser.resize(375)
    browser.wait(lambda: browser.run("return document.querySelector('.plot svg')?.getAttribute('width') < 375"))


def test_the_papers_model_gets_all_of_its_figures(browser, tmp_path):
    books = simulation.run("total", firms=40, months=48)
    assert [audit.ok for audit in sfc.report(books, tmp_path / "r.html").values()] == [True]
    browser.open(tmp_path / "r.html")
    assert len(browser.texts(".card")) == len(browser.texts(".card .plot > svg")) == 15
    assert not browser.texts(".warning")

    planner = books.sql("select * from planner")
    saved = pd.read_csv(io.BytesIO(browser.save("[data-card='7']", "csv")))
    assert list(saved["bought by the planner"][1:]) == pytest.approx(list(planner["bought"][:-1]))
    assert list(saved["requested by firms"]) == pytest.approx(list(planner["requested"]))

    lost = books.sql("select sum(amount) from journal where kind = 'inventory_revaluation'").iloc[0, 0]
    saved = pd.read_csv(io.BytesIO(browser.save("[data-card='9']", "csv")), index_col="duration")
    assert saved.sum().sum() == pytest.approx(lost)


def test_a_run_with_banks_and_industries_shows_who_owes_and_sells_to_whom(browser, shop_page, tmp_path):
    books = credit.run(tmp_path / "credit")
    sfc.report(books, tmp_path / "credit.html")
    browser.open(tmp_path / "credit.html")
    assert browser.table("#exposures")["loans: firms"][-1] == "365.00"
    browser.click("#earlier")
    browser.click("#earlier")
    assert browser.table("#exposures")["loans: firms"][-1] == "470.00"
    assert browser.table("#exposures")["deposits: South"][-1] == "413.00"
    table = browser.table("#input_output")
    assert (table["farming"][-1], table["milling"][-1], table["Σ"][:2]) == ("49.00", "81.00", ["49.00", "81.00"])
    assert table["value added"][:2] == ["47.00", "47.00"]
    assert books.sql(browser.texts("#input_output .sql")[0]).amount.sum() == 49 + 81 + 7 + 94
    browser.open(shop_page)
    assert browser.texts("#exposures, #input_output") == []
