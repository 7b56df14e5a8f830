"""Dissolved-air flotation: the air that the recycle releases, and the load that it adds to the tanks."""

from collections.abc import Iterator

import numpy as np

from designopt.arrays import Value
from designopt.processes import thresholds
from designopt.processes.describing import judged_case, unless_missing
from designopt.processes.limits import constant, criterion, target_rule
from designopt.processes.loading_targets import case_of_targets
from designopt.processes.record import Adjustable, Doubt, KeyFaults, Process
from designopt.processes.sheet import Sheet
from designopt.processes.warmest_water import warmest
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.declaring import Quantities
from designopt.rules.missing import given
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.rule import Criterion, Rule
from designopt.settling import flotation
from designopt.spec.flotation import Flotation
from designopt.spec.plant import Plant
from designopt.units import kinds, show

QUANTITIES = Quantities()


def _keys(at: OperatingPoint) -> Flotation:
    return given(at.stage.flotation, "stage.flotation")


@QUANTITIES.computed("saturator_pressure", "Gauge pressure of the saturator", kinds.PRESSURE, "stage")
def saturator_pressure(at: OperatingPoint) -> Value:
    """Above the atmosphere's [Pa]."""
    return np.float64(_keys(at).gauge_pressure)


def _recycle_terms(at: OperatingPoint) -> str:
    ratio = _keys(at).recycle_ratio
    return f"{ratio:g} × {at.tanks.show(at['flow'], kinds.FLOW, 5)}" if ratio else ""


@QUANTITIES.computed(
    "recycle_flow",
    "Recycle through the saturator",
    kinds.FLOW,
    "flow",
    trend=1,
    worst="highest",
    substituted=_recycle_terms,
)
def recycle_flow(at: OperatingPoint) -> Value:
    """To the whole stage [m3/s]."""
    keys = _keys(at)
    if keys.recycle_ratio is None:
        return np.float64(keys.recycle_flow)
    at.assume("the recycle keeps its ratio to the feed at every flow (flotation.recycle_flow)")
    return keys.recycle_ratio * at["flow"]


def _ratio_terms(at: OperatingPoint) -> str:
    return " / ".join(at.tanks.show(at[name], kinds.FLOW, 5) for name in ("recycle_flow", "flow"))


# A fixed recycle is a smaller share of a larger flow, and a ratio stays as it is.
@QUANTITIES.computed(
    "flotation_recycle_ratio",
    "Recycle ratio",
    kinds.RATIO,
    "flow",
    trend=-1,
    method="recycle_flow / flow",
    substituted=_ratio_terms,
)
def flotation_recycle_ratio(at: OperatingPoint) -> Value:
    """The recycle over the feed."""
    return at["recycle_flow"] / at["flow"]


def _air_released(at: OperatingPoint) -> Value:
    keys = _keys(at)
    return flotation.air_released(
        gauge_pressure=keys.gauge_pressure, saturation=keys.saturation, temperature=warmest(at)
    )


def _air_terms(at: OperatingPoint) -> str:
    keys = _keys(at)
    pressure = 1 + keys.gauge_pressure / flotation.ATMOSPHERE
    solubility = f"{1000 * flotation.air_solubility(warmest(at)):.4g} mL/L"
    excess = f"({keys.saturation:g} × {pressure:.4g} − 1)"
    return f"{flotation.AIR_DENSITY:g} mg/mL × {solubility} × {excess} × {at['flotation_recycle_ratio']:.5g}"


@QUANTITIES.computed(
    "air_dose",
    "Air released, for each volume of feed",
    kinds.CONCENTRATION,
    "flow",
    trend=-1,
    worst="lowest",
    method="air's density × its solubility × (saturation × absolute pressure in atm − 1) × flotation_recycle_ratio",
    uses=("flotation_recycle_ratio",),
    substituted=_air_terms,
)
def air_dose(at: OperatingPoint) -> Value:
    """In the warmest water [kg/m3]."""
    return _air_released(at) * at["flotation_recycle_ratio"]


QUANTITIES.derived("air_to_solids", "Air to solids, by mass", kinds.RATIO, "air_dose / feed_solids", worst="lowest")

