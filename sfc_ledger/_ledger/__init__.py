"""The ledger: agents, balances and the open period, in memory."""
