-- Godley and Lavoie's transactions-flow matrix. Sources of funds are positive and uses negative, so rows and columns sum to 0.
-- A leg goes to the cells that its type of account names here. Income and expense also make up saving.
select l.period,
       case e.line when 'kind' then l.kind when 'account' then l.account else 'saving' end as line,
       l.sector, e.side,
       sum(e.sign * l.amount) as amount
from sector_legs l
join (values
    ('income',    'kind',    'current', -1),
    ('income',    'saving',  'current',  1),
    ('income',    'saving',  'capital', -1),
    ('expense',   'kind',    'current', -1),
    ('expense',   'saving',  'current',  1),
    ('expense',   'saving',  'capital', -1),
    ('real',      'kind',    'capital', -1),
    ('financial', 'account', 'capital', -1)
) as e (type, line, side, sign) on e.type = l.type
where not l.other_change
group by 1, 2, 3, 4
