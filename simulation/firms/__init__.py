"""What every economy of these firms shares. Each array has one value for each firm of this rank."""
