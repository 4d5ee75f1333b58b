-- The transactions summed by currency, kind and the sectors of the two parties, as they were posted.
select period, currency, kind, sector, counterparty_sector, sum(amount) as original
from stored_flows
group by period, currency, kind, sector, counterparty_sector
