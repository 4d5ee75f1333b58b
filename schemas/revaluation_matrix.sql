-- Changes in stocks that are not transactions, such as holding gains, defaults and opening balances. A gain is positive.
select period, account as line, sector, kind, amount
from sector_legs
where other_change and type in ('financial', 'real')