# The recycle passes through the tanks with the feed, and carries no solids.
_WITH_RECYCLE = "tank_flow * (1 + flotation_recycle_ratio)"
QUANTITIES.derived_variant("overflow_rate", "(flow + recycle_flow) / total_area", title="Overflow rate, with recycle")
QUANTITIES.derived_variant("capture_velocity", f"{_WITH_RECYCLE} / settling_area")
QUANTITIES.derived_variant("detention_time", f"volume / ({_WITH_RECYCLE})")
QUANTITIES.derived_variant("horizontal_velocity", f"{_WITH_RECYCLE} / (width * depth)")


def _targets(tanks: StageTanks) -> Iterator[Rule]:
    if tanks.stage.target and tanks.stage.target.air_to_solids:
        least = constant(tanks, tanks.stage.target.air_to_solids, kinds.RATIO)
        limit = criterion("air_to_solids", "min", least, case_of_targets(tanks, "air to solids"))
        yield target_rule("air_to_solids", "Target on air to solids", limit, of_any_size=True)


def _at_least(tanks: StageTanks, name: str, least: float) -> Criterion:
    return criterion(name, "min", constant(tanks, least, BUILT_IN[name].kind), judged_case(tanks))


def _faults(plant: Plant, index: int) -> KeyFaults:
    stage, keys = plant.stages[index], plant.stages[index].flotation
    if stage.service != "flotation":
        fix = f'is for flotation, not a {stage.service} stage; remove it, or set service = "flotation"'
        yield "flotation" if keys else "target.air_to_solids", fix
    elif not keys:
        yield "target.air_to_solids", "needs the saturator; add [stage.flotation], or remove it"
    elif not flotation.supersaturation(gauge_pressure=keys.gauge_pressure, saturation=keys.saturation) > 0:
        least = show(flotation.ATMOSPHERE * (1 / keys.saturation - 1), kinds.PRESSURE, plant.units, 3)
        fix = f"raise it above {least}, or raise saturation"
        yield "flotation.gauge_pressure", f"releases no air at a saturation of {keys.saturation:g}; {fix}"


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    at = tanks.at(judged_case(tanks))
    sheet.add_quantity("flotation", at, "saturator_pressure")
    released, where = _air_released(at), f"at {tanks.show(warmest(at), kinds.TEMPERATURE)}"
    sheet.add("flotation", "air_released", "Air released by the recycle", released, kinds.CONCENTRATION, where)
    air = released * at["recycle_flow"]
    sheet.add(
        "flotation", "air_mass", f"Air released at {at.case}", air, kinds.MASS_RATE, "air_released × recycle_flow"
    )
    if not tanks.plant.water.model_fields_set:
        sheet.warn("warm water releases less air, and the spec gives no temperature; add water.max_temperature")
    wanted = tanks.stage.target.air_to_solids if tanks.stage.target else None
    if wanted:
        with unless_missing(tanks):
            needed = wanted * at["solids_load"] / released
            working = "target.air_to_solids × solids_load / air_released"
            sheet.add("flotation", "recycle_needed", f"Recycle needed at {at.case}", needed, kinds.FLOW, working)


def _adjustables(tanks: StageTanks, index: int) -> Iterator[Adjustable]:
    keys, place = _keys(tanks.at()), ("stage", tanks.position, "flotation")
    if keys.recycle_ratio:
        yield Adjustable((*place, "recycle_ratio"), "a recycle ratio", kinds.RATIO, keys.recycle_ratio)
    if keys.recycle_flow:
        yield Adjustable((*place, "recycle_flow"), "a recycle flow", kinds.FLOW, keys.recycle_flow)


_MORE_AIR = "Too little air is released to float the solids. Raise the recycle or the saturator's pressure."

PROCESS = Process(
    quantities=QUANTITIES,
    targets=_targets,
    doubts=(
        Doubt(
            "flotation-air",
            "There is air enough for the solids",
            "unknown",
            _MORE_AIR,
            lambda tanks: _at_least(tanks, "air_to_solids", thresholds.LEAST_AIR_TO_SOLIDS),
            keys=("stage.flotation.recycle_ratio",),
        ),
        Doubt(
            "flotation-bubbles",
            "There is air enough for the water",
            "unknown",
            _MORE_AIR,
            lambda tanks: _at_least(tanks, "air_dose", thresholds.LEAST_AIR_DOSE),
            keys=("stage.flotation.recycle_ratio",),
        ),
    ),
    faults=_faults,
    describe=_describe,
    adjustables=_adjustables,
    sections={"flotation": "Flotation"},
)
