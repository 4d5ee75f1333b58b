-- Who owes whom: the open positions at the end of each period, each at the rate of that period. A real asset has no debtor.
select v.period, s.account, s.debtor, s.creditor, s.ref, valued(s.original) as amount, s.quantity, s.currency, s.original
from (
    select account, currency, debtor, creditor, ref, period as since,
           lead(period, 1, 2147483647) over history as until,
           sum(sum(original)) over history as original,
           sum(sum(quantity)) over history as quantity
    from position_changes
    group by account, currency, debtor, creditor, ref, period
    window history as (partition by account, currency, debtor, creditor, ref order by period rows unbounded preceding)
) s
join valuation_rates v on v.currency = s.currency and v.period >= s.since and v.period < s.until
where s.original <> 0 or s.quantity <> 0
