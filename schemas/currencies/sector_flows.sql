-- The transactions summed by kind and by the sectors of the two parties.
select f.period, f.kind, f.sector, f.counterparty_sector, sum(valued(f.original)) as amount
from currency_flows f
join valuation_rates v on v.period = f.period and v.currency = f.currency
group by f.period, f.kind, f.sector, f.counterparty_sector
