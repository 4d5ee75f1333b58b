-- Each agent's financial and real balances at the end of each period, with a row for each currency that it holds.
select b.period, b.agent, a.sector, b.account, valued(b.balance) as balance, b.currency, b.balance as original
from stored_balances b
join valuation_rates v on v.period = b.period and v.currency = b.currency
join agents a on a.agent = b.agent
