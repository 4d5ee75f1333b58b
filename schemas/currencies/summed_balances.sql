-- The agents' stored balances, summed by sector. The audits read it; for analysis, use sector_balances.
select period, sector, account, sum(balance) as balance
from balance_sheet
group by period, sector, account
