-- Finds a negative balance in an account where the chart of accounts forbids one.
select b.period, b.agent, b.sector, b.account, 0 * b.balance as expected, b.balance as found
from balance_sheet b
where b.balance < 0
  and not exists (select 1 from chart_overdrafts o where o.account = b.account and o.sector = b.sector)
