"""What every command returns: the models behind the JSON, in its units. Fields marked `exclude` serve the reports."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, GetPydanticSchema
from pydantic_core import core_schema

from designopt.charts import Chart
from designopt.processes.sheet import Figure as Figure
from designopt.rules.rule import LEVELS, Assurance, Level, Side
from designopt.spec.plant import Plant
from designopt.spec.site import Objective
from designopt.spec.tanks import Shape
from designopt.units import Kind, kinds

T = TypeVar("T")
Status = Literal["pass", "fail", "advice", "unknown", "waived", "manual"]
Verdict = Literal["pass", "fail", "incomplete"]
ForReports = Annotated[T, GetPydanticSchema(lambda *_: core_schema.any_schema())]  # carried as it is, unvalidated
Omissible = Annotated[T | None, Field(exclude_if=lambda value: value is None)]


def plain(value: Any, kind: Kind = kinds.NUMBER) -> Any:
    """An SI value in the JSON's unit, without floating-point noise; None where it is no finite number."""
    if value is None or isinstance(value, str | bool | int):
        return value
    if getattr(value, "ndim", 0) or isinstance(value, list | tuple):
        return [plain(item, kind) for item in value]
    return float(f"{kind.to_json(float(value)):.12g}") if math.isfinite(value) else None


class Output(BaseModel):
    """A frozen part of a result, in the JSON's units."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True, serialize_by_alias=True
    )


def _for_reports(default: Any) -> Any:
    return Field(default, exclude=True, repr=False)


class Finding(Output):
    """What one rule, target or doubt says of a stage, for its worst tank."""

    rule: str
    title: str
    clause: str
    level: Level
    status: Status
    value: float | None = None
    min: float | None = None
    max: float | None = None
    unit: str | None = None
    utilization: float | None = None
    tank: str | None = None
    missing: tuple[str, ...] = ()
    quantity: Omissible[str] = None
    flow: Omissible[str] = None  # the basis in words, where the quantity depends on it
    multiple_of: Omissible[float] = None
    strict: Omissible[tuple[Side, ...]] = None  # the limits that a value must not equal
    strictest: Omissible[bool] = None  # of several packs' limits on this quantity
    provenance: Omissible[Assurance] = None
    waiver: Omissible[str] = None
    note: Omissible[str] = None
    kind: ForReports[Kind] = _for_reports(kinds.NUMBER)

    def enforced(self, weakest: str) -> bool:
        """Whether it binds, given the weakest level that does."""
        return LEVELS.index(self.level) <= LEVELS.index(weakest)


class TankResult(Output):
    """A group of identical tanks. Each part that it is given is a further attribute, under the spec's key."""

    model_config = ConfigDict(extra="allow")

    name: str
    new: bool
    count: int
    shape: Shape
    length: Omissible[float] = None
    width: Omissible[float] = None
    diameter: Omissible[float] = None
    depth: float
    weir_length: float
    freeboard: Omissible[float] = None
    area: float  # of one tank, as are the next two
    volume: float
    settling_area: float
    flow_share: Omissible[float] = None  # of one tank, where the spec gives it
    in_service: Omissible[bool] = None  # false for tanks that take no flow and are not counted


class Rating(Output):
    """The largest average flow that holds, and the rule that stops it; null where it cannot be told."""

    average_flow: float | None
    rule: str | None
    stage: Omissible[str] = None  # the bottleneck, in the rating of a plant
    exact_flow: ForReports[float | None] = _for_reports(None)  # in m3/s, before it is rounded down


class YearReached(Output):
    """The first year in which a forecast flow reaches a share of a stage's rating; null if it does not."""

    share: float
    year: int | None
    average_flow: float | None  # in that year, as are the next two
    rating: float | None
    rule: str | None


class Growth(Output):
    """When a growing town fills a stage. The years from `first_year`, the last census, to `last_year` were searched."""

    first_year: int
    last_year: int
    reached: tuple[YearReached, ...]
    chart: ForReports[Chart | None] = _for_reports(None)


