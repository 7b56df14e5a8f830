"""A filter's bed, its head loss and its run."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import TypeVar

import numpy as np

from designopt.arrays import Value, at_least, below
from designopt.rules.declaring import Quantities
from designopt.rules.missing import Missing, NotApplicable, gather, given
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.settling import filter_bed, water
from designopt.settling.filter_bed import Grains
from designopt.settling.filter_run import FilterRun, Slice
from designopt.spec.filtration import FILTER_RATE, MATERIALS, Material, Medium
from designopt.spec.stage import Stage
from designopt.units import kinds

QUANTITIES = Quantities()

T = TypeVar("T")

SPENT = 0.99  # a bed that passes this share of its influent has ended its run, whatever the limits allow
GRAIN_KEYS = ("depth", "diameter", "porosity", "viscous_coefficient", "inertial_coefficient")
_CAPTURE = ("depth", "filter_coefficient", "capacity")
_FINEST_SUPPORT = 0.002  # m
UNIFORMITY = "uniformity_coefficient"

QUANTITIES.derived("filtration_rate", "Filtration rate", FILTER_RATE, "flow / total_area")


def is_support(stage: Stage, index: int) -> bool:
    """Whether a layer is coarse and lies under a finer one, so that it only supports the bed."""
    layer = stage.media[index]
    under_finer = any(below(upper.diameter, layer.diameter) for upper in stage.media[:index])
    return bool(under_finer and at_least(layer.diameter, _FINEST_SUPPORT))


def media(tanks: StageTanks) -> list[Medium]:
    """The layers that filter, top first."""
    layers = []
    for index, layer in enumerate(given(tanks.stage.media or None, "stage.media")):
        if is_support(tanks.stage, index):
            tanks.assume(f"layer {index + 1} is support gravel, and counts in no quantity of the media (media)")
        else:
            layers.append(layer)
    return layers


def _property(tanks: StageTanks, medium: Medium, key: str) -> float:
    if (written := getattr(medium, key)) is not None:
        return float(written)
    value = given(MATERIALS.get(medium.material, {}).get(key), f"stage.media.{key}")
    tanks.assume(f"the {key.replace('_', ' ')} of {medium.material} is {value:g} (media.{key})")
    return value


def by_layer(tanks: StageTanks, *keys: str) -> list[dict[str, float]]:
    """These keys of each layer that filters, with the defaults of its material."""

    def layer(medium: Medium) -> dict[str, float]:
        return dict(zip(keys, gather(partial(_property, tanks, medium), keys), strict=True))

    return gather(layer, media(tanks))


def together(subject: T, *parts: Callable[[T], Value]) -> list[Value]:
    """Each part's value; if any is missing, the error names everything that is."""
    return gather(lambda part: part(subject), parts)


def grains(at: OperatingPoint) -> tuple[Grains, ...]:
    """Each layer of the media, with the defaults of its material."""
    return tuple(Grains(**layer) for layer in by_layer(at.tanks, *GRAIN_KEYS))


def _of_material(at: OperatingPoint, material: Material) -> list[Medium]:
    return [medium for medium in media(at.tanks) if given(medium.material, "stage.media.material") == material]


@QUANTITIES.computed(
    "media_depth", "Depth of all the media", kinds.LENGTH, "stage", method="Σ L over the layers that filter"
)
def media_depth(at: OperatingPoint) -> Value:
    """Of all the layers that filter [m]."""
    return np.float64(sum(medium.depth for medium in media(at.tanks)))


@QUANTITIES.computed("sand_depth", "Depth of the sand", kinds.LENGTH, "stage")
def sand_depth(at: OperatingPoint) -> Value:
    """Of the layers of sand [m]."""
    return np.float64(sum(medium.depth for medium in _of_material(at, "sand")))


