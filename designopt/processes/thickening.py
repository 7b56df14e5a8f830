"""Gravity thickeners: the underflow to withdraw, the overflow net of it, and the depth that holds the blanket."""

from collections.abc import Iterator, Sequence

import numpy as np

from designopt.arrays import Value, above
from designopt.processes import thresholds
from designopt.processes.describing import judged_case, unless_missing
from designopt.processes.feed_loading import stated_feed
from designopt.processes.limits import at_most_of, constant, criterion, loading_terms
from designopt.processes.loading_targets import case_of_targets, tank_target
from designopt.processes.record import Doubt, KeyFaults, Process
from designopt.processes.sheet import Sheet
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.declaring import Quantities
from designopt.rules.expression import Named
from designopt.rules.missing import given
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.rule import Criterion, Rule
from designopt.spec.plant import Plant
from designopt.spec.stage import Stage
from designopt.spec.thickener import Thickener
from designopt.units import kinds

QUANTITIES = Quantities()

_BLANKET = 0.75  # the blanket's mean concentration over the underflow's; from a course on thickeners, secondary


def _tested_underflow(stage: Stage) -> float | None:
    return stage.settling.underflow if stage.settling and stage.settling.model == "batch_curve" else None


def _underflow(stage: Stage) -> float | None:
    return (stage.thickener.underflow if stage.thickener else None) or _tested_underflow(stage)


@QUANTITIES.computed("thickened_solids", "Solids in the thickened sludge", kinds.CONCENTRATION, "stage")
def thickened_solids(at: OperatingPoint) -> Value:
    """The thickener's `underflow`, or else its batch test's [kg/m3]."""
    return np.float64(
        given(_underflow(at.stage), "stage.thickener.underflow" if at.stage.thickener else "stage.thickener")
    )


def _captured(at: OperatingPoint) -> Value:
    """The solids that leave in the underflow [kg/s]."""
    keys = at.stage.thickener or Thickener()
    load = at["solids_load"]
    if "capture" not in keys.model_fields_set:
        at.assume("all the solids leave in the underflow (thickener.capture)")
    return keys.capture * load


def _captured_terms(at: OperatingPoint) -> str:
    return f"{(at.stage.thickener or Thickener()).capture:g} × {at.tanks.show(at['solids_load'], kinds.MASS_RATE, 5)}"


def _thickened_terms(at: OperatingPoint) -> str:
    return at.tanks.show(at["thickened_solids"], kinds.CONCENTRATION, 5)


@QUANTITIES.computed(
    "underflow_flow",
    "Underflow to withdraw",
    kinds.FLOW,
    "flow",
    trend=1,
    worst="highest",
    method="capture × solids_load / thickened_solids",
    uses=("solids_load",),
    substituted=lambda at: f"{_captured_terms(at)} / {_thickened_terms(at)}",
)
def underflow_flow(at: OperatingPoint) -> Value:
    """From the whole stage [m3/s]."""
    thickened, _ = at.need("thickened_solids", "solids_load")
    return _captured(at) / thickened


def _net_terms(at: OperatingPoint) -> str:
    underflow, flow = (at.tanks.show(at[name], kinds.FLOW, 5) for name in ("underflow_flow", "flow"))
    return f"{at.tanks.show(at['overflow_rate'], kinds.OVERFLOW_RATE, 5)} × (1 − {underflow} / {flow})"


@QUANTITIES.computed(
    "net_overflow_rate",
    "Overflow rate, net of the underflow",
    kinds.OVERFLOW_RATE,
    "flow",
    trend=1,
    worst="highest",
    method="overflow_rate × (1 − underflow_flow / flow)",
    uses=("overflow_rate", "underflow_flow"),
    substituted=_net_terms,
)
def net_overflow_rate(at: OperatingPoint) -> Value:
    """What leaves over the weir, for each area [m/s]."""
    return at["overflow_rate"] * (1 - at["underflow_flow"] / at["flow"])


def _storing(at: OperatingPoint) -> tuple[Thickener, float]:
    keys = given(at.stage.thickener, "stage.thickener")
    return keys, given(keys.storage_time, "stage.thickener.storage_time")


def _depth_terms(at: OperatingPoint) -> str:
    (keys, time), show = _storing(at), at.tanks.show
    zones = " + ".join(show(depth, kinds.LENGTH) for depth in (keys.clear_depth, keys.scraper_depth))
    held = f"{keys.capture:g} × {show(at['solids_loading'], kinds.SOLIDS_FLUX, 5)} × {show(time, kinds.TIME)}"
    return f"{zones} + {held} / ({_BLANKET:g} × {_thickened_terms(at)})"


