-- Both parties' debits and credits, for each transaction.
select l.period, l.kind, l.agent, a.sector, l.account,
       greatest(l.amount, 0) as debit,
       greatest(-l.amount, 0) as credit
from journal_legs l
join agents a on a.agent = l.agent
