"""A sweep from its keys to its result."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, product

import numpy as np

from designopt import progress
from designopt.checker.capacity import capacity
from designopt.checker.check import check
from designopt.checker.phases import last_phase_only
from designopt.checker.rating import UNRATED
from designopt.checker.results import Finding, Rating, Result, Sweep, SweepPoint, SweptKey, Verdict, plain
from designopt.checker.rulebook import rulebook_for
from designopt.checker.site import site_findings
from designopt.checker.train import train_findings
from designopt.rules.operating_point import StageTanks
from designopt.spec.plant import Plant
from designopt.studies.sweep.charts import chart_of
from designopt.studies.sweep.judging import Setting, StageJudge, tanks_of
from designopt.studies.sweep.keys import Varied, average_flow, stages_judged, varied_keys
from designopt.studies.sweep.outcomes import Outcome

Limit = tuple[str | None, str | None]  # a stage and a rule
_ASSUMED = {
    "flow": "every flow rises in proportion to the average; a return_flow stays, and a return_ratio follows",
    "tanks": "the largest tanks go out first, and a rule that has a tank out takes one more",
}


def sweep(plant: Plant, vary: Sequence[str] = (), *, points: int = 11, stage: str | None = None) -> Result:
    """Checks a plant, and judges it again at every point of a grid, which the result has as `sweep`.

    `vary` has one or two of flow, svi, mlss, temperature and tanks, each alone or with a range: "svi=80..200 mL/g".
    Each takes `points` even steps. With `stage`, that stage alone is changed and judged.
    """
    result = check(plant)
    warnings: list[str] = []
    judged = stages_judged(plant, stage)
    keys = varied_keys(plant, judged, [vary] if isinstance(vary, str) else vary, points, warnings.append)
    grid = _Grid(plant, keys, judged, whole=stage is None)
    with np.errstate(all="ignore"):
        grid.run()
    moving = _moving(grid.outcomes)
    every_point = list(product(*([plain(value, key.kind) for value in key.values] for key in keys)))
    swept = Sweep(
        stage=stage,
        keys=tuple(map(_swept_key, keys)),
        points=tuple(_point(plant, *point, moving) for point in zip(every_point, grid.outcomes, strict=True)),
        ratings=tuple(grid.ratings),
    )
    swept = swept.model_copy(update={"charts": (chart_of(keys, swept, grid.outcomes, moving),)})
    warnings += _warnings(plant, keys, judged, grid.outcomes, moving)
    assumed = [_ASSUMED[key.key] for key in keys if key.key in _ASSUMED] + list(last_phase_only(plant))
    changes = {
        "sweep": swept,
        "assumptions": (*result.assumptions, *(f"Sweep: {text}" for text in assumed)),
        "warnings": (*result.warnings, *(f"sweep: {text}" for text in dict.fromkeys(warnings))),
    }
    return result.model_copy(update=changes)


class _Grid:
    """Every point's outcomes, the last key varying fastest, and the capacity at each value of a key beside flow."""

    def __init__(self, plant: Plant, keys: Sequence[Varied], judged: Sequence[int], whole: bool) -> None:
        self.plant, self.judged, self.whole = plant, judged, whole
        self.others = [key for key in keys if key.key != "flow"]
        self.average = average_flow(plant, judged)
        self.scales = [flow / self.average for flow in keys[-1].values] if keys[-1].key == "flow" else [1.0]
        self.is_rated = len(keys) == 2 and len(self.others) == 1
        self.outcomes: list[list[Outcome]] = []
        self.ratings: list[Rating] = []
        self._rulebook = rulebook_for(plant)
        self._of_site: list[Outcome] | None = None
        # A key matters to the stage that it is changed in, and to those that the stage feeds.
        self._judges = [
            StageJudge(self._rulebook, index, [key.key for key in self.others if key.stages[0] <= index])
            for index in range(len(plant.stages))
        ]

    def run(self) -> None:
        """Fills in `outcomes` and `ratings`."""
        rows = list(product(*(key.values for key in self.others)))
        with progress.task("Sweeping", len(rows)) as advance:
            for values in rows:
                plant, setting = self.plant, {}
                for key, value in zip(self.others, values, strict=True):
                    plant, setting[key.key] = key.applied(plant, value), value
                self.outcomes += self._row(plant, setting)
                if self.is_rated:
                    self.ratings.append(self._rating(plant, setting))
                advance(1)

    def _row(self, plant: Plant, setting: Setting) -> list[list[Outcome]]:
        by_stage = [judge.row(plant, setting, self.scales) for judge in self._judges]
        row = [list(chain(*at_one_flow)) for at_one_flow in zip(*by_stage, strict=True)]
        if not self.whole:
            name = plant.stages[self.judged[0]].name
            return [[one for one in outcomes if one.stage == name] for outcomes in row]
        if self._of_site is None or "tanks" in setting:
            self._of_site = _outcomes(site_findings(plant, self._train(plant, 1.0)))
        for outcomes, scale in zip(row, self.scales, strict=True):
            if plant.target:
                outcomes += _outcomes(train_findings(plant, self._train(plant, scale)))
            outcomes += self._of_site
        return row

    def _train(self, plant: Plant, scale: float) -> list[StageTanks]:
        return [replace(tanks_of(self._rulebook, plant, index), scale=scale) for index in range(len(plant.stages))]

    def _rating(self, plant: Plant, setting: Setting) -> Rating:
        """The capacity at a setting, as a flow on the sweep's axis."""
        if self.whole and plant.target:
            whole = capacity(plant).capacity
            return Rating(**{name: getattr(whole or UNRATED, name) for name in Rating.model_fields})
        ratings = list(filter(None, (self._stage_rating(plant, setting, index) for index in self.judged)))
        if not ratings or any(rating.average_flow is None for rating in ratings):
            return UNRATED
        return min(ratings, key=lambda rating: rating.average_flow or 0)

    def _stage_rating(self, plant: Plant, setting: Setting, index: int) -> Rating | None:
        rating = self._judges[index].rating(plant, setting)
        factor = self.average / plant.flows_of(plant.stages[index]).average  # a stage may have a flow of its own
        if not (rating and rating.average_flow and rating.exact_flow):
            return rating
        scaled = {"average_flow": plain(rating.average_flow * factor), "exact_flow": rating.exact_flow * factor}
        return rating.model_copy(update=scaled)


