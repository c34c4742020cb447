"""What the `lagnet` command does, one module for each of its verbs."""
