"""Coagulation, from a jar test."""

from collections.abc import Iterator

from designopt.processes.coagulation import dosing, results
from designopt.processes.limits import constant, criterion, target_rule
from designopt.processes.record import Doubt, Process
from designopt.rules.operating_point import StageTanks
from designopt.rules.rule import Criterion, Rule
from designopt.units import kinds


def _targets(tanks: StageTanks) -> Iterator[Rule]:
    test = tanks.stage.jar_test
    if test and test.max_turbidity is not None:
        limit = criterion("settled_turbidity", "max", constant(tanks, test.max_turbidity, kinds.TURBIDITY))
        yield target_rule("jar_test", "A jar meets the turbidity target", limit, of_any_size=True)


def _alkalinity_lasts(tanks: StageTanks) -> Criterion | None:
    test = tanks.stage.jar_test
    if not test or test.alkalinity is None:
        return None
    return criterion("alkalinity_left", "min", constant(tanks, 0, kinds.CONCENTRATION))


PROCESS = Process(
    quantities=dosing.QUANTITIES,
    targets=_targets,
    doubts=(
        Doubt(
            "alkalinity",
            "The water has the alkalinity that the coagulant uses",
            "fail",
            "The pH would fall until no floc forms. Add an alkali, and count it in jar_test.alkalinity.",
            _alkalinity_lasts,
        ),
    ),
    describe=results.describe,
    sections={results.SECTION: "Coagulation"},
    charts=results.charts,
)
