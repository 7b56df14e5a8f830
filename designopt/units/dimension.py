"""Physical dimensions."""

from dataclasses import dataclass
from fractions import Fraction

Exponent = int | Fraction


@dataclass(frozen=True)
class Dimension:
    """The exponents of the base quantities.

    >>> Dimension(length=3) / Dimension(length=2, time=1) == Dimension(length=1, time=-1)
    True
    """

    length: Exponent = 0
    mass: Exponent = 0
    time: Exponent = 0
    temperature: Exponent = 0
    angle: Exponent = 0
    turbidity: Exponent = 0  # a base of its own, so that it can never be taken for a concentration

    @property
    def exponents(self) -> tuple[Exponent, ...]:
        """The exponents of length, mass, time, temperature, angle and turbidity, in that order."""
        return (self.length, self.mass, self.time, self.temperature, self.angle, self.turbidity)

    def __mul__(self, other: "Dimension") -> "Dimension":
        return Dimension(*(_int_if_whole(a + b) for a, b in zip(self.exponents, other.exponents, strict=True)))

    def __truediv__(self, other: "Dimension") -> "Dimension":
        return self * other**-1

    def __pow__(self, power: Exponent) -> "Dimension":
        return Dimension(*(_int_if_whole(exponent * power) for exponent in self.exponents))


def _int_if_whole(exponent: Exponent) -> Exponent:
    return int(exponent) if exponent.denominator == 1 else exponent


DIMENSIONLESS = Dimension()
