-- An agent's stored balance is not what it is owed less what it owes. It is found in the period in which that begins.
with signs as (
    select account, case when agent_is = 'debtor' then -1 else 1 end as sign from chart_claims where agent_is is not null
),
changes as (
    select p.period, p.agent, p.account, s.sign * p.amount as expected, 0 as found
    from stored_position_changes p
    join signs s on s.account = p.account
    union all
    select p.period, p.counterparty, p.account, -s.sign * p.amount, 0
    from stored_position_changes p
    join signs s on s.account = p.account
    where p.counterparty is not null
    union all
    select b.period + e.lag, b.agent, b.account, 0, e.sign * b.balance
    from stored_balances b
    join signs s on s.account = b.account
    cross join (values (0, 1), (1, -1)) as e (lag, sign)
),
summed as (
    select period, agent, account, sum(expected) <> sum(found) as strays,
           sum(sum(expected)) over history as expected, sum(sum(found)) over history as found
    from changes
    group by account, agent, period
    window history as (partition by account, agent order by period rows unbounded preceding)
)
select s.period, s.agent, s.account, s.expected, s.found
from summed s
join periods p on p.period = s.period
where s.strays and s.expected <> s.found
