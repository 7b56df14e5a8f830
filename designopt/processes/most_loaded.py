"""The group of tanks that a stage's figures and charts are given for."""

from designopt.rules.operating_point import AVERAGE, LoadCase, OperatingPoint, StageTanks


def most_loaded(tanks: StageTanks, case: LoadCase = AVERAGE) -> OperatingPoint:
    """The group in service with the most flow for its area. Groups differ in that only where they give `flow_share`."""
    running = [at for at in tanks.each(case) if at.running > 0]
    return min(running, key=lambda at: at["total_area"]) if running else tanks.at(case)
