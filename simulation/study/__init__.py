"""Many runs in one folder: the paper's experiments, ensembles of seeds, and sweeps."""
