-- A month ends with the government or a bank overdrawn, or with a market that has made a profit or a loss.
select period, agent, account, 0 * balance as expected, balance as found
from balance_sheet
where balance < 0 and (sector = 'government' and account = 'deposits' or sector = 'banks' and account = 'reserves')
union all
select period, agent, 'deposits and traded', 0 * sum(balance), sum(balance)
from balance_sheet
where sector = 'markets'
group by period, agent
having sum(balance) <> 0
