-- Finds an agent's balance that differs from the sum of its positions (claims less debts), in the period when the gap opens.
with signs as (
    select account, case when agent_is = 'debtor' then -1 else 1 end as sign from chart_claims where agent_is is not null
),
changes as (
    select p.period, case when e.side = 1 then p.agent else p.counterparty end as agent, p.account,
           e.side * s.sign * p.amount as expected, 0 as found
    from stored_position_changes p
    join signs s on s.account = p.account
    cross join (values (1), (-1)) as e (side)
    where e.side = 1 or p.counterparty is not null
    union all
    select b.period + e.lag, b.agent, b.account, 0, e.sign * b.balance
    from stored_balances b
    join signs s on s.account = b.account
    cross join (values (0, 1), (1, -1)) as e (lag, sign)
),
by_period as (
    select c.period, c.agent, c.account, sum(c.expected) as expected, sum(c.found) as found
    from changes c
    join periods p on p.period = c.period
    group by c.account, c.agent, c.period
),
-- Running totals are slow, so only the agents that can have a fault get them.
summed as (
    select period, agent, account, expected <> found as strays,
           sum(expected) over history as expected, sum(found) over history as found
    from by_period
    where agent in (select agent from by_period where expected <> found)
    window history as (partition by account, agent order by period rows unbounded preceding)
)
select period, agent, account, expected, found
from summed
where strays and expected <> found
