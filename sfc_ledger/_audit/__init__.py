"""Looking for faults in a run."""
