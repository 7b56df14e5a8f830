"""Every stage that has a simulation, run and judged."""

from designopt.checker.check import NOT_SIMULATED, check, verdict_of, worst_verdict
from designopt.checker.notes import by_stage
from designopt.checker.results import Result, StageResult, plain
from designopt.errors import InputError
from designopt.rules.operating_point import StageTanks
from designopt.settling.clarifier import SimulationError
from designopt.spec.plant import Plant
from designopt.studies.storm import results, stage_run
from designopt.studies.storm.charts import charts
from designopt.studies.storm.remedies import RunRemedies

RUN_RULES = ("simulation/blanket", "simulation/effluent", "model/washout", "model/still-rising")


def simulate(plant: Plant) -> Result:
    """Checks a plant, and takes each stage that has a `[stage.simulation]` through its record of flow."""
    checked, runs = check(plant), _runs(plant)
    stages = tuple(_with_run(stage, runs[stage.name]) if stage.name in runs else stage for stage in checked.stages)
    assumed = by_stage({name: list(run.tanks.assumptions) for name, run in runs.items()})
    warned = by_stage({name: list(results.warnings(run)) for name, run in runs.items()})
    return checked.model_copy(
        update={
            "verdict": worst_verdict([checked.verdict, *(stage.verdict for stage in stages)]),
            "assumptions": (*checked.assumptions, *assumed),
            "warnings": (*(text for text in checked.warnings if not text.endswith(NOT_SIMULATED)), *warned),
            "stages": stages,
        }
    )


def run_passes(result: Result) -> bool:
    """Whether no limit on a run is broken and no run raises a doubt that is not waived. The rules do not count."""
    on_a_run = (one for stage in result.stages for one in stage.findings if one.rule in RUN_RULES)
    return all(finding.status in ("pass", "waived") for finding in on_a_run)


def _runs(plant: Plant) -> dict[str, stage_run.Run]:
    """All the runs by the names of their stages, or else an InputError."""
    asked = [
        (index, StageTanks.of(plant, stage), stage.simulation)
        for index, stage in enumerate(plant.stages)
        if stage.simulation
    ]
    if not asked:
        fix = 'add [stage.simulation] to a clarifier, with a record such as data = "storm.csv"'
        raise InputError(plant.fault(f"there is nothing to simulate; {fix}"))
    if faults := [
        plant.fault(message, "stage", index, *key.split("."))
        for index, tanks, spec in asked
        for key, message in stage_run.faults(tanks, spec)
    ]:
        raise InputError(*faults)
    runs = {}
    for index, tanks, spec in asked:
        try:
            runs[tanks.stage.name] = stage_run.run(tanks, spec)
        except SimulationError as error:
            raise InputError(plant.fault(str(error), "stage", index, "simulation")) from None
    return runs


def _with_run(stage: StageResult, run: stage_run.Run) -> StageResult:
    figures, findings = results.figures(run), tuple(results.findings(run))
    broken = tuple(finding.rule for finding in findings if finding.status == "fail")
    return stage.model_copy(
        update={
            "verdict": worst_verdict([stage.verdict, verdict_of(findings, run.tanks.plant.enforce)]),
            "simulation": {figure.name: plain(figure.value, figure.kind) for figure in figures},
            "findings": (*stage.findings, *findings),
            "figures": stage.figures | {"simulation": figures},
            "charts": (*stage.charts, *charts(run)),
            "series": results.series(run),
            "run_remedies": RunRemedies(run.tanks.plant, run.tanks.stage, broken),
        }
    )