@QUANTITIES.computed(
    "thickener_depth",
    "Depth that the thickener needs",
    kinds.LENGTH,
    "flow",
    trend=1,
    worst="highest",
    method=f"clear_depth + scraper_depth + capture × solids_loading × storage_time / ({_BLANKET:g} × thickened_solids)",
    uses=("solids_loading",),
    substituted=_depth_terms,
)
def thickener_depth(at: OperatingPoint) -> Value:
    """Clear water, the blanket that holds the solids for `storage_time`, and the scraper [m]."""
    keys, time = _storing(at)
    loading, thickened = at.need("solids_loading", "thickened_solids")
    for key in ("clear_depth", "scraper_depth"):
        if key not in keys.model_fields_set:
            depth = at.tanks.show(getattr(keys, key), kinds.LENGTH)
            at.assume(f"the thickener's {key.replace('_', ' ')} is {depth} (thickener.{key})")
    return keys.clear_depth + keys.scraper_depth + keys.capture * loading * time / (_BLANKET * thickened)


def _targets(tanks: StageTanks) -> Iterator[Rule]:
    if tanks.stage.thickener and tanks.stage.thickener.storage_time:
        case = case_of_targets(tanks, "the thickener's depth")
        limit = criterion("depth", "min", Named(BUILT_IN["thickener_depth"]), case)
        yield tank_target("storage", "The thickener holds its blanket", limit)


def _threshold(by_sludge: dict[str, float], stage: Stage) -> float:
    """That of the stage's sludge. Where it names none, the highest of any."""
    return by_sludge.get(stage.process or "", max(by_sludge.values()))


def _loading_is_usual(tanks: StageTanks, rules: Sequence[Rule]) -> Criterion | None:
    if loading_terms(tanks, rules) & {"mlss", "thickening_ratio"}:
        return None  # a test, a target or a rule gives the limit
    most = _threshold(thresholds.THICKENER_LOADING, tanks.stage)
    return criterion("solids_loading", "max", constant(tanks, kinds.SOLIDS_FLUX.from_json(most), kinds.SOLIDS_FLUX))


def _underflow_is_usual(tanks: StageTanks) -> Criterion | None:
    if _tested_underflow(tanks.stage) or not _underflow(tanks.stage):
        return None
    return at_most_of(tanks, BUILT_IN["thickened_solids"], _threshold(thresholds.THICKENER_UNDERFLOW, tanks.stage))


def _feed_is_thinner(tanks: StageTanks) -> Criterion | None:
    tested = _tested_underflow(tanks.stage)
    if not tested:
        return None
    return criterion("feed_solids", "max", constant(tanks, tested, kinds.CONCENTRATION), strict=True)


def _faults(plant: Plant, index: int) -> KeyFaults:
    stage = plant.stages[index]
    if not stage.thickener:
        return
    if stage.service != "thickening":
        yield "thickener", f'is for thickeners, not a {stage.service} stage; remove it, or set service = "thickening"'
        return
    wanted, tested, feed = stage.thickener.underflow, _tested_underflow(stage), stated_feed(stage)
    if wanted and tested and (above(wanted, tested) or above(tested, wanted)):
        yield "thickener.underflow", "differs from settling.underflow, for which the batch test is read; remove it"
    elif not (wanted or tested):
        yield "thickener.underflow", 'is missing; give the thickened sludge\'s solids, such as underflow = "5 % solids"'
    elif wanted and feed and not above(wanted, feed):
        yield "thickener.underflow", "must be thicker than the feed; check both, and their units"


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    at = tanks.at(judged_case(tanks))
    if not stated_feed(tanks.stage):
        if tanks.stage.thickener:
            sheet.warn("the underflow cannot be worked out without the feed's solids; add influent_tss")
        return
    with unless_missing(tanks):
        overflow = at["flow"] - at["underflow_flow"]
        if not overflow > 0:
            return
        sheet.add_quantity("thickener", at, "thickened_solids")
        sheet.add("thickener", "overflow", f"Overflow at {at.case}", overflow, kinds.FLOW, "flow − underflow_flow")
        if (lost := at["solids_load"] - _captured(at)) > 0:
            working = "(1 − capture) × solids_load / overflow"
            sheet.add(
                "thickener", "overflow_tss", "Solids in the overflow", lost / overflow, kinds.CONCENTRATION, working
            )


PROCESS = Process(
    quantities=QUANTITIES,
    targets=_targets,
    doubts=(
        Doubt(
            "thickener-loading",
            "The solids loading is one at which this sludge thickens",
            "unknown",
            "This is about twice the most that is usual for the sludge, and no test shows that it thickens so fast. "
            "Add area, give a batch test, or state a measured flux as target.solids_loading.",
            limit_under=_loading_is_usual,
            keys=("stage.settling",),
            per_tank=True,
        ),
        Doubt(
            "thickener-underflow",
            "Gravity can thicken this sludge to its underflow",
            "unknown",
            "This is far thicker than the sludge usually gets, so the underflow and the depth are understated. "
            "Lower thickener.underflow, or give a batch test.",
            _underflow_is_usual,
            keys=("stage.thickener.underflow",),
            sizes_can_mend=False,
        ),
        Doubt(
            "thickener-feed",
            "The feed is thinner than the batch test's underflow",
            "unknown",
            "The area was found for an underflow that the feed already has, so nothing shows that it is thickened. "
            "Check both, or test the sludge at the feed's concentration.",
            _feed_is_thinner,
            keys=("stage.settling.underflow",),
            sizes_can_mend=False,
        ),
    ),
    faults=_faults,
    describe=_describe,
    sections={"thickener": "Thickener"},
)
