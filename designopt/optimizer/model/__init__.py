"""Chooses one screened candidate for each stage, under the limits on the whole plant."""
