-- A bank's own balance in a cleared account is not minus its customers', or a holder has no bank.
select period, coalesce(bank, unbanked) as agent, account,
       case when bank is null then 0 else coalesce(-sum(balance) filter (where agent <> bank), 0) end as expected,
       coalesce(sum(balance) filter (where agent = bank or bank is null), 0) as found,
       case when bank is null then 'a holder with no bank' else 'a bank against its customers' end as fault
from (select *, case when bank is null then agent end as unbanked from bank_balances) b
group by period, account, bank, unbanked
having sum(balance) <> 0
