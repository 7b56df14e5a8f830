"""The parts of a tank that are tables of keys, and the sludge that a stage draws off."""

import math
from typing import Annotated, Literal

from pydantic import Field

from designopt.spec.base import AnyCase, Measured, Model, Whole
from designopt.units import kinds


class Hopper(Model):
    """The sludge hoppers in the floor of one tank."""

    count: Whole = Field(1, ge=1, le=1000, description="Hoppers in one tank")
    shape: Annotated[Literal["square", "round"], AnyCase] = Field("square", description="Shape in plan")
    top: Annotated[float, Measured(kinds.LENGTH, usual=(0.3, 15))] = Field(description="Width at the top")
    bottom: Annotated[float, Measured(kinds.LENGTH, usual=(0, 5), least=0)] = Field(description="Width of its floor")
    depth: Annotated[float, Measured(kinds.LENGTH, usual=(0.2, 10))] = Field(description="Depth below the tank's floor")


class FeedWell(Model):
    """The well at the centre of a round tank, down which the feed flows."""

    diameter: Annotated[float, Measured(kinds.LENGTH, usual=(0.3, 30))] = Field(description="Diameter")
    depth: Annotated[float, Measured(kinds.LENGTH, usual=(0.3, 6))] = Field(description="Depth below the water")


class Ports(Model):
    """The round ports through which the feed enters one tank."""

    count: Whole = Field(ge=1, le=100_000, description="Ports in one tank")
    diameter: Annotated[float, Measured(kinds.PART_SIZE, usual=(0.02, 1.5))] = Field(description="Diameter")
    coefficient: Annotated[float, Measured(kinds.NUMBER, usual=(0.5, 1), most=1)] = Field(
        0.65, description="Coefficient of discharge"
    )


class Notches(Model):
    """The V-notches along the whole length of the weir."""

    spacing: Annotated[float, Measured(kinds.PART_SIZE, usual=(0.05, 1.5))] = Field(description="Distance on centres")
    angle: Annotated[
        float, Measured(kinds.ANGLE, usual=(math.radians(20), math.radians(120)), most=math.radians(150))
    ] = Field(math.pi / 2, description="Angle between the sides")
    depth: Annotated[float, Measured(kinds.PART_SIZE, usual=(0.02, 0.3))] = Field(description="Depth of a notch")


class Launder(Model):
    """The level channel that gathers the flow over the weir."""

    width: Annotated[float, Measured(kinds.LENGTH, usual=(0.1, 3))] = Field(description="Inside width")
    depth: Annotated[float, Measured(kinds.LENGTH, usual=(0.1, 3))] = Field(
        description="Depth below the foot of the notches"
    )
    outlets: Whole = Field(1, ge=1, le=100, description="Outlets that share one tank's flow equally")
    tailwater: Annotated[float, Measured(kinds.LENGTH, usual=(0, 3), least=0)] | None = Field(
        None, description="Depth of water that is held at the outlet; by default it falls freely"
    )


class InletPipe(Model):
    """The pipe that feeds one tank, running full."""

    diameter: Annotated[float, Measured(kinds.PART_SIZE, usual=(0.1, 3))] = Field(description="Inside diameter")
    length: Annotated[float, Measured(kinds.LENGTH, usual=(1, 500))] = Field(description="Length")
    fittings_loss: Annotated[float, Measured(kinds.NUMBER, usual=(0.5, 20), least=0)] = Field(
        1.5, description="Sum of the loss coefficients of its entry, fittings and exit"
    )
    friction_factor: Annotated[float, Measured(kinds.NUMBER, usual=(0.008, 0.08))] = Field(
        0.02, description="Darcy's friction factor"
    )


class Scraper(Model):
    """The sludge collector of one tank."""

    load: Annotated[float, Measured(kinds.LINE_LOAD, usual=(30, 2000))] | None = Field(
        None, description="Load on each length of the two arms of a round tank; by default, that usual for the service"
    )
    speed: Annotated[float, Measured(kinds.COLLECTOR_SPEED, usual=(0.002, 0.15))] | None = Field(
        None, description="Speed of the arms' tips, or of the flights"
    )


class Sludge(Model):
    """The sludge that is drawn from a stage's tanks."""

    solids: Annotated[float, Measured(kinds.FRACTION, usual=(0.001, 0.15), most=0.9)] = Field(
        description="Dry solids, by weight"
    )
    density: Annotated[float, Measured(kinds.DENSITY, usual=(990, 1300), least=900)] = Field(
        1030.0, description="Density of the wet sludge"
    )
    pump_flow: Annotated[float, Measured(kinds.PUMP_FLOW, usual=(2e-4, 0.3))] | None = Field(
        None, description="Flow in one sludge pipe while it is drawing"
    )
