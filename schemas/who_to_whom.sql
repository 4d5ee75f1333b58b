-- Who pays whom: the net flow of each financial account from one sector to another, by kind.
-- A swap, such as a loan, exchanges financial accounts and leaves both parties' net lending as it was.
with passed as (
    select l.kind, l.account, cast(sum(l.sign) as integer) as received,
           sum(sum(l.sign)) over (partition by l.kind) = 0 as is_swap
    from chart_legs l
    join chart_accounts c on c.account = l.account and c.type = 'financial'
    where l.party = 'counterparty' and not l.other_change
    group by l.kind, l.account
)
select f.period, f.kind, p.account,
       case when p.received * f.amount > 0 then f.sector else f.counterparty_sector end as payer,
       case when p.received * f.amount > 0 then f.counterparty_sector else f.sector end as payee,
       sum(abs(p.received * f.amount)) as amount,
       p.is_swap
from sector_flows f
join passed p on p.kind = f.kind
where p.received <> 0 and f.amount <> 0
group by 1, 2, 3, 4, 5, 7
