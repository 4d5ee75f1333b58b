-- Each agent's income (+) and expenses (-) in each period. They sum to the agent's profit or saving.
select l.period, l.agent, a.sector, l.account, -sum(l.amount) as amount
from journal_legs l
join chart_accounts c on c.account = l.account and c.type in ('income', 'expense')
join agents a on a.agent = l.agent
group by l.period, l.agent, a.sector, l.account
