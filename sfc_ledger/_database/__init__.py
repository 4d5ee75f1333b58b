"""A run as a sealed, read-only SQL database."""
