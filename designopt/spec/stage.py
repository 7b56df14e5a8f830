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
from designopt.spec.tanks import Tank
from designopt.units import kinds

if TYPE_CHECKING:
    from designopt.spec.design import Design
    from designopt.spec.filtration import Backwash, FilterRun, Medium
    from designopt.spec.flocculation import Flocculation
    from designopt.spec.hydraulics import Hydraulics
    from designopt.spec.simulation import Simulation

Service = Literal[
    "grit", "primary", "secondary", "thickening", "flotation", "flocculation", "sedimentation", "filtration"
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
]
PROCESSES: dict[str, tuple[Process, ...]] = {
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


class Target(Model):
    removal: Fraction | None = None
    effluent_tss: Annotated[float, Measured(kinds.CONCENTRATION, usual=(1e-5, 1))] | None = None
    run_time: RunTime | None = Field(None, description="The shortest filter run, with one filter out for washing")
    filtration_rate: FiltrationRate | None = Field(None, description="The highest, with one filter out for washing")
    flow: Annotated[FlowName, AnyCase] | None = Field(None, description="The flow at which targets are judged")
    safety_factor: Annotated[float, Measured(kinds.NUMBER, usual=(1, 4), least=1)] | None = None

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if self.removal is not None and self.effluent_tss is not None:
            raise ValueError("give removal or effluent_tss, not both")
        return self


class Waiver(Model):
    """A granted variance."""

    rule: Text
    reason: Text
    tank: Text | None = Field(None, description="By default, every tank that is not new")
    up_to: Text | None = Field(None, description="The value that was granted, with its unit; past it the rule fails")


class _TankList(Model):
    data: Text
    sheet: Text | None = None


class Stage(Model):
    name: Annotated[Text, Serves("name")]
    service: Annotated[Service, AnyCase, Serves("name")]
    process: Annotated[Annotated[Process, AnyCase] | None, Serves("name")] = None
    flow: Flows | None = Field(None, description="Replaces the plant's flows")
    mlss: Annotated[float, Measured(kinds.CONCENTRATION, usual=(0.5, 20))] | None = None
    return_flow: Annotated[float, Measured(kinds.FLOW, usual=USUAL_FLOW, least=0)] | None = None
    return_ratio: Annotated[float, Measured(kinds.RATIO, usual=(0, 3), least=0)] | None = None
    influent_tss: Annotated[float, Measured(kinds.CONCENTRATION, usual=(5e-4, 50))] | None = None
    inputs: Annotated[dict[str, Any], Serves("judging")] = Field(
        default_factory=dict, description="Whatever else a pack asks"
    )
    tanks: Annotated[tuple[Tank, ...], Field(max_length=limits.TANK_GROUPS)] = ()
    waivers: Annotated[tuple[Waiver, ...], BeforeValidator(listed), Serves("judging")] = ()
    target: Target | None = None
    design: Annotated[OnDemand["Design", Module("design")] | None, Serves("optimize")] = None
    settling: Settling | None = None
    hydraulics: OnDemand["Hydraulics", Module("hydraulics")] | None = None
    flocculation: OnDemand["Flocculation", Module("flocculation")] | None = None
    media: Annotated[tuple[OnDemand["Medium", Module("filtration")], ...], BeforeValidator(listed)] = ()
    run: OnDemand["FilterRun", Module("filtration")] | None = None
    backwash: OnDemand["Backwash", Module("filtration")] | None = None
    simulation: Annotated[OnDemand["Simulation", Module("simulation")] | None, Serves("simulate")] = None

    @property
    def tank_names(self) -> list[str]:
        return [tank.name or f"Group {number}" for number, tank in enumerate(self.tanks, 1)]

    @property
    def has_weirs(self) -> bool:
        return self.service not in ("flocculation", "filtration")

    @property
    def designed(self) -> bool:
        return self.design is not None or not self.tanks

    @field_validator("tanks", mode="before", json_schema_input_type=tuple[Tank, ...] | _TankList)
    @classmethod
    def _from_table(cls, written: Any, info: ValidationInfo) -> Any:
        if not (isinstance(written, dict) and "data" in written):
            return listed(written)
        from designopt.readers.tank_list import read_tank_list

        source, context = _TankList.model_validate(written), reading(info)
        return read_tank_list(context.folder / source.data, source.sheet, context)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if faults := list(self._faults()):
            raise InputError(*faults)
        return self

    def _faults(self) -> Iterator[Fault]:
        processes = PROCESSES.get(self.service, ())
        if self.process and self.process not in processes:
            fix = "use one of: " + ", ".join(processes) if processes else "remove it"
            yield Fault(f"{self.process} is no process of a {self.service} stage; {fix}", key="process")
        if self.return_flow is not None and self.return_ratio is not None:
            yield Fault("give return_flow or return_ratio, not both", key="return_ratio")
        names = self.tank_names
        for number, name in enumerate(names, 1):
            if names.index(name) + 1 != number:
                yield Fault(f"two groups are called {quoted(name)}; rename one", key=f"tanks[{number}].name")
        for number, waiver in enumerate(self.waivers, 1):
            if waiver.tank and waiver.tank not in names:
                fix = suggestion(waiver.tank, names) if names else "this stage has none"
                yield Fault(f"no tank is called {quoted(waiver.tank)}; {fix}", key=f"waivers[{number}].tank")
