"""Starting a command on several MPI ranks, and joining those that a launcher has started."""
