"""Clarifiers through a record of flow: a check of the plant, with the results of each run added."""

from designopt.studies.storm.findings import run_passes
from designopt.studies.storm.running import simulate
from designopt.studies.storm.table import write_series

__all__ = ["run_passes", "simulate", "write_series"]
