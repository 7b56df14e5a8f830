"""The prices that a cost is worked out from."""

import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from designopt.spec.base import Measured, Model, Text
from designopt.units import kinds


def _without_currency(written: Any) -> Any:
    return re.sub(r"[$€£¥₹]", "", written) if isinstance(written, str) else written


_Priced = BeforeValidator(_without_currency)
PerVolume = Annotated[float, Measured(kinds.PER_VOLUME, least=0), _Priced]
PerArea = Annotated[float, Measured(kinds.PER_AREA, least=0), _Priced]
_Sum = Annotated[float, Measured(kinds.NUMBER, least=0), _Priced]


class Cost(Model):
    """The user's own prices. An item with no price is left out of the cost, and the result says so."""

    currency: Text | None = Field(None, description='A label for the prices, such as "USD"; nothing is converted')
    concrete: PerVolume | None = Field(None, description="Price of a unit volume of walls and floor")
    excavation: PerVolume | None = Field(None, description="Price of a unit volume dug out")
    weir: Annotated[float, Measured(kinds.PER_LENGTH, least=0), _Priced] | None = Field(
        None, description="Price of a unit length of weir"
    )
    land: PerArea | None = Field(None, description="Price of a unit area of footprint")
    mechanism: _Sum | None = Field(None, description="Price of one tank's sludge collector")
    plates: PerArea | None = Field(None, description="Price of a unit area of plates or tubes")
    contract: _Sum | None = Field(None, description="Fixed cost of each phase that builds anything")
    running: _Sum | None = Field(None, description="Cost of running one new tank for a year")
    maintenance: Annotated[float, Measured(kinds.FRACTION, usual=(0, 0.1), least=0, most=1)] | None = Field(
        None, description="Cost of upkeep a year, as a share of what the new tanks cost without their land"
    )
    slab: Annotated[float, Measured(kinds.LENGTH, usual=(0.05, 3))] | None = Field(
        None, description="Thickness of the floor; by default that of the wall"
    )

    @property
    def has_running_cost(self) -> bool:
        """Whether any price is one that is paid every year."""
        return bool(self.running or self.maintenance)

    @model_validator(mode="after")
    def _has_a_price(self) -> Self:
        if not any((self.concrete, self.excavation, self.weir, self.land, self.mechanism, self.plates)):
            raise ValueError('give at least one price, such as concrete = "900 /m3"')
        return self