class Capacity(Rating):
    """A rating with all tanks in service, and with whichever tank is worst to lose out."""

    largest_out: Rating
    missing: tuple[str, ...] = ()
    growth: Omissible[Growth] = None  # where the flow comes from a forecast
    unlimited: Omissible[bool] = None  # true for a stage, such as a rapid mix, to which no limit gives a most flow

    @property
    def is_known(self) -> bool:
        """Whether it has a rating, or needs none."""
        return self.average_flow is not None or bool(self.unlimited)


class WaiverResult(Output):
    """A waiver as the spec gives it."""

    rule: str
    reason: str
    tank: str | None  # null for every tank that is not new
    up_to: Omissible[str] = None  # the value that was granted, as the spec writes it


@dataclass(frozen=True)
class Change:
    """A new value for one key of the spec."""

    location: tuple[str | int, ...]  # such as ("stage", 0, "tanks", 1, "depth")
    value: float  # in SI
    kind: Kind


@dataclass(frozen=True)
class Remedy:
    """One change, in the spec's units. Checked again, it clears its finding and breaks nothing new."""

    text: str
    size: float  # the change as a factor, 1 or more
    changes: tuple[Change, ...] = ()  # what it is in the spec's keys


class StageResult(Output):
    """One stage. Each section that its processes write is a further attribute, and a further key of the JSON."""

    model_config = ConfigDict(extra="allow")

    name: str
    verdict: Verdict
    tanks: tuple[TankResult, ...]
    total_area: float
    total_volume: float
    loadings: dict[str, dict[str, float]]
    settling: dict[str, Any] = {}
    hydraulics: dict[str, Any] = {}
    run: dict[str, Any] = {}
    flocculation: Omissible[dict[str, Any]] = None
    filter: Omissible[dict[str, Any]] = None
    simulation: Omissible[dict[str, Any]] = None
    findings: tuple[Finding, ...]
    waivers: tuple[WaiverResult, ...] = ()
    capacity: Omissible[Capacity] = None
    figures: ForReports[dict[str, list[Figure]]] = _for_reports({})  # the tables above, with titles and kinds
    charts: ForReports[tuple[Chart, ...]] = _for_reports(())  # those that are too costly to work out again
    series: ForReports[tuple[Figure, ...]] = _for_reports(())  # a simulation's results against time, time first
    run_remedies: ForReports[Callable[[str], tuple[Remedy, ...]] | None] = _for_reports(None)  # by rule; it runs again


class Confirmation(Output):
    """The limits that one engineer confirmed against the standard on one date."""

    confirmed_by: str
    date: str | None
    file: str
    rules: tuple[str, ...]


class PackUsed(Output):
    """A pack that the plant was judged by."""

    id: str
    title: str
    publisher: Omissible[str] = None
    edition: Omissible[str] = None
    url: Omissible[str] = None
    covers: Omissible[str] = None


class Conflict(Output):
    """One of a set of limits that cannot hold together."""

    stage: str | None
    rule: str
    title: str
    side: Side | None = None
    limit: float | None = None
    strict: Omissible[bool] = None  # a value must not equal it
    gives_way_at: float | None = None  # the limit at which the others could hold; null where no easing would do
    unit: str | None = None
    tank: Omissible[str] = None  # a tank that exists and breaks the rule whatever is built
    kind: ForReports[Kind] = _for_reports(kinds.NUMBER)


class Governing(Output):
    """A limit that holds the optimum up, and what easing it by 5 % would save of the objective."""

    stage: str | None
    rule: str
    title: str
    utilization: float | None
    saving: float | None  # null where it could not be proven
    saving_fraction: float | None


class Alternative(Output):
    """The best design of one count and shape, with the other stages as chosen."""

    stage: str
    count: int
    shape: Shape
    length: Omissible[float] = None
    width: Omissible[float] = None
    diameter: Omissible[float] = None
    depth: float
    weir_length: float
    area: float  # of all the new tanks, as are the next three
    volume: float
    footprint: float
    cost: Omissible[float] = None
    chosen: bool
    counts: Omissible[tuple[int, ...]] = None  # with phases: how many stand in each
    present_worth: Omissible[float] = None  # and that of the stage's objective, with no contract


class CostItem(Output):
    """One line of an estimate."""

    stage: str
    item: str
    quantity: float
    unit: str
    price: float  # per unit
    cost: float
    formula: str
    kind: ForReports[Kind] = _for_reports(kinds.NUMBER)


