-- The GDP, public debt or loans that the view `market` shows are not those of the books. The series are floats.
select period, account, sum(expected) as expected, sum(found) as found
from (
    select period, 'gdp' as account, cast(gdp as double precision) as expected, 0 as found from gdp
    union all
    select period, account, abs(balance), 0 from sector_balances
    where sector = 'government' and account = 'bills' or sector = 'banks' and account = 'loans'
    union all
    select period, 'gdp', 0, gdp from market_months
    union all
    select period, 'bills', 0, public_debt from market_months
    union all
    select period, 'loans', 0, loans from market_months
) parts
group by period, account
having abs(sum(expected) - sum(found)) > 1e-13 * abs(sum(expected))
