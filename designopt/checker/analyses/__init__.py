"""What a check reports of a stage besides its findings: results, warnings and charts, a subject a module."""

from designopt.charts import Chart
from designopt.checker.analyses import filtration, flocculation, hydraulics, settling
from designopt.checker.analyses.sheet import Sheet
from designopt.errors import InputError
from designopt.rules.operating_point import StageTanks
from designopt.spec.plant import Plant

ANALYSES = (flocculation.ANALYSIS, settling.ANALYSIS, hydraulics.ANALYSIS, filtration.ANALYSIS)


def require_sound(plant: Plant) -> None:
    faults = [
        plant.fault(message, "stage", index, *(int(part) if part.isdigit() else part for part in key.split(".")))
        for index in range(len(plant.stages))
        for analysis in ANALYSES
        for key, message in analysis.faults(plant, index)
    ]
    if faults:
        raise InputError(*faults)


def analyse(tanks: StageTanks) -> Sheet:
    sheet = Sheet()
    for analysis in ANALYSES:
        analysis.describe(tanks, sheet)
    return sheet


def charts_of(tanks: StageTanks) -> list[Chart]:
    return [chart for analysis in ANALYSES for chart in analysis.charts(tanks)]