def _outcomes(of_plant: Iterable[Finding]) -> list[Outcome]:
    return [Outcome(None, finding.rule, finding.status, finding.utilization) for finding in of_plant]


def _swept_key(key: Varied) -> SweptKey:
    values = tuple(plain(value, key.kind) for value in key.values)
    return SweptKey(key=key.key, title=key.title, unit=key.kind.json_unit, values=values, kind=key.kind)


def _moving(grid: Sequence[Sequence[Outcome]]) -> set[Limit]:
    """The limits whose outcome is not the same at every point."""
    distinct = {one for outcomes in grid for one in outcomes}
    everywhere = distinct.intersection(*grid)
    return {(one.stage, one.rule) for one in distinct - everywhere}


def _point(plant: Plant, values: Sequence[float], outcomes: Sequence[Outcome], moving: set[Limit]) -> SweepPoint:
    """A depth that is on its limit would govern every point that passes, so a limit that moves goes before it."""
    worst = max(outcomes, key=lambda one: (one.severity, (one.stage, one.rule) in moving, _nearness(plant, one)))
    verdict: Verdict = "fail" if worst.status == "fail" else "incomplete" if worst.status == "unknown" else "pass"
    return SweepPoint(
        values=tuple(values), verdict=verdict, stage=worst.stage, rule=worst.rule, utilization=plain(worst.utilization)
    )


def _nearness(plant: Plant, outcome: Outcome) -> float:
    """The utilization. That of a reliability is always near 1, so one that is met counts by the bad days it allows."""
    if outcome.rule != "target/reliability" or outcome.status != "pass" or not outcome.utilization:
        return outcome.utilization or 0
    target = next(stage.target for stage in plant.stages if stage.name == outcome.stage)
    assert target and target.reliability
    allowed, bad = 1 - target.reliability, 1 - target.reliability / outcome.utilization
    return bad / allowed if allowed else 0


def _warnings(
    plant: Plant, keys: Sequence[Varied], judged: Sequence[int], grid: Sequence[Sequence[Outcome]], moving: set[Limit]
) -> Iterator[str]:
    for one in grid[0]:
        if one.severity and one.rule and (one.stage, one.rule) not in moving:
            state = "fails" if one.status == "fail" else "cannot be judged"
            yield f"{one.rule} {state} at every point{f' in {one.stage}' if one.stage else ''}, whatever is varied"
    # The outcomes at the first value of a key, against those at each other.
    rows = [grid[start : start + len(keys[-1].values)] for start in range(0, len(grid), len(keys[-1].values))]
    for key, lines in zip(reversed(keys), (rows, zip(*rows, strict=True)), strict=False):
        if len(key.values) > 1 and all(outcomes == line[0] for line in lines for outcomes in line):
            yield f"no enforced limit or target moves with {key.key}"
        if key.key in ("svi", "mlss") and any(plant.stages[index].record for index in judged):
            yield f"a record of days keeps its own {key.title}"
        for name in (name for index in judged for name in plant.stages[index].inputs):
            if key.key in ("svi", "mlss") and key.key in name:
                yield f"inputs.{name} stays as it is given, and so do the rules that rest on it"
