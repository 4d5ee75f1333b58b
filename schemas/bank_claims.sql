-- What each bank owes each customer at the end of each period, and what each overdrawn customer owes its bank.
select period, account,
       case when balance > 0 then bank else agent end as debtor,
       case when balance > 0 then agent else bank end as creditor,
       abs(balance) as amount
from bank_balances
where agent <> bank
