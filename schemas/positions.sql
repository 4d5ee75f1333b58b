-- Who owes whom: the open positions at the end of each period, from the journal. A real asset has no debtor.
-- A position is summed once for each period that changes it, and only then repeated for the periods that are asked for.
select p.period, s.account, s.debtor, s.creditor, s.ref, s.amount, s.quantity
from (
    select account, debtor, creditor, ref, period as since,
           lead(period, 1, 2147483647) over history as until,
           sum(sum(amount)) over history as amount,
           sum(sum(quantity)) over history as quantity
    from position_changes
    group by account, debtor, creditor, ref, period
    window history as (partition by account, debtor, creditor, ref order by period rows unbounded preceding)
) s
join periods p on p.period >= s.since and p.period < s.until
where s.amount <> 0 or s.quantity <> 0
