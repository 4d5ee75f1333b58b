-- Each sector's net debit (+) or credit (-) to each account, by kind.
select f.period, f.kind,
       case when l.party = 'agent' then f.sector else f.counterparty_sector end as sector,
       l.account, c.type, l.other_change,
       sum(l.sign * f.amount) as amount
from sector_flows f
join chart_legs l on l.kind = f.kind
join chart_accounts c on c.account = l.account
group by 1, 2, 3, 4, 5, 6
