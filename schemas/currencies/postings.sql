-- Both parties' debits and credits, for each transaction, with the currency that it was posted in.
select l.period, l.kind, l.agent, a.sector, l.account,
       case when l.amount > 0 then l.amount else 0 end as debit,
       case when l.amount < 0 then -l.amount else 0 end as credit,
       l.currency
from journal_legs l
join agents a on a.agent = l.agent
