"""Whether the feed that a stage states, as solids or as turbidity, is the one that reaches it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from designopt.arrays import Value
from designopt.processes import thresholds
from designopt.processes.limits import constant, criterion, times
from designopt.processes.record import Doubt
from designopt.processes.removal import REMOVE_NOTHING, is_aside, rules_limit_removal
from designopt.rules.declaring import unlisted
from designopt.rules.operating_point import LoadCase, OperatingPoint, StageTanks
from designopt.rules.quantity import Quantity
from designopt.rules.rule import Criterion
from designopt.spec.stage import Stage, Target
from designopt.units import Kind, kinds


@dataclass(frozen=True)
class Measure:
    """Suspended solids or turbidity: the stage's key for its feed, and the target's key for its effluent."""

    influent: str
    effluent: str
    kind: Kind
    noun: str

    def feed_doubt(self, name: str, title: str, meaning: str) -> Doubt:
        """Raised on a later stage that states far less than this one lets through."""
        note = f"{meaning} Raise its {self.influent}, or let the stage before remove more."
        keys = (f"stage.{self.influent}",)
        return Doubt(name, title, "unknown", note, self._feed_as_stated, keys, stage=self._name_of_stage_fed)

    def empty_target_doubt(self, name: str, title: str) -> Doubt:
        """Raised on an effluent target that the feed already meets."""
        note = f"target.{self.effluent} is no less than {self.influent}, so any tank meets it. They may be swapped."
        keys = (f"stage.target.{self.effluent}",)
        return Doubt(name, title, "unknown", note, self._feed_above_target, keys, sizes_can_mend=False)

    def _stated(self, stage: Stage) -> float | None:
        """A stage's feed in this measure, as it gives it or by its own ratio."""
        stated: float | None = getattr(stage, self.influent)
        if stated is None and stage.influent_tss and stage.tss_per_turbidity:
            return stage.influent_tss / stage.tss_per_turbidity
        return stated

    def _way_on(self, tanks: StageTanks) -> list[Stage]:
        """The stages that this one's water passes, up to the next that states its feed; none if nothing rests on it.

        Those on the way must have tanks that stay as they are, and a removal or else none at all.
        """
        plant = tanks.plant
        if not self._stated(tanks.stage) or is_aside(plant, tanks.stage):
            return []
        later = [stage for stage in plant.stages[tanks.position + 1 :] if not is_aside(plant, stage)]
        for number, stage in enumerate(later):
            if self._stated(stage):
                ends = (tanks.stage, stage)
                if all(one.influent_tss for one in ends) and not all(getattr(one, self.influent) for one in ends):
                    break  # they are compared as solids
                return later[: number + 1] if any(self._rests_on_feed(tanks, one) for one in later[number:]) else []
            if stage.service not in REMOVE_NOTHING and (stage.designed or not stage.settling):
                break
        return []

    def _rests_on_feed(self, tanks: StageTanks, stage: Stage) -> bool:
        target, limited = stage.target or Target(), tanks.limited.get(stage.service, frozenset())
        on_effluent = self.effluent in limited or (self.influent in limited and rules_limit_removal(tanks, stage))
        by_target = target.effluent_tss or target.effluent_turbidity or target.run_time
        return bool(by_target or on_effluent or "run_time" in limited)

    def _name_of_stage_fed(self, tanks: StageTanks) -> str | None:
        way = self._way_on(tanks)
        return way[-1].name if way else None

    def _treated(self, at: OperatingPoint) -> list[tuple[float, Value]]:
        """Of this stage and each on the way: its share of the fed stage's flow, and what stays removed."""
        *between, fed = self._way_on(at.tanks)
        points = [at]
        for stage in (one for one in between if one.service not in REMOVE_NOTHING):
            points.append(replace(StageTanks.of(at.plant, stage), scale=at.tanks.scale).at(at.case.all_in_service))
        whole = at.plant.flows_of(fed).average
        return [
            (min(1.0, one.tanks.flows.average / whole), np.maximum(one["stage_removal"] - one["removal_lost"], 0.0))
            for one in points
            if one.stage.service not in REMOVE_NOTHING
        ]

    @cached_property
    def _let_through(self) -> Quantity:
        def terms(at: OperatingPoint) -> str:
            show = at.tanks.show
            left = (f"(1 − {share:.5g} × {show(removal, kinds.FRACTION, 5)})" for share, removal in self._treated(at))
            return " × ".join([show(at[self.influent], self.kind, 5), *left])

        @unlisted(
            f"{self.noun}_let_through",
            f"{self.noun.capitalize()} that the stage before lets through",
            self.kind,
            "flow",
            trend=1,
            method=f"its {self.influent} × (1 − its share of the flow × its removal)",
            uses=("stage_removal",),
            substituted=terms,
        )
        def let_through(at: OperatingPoint) -> Value:
            return at[self.influent] * math.prod(1 - share * removal for share, removal in self._treated(at))

        return let_through

    def _feed_as_stated(self, tanks: StageTanks) -> Criterion | None:
        way = self._way_on(tanks)
        if not way:
            return None
        fed = way[-1]
        judged_at = (fed.target or Target()).flow
        flow = judged_at if judged_at and tanks.flows.named(judged_at) else "average"
        most = times(thresholds.FEED_UNDERSTATED, constant(tanks, self._stated(fed) or 0.0, self.kind))
        return criterion(self._let_through, "max", most, LoadCase(flow))

    def _feed_above_target(self, tanks: StageTanks) -> Criterion | None:
        most = getattr(tanks.stage.target, self.effluent, None)
        if most is None:
            return None
        return criterion(self.influent, "min", constant(tanks, most, self.kind), strict=True)
