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


class Cost(Model):
    """The user's own prices. An item with no price is left out of the cost, and the result says so."""

    currency: Text | None = None
    concrete: PerVolume | None = None
    excavation: PerVolume | None = None
    weir: Annotated[float, Measured(kinds.PER_LENGTH, least=0), _Priced] | None = None
    land: PerArea | None = None
    mechanism: Annotated[float, Measured(kinds.NUMBER, least=0), _Priced] | None = Field(None, description="Per tank")
    plates: PerArea | None = None
    slab: Annotated[float, Measured(kinds.LENGTH, usual=(0.05, 3))] | None = Field(
        None, description="Floor thickness; by default that of the wall"
    )

    @model_validator(mode="after")
    def _has_a_price(self) -> Self:
        if not any((self.concrete, self.excavation, self.weir, self.land, self.mechanism, self.plates)):
            raise ValueError('give at least one price, such as concrete = "900 /m3"')
        return self
