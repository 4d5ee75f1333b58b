-- How each sector's stocks change in each period: opening + transactions + other changes = closing.
-- The stocks are read as they were stored, and the flows come from the journal.
select s.period, s.sector, s.account,
       sum(s.opening) as opening, sum(s.transactions) as transactions,
       sum(s.other_changes) as other_changes, sum(s.closing) as closing
from (
    select period + 1 as period, sector, account, balance as opening, 0 as transactions, 0 as other_changes, 0 as closing
    from sector_balances
    union all
    select period, sector, account, 0, case when other_change then 0 else amount end,
           case when other_change then amount else 0 end, 0
    from sector_legs
    where type in ('financial', 'real')
    union all
    select period, sector, account, 0, 0, 0, balance
    from sector_balances
) s
join periods p on p.period = s.period
group by s.period, s.sector, s.account
