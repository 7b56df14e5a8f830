"""The bed, the run and the wash of a filter."""

from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from designopt.spec.base import AnyCase, Measured, Model, Serves, listed
from designopt.spec.filter_targets import FILTER_RATE as FILTER_RATE
from designopt.units import kinds

DEPOSIT = replace(kinds.DENSITY, name="deposit", example="6 kg/m3", broad=(0.05, 200), slips=("kg/m3", "mg/L"))
_HOUR = 3600
WASH_FACTOR = 1.3  # a wash over minimum fluidization; Hendricks, Fundamentals of Water Treatment Unit Processes

Material = Literal["sand", "anthracite", "garnet", "activated_carbon", "other"]
# Near the middle of the ranges in MWH's Water Treatment (2012), secondary; the specific gravities are recalled.
MATERIALS: dict[Material | None, dict[str, float]] = {
    "sand": {"porosity": 0.42, "viscous_coefficient": 112, "inertial_coefficient": 2.25, "specific_gravity": 2.65},
    "anthracite": {"porosity": 0.5, "viscous_coefficient": 228, "inertial_coefficient": 4.4, "specific_gravity": 1.6},
}


class Medium(Model):
    """One layer of a filter's bed. Support gravel is no part of it."""

    material: Annotated[Annotated[Material, AnyCase] | None, Serves("name")] = Field(
        None, description="What the grains are; sand and anthracite bring default properties"
    )
    depth: Annotated[float, Measured(kinds.LENGTH, usual=(0.03, 3))] = Field(description="Depth of the layer")
    diameter: Annotated[float, Measured(kinds.PARTICLE_SIZE, usual=(1e-4, 4e-3))] = Field(
        description="Effective size of the grains"
    )
    uniformity_coefficient: Annotated[float, Measured(kinds.NUMBER, usual=(1.1, 2.5), least=1, most=10)] | None = Field(
        None, description="d60 over d10 of the grains, for the wash rate that lifts the coarse ones"
    )
    porosity: Annotated[float, Measured(kinds.FRACTION, usual=(0.3, 0.65), most=0.95)] | None = Field(
        None, description="Fraction of the clean layer that is voids"
    )
    viscous_coefficient: Annotated[float, Measured(kinds.NUMBER, usual=(80, 400))] | None = Field(
        None, description="Coefficient of the viscous term of the clean-bed head loss (Ergun's 150)"
    )
    inertial_coefficient: Annotated[float, Measured(kinds.NUMBER, usual=(1, 8), least=0)] | None = Field(
        None, description="Coefficient of the inertial term of the clean-bed head loss (Ergun's 1.75)"
    )
    specific_gravity: Annotated[float, Measured(kinds.NUMBER, usual=(1.2, 5), least=1.01)] | None = Field(
        None, description="Specific gravity of the grains, for the expansion in a backwash"
    )
    filter_coefficient: Annotated[float, Measured(kinds.PER_LENGTH, usual=(0.5, 100))] | None = Field(
        None, description="Fraction of the solids that the clean layer catches per unit depth"
    )
    capacity: Annotated[float, Measured(DEPOSIT, usual=(0.2, 100))] | None = Field(
        None, description="The most solids that a unit volume of the layer holds"
    )
    head_loss_per_deposit: Annotated[float, Measured(kinds.SPECIFIC_VOLUME, usual=(0.01, 20), least=0)] | None = Field(
        None, description="Head loss for each kg held per m2 of the layer"
    )


class FilterRun(Model):
    """The limits that end a run."""

    max_effluent_tss: Annotated[float, Measured(kinds.CONCENTRATION, usual=(1e-6, 0.03))] | None = Field(
        None, description="Effluent suspended solids at which the run ends"
    )
    max_head_loss: Annotated[float, Measured(kinds.LENGTH, usual=(0.3, 10))] | None = Field(
        None, description="Head loss across the media at which the run ends, the clean bed's included"
    )
    count_removal: bool = Field(False, description="Whether the filters' removal counts, for targets and in the train")
    profile_times: (
        Annotated[
            tuple[Annotated[float, Measured(kinds.TIME, least=0)], ...], Field(max_length=8), BeforeValidator(listed)
        ]
        | None
    ) = Field(None, description="Times at which to give the concentration, deposit and head loss against depth")

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if self.max_effluent_tss is None and self.max_head_loss is None:
            raise ValueError('add what ends a run, such as max_effluent_tss = "0.2 mg/L" and max_head_loss = "2.5 m"')
        return self


class Backwash(Model):
    """How a filter is washed."""

    rate: Annotated[float, Measured(FILTER_RATE, usual=(8 / _HOUR, 100 / _HOUR))] = Field(
        description="Upward flow of water over the plan area"
    )
    duration: Annotated[float, Measured(kinds.TIME, usual=(180, 2400))] | None = Field(
        None, description="How long a wash at that rate lasts"
    )
    interval: Annotated[float, Measured(kinds.TIME, usual=(4 * _HOUR, 200 * _HOUR))] | None = Field(
        None, description="Longest time between washes; a run that reaches its limits ends sooner"
    )
    filter_to_waste: Annotated[float, Measured(kinds.TIME, usual=(0, _HOUR), least=0)] | None = Field(
        None, description="Time for which the filtrate is run to waste after a wash"
    )
    air_scour_rate: Annotated[float, Measured(FILTER_RATE, usual=(15 / _HOUR, 120 / _HOUR))] | None = Field(
        None, description="Flow of scouring air over the plan area"
    )
    fluidization_factor: Annotated[float, Measured(kinds.NUMBER, usual=(1, 1.6), least=1)] | None = Field(
        None, description="The least wash rate, over minimum fluidization in the warmest water; it becomes a target"
    )
