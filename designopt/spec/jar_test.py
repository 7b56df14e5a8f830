"""A jar test, and the coagulant that it was made with."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from designopt.errors import Fault, InputError
from designopt.spec.base import AnyCase, Measured
from designopt.spec.series import Series, Tabular
from designopt.units import kinds

LIQUID_FLOW = replace(kinds.FLOW, name="flow of a chemical", si_unit="L/d", us_unit="gpd")
Turbidities = Annotated[tuple[float, ...], Series(kinds.TURBIDITY)]
_NO_BASIS = (
    'is missing; say what the doses weigh: "metal", "salt" (dry, without water), "hydrate" (the crystals, as alum is '
    'usually given) or "liquid". They differ up to twentyfold'
)


class PhSeries(Tabular):
    """Jars at one dose and several values of pH."""

    ph: Annotated[tuple[float, ...], Series(kinds.NUMBER)] = Field(description="pH of each jar")
    turbidity: Turbidities = Field(description="Turbidity of each jar after settling")

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if not all(2 <= ph <= 13 for ph in self.ph):
            raise InputError(Fault("every pH must be from 2 to 13; check that the series are not swapped", key="ph"))
        if len(set(self.ph)) < 2:
            raise InputError(Fault("one pH shows no best; give jars at two or more, or remove ph_series", key="ph"))
        return self


class JarTest(Tabular):
    """Jars at several doses of one coagulant."""

    coagulant: Annotated[Literal["alum", "ferric_chloride", "ferric_sulfate", "pacl"], AnyCase] = Field(
        description="The coagulant; pacl is polyaluminium chloride"
    )
    dose_as: Annotated[Literal["metal", "salt", "hydrate", "liquid"], AnyCase] | None = Field(
        None, description="What the doses weigh: the metal, the dry salt, its hydrate or the liquid. Required"
    )
    dose: Annotated[tuple[float, ...], Series(kinds.CONCENTRATION)] = Field(description="Dose of each jar")
    turbidity: Turbidities = Field(description="Turbidity of each jar after settling")
    max_turbidity: Annotated[float, Measured(kinds.TURBIDITY)] | None = Field(
        None, description="Highest turbidity after settling; the lowest dose that meets it is chosen"
    )
    ph_series: PhSeries | None = Field(None, description="Jars at one dose and several values of pH")
    alkalinity: Annotated[float, Measured(kinds.CONCENTRATION, usual=(2e-3, 0.6), least=0)] | None = Field(
        None, description="Alkalinity of the raw water, with any alkali that is added, as CaCO3"
    )
    polymer: Annotated[float, Measured(kinds.CONCENTRATION, usual=(1e-5, 0.02), least=0)] | None = Field(
        None, description="Dose of polymer, which adds to the sludge"
    )
    metal_fraction: Annotated[float, Measured(kinds.FRACTION, usual=(0.02, 0.35), most=0.4)] | None = Field(
        None, description="Mass of Al or Fe in the product as dosed, from its label; PACl needs it"
    )
    basicity: Annotated[float, Measured(kinds.FRACTION, usual=(0.1, 0.85), least=0, most=0.9)] | None = Field(
        None, description="Basicity of PACl, from its label"
    )
    liquid_density: Annotated[float, Measured(kinds.DENSITY, usual=(1050, 1650), least=1000)] | None = Field(
        None, description="Density of the liquid product"
    )
    sample_depth: Annotated[float, Measured(kinds.LENGTH, usual=(0.02, 0.3))] | None = Field(
        None, description="Depth below the surface at which the jars were sampled"
    )
    settling_time: Annotated[float, Measured(kinds.TIME, usual=(30, 7200))] | None = Field(
        None, description="Time for which the jars settled before they were sampled"
    )

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if faults := list(self._faults()):
            raise InputError(*faults)
        return self

    def _faults(self) -> Iterator[Fault]:
        if self.dose_as is None:
            yield Fault(_NO_BASIS, key="dose_as")
        if len(set(self.dose)) < 2:
            yield Fault("one dose shows no best; give jars at two or more doses, usually six", key="dose")
        if self.dose_as == "metal" and self.metal_fraction:
            yield Fault("the doses are of the metal already; remove it, or change dose_as", key="metal_fraction")
        if self.coagulant != "pacl" and self.basicity is not None:
            yield Fault('only PACl has one; remove it, or set coagulant = "pacl"', key="basicity")
        if self.coagulant == "pacl" and self.dose_as not in ("metal", None) and not self.metal_fraction:
            fix = 'give the Al on its label, such as metal_fraction = "9 %" (Al is 0.529 × Al2O3)'
            yield Fault(f"is missing, and PACl has no one formula; {fix}", key="metal_fraction")
        if (self.sample_depth is None) != (self.settling_time is None):
            lacking = "settling_time" if self.sample_depth else "sample_depth"
            yield Fault("is missing; sample_depth and settling_time go together", key=lacking)
