-- Finds an agent's stored balance that differs from its previous balance plus the period's postings in the journal.
-- A union, not an outer join, so that a row missing on either side shows.
select t.period, t.agent, c.account, t.expected, t.found
from (
    select period, agent, position,
           coalesce(sum(amount) filter (where not is_stored), 0) as expected,
           coalesce(sum(amount) filter (where is_stored), 0) as found
    from (
        select l.period, l.agent, c.position, l.amount, false as is_stored
        from journal_legs l
        join chart_accounts c on c.account = l.account and c.type in ('financial', 'real')
        union all
        select b.period + e.lag, b.agent, c.position, b.balance, e.lag = 0
        from stored_balances b
        left join chart_accounts c on c.account = b.account
        cross join (values (0), (1)) as e (lag)
    ) parts
    group by period, agent, position
) t
join periods p on p.period = t.period
left join chart_accounts c on c.position = t.position
where t.expected <> t.found
