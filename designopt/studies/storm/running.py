"""Every stage that has a simulation, run and judged."""

from designopt.checker.check import check
from designopt.checker.notes import by_stage
from designopt.checker.results import Result, StageResult, plain
from designopt.checker.verdicts import verdict_of, worst_verdict
from designopt.errors import InputError
from designopt.processes.sheet import NOT_SIMULATED
from designopt.rules.operating_point import StageTanks
from designopt.settling.clarifier import SimulationError
from designopt.spec.plant import Plant
from designopt.studies.storm import results
from designopt.studies.storm.charts import charts
from designopt.studies.storm.faults import faults
from designopt.studies.storm.findings import run_findings, worst_first
from designopt.studies.storm.limits import has_choice_of_outage, tanks_out_words
from designopt.studies.storm.notes import run_warnings
from designopt.studies.storm.remedies import RunRemedies
from designopt.studies.storm.stage_run import Run, run_stage


def simulate(plant: Plant) -> Result:
    """Checks a plant, and takes each stage that has a `[stage.simulation]` through its record of flow."""
    checked = check(plant)
    stages = list(checked.stages)
    assumed, warned = {}, {}
    for index, runs in _runs(plant).items():
        worst = runs[0]
        stages[index] = _with_runs(stages[index], index, runs)
        if has_choice_of_outage(worst):
            worst.tanks.assume(f"the run shown is with the tanks out that are worst to lose: {tanks_out_words(worst)}")
        assumed[stages[index].name] = list(worst.tanks.assumptions)
        warned[stages[index].name] = list(run_warnings(worst))
    check_warnings = [text for text in checked.warnings if not text.endswith(NOT_SIMULATED)]
    return checked.model_copy(
        update={
            "verdict": worst_verdict([checked.verdict, *(stage.verdict for stage in stages)]),
            "assumptions": (*checked.assumptions, *by_stage(assumed)),
            "warnings": (*check_warnings, *by_stage(warned)),
            "stages": tuple(stages),
        }
    )


def _runs(plant: Plant) -> dict[int, list[Run]]:
    """The runs of each simulated stage, worst first, by the stage's index. Raises InputError if one cannot be made."""
    asked = [
        (index, StageTanks.of(plant, stage), stage.simulation)
        for index, stage in enumerate(plant.stages)
        if stage.simulation
    ]
    if not asked:
        fix = 'add [stage.simulation] to a clarifier, with a record such as data = "storm.csv"'
        raise InputError(plant.fault(f"there is nothing to simulate; {fix}"))
    found = [
        plant.fault(message, "stage", index, *key.split("."))
        for index, tanks, spec in asked
        for key, message in faults(tanks, spec)
    ]
    if found:
        raise InputError(*found)
    runs = {}
    for index, tanks, spec in asked:
        try:
            runs[index] = worst_first(run_stage(tanks, spec))
        except SimulationError as error:
            raise InputError(plant.fault(str(error), "stage", index, "simulation")) from None
    return runs


def _with_runs(stage: StageResult, index: int, runs: list[Run]) -> StageResult:
    """A stage's check, with the findings of all its runs and the figures of the first, which is the worst."""
    worst = runs[0]
    plant = worst.tanks.plant
    figures, findings = results.figures(worst), run_findings(runs)
    return stage.model_copy(
        update={
            "verdict": worst_verdict([stage.verdict, verdict_of(findings, plant.enforce)]),
            "simulation": {figure.name: plain(figure.value, figure.kind) for figure in figures},
            "findings": (*stage.findings, *findings),
            "figures": stage.figures | {"simulation": figures},
            "charts": (*stage.charts, *charts(worst)),
            "series": results.series(worst),
            "run_remedies": RunRemedies(plant, index, findings),
        }
    )
