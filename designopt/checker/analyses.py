"""Moved to checker.rulebook."""

from designopt.checker.rulebook import require_sound

__all__ = ["require_sound"]
