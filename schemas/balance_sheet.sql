-- Each agent's financial and real balances at the end of each period. An agent's balances sum to its net worth.
select b.period, b.agent, a.sector, b.account, b.balance
from stored_balances b
join agents a on a.agent = b.agent
