"""Testing the series of a model that keeps no ledger against its balance-sheet and transactions matrices."""