@QUANTITIES.computed("anthracite_depth", "Depth of the anthracite", kinds.LENGTH, "stage")
def anthracite_depth(at: OperatingPoint) -> Value:
    """Of the layers of anthracite [m]."""
    return np.float64(sum(medium.depth for medium in _of_material(at, "anthracite")))


@QUANTITIES.computed(
    "media_kinds", "Number of materials in the bed", kinds.COUNT, "stage", method="counted over the layers"
)
def media_kinds(at: OperatingPoint) -> Value:
    """How many different materials filter."""
    return np.float64(len({given(medium.material, "stage.media.material") for medium in media(at.tanks)}))


@QUANTITIES.computed(
    "media_size",
    "Mean effective size of the media, by depth",
    kinds.PARTICLE_SIZE,
    "stage",
    method="Σ L × d / media_depth",
)
def media_size(at: OperatingPoint) -> Value:
    """The layers' effective sizes, weighted by their depth [m]."""
    return sum(medium.depth * medium.diameter for medium in media(at.tanks)) / at["media_depth"]


@QUANTITIES.computed(
    "depth_to_size", "Depth over effective size, summed over the layers", kinds.NUMBER, "stage", method="Σ L / d"
)
def depth_to_size(at: OperatingPoint) -> Value:
    """The sum of L / d."""
    return np.float64(sum(medium.depth / medium.diameter for medium in media(at.tanks)))


@QUANTITIES.computed(
    UNIFORMITY, "Highest uniformity coefficient of a layer", kinds.NUMBER, "stage", method="the highest d60 / d10"
)
def uniformity_coefficient(at: OperatingPoint) -> Value:
    """d60 / d10 of the least uniform layer."""
    return np.float64(max(layer[UNIFORMITY] for layer in by_layer(at.tanks, UNIFORMITY)))


@QUANTITIES.computed("sand_uniformity", "Highest uniformity coefficient of the sand", kinds.NUMBER, "stage")
def sand_uniformity(at: OperatingPoint) -> Value:
    """d60 / d10 of the least uniform layer of sand."""
    layers = _of_material(at, "sand")
    if not layers:
        raise NotApplicable
    return np.float64(max(_property(at.tanks, layer, UNIFORMITY) for layer in layers))


def _effective_size(material: Material) -> None:
    @QUANTITIES.computed(f"{material}_size", f"Effective size of the {material}", kinds.PARTICLE_SIZE, "stage")
    def size(at: OperatingPoint) -> Value:
        sizes = [medium.diameter for medium in _of_material(at, material)]
        if not sizes:
            raise NotApplicable
        if not np.allclose(sizes, sizes[0], atol=0):
            raise Missing("stage.media.diameter")  # any one size could pass a limit that another breaks
        return np.float64(sizes[0])


_effective_size("sand")
_effective_size("anthracite")


def layer_head_losses(at: OperatingPoint) -> list[Value]:
    """Of each clean layer [m]."""
    rate, temperature = at["filtration_rate"], at["temperature"]
    return [filter_bed.clean_head_loss((layer,), rate=rate, temperature=temperature) for layer in grains(at)]


def _head_loss_terms(at: OperatingPoint) -> str:
    show = at.tanks.show
    layers = (
        f"{show(loss, kinds.LENGTH, 5)} (L = {show(layer.depth, kinds.LENGTH)}, "
        f"d = {show(layer.diameter, kinds.PARTICLE_SIZE)}, ε = {layer.porosity:g}, "
        f"κV = {layer.viscous_coefficient:g}, κI = {layer.inertial_coefficient:g})"
        for layer, loss in zip(grains(at), layer_head_losses(at), strict=True)
    )
    viscosity = show(water.viscosity(at["temperature"]), kinds.VISCOSITY, 5)
    return f"{' + '.join(layers)}, with v = {show(at['filtration_rate'], FILTER_RATE, 5)} and μ = {viscosity}"


