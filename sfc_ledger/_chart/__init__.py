"""The chart: what may be posted, and the proof that it keeps the identities."""
