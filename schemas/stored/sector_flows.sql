-- The transactions summed by kind and by the sectors of the two parties.
select period, kind, sector, counterparty_sector, sum(amount) as amount
from stored_flows
group by period, kind, sector, counterparty_sector