@QUANTITIES.computed(
    "clean_head_loss",
    "Head loss of the clean bed",
    kinds.LENGTH,
    "flow",
    trend=1,
    worst="highest",
    method="Σ κV·(1−ε)²/ε³ · μ·L·v/(ρ·g·d²) + κI·(1−ε)/ε³ · L·v²/(g·d)",
    uses=("filtration_rate",),
    substituted=_head_loss_terms,
)
def clean_head_loss(at: OperatingPoint) -> Value:
    """Of all the clean layers [m]."""
    layers, rate = grains(at), at["filtration_rate"]
    flowing = np.isfinite(rate) & (rate >= 0)
    loss = filter_bed.clean_head_loss(layers, rate=np.where(flowing, rate, 0), temperature=at["temperature"])
    return np.where(flowing, loss, np.nan)[()]


_slice = lru_cache(maxsize=256)(Slice)
_run = lru_cache(maxsize=64)(FilterRun)
_load_at_breakthrough = lru_cache(maxsize=64)(FilterRun.load_at_breakthrough)


def filter_run(at: OperatingPoint) -> FilterRun:
    """The model of a run through the media."""
    return _run(tuple(_slice(**layer) for layer in by_layer(at.tanks, *_CAPTURE, "head_loss_per_deposit")))


def effluent_run(at: OperatingPoint) -> FilterRun:
    """The run without its head loss, on which the effluent does not depend."""
    return _run(tuple(_slice(**layer, head_loss_per_deposit=0) for layer in by_layer(at.tanks, *_CAPTURE)))


def solids_flux(at: OperatingPoint) -> Value:
    """The solids applied to the bed [kg/m2/s]."""
    return at["influent_tss"] * at["filtration_rate"]


def run_limit(key: str, at: OperatingPoint) -> Value:
    """A limit of [stage.run], in SI."""
    return given(getattr(at.stage.run, key, None), f"stage.run.{key}")


def load_at_breakthrough(at: OperatingPoint) -> float:
    """The solids applied by the time that the effluent reaches its limit [kg/m2]."""
    run, feed, limit = together(at, effluent_run, lambda at: at["influent_tss"], partial(run_limit, "max_effluent_tss"))
    return _load_at_breakthrough(run, min(limit / feed, SPENT))


def time_to_breakthrough(at: OperatingPoint) -> Value:
    """Until the effluent reaches its limit [s]."""
    return load_at_breakthrough(at) / solids_flux(at)


def time_to_head_loss(at: OperatingPoint) -> Value:
    """Infinite where a full bed stays within the limit."""
    run, flux, limit, _ = together(at, filter_run, solids_flux, partial(run_limit, "max_head_loss"), grains)
    spare = limit - at["clean_head_loss"]
    known = np.isfinite(spare)
    return np.where(known, run.load_at_head_loss(np.where(known, spare, 0)) / flux, np.nan)[()]


def _run_terms(at: OperatingPoint) -> str:
    show, flux = at.tanks.show, solids_flux(at)
    loads = (show(time(at) * flux, kinds.NUMBER, 5) for time in (time_to_breakthrough, time_to_head_loss))
    feed = f"{show(at['filtration_rate'], FILTER_RATE, 5)} × {show(at['influent_tss'], kinds.CONCENTRATION, 5)}"
    return f"min({', '.join(loads)}) kg/m² / ({feed})"


@QUANTITIES.computed(
    "run_time",
    "Filter run time",
    kinds.TIME,
    "flow",
    trend=-1,
    worst="lowest",
    method="min(solids applied by breakthrough, by the head-loss limit) / (filtration_rate × influent_tss)",
    uses=("filtration_rate", "clean_head_loss"),
    substituted=_run_terms,
)
def run_time(at: OperatingPoint) -> Value:
    """Until the first limit is reached [s]."""
    if at.stage.service != "filtration":
        raise Missing("stage.media")  # every stage is asked, so most give up here
    return np.minimum(*together(at, time_to_breakthrough, time_to_head_loss))
