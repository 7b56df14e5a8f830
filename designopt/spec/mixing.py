"""How a flocculator or a rapid mix tank is stirred."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field, model_validator

from designopt.errors import Fault, InputError
from designopt.spec.base import AnyCase, Measured, Model, Whole, listed
from designopt.spec.flows import USUAL_FLOW
from designopt.units import kinds

MOST_COMPARTMENTS = 20
DRIVES = ("power", "velocity_gradient", "head_loss", "paddles")  # the ways to say how hard a tank is stirred

T = TypeVar("T")


class _OrOneValue:
    """Tells the JSON Schema that one value may stand for the list."""

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        as_list = handler(schema)
        return {"anyOf": [as_list, as_list["items"]]}


Tapered = Annotated[
    tuple[T, ...], Field(min_length=1, max_length=MOST_COMPARTMENTS), BeforeValidator(listed), _OrOneValue()
]
Power = Annotated[float, Measured(kinds.POWER, usual=(1, 2e5))]
Gradient = Annotated[float, Measured(kinds.VELOCITY_GRADIENT, usual=(5, 2000))]
HeadLoss = Annotated[float, Measured(kinds.LENGTH, usual=(0.005, 3))]


class Paddle(Model):
    """The blades of one tank that turn at one radius and speed."""

    area: Annotated[float, Measured(kinds.AREA, usual=(0.05, 200))] = Field(
        description="Area of all these blades together"
    )
    radius: Annotated[float, Measured(kinds.LENGTH, usual=(0.1, 5))] = Field(
        description="Distance from the shaft to the middle of a blade"
    )
    speed: Annotated[float, Measured(kinds.ROTATION, usual=(0.2 / 60, 0.5))] = Field(description="Speed of rotation")
    drag_coefficient: Annotated[float, Measured(kinds.NUMBER, usual=(1, 2))] = Field(
        1.8, description="Drag coefficient of a blade"
    )
    relative_velocity: Annotated[float, Measured(kinds.FRACTION, usual=(0.5, 0.85), most=1)] = Field(
        0.75, description="The speed of a blade through the water, over its own"
    )
    compartment: Whole | None = Field(
        None, ge=1, le=MOST_COMPARTMENTS, description="The compartment that they turn in, counted from 1 at the inlet"
    )


class Baffles(Model):
    """The baffles of a rectangular tank, which stand across it at even spacing along each compartment."""

    path: Annotated[Literal["around_the_end", "over_and_under"], AnyCase] = Field(
        "around_the_end", description="How the water passes each baffle"
    )
    loss_coefficient: Annotated[float, Measured(kinds.NUMBER, usual=(2, 4.5))] = Field(
        3.2, description="Velocity heads that each turn loses"
    )


class Mixing(Model):
    """One value is for the whole tank. A list has a value for each compartment, from the inlet on."""

    power: Tapered[Power] | None = Field(
        None, description="Power that enters the water of one tank; a list gives each compartment's"
    )
    velocity_gradient: Tapered[Gradient] | None = Field(
        None, description="Velocity gradient G, held whatever the tank's size and flow; a list gives each compartment's"
    )
    head_loss: Tapered[HeadLoss] | None = Field(
        None, description="Head loss of a baffled tank at head_loss_flow; a list gives each compartment's"
    )
    head_loss_flow: Annotated[float, Measured(kinds.FLOW, usual=USUAL_FLOW)] | None = Field(
        None, description="Flow through one tank at that head loss; by default its share of the average flow"
    )
    baffles: Baffles | None = Field(None, description="The baffles that give the head_loss")
    paddles: Annotated[tuple[Paddle, ...], Field(min_length=1, max_length=200), BeforeValidator(listed)] | None = Field(
        None, description="The paddles that stir one tank"
    )
    compartments: Whole | None = Field(
        None, ge=1, le=MOST_COMPARTMENTS, description="Number of compartments in series, of equal volume"
    )

    @property
    def drive(self) -> str | None:
        """The key that says how hard the tank is stirred."""
        return next((key for key in DRIVES if getattr(self, key)), None)

    @property
    def listed_compartments(self) -> int:
        """How many compartments that key has values for; 1 if it has one value for the whole tank."""
        if self.paddles:
            return max(paddle.compartment or 1 for paddle in self.paddles)
        values = self.power or self.velocity_gradient or self.head_loss
        return len(values) if values else 1

    @model_validator(mode="after")
    def _one_drive(self) -> Self:
        if faults := list(self._mixing_faults()):
            raise InputError(*faults)
        return self

    def _mixing_faults(self) -> Iterator[Fault]:
        drives = [key for key in DRIVES if getattr(self, key)]
        stirred = {paddle.compartment for paddle in self.paddles or ()}
        if len(drives) > 1:
            yield Fault(f"{' and '.join(drives)} each say how hard the tank is stirred; keep one", key=drives[1])
        elif self.paddles and stirred != {None}:
            count = self.compartments or self.listed_compartments
            if stirred != set(range(1, count + 1)):
                fix = f"give every paddle a compartment from 1 to {count}, and every compartment a paddle"
                yield Fault(f"the paddles do not match the compartments; {fix}", key="paddles")
        elif self.compartments and self.listed_compartments not in (1, self.compartments):
            fix = "give one for each, or one for the whole tank"
            counts = f"has {self.listed_compartments} values for {self.compartments} compartments"
            yield Fault(f"{counts}; {fix}", key=self.drive)
        for key in ("head_loss_flow", "baffles"):
            if getattr(self, key) and not self.head_loss:
                yield Fault("there is no head_loss for it to go with; add one, or remove it", key=key)
