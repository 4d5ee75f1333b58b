-- The change in each stored position in each period. The audits read it; for analysis, use position_changes.
-- The factor widens the decimals, so that DuckDB 1.0 and later versions agree on their type.
select period, account, agent, counterparty, ref,
       cast(1 as bigint) * coalesce(amount, 0) - coalesce(lag(amount) over history, 0) as amount,
       cast(1 as bigint) * coalesce(quantity, 0) - coalesce(lag(quantity) over history, 0) as quantity
from stored_positions
window history as (partition by account, agent, counterparty, ref order by period)
