-- What each period adds to a stored position, by the ledger's own key.
select period, account, agent, counterparty, ref,
       coalesce(amount, 0) - coalesce(lag(amount) over history, 0) as amount,
       coalesce(quantity, 0) - coalesce(lag(quantity) over history, 0) as quantity
from stored_positions
window history as (partition by account, agent, counterparty, ref order by period)
