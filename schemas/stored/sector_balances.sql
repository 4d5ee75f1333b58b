-- Each sector's financial and real balances at the end of each period.
select t.period, t.sector, t.account, sum(t.total) as balance
from stored_totals t
join chart_accounts c on c.account = t.account and c.type in ('financial', 'real')
group by t.period, t.sector, t.account
