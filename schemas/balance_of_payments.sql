-- The balance of payments with the foreign sectors: current and financial accounts, other changes, and net foreign position.
-- Receipts, lending to the world, gains and claims on it are +. What foreigners do among themselves cancels.
with foreign_legs as (
    select l.period, l.kind, l.account, l.type, l.other_change, l.amount
    from sector_legs l
    join chart_sectors s on s.sector = l.sector and s.is_foreign
),
entries as (
    select period, 'current' as account, kind as line, amount
    from foreign_legs
    where type <> 'financial' and not other_change
    union all
    select period, case when other_change then 'other_changes' else 'financial' end, account, -amount
    from foreign_legs
    where type = 'financial'
    union all
    select b.period, 'position', b.account, -b.balance
    from sector_balances b
    join chart_sectors s on s.sector = b.sector and s.is_foreign
    join chart_accounts c on c.account = b.account and c.type = 'financial'
)
select period, account, line, sum(amount) as amount
from entries
group by period, account, line
having sum(amount) <> 0
