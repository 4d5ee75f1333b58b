-- A stored position is not what the journal gives, or is below 0. It is found in the period in which that begins.
-- The ledger stores a position in each period that changes it, so the two are compared change by change.
with changes as (
    select p.period, p.account, case when c.agent_is = 'debtor' then p.debtor else p.creditor end as agent,
           case when c.agent_is = 'debtor' then p.creditor else p.debtor end as counterparty, p.ref,
           p.amount, p.quantity, 0 as stored_amount, 0 as stored_quantity
    from position_changes p
    join chart_claims c on c.account = p.account
    union all
    select period, account, agent, counterparty, ref, 0, 0, amount, quantity
    from stored_position_changes
),
summed as (
    select period, account, agent, counterparty, ref,
           sum(amount) <> sum(stored_amount) as amount_strays, sum(quantity) <> sum(stored_quantity) as quantity_strays,
           sum(sum(amount)) over history as amount, sum(sum(stored_amount)) over history as stored_amount,
           sum(sum(quantity)) over history as quantity, sum(sum(stored_quantity)) over history as stored_quantity
    from changes
    group by account, agent, counterparty, ref, period
    window history as (partition by account, agent, counterparty, ref order by period rows unbounded preceding)
),
faults as (
    select *,
           case when amount_strays and amount <> stored_amount then 'amount'
                when quantity_strays and quantity <> stored_quantity then 'quantity'
                when stored_amount < 0 then 'amount below 0'
                when stored_quantity < 0 then 'quantity below 0' end as fault
    from summed
)
select period, agent, account, counterparty, ref,
       case fault when 'amount' then amount when 'quantity' then quantity else 0 end as expected,
       case when fault like 'amount%' then stored_amount else stored_quantity end as found,
       fault
from faults
where fault is not null
