-- One row for each transaction.
select period, kind, agent, counterparty, amount, quantity, ref
from stored_journal
