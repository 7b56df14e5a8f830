"""Results, warnings and charts of the settling models, a model a module."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, Protocol

from designopt.arrays import below
from designopt.charts import Chart
from designopt.checker.analyses.settling import batch, discrete, flocculated, flocculent, flux, particle, primary, sizes
from designopt.checker.analyses.sheet import Analysis, Sheet
from designopt.rules.missing import Missing
from designopt.rules.operating_point import StageTanks
from designopt.settling.water import density
from designopt.spec.plant import Plant
from designopt.spec.settling import Particle, SizeDistribution, SolidsFlux
from designopt.spec.stage import Stage, Target
from designopt.units import kinds


class _Subject(Protocol):
    @property
    def describe(self) -> Callable[[StageTanks, Any, Sheet], None]: ...
    @property
    def chart(self) -> Callable[[StageTanks, Any], Chart]: ...


_SUBJECTS: dict[str, _Subject] = {
    "particle": particle,
    "size_distribution": sizes,
    "discrete_column": discrete,
    "flocculent_column": flocculent,
    "flocculated": flocculated,
    "primary_empirical": primary,
    "batch_curve": batch,
    "solids_flux": flux,
}


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    if not (model := tanks.stage.settling):
        return
    _SUBJECTS[model.model].describe(tanks, model, sheet)
    target = tanks.stage.target or Target()
    if model.sludge_targets:
        if target.removal or target.effluent_tss:
            sheet.warn(f"the {model.model} model gives no removal, so the removal target cannot be judged")
        if any(group.fittings.trays or group.fittings.plates for group in tanks.groups):
            tanks.assume("trays and plates get no credit for thickening or clarification")
    elif (wanted := _wanted_removal(tanks.stage, target)) and below(most := _highest_removal(tanks), wanted):
        sheet.warn(
            f"the settling data cannot reach the removal target of {tanks.show(wanted, kinds.FRACTION)}: "
            f"at any flow, however low, these tanks are credited with at most {tanks.show(most, kinds.FRACTION)}"
        )


def _wanted_removal(stage: Stage, target: Target) -> float | None:
    return (
        1 - target.effluent_tss / stage.influent_tss if target.effluent_tss and stage.influent_tss else target.removal
    )


def _highest_removal(tanks: StageTanks) -> float:
    return float(replace(tanks, scale=1e-12).at()["stage_removal"])


def _charts(tanks: StageTanks) -> Iterator[Chart]:
    if tanks.groups and (model := tanks.stage.settling):
        with suppress(Missing):
            yield _SUBJECTS[model.model].chart(tanks, model)


def _faults(plant: Plant, index: int) -> Iterator[tuple[str, str]]:
    stage = plant.stages[index]
    model, target = stage.settling, stage.target or Target()
    if not (model and model.sludge_targets):
        if target.safety_factor:
            yield "target.safety_factor", "applies only to the batch_curve and solids_flux models; remove it"
        if target.flow and not (target.removal or target.effluent_tss or target.run_time or target.filtration_rate):
            yield "target.flow", "has no target to judge; add removal or effluent_tss, or remove it"
    if isinstance(model, SolidsFlux):
        for key in ("return_flow", "return_ratio"):
            if getattr(stage, key) == 0:
                yield key, "must be above zero for the solids_flux model, as no solids leave without it"
    if isinstance(model, Particle | SizeDistribution):
        try:
            model.velocity(plant.water.temperature)
        except ValueError as error:
            yield "settling", str(error)
        if (
            stage.hydraulics
            and stage.hydraulics.upflow
            and 1000 * model.specific_gravity < density(plant.water.temperature)
        ):
            yield "hydraulics.upflow", "cannot hold back particles that rise; remove it, or check specific_gravity"


ANALYSIS = Analysis(_describe, _charts, _faults)
