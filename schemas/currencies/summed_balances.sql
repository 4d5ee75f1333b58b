-- The agents' stored balances, summed by sector.
select period, sector, account, sum(balance) as balance
from balance_sheet
group by period, sector, account
