"""The report of a model on data: the data, the fan, the estimates, the test for leaks, and dates on the axes."""

import csv
import io
from datetime import date

import pytest
import spending
from selenium.webdriver import ActionChains
from selenium.webdriver.support.select import Select

import sfc_ledger as sfc
from sfc_ledger._database.run_dates import RunDates
from sfc_ledger._report.dates import _round_periods, common_dates
from sfc_ledger._solve import stored_figures

VARIABLES, EQUATION = "#model-1 .card", "#model-2 .card"
MARKUP = "<img src=x.png onerror='window.broken = 1'>"


def solved(out, matrices=True, **options):
    return sfc.solve(spending.model(matrices), data=spending.data(), out=out, **options)


@pytest.fixture(scope="module")
def forecast(tmp_path_factory):
    return solved(tmp_path_factory.mktemp("forecasts") / "more", scenario="more", replications=50)


@pytest.fixture(scope="module")
def forecast_page(forecast):
    page = forecast.books.path.with_suffix(".html")
    sfc.report(forecast.books, page)
    return page


def saved(browser, card):
    """The rows of its CSV file, by date."""
    return {row["date"]: row for row in csv.DictReader(io.StringIO(browser.save(card, "csv").decode("utf-8-sig")))}


def choose(browser, menu, text):
    Select(browser.find(menu)).select_by_visible_text(text)
    browser.settle()


def ticks(browser, card):
    return [text for text in browser.texts(f"{card} .role-axis-label text") if "Q" in text]


def test_a_forecast_is_drawn_with_its_data_its_fan_and_its_baseline(browser, forecast, forecast_page):
    browser.open(forecast_page)
    assert browser.texts("main h2")[:3] == ["The solution", "Estimated equations", "Sectors"]
    assert browser.texts(".verdict h2") == ["✓ The test for leaks found none", "✓ The audit found no fault"]
    assert "50 replications draw" in browser.find(".leak-test").text
    names = ["more", "90% of replications", "50% of replications", "data", "baseline"]
    assert browser.texts(f"{VARIABLES} .legend button") == names
    assert len(browser.texts(f"{VARIABLES} .mark-area path")) == 2
    assert len(browser.texts(f"{VARIABLES} .mark-symbol path")) == 16 + 5  # before the run, and within it
    assert "warm-up" not in browser.texts("#model-1 text, #model-2 text")

    choose(browser, f"{VARIABLES} .measure", "H")
    rows, band = saved(browser, VARIABLES), forecast.bands.query("variable == 'H'").iloc[-1]
    assert [float(rows[when]["data"]) for when in ("2005Q1", "2009Q4")] == list(spending.data().H[["2005Q1", "2009Q4"]])
    expected = [forecast.series.H.iloc[-1], band.q05, band.q95, band.q25, band.q75]
    assert list(map(float, list(rows["2010Q4"].values())[2:7])) == expected

    ActionChains(browser.driver).move_to_element(browser.find(f"{VARIABLES} .plot")).move_by_offset(500, 0).perform()
    assert browser.texts("#tip b")[0] in ("2010Q2", "2010Q3")
    assert browser.texts("#tip th") == [name for name in names if name != "data"]

    choose(browser, f"{VARIABLES} .measure", "G")
    choose(browser, f"{VARIABLES} .relation", "less the baseline")
    assert saved(browser, VARIABLES)["2010Q1"]["more"] == "5"
    choose(browser, f"{VARIABLES} .measure", "Y")
    assert browser.texts(f"{VARIABLES} .legend button") == ["more", "baseline"]
    assert list(saved(browser, VARIABLES)["2010Q1"]) == ["period", "date", "more", "baseline"]
    assert ticks(browser, VARIABLES) == list(forecast.series.index.astype(str))


def test_an_equation_has_its_table_and_its_residuals_and_all_fits_a_phone(browser, forecast, forecast_page):
    browser.open(forecast_page, width=375)
    assert browser.texts(f"{EQUATION} .details p")[:2] == repr(forecast.estimates).splitlines()[:2]
    value, error = forecast.estimates.coefficients.loc[0, ["value", "se"]]
    assert list(map(float, browser.table(EQUATION)["a"][:2])) == [float(f"{value:.6g}"), float(f"{error:.4g}")]
    residuals = {when: float(row["C"]) for when, row in saved(browser, EQUATION).items()}
    assert residuals == forecast.estimates.residuals.C.rename(str).to_dict()
    assert browser.run("return document.documentElement.scrollWidth") <= 375
    for place in range(len(browser.texts(".card"))):
        assert 2 <= len(ticks(browser, f"[data-card='{place}']")) <= 5


