"""What a user sets: scenarios, the named experiments, and the files and policies that they name."""
