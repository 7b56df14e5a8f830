"""The settling models, a process each."""
