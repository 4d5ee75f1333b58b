"""From settings to books, for any economy: starting, resuming, stopping, and showing progress."""
