"""The sludge that a gravity thickener gives, and the sludge that it holds."""

from typing import Annotated

from pydantic import Field

from designopt.spec.base import Measured, Model
from designopt.units import kinds


class Thickener(Model):
    """The underflow of a gravity thickener, and the zones that make up its depth."""

    underflow: Annotated[float, Measured(kinds.CONCENTRATION, usual=(10, 400))] | None = Field(
        None, description="Solids concentration of the thickened sludge; a batch test gives its own"
    )
    capture: Annotated[float, Measured(kinds.FRACTION, usual=(0.7, 1), most=1)] = Field(
        1.0, description="Share of the solids that leaves in the underflow"
    )
    storage_time: Annotated[float, Measured(kinds.TIME, usual=(2 * 3600, 96 * 3600))] | None = Field(
        None, description="Time for which the blanket holds the solids; it sets the depth that is needed"
    )
    clear_depth: Annotated[float, Measured(kinds.LENGTH, usual=(0.5, 3))] = Field(
        1.0, description="Depth of clear water over the blanket"
    )
    scraper_depth: Annotated[float, Measured(kinds.LENGTH, usual=(0.1, 1), least=0)] = Field(
        0.3, description="Depth that the scraper takes under the blanket"
    )
