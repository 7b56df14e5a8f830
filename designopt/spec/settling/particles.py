"""Discrete particles known by their size and density."""

from typing import Annotated, Literal

from pydantic import Field

from designopt.settling.particle import terminal_velocity
from designopt.spec.base import Measured
from designopt.spec.settling.base import (
    ParticleSize,
    SettlingModel,
    SpecificGravity,
    remembered,
)
from designopt.units import kinds


class Grains(SettlingModel):
    """The keys that particles of one size and of many sizes share."""

    specific_gravity: SpecificGravity = Field(description="Specific gravity of the particles' solid")
    shape_factor: Annotated[float, Measured(kinds.NUMBER, usual=(0.3, 1), most=1)] = Field(
        1.0, description="Multiplies the Reynolds number; 1 for a sphere"
    )


class Particle(Grains):
    """Particles of one size."""

    model: Literal["particle"] = Field(description="Discrete particles of one size")
    diameter: ParticleSize = Field(description="Diameter of the particles")

    @remembered
    def velocity(self, temperature: float) -> float:
        """Terminal velocity [m/s] in water at a temperature [degC]; negative for a particle that rises."""
        grain = {"specific_gravity": self.specific_gravity, "shape_factor": self.shape_factor}
        return float(terminal_velocity(diameter=self.diameter, temperature=temperature, **grain))
