"""What a process declares. The checker, the optimizer and the reports know processes only through this."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from designopt.charts import Chart
from designopt.processes.sheet import Sheet
from designopt.rules.declaring import Quantities
from designopt.rules.operating_point import StageTanks
from designopt.rules.rule import Criterion, Rule
from designopt.spec.plant import Plant
from designopt.spec.stage import Stage
from designopt.spec.tanks import Fittings
from designopt.units import Kind

KeyFaults = Iterable[tuple[str, str]]  # each a key within the stage, such as "tanks.0.power", and what is wrong with it


@dataclass(frozen=True)
class Doubt:
    """Something that could overturn a verdict. It is the finding `model/NAME`, which appears only when it is raised."""

    name: str
    title: str
    status: Literal["fail", "unknown"]  # the tank does not work, or the data cannot show that it does
    note: str = ""  # what it means, and what would settle it
    # What must hold of a stage, or None where the doubt cannot arise. It is asked before any new tank is chosen, so it
    # looks at the spec and not at sizes. A doubt that only a study raises has none.
    limit: Callable[[StageTanks], Criterion | None] | None = None
    keys: tuple[str, ...] = ()  # of the spec, which would settle one that is unknown
    sizes_can_mend: bool = True  # if not, `optimize` asks for those keys in place of seeking other tanks
    per_tank: bool = False
    needs_data: bool = False  # it holds the spec to a limit of its own, so it is unknown where data are missing
    yes_or_no: bool = False  # its limit is only a test, and the finding shows no value
    # In place of `limit`, where it depends on the stage's enforced rules, its targets and the doubts before this one.
    limit_under: Callable[[StageTanks, Sequence[Rule]], Criterion | None] | None = None
    # Where this stage's tanks cast doubt on another stage: that stage's name.
    stage: Callable[[StageTanks], str | None] = lambda tanks: None

    @property
    def id(self) -> str:
        """Of its finding."""
        return f"model/{self.name}"


@dataclass(frozen=True)
class Adjustable:
    """A value in the spec that a remedy may raise or lower."""

    location: tuple[str | int, ...]  # such as ("stage", 0, "tanks", 1, "launder", "depth")
    title: str  # as it stands before "of 0.5 m": "a launder depth"
    kind: Kind
    value: float  # in SI
    is_possible: Callable[[float], bool] = lambda value: True  # whether a spec could give this value in its place


def _nothing(*_: object) -> tuple[()]:
    return ()


@dataclass(frozen=True)
class Process:
    """One subject's part in a check. Its functions are called only for the stages that use it."""

    quantities: Quantities = field(default_factory=Quantities)
    targets: Callable[[StageTanks], Iterable[Rule]] = _nothing
    doubts: tuple[Doubt, ...] = ()
    # The one of them that the stage's `removal_lost` raises. The train's target is held to it too.
    loss_doubt: Doubt | None = None
    # Keys that make no sense together, in the stage of this index. They are refused before anything is judged.
    faults: Callable[[Plant, int], KeyFaults] = _nothing
    describe: Callable[[StageTanks, Sheet], object] = _nothing  # writes its figures and warnings
    sections: Mapping[str, str] = field(default_factory=dict)  # of the JSON that it writes to, with their titles
    charts: Callable[[StageTanks], Iterable[Chart]] = _nothing
    # Loadings that mean something else here: the quantity to print each as, or None to leave it out.
    loadings_shown_as: Mapping[str, str | None] = field(default_factory=dict)
    # Whether more plan area can do worse on a target. The optimizer then tries every plan.
    larger_can_be_worse: Callable[[StageTanks], bool] = lambda tanks: False
    # Besides the tanks' sizes, their count and the flow: what may mend a finding on the group of this index.
    adjustables: Callable[[StageTanks, int], Iterable[Adjustable]] = _nothing
    needs_a_rating: bool = True  # False where standards set no most flow, so that the plant is rated without it
    # What usual practice fits in the chosen group of this index, to meet these rules: keys of a Tank, and warnings.
    equip: Callable[[StageTanks, int, Sequence[Rule]], tuple[dict[str, Any], list[str]]] = lambda *_: ({}, [])


def fittings_of(stage: Stage) -> list[Fittings]:
    """What the stage's tanks hold, those that the optimizer may add included."""
    return [*stage.tanks, stage.design] if stage.design else list(stage.tanks)
