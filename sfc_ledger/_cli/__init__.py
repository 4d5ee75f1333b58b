"""The `sfc-ledger` command."""
