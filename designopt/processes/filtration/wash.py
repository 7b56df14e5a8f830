"""A filter's wash: how far it lifts the bed, the rate that the grains need, and the water that it costs."""

import numpy as np

from designopt.arrays import Value
from designopt.processes.filtration import bed
from designopt.processes.warmest_water import warmest
from designopt.rules.declaring import Quantities
from designopt.rules.missing import Missing, gather, given
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.settling import backwash, filter_bed
from designopt.settling.filter_bed import Grains
from designopt.spec.filtration import FILTER_RATE, WASH_FACTOR, Backwash
from designopt.units import kinds

QUANTITIES = Quantities()

_WEIGHT = "specific_gravity"


def _keys(tanks: StageTanks) -> Backwash:
    return given(tanks.stage.backwash, "stage.backwash")


@QUANTITIES.computed("backwash_rate", "Backwash rate", FILTER_RATE, "stage")
def backwash_rate(at: OperatingPoint) -> Value:
    """As the stage gives it [m/s]."""
    return np.float64(_keys(at.tanks).rate)


QUANTITIES.derived("backwash_flow", "Backwash flow to one filter", kinds.FLOW, "backwash_rate * area")


@QUANTITIES.computed("backwash_duration", "Duration of a backwash", kinds.TIME, "stage")
def backwash_duration(at: OperatingPoint) -> Value:
    """As the stage gives it [s]."""
    return np.float64(given(_keys(at.tanks).duration, "stage.backwash.duration"))


@QUANTITIES.computed("air_scour_rate", "Air scour rate", FILTER_RATE, "stage")
def air_scour_rate(at: OperatingPoint) -> Value:
    """Air over the plan area, and zero where the wash has none [m/s]."""
    rate = _keys(at.tanks).air_scour_rate
    if rate is None:
        at.assume("the wash has no air scour (backwash.air_scour_rate)")
    return np.float64(rate or 0)


def expansions(tanks: StageTanks, temperature: float) -> list[Value]:
    """Of each layer under backwash at a temperature [degC]; NaN for one that is carried away."""
    rate, layers = bed.together(
        tanks, lambda tanks: _keys(tanks).rate, lambda tanks: bed.by_layer(tanks, *bed.GRAIN_KEYS, _WEIGHT)
    )

    def expansion(layer: dict[str, float]) -> Value:
        grain_density = 1000 * layer.pop(_WEIGHT)
        try:
            return filter_bed.expansion(
                Grains(**layer), rate=rate, grain_density=grain_density, temperature=temperature
            )
        except ValueError:
            return np.nan

    return list(map(expansion, layers))


def _expansion(at: OperatingPoint, temperature: float) -> Value:
    depths = [medium.depth for medium in bed.media(at.tanks)]
    return np.dot(expansions(at.tanks, temperature), depths) / at["media_depth"]


def _expansion_terms(at: OperatingPoint, temperature: float) -> str:
    rises = (
        f"{at.tanks.show(medium.depth, kinds.LENGTH, 5)} × {at.tanks.show(share, kinds.FRACTION, 5)}"
        for medium, share in zip(bed.media(at.tanks), expansions(at.tanks, temperature), strict=True)
    )
    return f"({' + '.join(rises)}) / {at.tanks.show(at['media_depth'], kinds.LENGTH, 5)}"


_EXPANSION = "Σ L × ((1 − ε) / (1 − ε expanded) − 1) / media_depth"


@QUANTITIES.computed(
    "bed_expansion",
    "Expansion of the bed under backwash",
    kinds.FRACTION,
    "stage",
    method=_EXPANSION,
    substituted=lambda at: _expansion_terms(at, at["temperature"]),
)
def bed_expansion(at: OperatingPoint) -> Value:
    """The rise of the bed under backwash at the design temperature, over its depth."""
    at.need("backwash_rate", "media_depth")
    return _expansion(at, at["temperature"])


@QUANTITIES.computed(
    "least_bed_expansion",
    "Expansion of the bed in the warmest water",
    kinds.FRACTION,
    "stage",
    method=_EXPANSION,
    substituted=lambda at: _expansion_terms(at, warmest(at)),
)
def least_bed_expansion(at: OperatingPoint) -> Value:
    """As `bed_expansion`, in the warmest water."""
    at.need("bed_expansion")
    return _expansion(at, warmest(at))


def coarse_grains(tanks: StageTanks) -> list[tuple[float, float]]:
    """The d90 [m] and the density [kg/m3] of each layer's grains."""
    bed.by_layer(tanks, bed.UNIFORMITY)  # gives up before any default is recorded
    return [
        (
            backwash.coarse_diameter(effective_size=layer["diameter"], uniformity_coefficient=layer[bed.UNIFORMITY]),
            1000 * layer[_WEIGHT],
        )
        for layer in bed.by_layer(tanks, "diameter", bed.UNIFORMITY, _WEIGHT)
    ]


