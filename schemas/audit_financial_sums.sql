-- Finds a financial account in which the assets of all agents together differ from their liabilities.
select b.period, b.account, 0 * sum(b.balance) as expected, sum(b.balance) as found
from summed_balances b
join chart_accounts c on c.account = b.account and c.type = 'financial'
group by b.period, b.account
having sum(b.balance) <> 0
