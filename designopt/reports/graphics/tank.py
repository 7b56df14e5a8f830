"""A group of tanks as it is drawn, in metres. The spec gives a weir's length; where it runs is indicative."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from designopt.checker.results import Figure, Result, TankResult
from designopt.reports.measures import counted, rounded_up, weir
from designopt.spec.stage import Stage
from designopt.spec.tanks import Tank
from designopt.units import System, kinds, show

PLAIN_WEIR = 1.02  # a weir within this factor of the wall's length is the plain weir, its length rounded
_INBOARD = 0.85  # of the diameter: the launder that gives 1.7 π D
_LAUNDER_WIDTH = 0.6  # m, in a tank large enough
_LAUNDER_SPACING = 1.0  # m: the closest that are drawn
_MOST_LAUNDERS, _MOST_CHANNELS = 60, 150


@dataclass(frozen=True)
class Weirs:
    """`wall` is the length on the wall. Each launder has two sides, and a length or, in a round tank, a diameter."""

    wall: float = 0
    launders: tuple[float, ...] = ()
    complete: bool = True  # False where the weir is longer than can be drawn


@dataclass(frozen=True)
class DrawnTank:
    """A group of identical tanks, under the mark by which drawings and tables know it."""

    mark: str
    stage: Stage
    spec: Tank
    sizes: TankResult
    figures: Mapping[str, Sequence[Figure]] = field(default_factory=dict)  # of its stage, by section

    @property
    def age(self) -> str:
        """The word "new" or "existing", which is also the role of its walls."""
        return "new" if self.sizes.new else "existing"

    @property
    def round(self) -> bool:
        """Whether it is circular."""
        return self.sizes.shape == "circular"

    @property
    def length(self) -> float:
        """The length in plan; of a round tank, its diameter."""
        return self.sizes.length or self.sizes.diameter or 0

    @property
    def width(self) -> float:
        """The width in plan; of a round tank, its diameter."""
        return self.sizes.width or self.sizes.diameter or 0

    @property
    def has_weirs(self) -> bool:
        """Whether its stage's tanks have effluent weirs."""
        return self.stage.has_weirs

    @property
    def compartments(self) -> int:
        """How many compartments it has, one after another."""
        return self.spec.compartments or self.spec.listed_compartments

    @cached_property
    def baffles(self) -> list[float]:
        """How far each wall across a rectangular tank is from its inlet: between channels, or else compartments."""
        running = [tank for tank in self.stage.tanks if tank.in_service]
        numbers = (number for number, tank in enumerate(running, 1) if tank is self.spec)
        found = self.results("flocculation").get(f"channels_{next(numbers, 0)}" if len(running) > 1 else "channels")
        counts = [max(round(count), 1) for count in found.value] if found and sum(found.value) <= _MOST_CHANNELS else []
        counts = counts or [1] * self.compartments
        places = [(part + step / count) / len(counts) for part, count in enumerate(counts) for step in range(count)]
        return [] if self.round else [self.length * place for place in places[1:]]

    def results(self, section: str) -> dict[str, Figure]:
        """Its own figures in a section of the stage's results, and the stage's, by name."""
        if not self.spec.in_service:
            return {}
        # Among several groups, a figure of one is named "GROUP: name".
        named = ((*figure.name.rpartition(": "), figure) for figure in self.figures.get(section, ()))
        return {name: figure for group, _, name, figure in named if group in ("", self.sizes.name)}

    @property
    def outboard(self) -> float:
        """The width of a described launder that lies beyond the wall, as it does if the weir is on the wall; else 0."""
        return self.spec.launder.width if self.spec.launder and self.weirs.wall else 0.0

    def contents(self, system: System) -> Iterator[str]:
        """In words, the fittings that the loadings count on: weir, trays and plates."""
        if self.has_weirs:
            yield f"{weir(self.sizes, system)} of weir"
        if self.spec.trays:
            yield counted(self.spec.trays, "tray")
        plates = self.spec.plates
        if plates:
            area = plates.area or (plates.area_ratio or 0) * self.sizes.area
            area = rounded_up(area, kinds.AREA, system) if self.sizes.new else area
            yield f"{show(area, kinds.AREA, system)} of {plates.type} at {show(plates.angle, kinds.ANGLE)}"

    @cached_property
    def weirs(self) -> Weirs:
        """An arrangement that gives the weir its length."""
        if not self.has_weirs:
            return Weirs()
        if self.round:
            return _round_weirs(self.sizes.weir_length, self.length)
        return _straight_weirs(self.sizes.weir_length, self.length, self.width)

    @property
    def launder_width(self) -> float:
        """The width at which a launder is drawn: its own, where it is described."""
        if self.spec.launder:
            return self.spec.launder.width
        across = self.width / (3 * len(self.weirs.launders) + 1)
        return min(max(_LAUNDER_WIDTH, 0.016 * self.length, 0.03 * self.width), 0.035 * self.length, across)


def drawn_tanks(result: Result) -> list[DrawnTank]:
    """Every group of a result, marked T1, T2 and so on in the order of flow."""
    groups = [
        (stage, spec, sizes, judged.figures)
        for stage, judged in zip(result.plant.stages, result.stages, strict=True)
        for spec, sizes in zip(stage.tanks, judged.tanks, strict=False)
    ]
    return [DrawnTank(f"T{number}", *group) for number, group in enumerate(groups, 1)]


def _round_weirs(weir: float, diameter: float) -> Weirs:
    around = math.pi * diameter
    if weir <= PLAIN_WEIR * around:
        return Weirs(min(weir, around))
    if weir <= 1.9 * around:
        return Weirs(0, (weir / (2 * math.pi),))
    wanted = (weir - around) / (2 * math.pi)  # the launders' diameters together
    if wanted <= _INBOARD * diameter:
        return Weirs(around, (wanted,))
    outer = min(0.6 * wanted, _INBOARD * diameter)
    return Weirs(around, (outer, outer * 2 / 3), complete=0.6 * wanted <= outer)


def _straight_weirs(weir: float, length: float, width: float) -> Weirs:
    if weir <= PLAIN_WEIR * width:
        return Weirs(min(weir, width))
    wanted, reach = (weir - width) / 2, length / 3  # the launders' lengths together, and the most for one
    needed = math.ceil(wanted / reach - 1e-6)
    count = min(needed, max(1, math.floor(width / _LAUNDER_SPACING)), _MOST_LAUNDERS)
    return Weirs(width, (min(wanted / count, reach),) * count, complete=count == needed)
