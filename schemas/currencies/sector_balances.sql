-- Each sector's financial and real balances at the end of each period.
select b.period, b.sector, b.account, sum(valued(b.original)) as balance
from currency_balances b
join valuation_rates v on v.period = b.period and v.currency = b.currency
group by b.period, b.sector, b.account
