-- Other changes in each financial or real account, by kind: holding gains, defaults, opening balances. Gains are +.
select period, account as line, sector, kind, amount
from sector_legs
where other_change and type in ('financial', 'real')
