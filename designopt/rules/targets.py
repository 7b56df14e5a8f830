"""Replaced by Rule.needs_only_area."""

SETTLING_TARGETS = ("target/removal", "target/thickening", "target/clarification")
