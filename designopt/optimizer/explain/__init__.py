"""Says why this design was chosen, what else would do, or why there is none."""
