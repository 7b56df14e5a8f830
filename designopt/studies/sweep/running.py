"""A sweep from its keys to its result."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from designopt import progress
from designopt.checker.capacity import capacity, stage_rating
from designopt.checker.check import check
from designopt.checker.rating import UNRATED
from designopt.checker.results import Rating, Result, Sweep, SweepPoint, SweptKey, Verdict, plain
from designopt.checker.rulebook import rulebook_for
from designopt.spec.plant import Plant
from designopt.studies.sweep.charts import chart_of
from designopt.studies.sweep.judging import Outcome, Variant, for_stage
from designopt.studies.sweep.keys import Varied, average_flow, stages_judged, varied_keys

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
        points=tuple(_point(values, found, moving) for values, found in zip(every_point, grid.outcomes, strict=True)),
        ratings=tuple(grid.ratings),
    )
    swept = swept.model_copy(update={"charts": (chart_of(keys, swept, grid.outcomes, moving),)})
    warnings += _warnings(plant, keys, judged, grid.outcomes, moving)
    assumed = [_ASSUMED[key.key] for key in keys if key.key in _ASSUMED]
    changes = {
        "sweep": swept,
        "assumptions": (*result.assumptions, *(f"Sweep: {text}" for text in assumed)),
        "warnings": (*result.warnings, *(f"sweep: {text}" for text in dict.fromkeys(warnings))),
    }
    return result.model_copy(update=changes)


class _Grid:
    """Every point's outcomes, the last key varying fastest. A stage is judged again only if a key reaches it."""

    def __init__(self, plant: Plant, keys: Sequence[Varied], judged: Sequence[int], whole: bool) -> None:
        self.plant, self.judged, self.whole = plant, judged, whole
        self.others = [key for key in keys if key.key != "flow"]
        self.average = average_flow(plant, judged)
        self.scales = [flow / self.average for flow in keys[-1].values] if keys[-1].key == "flow" else [1.0]
        self.is_rated = len(keys) == 2 and len(self.others) == 1
        self.outcomes: list[list[Outcome]] = []
        self.ratings: list[Rating] = []
        self._stage_outcomes: dict[tuple[float, ...], list[Outcome]] = {}
        self._stage_ratings: dict[tuple[float, ...], Rating] = {}

    def run(self) -> None:
        """Fills in `outcomes` and `ratings`."""
        rulebook = rulebook_for(self.plant)
        rulebooks = [for_stage(rulebook, stage) for stage in self.plant.stages]
        rows = list(product(*(key.values for key in self.others)))
        with progress.task("Sweeping", len(rows)) as advance:
            for values in rows:
                plant = self.plant
                for key, value in zip(self.others, values, strict=True):
                    plant = key.applied(plant, value)
                variant = Variant(rulebooks, plant)
                row = [self._at(variant, values, scale) for scale in self.scales]
                self.outcomes += row
                if self.is_rated:
                    self.ratings.append(self._rating(variant, values, row))
                advance(1)

    def _reaching(self, index: int, values: Sequence[float]) -> tuple[float, ...]:
        """A stage, and the values that can matter to it: its own, and those of the stages that feed it."""
        return (index, *(value for key, value in zip(self.others, values, strict=True) if key.stages[0] <= index))

    def _at(self, variant: Variant, values: Sequence[float], scale: float) -> list[Outcome]:
        outcomes = []
        for index in range(len(self.plant.stages)):
            known = (scale, *self._reaching(index, values))
            if known not in self._stage_outcomes:
                self._stage_outcomes[known] = variant.of_stage(index, scale)
            outcomes += self._stage_outcomes[known]
        if self.whole:
            return [*outcomes, *variant.of_plant(scale)]
        return [one for one in outcomes if one.stage == self.plant.stages[self.judged[0]].name]

    def _rating(self, variant: Variant, values: Sequence[float], row: Sequence[Sequence[Outcome]]) -> Rating:
        """The capacity at these values, as a flow on the sweep's axis. A limit that lacks data may be the one."""
        if all(any(one.status == "unknown" for one in outcomes) for outcomes in row):
            return UNRATED
        if self.whole and self.plant.target:
            whole = capacity(variant.plant).capacity
            return Rating(**{name: getattr(whole or UNRATED, name) for name in Rating.model_fields})
        ratings = []
        for index in self.judged:
            known = self._reaching(index, values)
            if known not in self._stage_ratings:
                self._stage_ratings[known] = self._stage_rating(variant, index)
            ratings.append(self._stage_ratings[known])
        rated = [rating for rating in ratings if rating.average_flow is not None]
        return min(rated, key=lambda rating: rating.average_flow or 0, default=UNRATED)

    def _stage_rating(self, variant: Variant, index: int) -> Rating:
        tanks = variant.train[index]
        rating = stage_rating(variant.rulebooks[index], tanks)
        change: dict[str, object] = {"stage": tanks.stage.name}
        if rating.average_flow and rating.exact_flow and tanks.flows.average != self.average:
            factor = self.average / tanks.flows.average  # the stage has a flow of its own
            change |= {"average_flow": plain(rating.average_flow * factor), "exact_flow": rating.exact_flow * factor}
        return rating.model_copy(update=change)


def _swept_key(key: Varied) -> SweptKey:
    values = tuple(plain(value, key.kind) for value in key.values)
    return SweptKey(key=key.key, title=key.title, unit=key.kind.json_unit, values=values, kind=key.kind)


def _moving(grid: Sequence[Sequence[Outcome]]) -> set[Limit]:
    """The limits whose outcome is not the same at every point."""
    distinct = {one for outcomes in grid for one in outcomes}
    everywhere = distinct.intersection(*grid)
    return {(one.stage, one.rule) for one in distinct - everywhere}


def _point(values: Sequence[float], outcomes: Sequence[Outcome], moving: set[Limit]) -> SweepPoint:
    """A depth that is on its limit would govern every point that passes, so a limit that moves goes before it."""
    worst = max(outcomes, key=lambda one: (one.severity, (one.stage, one.rule) in moving, one.utilization or 0))
    verdict: Verdict = "fail" if worst.status == "fail" else "incomplete" if worst.status == "unknown" else "pass"
    return SweepPoint(
        values=tuple(values), verdict=verdict, stage=worst.stage, rule=worst.rule, utilization=plain(worst.utilization)
    )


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
