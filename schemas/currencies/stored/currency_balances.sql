-- Each sector's financial and real balances in each currency, as they were posted.
select t.period, t.currency, t.sector, t.account, sum(t.total) as original
from stored_totals t
join chart_accounts c on c.account = t.account and c.type in ('financial', 'real')
group by t.period, t.currency, t.sector, t.account
