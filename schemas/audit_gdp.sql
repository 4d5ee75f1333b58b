-- Finds a period in which GDP by use, summed from the journal, differs from the producers' stored value added.
-- Inventories are taken from the stored stocks, less other changes, not from the postings.
select period, sum(expected) as expected, sum(found) as found
from (
    select period, final_uses - inventory_change as expected, 0 as found from gdp_by_sector
    union all
    select f.period, f.closing - f.opening - f.other_changes, 0
    from stock_flow f
    join chart_accounts c on c.account = f.account and c.role = 'inventories'
    join chart_sectors s on s.sector = f.sector and not s.is_foreign
    union all
    select t.period, 0, -c.sign * t.total
    from stored_totals t
    join chart_accounts c on c.account = t.account and c.role in ('output', 'intermediate')
    join chart_sectors s on s.sector = t.sector and not s.is_foreign
) parts
group by period
having sum(expected) <> sum(found)
