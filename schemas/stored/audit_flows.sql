-- Finds stored sector flows, from which the statements are made, that differ from the sums of the journal.
select period, kind, sector, counterparty_sector, sum(expected) as expected, sum(found) as found
from (
    select period, kind, sector, counterparty_sector, amount as expected, 0 as found from journal_flows
    union all
    select period, kind, sector, counterparty_sector, 0, coalesce(amount, 0) from stored_flows
) parts
group by period, kind, sector, counterparty_sector
having sum(expected) <> sum(found)
    or not exists (select 1 from chart_kinds k where k.kind = parts.kind)
    or not exists (select 1 from chart_sectors s where s.sector = parts.sector)
    or counterparty_sector not in (select sector from chart_sectors)
