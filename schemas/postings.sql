-- Both parties' debits and credits, for each transaction.
-- CASE, since DuckDB 1.0 makes a float of greatest().
select l.period, l.kind, l.agent, a.sector, l.account,
       case when l.amount > 0 then l.amount else 0 end as debit,
       case when l.amount < 0 then -l.amount else 0 end as credit
from journal_legs l
join agents a on a.agent = l.agent
