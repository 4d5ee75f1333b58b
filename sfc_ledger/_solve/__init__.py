"""Models written as equations: solving them, testing their accounts, and booking them as a run."""
