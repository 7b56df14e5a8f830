"""A size distribution that is given by its power law."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from designopt.arrays import Array
from designopt.errors import Fault, InputError
from designopt.spec.base import Measured, Model
from designopt.units import kinds

_MICRON = 1e-6
_CLASSES_PER_DOUBLING = 4
_Size = Annotated[float, Measured(kinds.PARTICLE_SIZE, usual=(1e-7, 2e-3), least=1e-9, most=0.01)]


class PowerLaw(Model):
    """ΔN/Δd = A·d^−β between two sizes, with d in µm."""

    coefficient: Annotated[float, Measured(kinds.NUMBER_CONCENTRATION)] = Field(
        description="A: particles per unit volume and per µm of diameter, at 1 µm"
    )
    beta: Annotated[float, Measured(kinds.NUMBER, usual=(1.5, 5.5), least=0, most=10)] = Field(
        description="The exponent β"
    )
    smallest: _Size = Field(description="Smallest diameter for which the law holds")
    largest: _Size = Field(description="Largest diameter for which the law holds")

    def counts(self) -> dict[str, Array]:
        """The `lower` and `upper` edges [m] of classes of equal ratio, and the `number` [1/m3] in each."""
        classes = max(2, math.ceil(_CLASSES_PER_DOUBLING * math.log2(self.largest / self.smallest)))
        edges = np.geomspace(self.smallest, self.largest, classes + 1)
        middle = np.sqrt(edges[:-1] * edges[1:]) / _MICRON
        number = self.coefficient * middle**-self.beta * np.diff(edges) / _MICRON
        return {"lower": edges[:-1], "upper": edges[1:], "number": number}

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.largest > 1.01 * self.smallest:
            raise InputError(Fault("must be above smallest; swap them, or check their units", key="largest"))
        return self
