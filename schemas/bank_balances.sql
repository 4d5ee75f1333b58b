-- Each agent's balance in an account held at a bank, such as deposits, and its bank. A bank is listed as its own bank.
select b.period, b.account, b.agent, k.bank, b.balance
from stored_balances b
join chart_claims c on c.account = b.account and c.cleared_by is not null
left join (
    select account, agent, bank, period as since,
           lead(period, 1, 2147483647) over (partition by account, agent order by period) as until
    from stored_banks
) k on k.account = b.account and k.agent = b.agent and b.period >= k.since and b.period < k.until
