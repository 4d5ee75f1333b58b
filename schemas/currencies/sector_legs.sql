-- Each sector's net debit (+) or credit (-) to each account, by kind. Exchange-rate gains are among the other changes.
select l.period, l.kind, l.sector, l.account, c.type, l.other_change, sum(l.amount) as amount
from (
    select f.period, f.kind, case when l.party = 'agent' then f.sector else f.counterparty_sector end as sector,
           l.account, l.other_change, l.sign * f.amount as amount
    from sector_flows f
    join chart_legs l on l.kind = f.kind
    union all
    select g.period, 'exchange_rate:' || g.account, g.sector,
           case when e.sign = 1 then g.account else 'exchange_rate:gains' end, true, e.sign * g.amount
    from exchange_rate_gains g
    cross join (values (1), (-1)) as e (sign)
) l
join chart_accounts c on c.account = l.account
group by 1, 2, 3, 4, 5, 6
