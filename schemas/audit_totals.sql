-- Finds a sector's stored total in an account that differs from the sum of its agents' balances, or of their postings.
select period, sector, account, sum(expected) as expected, sum(found) as found
from (
    select period, sector, account, balance as expected, 0 as found from summed_balances
    union all
    select l.period, l.sector, l.account, c.sign * l.amount, 0
    from sector_legs l
    join chart_accounts c on c.account = l.account and c.type not in ('financial', 'real')
    union all
    select period, sector, account, 0, coalesce(total, 0) from stored_totals
) parts
group by period, sector, account
having sum(expected) <> sum(found)
    or not exists (select 1 from chart_sectors s where s.sector = parts.sector)
    or not exists (select 1 from chart_accounts c where c.account = parts.account)