class Estimate(Output):
    """What the new tanks cost, at the user's own prices."""

    currency: str | None
    total: float
    items: tuple[CostItem, ...]
    running_cost: Omissible[float] = None  # a year, with all of them built


class Placed(Output):
    """The lower left corner and the size of a structure on the plot [m]."""

    stage: str
    x: float
    y: float
    dx: float
    dy: float


class PhaseStage(Output):
    """The tanks that the optimizer adds to a stage in one phase, and how many of its tanks then stand."""

    name: str
    added: int
    count: int


class PhaseResult(Output):
    """What is built in one phase, and its part in the objective."""

    year: int
    average_flow: float
    stages: tuple[PhaseStage, ...]
    added_objective: float  # m2 or money, in the phase's own year
    cost: Omissible[float] = None  # of its tanks, where there are prices; as are the next two
    contract: Omissible[float] = None
    running_cost: Omissible[float] = None  # a year, of all the new tanks that stand
    discount_factor: float
    present_worth: float  # of all that counts in the objective


class AtOnce(Output):
    """The best design that builds everything in the first phase; `value` is null if no such design passes them all."""

    value: float | None
    saving: float | None  # of the plan in phases over it
    tanks: tuple[Alternative, ...] = ()


class Optimization(Output):
    """How the search ended, and why the design is what it is."""

    status: Literal["optimal", "infeasible", "time_limit", "unproven"]
    objective: Objective
    tolerance: float
    optimum: float | None = None  # null unless proven
    value: float | None = None  # null where there is no design
    gap: Omissible[float] = None
    bare_optimum: Omissible[float] = None  # with practice = true: the optimum on the wide ranges
    usual_practice: Omissible[tuple[Alternative, ...]] = None  # without it: what practice would build instead
    footprint: Omissible[float] = None
    cost: Omissible[Estimate] = None
    discount_rate: Omissible[float] = None  # with phases, where `optimum` and `value` are present worths
    phases: Omissible[tuple[PhaseResult, ...]] = None
    at_once: Omissible[AtOnce] = None
    layout: tuple[Placed, ...] = ()
    governing: tuple[Governing, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    conflict: tuple[Conflict, ...] = ()
    reasons: tuple[str, ...] = ()  # why there is no design or no proof, and what to do


class SweptKey(Output):
    """A key that a sweep varies, and its values."""

    key: str
    title: str
    unit: str
    values: tuple[float, ...]
    kind: ForReports[Kind] = _for_reports(kinds.NUMBER)


class SweepPoint(Output):
    """The verdict at one value of each key, and the finding that governs it."""

    values: tuple[float, ...]
    verdict: Verdict
    stage: str | None
    rule: str | None
    utilization: float | None


class Sweep(Output):
    """A plant judged over a grid of one or two keys. The last key varies fastest."""

    stage: str | None  # the one stage that was judged; null for the whole plant
    keys: tuple[SweptKey, ...]
    points: tuple[SweepPoint, ...]
    ratings: tuple[Rating, ...] = ()  # where flow is one of two keys: the capacity at each value of the other
    charts: ForReports[tuple[Chart, ...]] = _for_reports(())


class Result(Output):
    """What `check`, `optimize`, `capacity` and `simulate` return."""

    schema_version: Literal[1] = Field(1, serialization_alias="schema")
    name: str | None
    verdict: Verdict
    caveat: Omissible[str] = None  # where the verdict rests on limits not read in their standard's own text
    unread_limits: Omissible[tuple[str, ...]] = None  # a sentence for each binding limit whose figure was never read
    removal: Omissible[float] = None
    findings: tuple[Finding, ...]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    packs: tuple[PackUsed, ...]
    confirmations: Omissible[tuple[Confirmation, ...]] = None
    stages: tuple[StageResult, ...]
    capacity: Omissible[Capacity] = None
    optimization: Omissible[Optimization] = None
    sweep: Omissible[Sweep] = None
    plant: ForReports[Plant] = _for_reports(...)  # as it was judged, with any tanks that the optimizer chose


def every_finding(result: Result) -> list[Finding]:
    """Of the plant, and then of its stages."""
    return [*result.findings, *(finding for stage in result.stages for finding in stage.findings)]
