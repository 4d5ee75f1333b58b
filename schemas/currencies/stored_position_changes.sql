-- The change in each stored position in each period, in the position's own currency. The audits read it.
select period, account, agent, counterparty, ref,
       cast(1 as bigint) * coalesce(amount, 0) - coalesce(lag(amount) over history, 0) as amount,
       cast(1 as bigint) * coalesce(quantity, 0) - coalesce(lag(quantity) over history, 0) as quantity,
       currency
from stored_positions
window history as (partition by account, currency, agent, counterparty, ref order by period)
