"""Tanks that exist or are proposed, and what is fitted in them."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from designopt import limits
from designopt.arrays import at_least
from designopt.errors import Fault, InputError
from designopt.spec.base import AnyCase, Measured, Model, Serves, Text, Whole, listed
from designopt.spec.mixing import Mixing
from designopt.spec.on_demand import Module, OnDemand
from designopt.spec.watching import only_looking
from designopt.units import kinds

if TYPE_CHECKING:
    from designopt.spec.parts import FeedWell, Hopper, InletPipe, Launder, Notches, Ports, Scraper

Shape = Literal["rectangular", "circular"]
PLAN_KEYS: dict[Shape, tuple[str, ...]] = {"rectangular": ("length", "width"), "circular": ("diameter",)}
PART_KEYS = (
    *("floor_slope", "sludge_depth", "hopper", "sludge_pipe", "scraper"),
    *("inlet_pipe", "feed_well", "ports", "notches", "launder"),
)

_PLAN = (0.5, 200.0)
USUAL_SIZES = {
    **dict.fromkeys(("length", "width", "diameter"), _PLAN),
    "depth": (0.5, 9.0),
    "freeboard": (0.1, 3.0),
}

PlanLength = Annotated[float, Measured(kinds.LENGTH, usual=_PLAN)]
Depth = Annotated[float, Measured(kinds.LENGTH, usual=USUAL_SIZES["depth"])]
Freeboard = Annotated[float, Measured(kinds.LENGTH, usual=USUAL_SIZES["freeboard"], least=0)]
Coordinates = Annotated[
    tuple[Annotated[float, Measured(kinds.LENGTH, least=-1e7)], ...],
    BeforeValidator(listed, json_schema_input_type=str | list[str]),
]


class Plates(Model):
    """Inclined plates or tubes in one tank."""

    area: Annotated[float, Measured(kinds.AREA)] | None = Field(
        None, description="Area of all plates in one tank, counting one face of each"
    )
    area_ratio: Annotated[float, Measured(kinds.NUMBER, usual=(0.5, 60))] | None = Field(
        None, description="Plate area per unit of the tank's plan area"
    )
    angle: Annotated[float, Measured(kinds.ANGLE, usual=(math.pi / 4, 1.31), least=0, most=math.pi / 2)] = Field(
        description="Angle from the horizontal"
    )
    type: Annotated[Literal["plates", "tubes"], AnyCase, Serves("name")] = Field(
        "plates", description="Whether they are plates or tubes"
    )

    @model_validator(mode="after")
    def _one_area(self) -> Self:
        if (self.area is None) == (self.area_ratio is None):
            raise ValueError('give either area, such as "900 m2", or area_ratio, such as 8')
        return self


class Fittings(Mixing):
    """What a tank holds, written the same way for one that exists and for those that the optimizer adds."""

    trays: Whole = Field(0, ge=0, le=100, description="False floors; each adds one plan area of settling area")
    plates: Plates | None = Field(None, description="Inclined plates or tubes")


class Tank(Fittings):
    """A group of identical tanks."""

    name: Annotated[Text | None, Serves("name")] = Field(None, description="Name of the group, unique in the stage")
    count: Whole = Field(1, ge=1, le=limits.TANKS, description="Number of identical tanks")
    new: bool = Field(False, description="Whether the tanks are proposed rather than existing")
    phase: Annotated[
        tuple[Whole, ...], BeforeValidator(listed, json_schema_input_type=int | list[int]), Serves("judging")
    ] = Field((), description="Year of the [[phase]] that builds these new tanks; a list gives one for each tank")
    shape: Annotated[Shape, AnyCase] = Field(description="Shape in plan")
    length: PlanLength | None = Field(None, description="Length of a rectangular tank, from inlet to outlet")
    width: PlanLength | None = Field(None, description="Width of a rectangular tank")
    diameter: PlanLength | None = Field(None, description="Diameter of a circular tank")
    depth: Depth = Field(description="Side water depth")
    freeboard: Freeboard | None = Field(None, description="Height of the wall above the water; never assumed")
    weir_length: Annotated[float, Measured(kinds.LENGTH, usual=(0.5, 3000))] | None = Field(
        None, description="Weir length of one tank; by default the circumference, or the width"
    )
    flow_share: Annotated[float, Measured(kinds.FRACTION, most=1)] | None = Field(
        None, description="Share of the stage's flow that one tank takes; for all groups or none. By default, by area"
    )
    in_service: Annotated[bool, Serves("judging")] = Field(
        True, description="Whether the tanks take flow; those that do not are not counted"
    )
    floor_slope: Annotated[float, Measured(kinds.SLOPE, usual=(0, 2.2), least=0)] | None = Field(
        None, description="Rise over run of the floor, which falls to the centre, or to the inlet of a rectangular tank"
    )
    sludge_depth: Annotated[float, Measured(kinds.LENGTH, usual=(0, 3), least=0)] | None = Field(
        None, description="Allowance for sludge, below the side water depth"
    )
    hopper: OnDemand["Hopper", Module("parts")] | None = Field(None, description="Sludge hoppers")
    sludge_pipe: Annotated[float, Measured(kinds.PART_SIZE, usual=(0.05, 1.5))] | None = Field(
        None, description="Inside diameter of the pipe that draws sludge from each hopper"
    )
    scraper: OnDemand["Scraper", Module("parts")] | None = Field(None, description="The sludge collector")
    inlet_pipe: OnDemand["InletPipe", Module("parts")] | None = Field(None, description="The pipe that feeds it")
    feed_well: OnDemand["FeedWell", Module("parts")] | None = Field(None, description="The feed well of a round tank")
    ports: OnDemand["Ports", Module("parts")] | None = Field(None, description="Ports of the inlet wall")
    notches: OnDemand["Notches", Module("parts")] | None = Field(None, description="V-notches of the weir")
    launder: OnDemand["Launder", Module("parts")] | None = Field(None, description="The effluent launder")
    x: Annotated[Coordinates | None, Serves("site")] = Field(
        None, description="x of the footprint's lower left corner on the plot; a list places round tanks one by one"
    )
    y: Annotated[Coordinates | None, Serves("site")] = Field(None, description="y of the same corner")
    turned: Annotated[bool, Serves("site")] = Field(
        False, description="The length, or the row of round tanks, lies along y"
    )

    @model_validator(mode="after")
    def _fits_its_shape(self) -> Self:
        wanted = PLAN_KEYS[self.shape]
        faults = []
        for key in ("length", "width", "diameter"):
            if key in wanted and getattr(self, key) is None:
                faults.append(Fault(f'a {self.shape} tank needs it, such as {key} = "20 m"', key=key))
            elif key not in wanted and getattr(self, key) is not None:
                faults.append(Fault(f"a {self.shape} tank has no {key}; remove it or change the shape", key=key))
        places = len(self.x or ())
        if places != len(self.y or ()) or places not in (0, 1, self.count if self.shape == "circular" else 1):
            faults.append(Fault("give x and y together: one of each, or for round tanks one for every tank", key="x"))
        if not faults and self.parts:
            from designopt.spec.part_fit import misfits

            faults += misfits(self)
        if faults:
            raise InputError(*faults)
        return self

    @property
    def parts(self) -> dict[str, Any]:
        """The parts that are described, by their keys. Asking does not count as using them in a figure."""
        if self.model_fields_set.isdisjoint(PART_KEYS):
            return {}
        with only_looking(self):
            parts = {key: getattr(self, key) for key in PART_KEYS}
        return {key: part for key, part in parts.items() if part is not None}

    def parts_as_json(self) -> dict[str, Any]:
        """The parts that are described, under the spec's keys and in the JSON's units."""
        if not self.parts:
            return {}
        from designopt.spec.part_values import as_json

        with only_looking(self):
            return as_json(self, self.parts)

    @property
    def wider_than_long(self) -> bool:
        """Whether a rectangular tank's width exceeds its length, as when the two are swapped."""
        return self.length is not None and self.width is not None and not at_least(self.length, self.width)
