-- Godley and Lavoie's balance-sheet matrix. Assets are positive, liabilities and net worth negative, so each sector sums to 0.
select b.period, case when e.sign = 1 then b.account else 'net_worth' end as line, b.sector,
       sum(e.sign * b.balance) as amount
from sector_balances b
cross join (values (1), (-1)) as e (sign)
group by 1, 2, 3
