-- The planner imported although its store was not empty after the month's deliveries.
with imports as (
    select period, agent from journal where kind = 'import' group by period, agent
),
store as (
    select period, balance as amount from stored_balances
    where account = 'capital_goods_in_store' and period in (select period from imports)
    union all
    select period, -amount from journal
    where kind = 'investment_sale' and period in (select period from imports)
)
select i.period, i.agent, 'capital_goods_in_store' as account, 0 as expected, sum(s.amount) as found
from imports i
join store s on s.period = i.period
group by i.period, i.agent
having sum(s.amount) <> 0
