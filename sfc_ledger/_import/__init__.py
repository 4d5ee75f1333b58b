"""Turning a file of transactions, written by a model that lives elsewhere, into a run."""
