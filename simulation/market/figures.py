"""The economy's figures: those stored in each run for its report, and those that compare the runs of a study."""

import sfc_ledger as sfc

_ECONOMY, _FINANCE = "The market economy", "Banks, firms and households"


def _figure(section: str, title: str, unit: str, caption: str, sql: str, **more: object) -> sfc.Figure:
    return sfc.Figure.model_validate(
        {"section": section, "title": title, "unit": unit, "caption": caption, "sql": sql, **more}
    )


FIGURES = [
    _figure(
        _ECONOMY,
        "Output",
        "real GDP of the last 12 months",
        "One failed order can make a month's GDP negative, so this sums a year.",
        """select month, sum(real_gdp) over (order by month rows 11 preceding) as real_gdp
from market qualify month >= 11""",
    ),
    _figure(
        _ECONOMY,
        "Unemployment, inflation and interest",
        "%",
        "Inflation and the central bank's rate are yearly.",
        """select month, 100 * unemployment as unemployment, 100 * inflation as inflation,
       100 * policy_rate as policy_rate
from market""",
    ),
    _figure(
        _ECONOMY,
        "Debt",
        "% of the last 12 months' GDP",
        "The government's bills, and the banks' loans to firms.",
        """select month, 100 * public_debt / sum(gdp) over year as public_debt,
       100 * loans / sum(gdp) over year as loans
from market window year as (order by month rows 11 preceding) qualify month >= 11""",
    ),
    _figure(
        _ECONOMY,
        "Finished goods",
        "months of demand",
        "What each industry has left at the end of the month. At 0, its buyers are rationed.",
        "select month, industry, finished_goods / nullif(demand, 0) from market_by_industry",
    ),
    _figure(
        _FINANCE,
        "Each bank's capital",
        "% of its loans",
        "Near the minimum a bank rations credit, and below 0 the government rescues it.",
        "select month, 'bank ' || bank, 100 * capital_ratio from market_by_bank where bank < 50",
    ),
    _figure(
        _FINANCE,
        "Failures",
        "a year",
        "Firms whose debt was written down, and banks that were rescued.",
        """select month // 12 * 12 as month, sum(bankruptcies) as bankruptcies, sum(rescues) as bank_rescues
from market group by 1 order by 1""",
        style="bars",
        x_unit="first month of the year",
    ),
    _figure(
        _FINANCE,
        "The distribution of wealth",
        "% of households' deposits",
        "At the end of the run. Households own fixed, unequal shares of the firms and banks.",
        """select tenth, 100 * sum(balance) / sum(sum(balance)) over () as deposits
from (
    select ntile(10) over (order by coalesce(b.balance, 0)) as tenth, coalesce(b.balance, 0) as balance
    from agents a
    left join stored_balances b
           on b.agent = a.agent and b.account = 'deposits' and b.period = (select max(period) from periods)
    where a.sector = 'households'
)
group by tenth order by tenth""",
        style="bars",
        x_unit="tenths of the households, from the poorest",
    ),
]

_YEARLY = """select year, real_gdp, 100 * unemployment as "unemployment, %", 100 * inflation as "inflation, %",
       100 * policy_rate as "policy rate, %", 100 * debt_to_gdp as "public debt, % of GDP", bankruptcies
from {}_by_year"""
RESPONSE = [
    _figure(
        "The shock",
        "The response to the shock",
        "real GDP: %; unemployment: points",
        "Against the same seed without the shock. Output is that of the last 12 months.",
        """select month, 100 * (sum(s.real_gdp) over year / sum(b.real_gdp) over year - 1) as real_gdp,
       100 * (s.unemployment - b.unemployment) as unemployment
from market s join baseline b using (month)
window year as (order by month rows 11 preceding)""",
    ),
    _figure(
        "The shock",
        "With the shock and without",
        "",
        "Whole years after the warm-up. The baseline has the same seed.",
        _YEARLY.format("market"),
        baseline=_YEARLY.format("baseline"),
        menu=True,
    ),
]

_COMPARED = {
    "Real GDP a head": ("sum(real_gdp / households)", "a year"),
    "Unemployment": ("100 * avg(unemployment)", "%"),
    "Inflation": ("100 * arg_max(inflation, month)", "%"),
    "Public debt": ("100 * arg_max(public_debt, month) / sum(gdp)", "% of GDP"),
    "Loans": ("100 * arg_max(loans, month) / sum(gdp)", "% of GDP"),
    "Bankruptcies": ("sum(bankruptcies)", "a year"),
}


def comparison_figures() -> list[sfc.Figure]:
    """They read only the view `market`, which a study keeps also of the runs whose books it drops."""
    by_year = (
        'select year, {} as "{}" from market where year is not null group by year having count(*) = 12 order by year'
    )
    return [_figure(_ECONOMY, title, unit, "", by_year.format(sql, title)) for title, (sql, unit) in _COMPARED.items()]