def fluidization_velocities(tanks: StageTanks, temperature: float) -> list[Value]:
    """Of each layer's d90 at a temperature [degC], in m/s."""
    return [
        backwash.fluidization_velocity(diameter=diameter, grain_density=density, temperature=temperature)
        for diameter, density in coarse_grains(tanks)
    ]


def _fluidization_terms(at: OperatingPoint) -> str:
    show, velocities = at.tanks.show, fluidization_velocities(at.tanks, warmest(at))
    layers = (
        f"{show(velocity, FILTER_RATE, 5)} (d90 = {show(diameter, kinds.PARTICLE_SIZE)})"
        for velocity, (diameter, _) in zip(velocities, coarse_grains(at.tanks), strict=True)
    )
    return f"the highest of {', '.join(layers)}, at {show(warmest(at), kinds.TEMPERATURE)}"


@QUANTITIES.computed(
    "fluidization_velocity",
    "Minimum fluidization, in the warmest water",
    FILTER_RATE,
    "stage",
    method="μ/(ρ·d90) · (√(33.7² + 0.0408·Ga) − 33.7)",
    substituted=_fluidization_terms,
)
def fluidization_velocity(at: OperatingPoint) -> Value:
    """Of the layer that is hardest to lift [m/s]."""
    at.need(bed.UNIFORMITY)
    return max(fluidization_velocities(at.tanks, warmest(at)))


def wash_factor(at: OperatingPoint) -> float:
    """The wash rate that is wanted, over minimum fluidization."""
    keys = at.stage.backwash
    if keys and keys.fluidization_factor:
        return keys.fluidization_factor
    at.assume(f"a wash should be {WASH_FACTOR:g} times minimum fluidization (backwash.fluidization_factor)")
    return WASH_FACTOR


@QUANTITIES.computed(
    "wash_rate_needed",
    "Wash rate needed in the warmest water",
    FILTER_RATE,
    "stage",
    method="fluidization_factor × fluidization_velocity",
    uses=("fluidization_velocity",),
    substituted=lambda at: f"{wash_factor(at):g} × {at.tanks.show(at['fluidization_velocity'], FILTER_RATE, 5)}",
)
def wash_rate_needed(at: OperatingPoint) -> Value:
    """The rate for which the pump is sized [m/s]."""
    return at["fluidization_velocity"] * wash_factor(at)


def _run_length(at: OperatingPoint) -> Value:
    """The time between washes [s]: the stated interval, or the modelled run where that ends sooner."""
    interval = at.stage.backwash.interval if at.stage.backwash else None
    if not at.stage.run:
        return given(interval, "stage.backwash.interval" if at.stage.backwash else "stage.backwash")
    try:
        return np.minimum(at["run_time"], interval or np.inf)
    except Missing:
        if interval is None:
            raise
        return interval


@QUANTITIES.computed(
    "run_volume",
    "Water filtered in a run, for each area",
    kinds.LENGTH,
    "flow",
    trend=None,
    method="filtration_rate × the time between washes",
    uses=("filtration_rate",),
    substituted=lambda at: (
        f"{at.tanks.show(at['filtration_rate'], FILTER_RATE, 5)} × {at.tanks.show(_run_length(at), kinds.TIME, 5)}"
    ),
)
def run_volume(at: OperatingPoint) -> Value:
    """In m3/m2."""
    return at["filtration_rate"] * _run_length(at)


def _time_to_waste(at: OperatingPoint) -> float:
    time = _keys(at.tanks).filter_to_waste
    if time is None:
        at.assume("no filtrate is run to waste after a wash (backwash.filter_to_waste)")
    return time or 0.0


def _recovery_terms(at: OperatingPoint) -> str:
    show = at.tanks.show
    wash = f"{show(at['backwash_rate'], FILTER_RATE, 5)} × {show(at['backwash_duration'], kinds.TIME, 5)}"
    wasted = f"{show(at['filtration_rate'], FILTER_RATE, 5)} × {show(_time_to_waste(at), kinds.TIME, 5)}"
    return f"1 − ({wash} + {wasted}) / {show(at['run_volume'], kinds.LENGTH, 5)}"


@QUANTITIES.computed(
    "water_recovery",
    "Water recovered",
    kinds.FRACTION,
    "flow",
    trend=None,
    worst="lowest",
    method="1 − (backwash_rate × backwash_duration + filtration_rate × filter_to_waste) / run_volume",
    uses=("run_volume",),
    substituted=_recovery_terms,
)
def water_recovery(at: OperatingPoint) -> Value:
    """The share of the filtrate that is left once the filters are washed; zero where none is."""
    duration = at["backwash_duration"]
    rate, filtered = gather(at.__getitem__, ("backwash_rate", "run_volume"))
    used = rate * duration + at["filtration_rate"] * _time_to_waste(at)
    return 1 - used / np.maximum(filtered, used)
