"""A plant judged over a grid of one or two of its keys: a check, with the verdict at every point added."""

from designopt.studies.sweep.running import sweep
from designopt.studies.sweep.table import require_csv, write_table

__all__ = ["require_csv", "sweep", "write_table"]
