"""The formula language of equations and matrices: one parser, one tree, and the ways to evaluate it."""
