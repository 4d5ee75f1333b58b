-- Each balance in a cleared account at the end of each period, with the bank that it is at in its currency.
select b.period, b.account, b.agent, k.bank, valued(b.balance) as balance, b.currency, b.balance as original
from stored_balances b
join valuation_rates v on v.period = b.period and v.currency = b.currency
join chart_claims c on c.account = b.account and c.cleared_by is not null
left join (
    select account, currency, agent, bank, period as since,
           lead(period, 1, 2147483647) over (partition by account, currency, agent order by period) as until
    from stored_banks
) k on k.account = b.account and k.currency = b.currency and k.agent = b.agent
   and b.period >= k.since and b.period < k.until
