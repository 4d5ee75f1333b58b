-- Finds a stored position (what one agent owes another) that differs from the journal, is negative, or has an unknown party.
-- A gap is found in the period in which it begins.
-- The ledger stores a position in each period that changes it, so the two are compared change by change.
with changes as (
    select p.period, p.account, case when c.agent_is = 'debtor' then p.debtor else p.creditor end as agent,
           case when c.agent_is = 'debtor' then p.creditor else p.debtor end as counterparty, p.ref,
           p.amount, p.quantity, 0 as stored_amount, 0 as stored_quantity, 0 as stored_rows
    from position_changes p
    join chart_claims c on c.account = p.account
    union all
    select period, account, agent, counterparty, ref, 0, 0, amount, quantity, 1
    from stored_position_changes
),
by_period as (
    select period, account, agent, counterparty, ref, sum(amount) as amount, sum(quantity) as quantity,
           sum(stored_amount) as stored_amount, sum(stored_quantity) as stored_quantity, sum(stored_rows) as stored_rows
    from changes
    group by account, agent, counterparty, ref, period
),
-- Running totals are slow, so only the agents that can have a fault get them.
suspects as (
    select agent from by_period where amount <> stored_amount or quantity <> stored_quantity or stored_rows > 1
    union
    select agent from stored_positions where amount < 0 or quantity < 0
),
summed as (
    select period, account, agent, counterparty, ref, stored_rows,
           amount <> stored_amount as amount_strays, quantity <> stored_quantity as quantity_strays,
           sum(amount) over history as amount, sum(stored_amount) over history as stored_amount,
           sum(quantity) over history as quantity, sum(stored_quantity) over history as stored_quantity
    from by_period
    where agent in (select agent from suspects)
    window history as (partition by account, agent, counterparty, ref order by period rows unbounded preceding)
),
faults as (
    select *,
           case when amount_strays and amount <> stored_amount then 'amount'
                when quantity_strays and quantity <> stored_quantity then 'quantity'
                when stored_amount < 0 then 'amount below 0'
                when stored_quantity < 0 then 'quantity below 0'
                when stored_rows > 1 then 'stored more than once' end as fault
    from summed
)
select period, agent, account, counterparty, ref,
       case when fault = 'amount' then amount
            when fault = 'quantity' then quantity
            when fault like '%below 0' then 0 end as expected,
       case when fault like 'amount%' then stored_amount when fault like 'quantity%' then stored_quantity end as found,
       fault
from faults
where fault is not null
union all
-- A row that closes a position can be wrong in these ways and leave no gap.
select period, agent, account, counterparty, ref, null, null, 'an unknown party or account'
from stored_positions
where amount = 0 and quantity = 0
  and (agent not in (select agent from stored_entries)
       or counterparty not in (select agent from stored_entries)
       or account not in (select account from chart_claims where agent_is is not null))
