-- Each balance in a cleared account at the end of each period, with the bank that it is at. A bank's own is at itself.
select b.period, b.account, b.agent, k.bank, b.balance
from stored_balances b
join chart_claims c on c.account = b.account and c.cleared_by is not null
left join (
    select account, agent, bank, period as since,
           lead(period, 1, 2147483647) over (partition by account, agent order by period) as until
    from stored_banks
) k on k.account = b.account and k.agent = b.agent and b.period >= k.since and b.period < k.until
