"""Grit chambers: the grain that a channel catches, the air of an aerated one, and the rating of a vortex."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from designopt.arrays import Array, Value, at_least
from designopt.processes import thresholds
from designopt.processes.describing import unless_missing
from designopt.processes.limits import NEVER_MET, constant, criterion
from designopt.processes.loading_targets import case_of_targets, tank_target
from designopt.processes.record import Doubt, KeyFaults, Process
from designopt.processes.removal import LOADING, active_velocity, has_removal_target
from designopt.processes.sheet import Sheet
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.declaring import Quantities
from designopt.rules.expression import Named
from designopt.rules.missing import Missing, NotApplicable, given
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.rule import Criterion, Rule
from designopt.settling.particle import terminal_velocity
from designopt.spec.grit import AIR_FLOW, AIR_PER_LENGTH, GRIT_FLOW, Grit
from designopt.spec.plant import Plant
from designopt.units import kinds

QUANTITIES = Quantities()

_SIZES = np.geomspace(1e-6, 0.02, 2000)  # m
_PROCESS_OF_KEY = {
    "particle_size": "horizontal",
    "specific_gravity": "horizontal",
    "air_per_length": "aerated",
    "air_flow": "aerated",
    "ratings": "vortex",
}


def _only_for(at: OperatingPoint, process: str) -> None:
    if at.stage.service != "grit" or given(at.stage.process, "stage.process") != process:
        raise NotApplicable


@lru_cache(maxsize=16)
def _velocities(specific_gravity: float, temperature: float) -> Array:
    return np.asarray(terminal_velocity(diameter=_SIZES, specific_gravity=specific_gravity, temperature=temperature))


def _specific_gravity(at: OperatingPoint) -> float:
    keys = at.stage.grit or Grit()
    if "specific_gravity" not in keys.model_fields_set:
        at.assume(f"grit is spheres with a specific gravity of {keys.specific_gravity:g} (grit.specific_gravity)")
    return keys.specific_gravity


def _cut_terms(at: OperatingPoint) -> str:
    velocity = at.tanks.show(active_velocity(at), kinds.OVERFLOW_RATE, 5)
    return f"the sphere of specific gravity {_specific_gravity(at):g} that settles at {velocity}"


@QUANTITIES.computed(
    "grit_cut_size",
    "Smallest grain that is all caught",
    kinds.PARTICLE_SIZE,
    "flow",
    trend=1,
    worst="highest",
    method="the grain that settles at capture_velocity / active_fraction",
    uses=LOADING,
    substituted=_cut_terms,
)
def grit_cut_size(at: OperatingPoint) -> Value:
    """In an ideal horizontal channel [m]. It is infinite where not even gravel is caught."""
    _only_for(at, "horizontal")
    velocities = _velocities(_specific_gravity(at), float(at["temperature"]))
    return np.interp(active_velocity(at), velocities, _SIZES, right=np.inf)


# Engineers know a grit channel by its 0.3 m/s, so it is not shown in m/h as a settling tank's is.
QUANTITIES.derived_variant("horizontal_velocity", "tank_flow / (width * depth)", kind=kinds.CHANNEL_VELOCITY)


def _air_path(at: OperatingPoint) -> Value:
    return at["length" if at.group.shape == "rectangular" else "diameter"]


def _air_terms(at: OperatingPoint) -> str:
    keys = given(at.stage.grit, "stage.grit")
    if not keys.air_per_length:
        return ""
    return f"{at.tanks.show(keys.air_per_length, AIR_PER_LENGTH)} × {at.tanks.show(_air_path(at), kinds.LENGTH, 5)}"


@QUANTITIES.computed("air_flow", "Air to one tank", AIR_FLOW, "tank", substituted=_air_terms)
def air_flow(at: OperatingPoint) -> Value:
    """As given, or `air_per_length` times the tank's length, or a round one's diameter [m3/s]."""
    _only_for(at, "aerated")
    keys = given(at.stage.grit, "stage.grit")
    if keys.air_flow:
        return np.float64(keys.air_flow)
    return given(keys.air_per_length, "stage.grit.air_per_length") * _air_path(at)


QUANTITIES.derived(
    "air_per_length",
    "Air for each length of tank",
    AIR_PER_LENGTH,
    rectangular="air_flow / length",
    circular="air_flow / diameter",
)


@QUANTITIES.computed("rated_flow", "Peak flow that the maker rates one unit for", kinds.FLOW, "tank")
def rated_flow(at: OperatingPoint) -> Value:
    """That of the largest listed unit that is no wider than the tank, and zero where there is none [m3/s]."""
    _only_for(at, "vortex")
    ratings = given(at.stage.grit, "stage.grit").ratings
    if not ratings:
        raise Missing("stage.grit.ratings")
    rated: Value = np.float64(0)
    if at.group.shape == "circular":
        for rating in ratings:
            rated = np.maximum(rated, rating.flow * at_least(at["diameter"], rating.diameter))
    return rated


def _grit_yield(at: OperatingPoint) -> float:
    return given(at.stage.grit.grit_yield if at.stage.grit else None, "stage.grit.grit_yield")


@QUANTITIES.computed(
    "grit_volume",
    "Grit caught",
    GRIT_FLOW,
    "flow",
    trend=1,
    worst="highest",
    method="grit_yield × flow",
    substituted=lambda at: f"{1000 * _grit_yield(at):.4g} L/m³ × {at.tanks.show(at['flow'], kinds.FLOW, 5)}",
)
def grit_volume(at: OperatingPoint) -> Value:
    """By the whole stage [m3/s]."""
    return _grit_yield(at) * at["flow"]


def _targets(tanks: StageTanks) -> Iterator[Rule]:
    keys = tanks.stage.grit or Grit()
    if keys.particle_size:
        case = case_of_targets(tanks, "the design grain", "peak_hour")
        limit = criterion("grit_cut_size", "max", constant(tanks, keys.particle_size, kinds.PARTICLE_SIZE), case)
        yield tank_target("grit", "The design grain is caught", limit)
    if keys.ratings:
        case = case_of_targets(tanks, "the maker's rating", "peak_hour")
        limit = criterion("tank_flow", "max", Named(BUILT_IN["rated_flow"]), case)
        yield tank_target("rated_flow", "Each unit is within its maker's rating", limit)


def _grain_stays(tanks: StageTanks) -> Criterion | None:
    if not (tanks.stage.grit and tanks.stage.grit.particle_size):
        return None
    most = constant(tanks, thresholds.GRIT_SAFE_VELOCITY, kinds.CHANNEL_VELOCITY)
    velocity = BUILT_IN["horizontal_velocity"].for_stage(tanks.stage)
    return criterion(velocity, "max", most, case_of_targets(tanks, "the design grain", "peak_hour"))


def _model_describes_chamber(tanks: StageTanks) -> Criterion | None:
    stage = tanks.stage
    if stage.process in ("aerated", "vortex") and stage.settling and has_removal_target(tanks):
        return NEVER_MET
    return None


def _faults(plant: Plant, index: int) -> KeyFaults:
    stage = plant.stages[index]
    if not stage.grit:
        return
    if stage.service != "grit":
        yield "grit", f'is for grit chambers, not a {stage.service} stage; remove it, or set service = "grit"'
        return
    for key, process in _PROCESS_OF_KEY.items():
        if key in stage.grit.model_fields_set and stage.process != process:
            yield f"grit.{key}", f'is for {process} chambers; remove it, or set process = "{process}"'


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    keys, at = tanks.stage.grit or Grit(), tanks.at()
    if keys.particle_size:
        grain = {"diameter": keys.particle_size, "specific_gravity": _specific_gravity(at)}
        velocity = terminal_velocity(**grain, temperature=at["temperature"])
        sheet.add("grit", "settling_velocity", "Settling velocity of the design grain", velocity, kinds.OVERFLOW_RATE)
    if tanks.stage.process == "horizontal":
        tanks.assume("the channel runs at its full depth at every flow")
    elif tanks.stage.process == "aerated":
        with unless_missing(tanks):
            least = min(tanks.each(), key=lambda each: each["air_per_length"])
            sheet.add_quantity("grit", least, "air_per_length")
            total = sum(each.running * each["air_flow"] for each in tanks.each())
            sheet.add("grit", "total_air_flow", "Air to all the tanks", total, AIR_FLOW, "Σ count × air_flow")
    elif keys.ratings:
        total = sum(each.running * each["rated_flow"] for each in tanks.each())
        working = "Σ count × the rating of the largest listed unit that is no wider than the tank"
        sheet.add("grit", "total_rated_flow", "Rated peak flow of all the units", total, kinds.FLOW, working)


PROCESS = Process(
    quantities=QUANTITIES,
    targets=_targets,
    doubts=(
        Doubt(
            "grit-scour",
            "The design grain stays settled",
            "fail",
            "The flow along the channel carries the grit on. Widen or deepen the channels, or add more.",
            _grain_stays,
            per_tank=True,
        ),
        Doubt(
            "grit-model",
            "The settling model describes this kind of chamber",
            "unknown",
            "Air or a vortex sets the flow here, so the ideal basin says nothing of the removal. "
            "Remove the target, and size the chamber by its detention or its maker's rating.",
            _model_describes_chamber,
            keys=("stage.target",),
            yes_or_no=True,
            sizes_can_mend=False,
        ),
    ),
    faults=_faults,
    describe=_describe,
    sections={"grit": "Grit"},
)
