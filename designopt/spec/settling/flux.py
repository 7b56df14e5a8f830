"""A sludge's hindered settling, for solids flux and the state point."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from designopt.errors import Fault, InputError
from designopt.settling import svi
from designopt.settling.flux import Sludge, ZoneFit, fit_zone_tests
from designopt.settling.svi import Correlation, Test
from designopt.spec.base import AnyCase, Measured, Text
from designopt.spec.series import Series, Tabular
from designopt.spec.settling.base import Concentrations, SettlingModel, one_set, remembered
from designopt.units import kinds


class SolidsFlux(SettlingModel, Tabular):
    """Vesilind's constants: given, fitted to zone settling tests, or from a sludge volume index."""

    sludge_targets = ("peak_hour", 1.25)

    model: Literal["solids_flux"] = Field(
        description="Solids flux theory with Vesilind's settling velocity, v0 exp(-k C)"
    )
    v0: Annotated[float, Measured(kinds.VELOCITY, usual=(1 / 3600, 30 / 3600))] | None = Field(
        None, description="Vesilind's settling velocity at zero concentration"
    )
    k: Annotated[float, Measured(kinds.SPECIFIC_VOLUME, usual=(0.1, 2))] | None = Field(
        None, description="Vesilind's hindered settling coefficient"
    )
    concentration: Concentrations | None = Field(None, description="Solids concentration of each zone settling test")
    velocity: Annotated[tuple[float, ...], Series(kinds.VELOCITY, gaps=True)] | None = Field(
        None, description="Zone settling velocity of each test"
    )
    svi: Annotated[float, Measured(kinds.SLUDGE_INDEX, usual=(0.02, 0.6))] | None = Field(
        None, description="Sludge volume index"
    )
    svi_test: Annotated[Test, AnyCase] = Field("unstirred", description="The test that gave the index")
    correlation: Annotated[Text, AnyCase] | None = Field(
        None, description="The correlation that gives v0 and k from the index; it must be one made for that test"
    )

    def zone_fit(self) -> ZoneFit | None:
        """Vesilind's constants fitted to the zone settling tests; None if there are no tests."""
        if self.concentration is None or self.velocity is None:
            return None
        return fit_zone_tests(concentration=self.concentration, velocity=self.velocity)

    def svi_correlation(self) -> Correlation:
        """The correlation that is named, or else the default for the SVI test."""
        return svi.correlation(self.svi_test, self.correlation)

    @remembered
    def sludge(self) -> Sludge:
        """The sludge's settling constants, from whichever keys are given."""
        if self.v0 and self.k:
            return Sludge(self.v0, self.k)
        fit = self.zone_fit()
        return fit.sludge if fit else self.svi_correlation().sludge(self.svi or 0)

    @model_validator(mode="after")
    def _usable(self) -> Self:
        one_set(self, ("v0", "k"), ("concentration", "velocity"), ("svi",))
        if self.svi is None and (idle := sorted({"svi_test", "correlation"} & self.model_fields_set)):
            raise InputError(*(Fault("describes svi, which is not given; remove it", key=key) for key in idle))
        self.sludge()
        return self
