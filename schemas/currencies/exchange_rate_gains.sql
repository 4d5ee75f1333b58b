-- Each sector's gains (+) from exchange rates: its opening balance in each currency, times the change in that rate.
select v.period, b.sector, b.account, b.currency, valued(b.original) as amount
from currency_balances b
join (
    select later.period, later.currency, later.rate - earlier.rate as rate
    from valuation_rates later
    join valuation_rates earlier on earlier.currency = later.currency and earlier.period = later.period - 1
) v on v.period = b.period + 1 and v.currency = b.currency
where v.rate <> 0 and b.original <> 0
