"""One rank's balances, positions, terms, journal and undo log. Only this folder changes them, through `Book`."""
