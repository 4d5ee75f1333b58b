"""A run from start to end: starting, closing a period, committing, restoring and branching."""
