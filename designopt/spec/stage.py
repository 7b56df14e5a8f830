"""One stage of a plant: its duty, its tanks, its data and its targets."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from designopt import limits
from designopt.errors import Fault, InputError, quoted, suggestion
from designopt.spec.base import AnyCase, Fraction, Measured, Model, Serves, Text, listed, reading
from designopt.spec.filter_targets import FiltrationRate, RunTime
from designopt.spec.flows import USUAL_FLOW, FlowName, Flows
from designopt.spec.on_demand import Module, OnDemand
from designopt.spec.settling import Settling
from designopt.spec.table_keys import TankList, listed_tanks
from designopt.spec.tanks import Tank
from designopt.units import kinds

if TYPE_CHECKING:
    from designopt.spec.daily_record import DailyRecord
    from designopt.spec.design import Design
    from designopt.spec.filtration import Backwash, FilterRun, Medium
    from designopt.spec.flocculation import Flocculation
    from designopt.spec.flotation import Flotation
    from designopt.spec.grit import Grit
    from designopt.spec.hydraulics import Hydraulics
    from designopt.spec.jar_test import JarTest
    from designopt.spec.parts import Sludge
    from designopt.spec.simulation import Simulation
    from designopt.spec.thickener import Thickener

Service = Literal[
    "grit",
    "primary",
    "secondary",
    "thickening",
    "flotation",
    "rapid_mix",
    "flocculation",
    "sedimentation",
    "filtration",
]
Process = Literal[
    "plain",
    "with_waste_sludge",
    "activated_sludge",
    "extended_aeration",
    "nitrification",
    "two_stage_nitrification",
    "trickling_filter",
    "presedimentation",
    "coagulation",
    "softening",
    "rapid",
    "slow_sand",
    "horizontal",
    "aerated",
    "vortex",
    "primary",
    "mixed",
]
PROCESSES: dict[str, tuple[Process, ...]] = {
    "grit": ("horizontal", "aerated", "vortex"),
    "thickening": ("primary", "activated_sludge", "trickling_filter", "mixed"),
    "primary": ("plain", "with_waste_sludge"),
    "secondary": (
        "activated_sludge",
        "extended_aeration",
        "nitrification",
        "two_stage_nitrification",
        "trickling_filter",
    ),
    "sedimentation": ("presedimentation", "coagulation", "softening"),
    "filtration": ("rapid", "slow_sand"),
}
_SHARES_ROUNDING = 0.015  # by which printed shares of the flow may miss the whole


class Target(Model):
    """What a stage must achieve, besides the limits of its rules."""

    removal: Fraction | None = Field(None, description="Least removal of suspended solids")
    effluent_tss: Annotated[float, Measured(kinds.CONCENTRATION, usual=(1e-5, 1))] | None = Field(
        None, description="Highest effluent suspended solids; needs the stage's influent_tss"
    )
    effluent_turbidity: Annotated[float, Measured(kinds.TURBIDITY)] | None = Field(
        None, description="Highest effluent turbidity; needs the stage's influent_turbidity"
    )
    overflow_rate: Annotated[float, Measured(kinds.OVERFLOW_RATE)] | None = Field(
        None, description="Highest overflow rate, with any recycle"
    )
    solids_loading: Annotated[float, Measured(kinds.SOLIDS_FLUX)] | None = Field(
        None, description="Highest solids loading"
    )
    air_to_solids: Annotated[float, Measured(kinds.RATIO, usual=(0.005, 0.2))] | None = Field(
        None, description="Least mass of air released for each mass of solids, in flotation"
    )
    reliability: Fraction | None = Field(
        None, description="Least share of the days of [stage.record] on which the tanks are not overloaded"
    )
    detention_time: Annotated[float, Measured(kinds.TIME)] | None = Field(None, description="Least detention time")
    run_time: RunTime | None = Field(None, description="Shortest filter run, with one filter out for washing")
    filtration_rate: FiltrationRate | None = Field(
        None, description="Highest filtration rate, with one filter out for washing"
    )
    flow: Annotated[FlowName, AnyCase] | None = Field(None, description="The flow at which targets are judged")
    safety_factor: Annotated[float, Measured(kinds.NUMBER, usual=(1, 4), least=1)] | None = Field(
        None, description="Safety factor on the areas needed for thickening and clarification"
    )

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        given = [key for key in ("removal", "effluent_tss", "effluent_turbidity") if getattr(self, key) is not None]
        if len(given) > 1:
            raise ValueError(f"give {given[0]} or {given[1]}, not both")
        return self


class Waiver(Model):
    """A granted variance."""

    rule: Text = Field(description="Id of the rule that is waived")
    reason: Text = Field(description="Why it was granted; shown in every report")
    tank: Text | None = Field(
        None, description="The group of tanks that it covers; by default every tank that is not new"
    )
    up_to: Text | None = Field(None, description="The value that was granted, with its unit; past it the rule fails")


class Stage(Model):
    """One step of treatment: tanks in parallel, with their duty, test data and targets."""

    name: Annotated[Text, Serves("name")] = Field(description="Name of the stage, unique in the plant")
    service: Annotated[Service, AnyCase, Serves("name")] = Field(description="What the stage does")
    process: Annotated[Annotated[Process, AnyCase] | None, Serves("name")] = Field(
        None, description="The process that it belongs to, by which rules are chosen"
    )
    flow: Flows | None = Field(None, description="The stage's own design flows, in place of the plant's")
    mlss: Annotated[float, Measured(kinds.CONCENTRATION, usual=(0.5, 20))] | None = Field(
        None, description="Mixed liquor suspended solids"
    )
    return_flow: Annotated[float, Measured(kinds.FLOW, usual=USUAL_FLOW, least=0)] | None = Field(
        None, description="Design maximum return sludge flow, used at every flow"
    )
    return_ratio: Annotated[float, Measured(kinds.RATIO, usual=(0, 3), least=0)] | None = Field(
        None, description="Return sludge flow over average flow, in place of return_flow"
    )
    influent_tss: Annotated[float, Measured(kinds.CONCENTRATION, usual=(5e-4, 50))] | None = Field(
        None, description="Suspended solids in the stage's influent; not carried from stage to stage"
    )
    mlvss: Annotated[float, Measured(kinds.CONCENTRATION, usual=(0.3, 16))] | None = Field(
        None, description="Mixed liquor volatile suspended solids, with volatile_fraction in place of mlss"
    )
    volatile_fraction: Annotated[float, Measured(kinds.FRACTION, usual=(0.5, 0.92), most=1)] | None = Field(
        None, description="MLVSS over MLSS"
    )
    influent_turbidity: Annotated[float, Measured(kinds.TURBIDITY)] | None = Field(
        None, description="Turbidity of the stage's influent"
    )
    tss_per_turbidity: Annotated[float, Measured(kinds.CONCENTRATION, usual=(5e-4, 4e-3))] | None = Field(
        None, description="Suspended solids for each NTU, such as 1.5 mg/L; never assumed"
    )
    inputs: Annotated[dict[str, Any], Serves("judging")] = Field(
        default_factory=dict, description="Answers to whatever else a rule pack asks"
    )
    tanks: Annotated[tuple[Tank, ...], Field(max_length=limits.TANK_GROUPS)] = Field(
        (), description="Groups of identical tanks, existing or proposed"
    )
    waivers: Annotated[tuple[Waiver, ...], BeforeValidator(listed), Serves("judging")] = Field(
        (), description="Variances that have been granted"
    )
    target: Target | None = Field(None, title="Targets", description="The stage's own performance targets")
    design: Annotated[OnDemand["Design", Module("design")] | None, Serves("optimize")] = Field(
        None, title="Range of the search", description="What the optimizer may choose for new tanks"
    )
    settling: Settling | None = Field(None, title="Settling data", description="A settling model and its test data")
    hydraulics: OnDemand["Hydraulics", Module("hydraulics")] | None = Field(
        None, description="Mixing, dead volume and scour in the tanks"
    )
    flocculation: OnDemand["Flocculation", Module("flocculation")] | None = Field(
        None, description="The particles that enter a flocculator"
    )
    media: Annotated[tuple[OnDemand["Medium", Module("filtration")], ...], BeforeValidator(listed)] = Field(
        (), title="Filter bed, layer from the top", description="Layers of a filter's bed, top first"
    )
    run: OnDemand["FilterRun", Module("filtration")] | None = Field(
        None, title="Filter run", description="The limits that end a filter's run"
    )
    backwash: OnDemand["Backwash", Module("filtration")] | None = Field(None, description="A filter's backwash")
    jar_test: OnDemand["JarTest", Module("jar_test")] | None = Field(
        None, title="Jar test", description="A jar test, from which the coagulant's dose is chosen"
    )
    grit: OnDemand["Grit", Module("grit")] | None = Field(
        None, description="A grit chamber's design grain, air or ratings"
    )
    thickener: OnDemand["Thickener", Module("thickener")] | None = Field(
        None, description="A gravity thickener's underflow and storage"
    )
    flotation: OnDemand["Flotation", Module("flotation")] | None = Field(
        None, description="The saturator and recycle of dissolved-air flotation"
    )
    record: OnDemand["DailyRecord", Module("daily_record")] | None = Field(
        None, title="Record of days", description="A final clarifier's days of flow, MLSS and SVI"
    )
    sludge: OnDemand["Sludge", Module("parts")] | None = Field(None, description="The sludge that is drawn off")
    simulation: Annotated[OnDemand["Simulation", Module("simulation")] | None, Serves("simulate")] = Field(
        None, description="A run of the clarifiers through a flow record"
    )

    @property
    def tank_names(self) -> list[str]:
        """The name of each group of tanks; one that has none is called by its number."""
        return [tank.name or f"Group {number}" for number, tank in enumerate(self.tanks, 1)]

    @property
    def has_weirs(self) -> bool:
        """Whether water leaves this kind of stage over weirs."""
        return self.service not in ("rapid_mix", "flocculation", "filtration")

    @property
    def designed(self) -> bool:
        """Whether the optimizer chooses tanks for this stage."""
        return self.design is not None or not any(tank.in_service for tank in self.tanks)

    @field_validator("tanks", mode="before", json_schema_input_type=tuple[Tank, ...] | TankList)
    @classmethod
    def _from_table(cls, written: Any, info: ValidationInfo) -> Any:
        if not (isinstance(written, dict) and "data" in written):
            return listed(written)
        return listed_tanks(written, reading(info))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if faults := list(self._faults()):
            raise InputError(*faults)
        # Whatever reads the feed's solids then finds them, in whichever way the spec gave them.
        if self.mlvss and self.volatile_fraction:
            self.__dict__["mlss"] = self.mlvss / self.volatile_fraction
        if self.influent_tss is None and self.influent_turbidity and self.tss_per_turbidity:
            self.__dict__["influent_tss"] = self.tss_per_turbidity * self.influent_turbidity
        return self

    def _faults(self) -> Iterator[Fault]:
        processes = PROCESSES.get(self.service, ())
        if self.process and self.process not in processes:
            fix = "use one of: " + ", ".join(processes) if processes else "remove it"
            yield Fault(f"{self.process} is no process of a {self.service} stage; {fix}", key="process")
        if self.return_flow is not None and self.return_ratio is not None:
            yield Fault("give return_flow or return_ratio, not both", key="return_ratio")
        if self.mlvss and self.mlss and "mlss" in self.model_fields_set:
            yield Fault("give mlss, or mlvss with volatile_fraction, not both", key="mlvss")
        if (self.mlvss is None) != (self.volatile_fraction is None):
            lacking = "volatile_fraction" if self.mlvss else "mlvss"
            yield Fault("is missing; mlvss and volatile_fraction (such as 0.8) go together", key=lacking)
        yield from self._share_faults()
        names = self.tank_names
        for number, name in enumerate(names, 1):
            if names.index(name) + 1 != number:
                yield Fault(f"two groups are called {quoted(name)}; rename one", key=f"tanks[{number}].name")
        for number, waiver in enumerate(self.waivers, 1):
            if waiver.tank and waiver.tank not in names:
                fix = suggestion(waiver.tank, names) if names else "this stage has none"
                yield Fault(f"no tank is called {quoted(waiver.tank)}; {fix}", key=f"waivers[{number}].tank")

    def _share_faults(self) -> Iterator[Fault]:
        shared = [tank for tank in self.tanks if tank.flow_share is not None]
        if not shared:
            return
        for number, tank in enumerate(self.tanks, 1):
            if tank.flow_share is None and tank.in_service and not tank.new:
                yield Fault("is missing; give it for every group or for none", key=f"tanks[{number}].flow_share")
                return
        # The shares may be those of all the tanks, or of the ones that are in service.
        of_all = sum(tank.count * (tank.flow_share or 0) for tank in shared)
        in_service = sum(tank.count * (tank.flow_share or 0) for tank in shared if tank.in_service)
        if min(abs(of_all - 1), abs(in_service - 1)) > _SHARES_ROUNDING:
            fix = "each is the share of one tank, so count × flow_share must add up to 100 %"
            yield Fault(f"the shares of the flow add up to {100 * of_all:.4g} %; {fix}", key="tanks[1].flow_share")