def test_a_model_without_matrices_has_no_statements_and_many_equations_have_a_menu(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(stored_figures, "MOST_SHOWN_EQUATIONS", 1)
    model = spending.model(matrices=False, equations=spending.EQUATIONS.replace("0.2 *", "rate *"))
    model["estimate"]["T"] = {"coefficients": ["rate"]}
    books = sfc.solve(model, data=spending.data(), track=True, out=tmp_path / "run").books
    sfc.report(books, tmp_path / "page.html")
    browser.open(tmp_path / "page.html")
    assert browser.texts("h2") == ["Not tested for leaks", "The solution", "Estimated equations", "About the run"]
    assert browser.texts(".card h3") == ["Variables", "Add-factors", "Estimates and residuals"]
    assert not browser.texts(".warning, main .note")
    shown = f"{EQUATION} .details:not([hidden])"
    assert list(browser.table(shown)) == ["a", "b"]
    choose(browser, f"{EQUATION} .measure", "T")
    assert list(browser.table(shown)) == ["rate"]


def test_runs_that_start_at_different_dates_are_compared_by_date(browser, forecast, tmp_path):
    early = solved(tmp_path / "early", start="2008Q1")
    sfc.report(forecast.books, tmp_path / "page.html", baseline=early.books, audit=False)
    browser.open(tmp_path / "page.html")
    row = saved(browser, VARIABLES)["2009Q2"]
    expected = [forecast.series.Y["2009Q2"], early.series.Y["2009Q2"], spending.data().Y["2009Q2"]]
    assert [float(row[name]) for name in ("more", "baseline", "data")] == expected
    assert row["90% of replications low"]
    assert browser.texts(".leak-test h2") == ["✓ The test for leaks found none in any of the 2 runs"]
    assert browser.texts(".leak-test li") == [f"more: {note}" for note in forecast.check.notes]
    assert list(browser.table(EQUATION)) == ["a", "b"]


def test_runs_without_a_common_calendar_say_so(forecast, tmp_path):
    sfc.report([forecast.books, sfc.solve("SIM", periods=3).books], tmp_path / "page.html", audit=False)
    assert "share no calendar" in (tmp_path / "page.html").read_text("utf-8")
    monday, tuesday, next_monday = (RunDates(date(2024, 1, day), 52) for day in (1, 2, 8))
    assert common_dates([monday, next_monday]) == monday
    assert common_dates([monday, tuesday]) is common_dates([monday, RunDates(monday.origin, 12)]) is None


@pytest.mark.parametrize(
    ("per_year", "last", "labels"),
    [
        (1, 21, ["2010", "2015", "2020", "2025"]),
        (2, 2, ["2006H2", "2007H1", "2007H2"]),
        (4, 6, ["2006Q3", "2007Q1", "2007Q3", "2008Q1"]),
        (12, 20, ["2006-07", "2007-01", "2007-07", "2008-01"]),
        (12, 0, ["2006-07"]),
        (365, 7, ["2006-07-01", "2006-07-03", "2006-07-05", "2006-07-07"]),
    ],
)
def test_an_axis_has_round_dates(per_year, last, labels):
    dates = RunDates(date(2006, 1 if per_year == 1 else 7, 1), per_year)
    assert list(map(dates.label, _round_periods(dates, 0, last, most=4))) == labels


def test_any_figure_may_have_data_bands_notes_and_a_table_whose_names_stay_text(browser, tmp_path):
    with sfc.Ledger(sfc.Chart.standard(), start="2024-01") as ledger:
        for value in (1.0, 2.0):
            ledger.record("own", {"name": [MARKUP], "value": [value]})
            ledger.close_period()
    figure = sfc.Figure(
        title="Own",
        sql="select period, name, value from own",
        observed="select period, name, value + 1 from own",
        bands="select period, name, name, 0, value * 2 from own",
        notes="select distinct name, name from own",
        table="select name, period, name as said, -value as less from own",
    )
    sfc.report(ledger.books(), tmp_path / "page.html", figures=[figure], images=tmp_path, formats="svg", audit=False)
    browser.open(tmp_path / "page.html")
    assert browser.texts(".details p") == [MARKUP]
    assert browser.table(".details")["2024-02"] == [MARKUP, "−2.000"]
    assert list(saved(browser, VARIABLES)["2024-02"].values()) == ["1", "2024-02", "2", "0", "4", "3"]
    assert browser.run("return [window.broken, document.images.length]") == [None, 0]
    assert ">2024-02<" in next(tmp_path.glob("own*.svg")).read_text("utf-8")


@pytest.mark.parametrize(
    ("query", "reason"),
    [
        ({"bands": "select 0, 'x', 1, 2"}, "its bands need five columns"),
        ({"bands": "select 0, 'x', 'wide', 1, 2 from range(2)"}, 'the band "wide" of "x" has more than one row'),
        ({"table": "select 1, 2"}, "its table needs the series' name as text"),
        ({"notes": "select 'x'"}, "its notes needs the series' name as text"),
    ],
)
def test_a_query_of_the_wrong_shape_says_so(tmp_path, query, reason):
    with pytest.warns(UserWarning, match=reason):
        sfc.report(
            {"run": {}}, tmp_path / "page.html", figures=[sfc.Figure(title="Own", sql="select 0, 1 as x", **query)]
        )
