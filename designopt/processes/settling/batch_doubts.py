"""Where a batch test does not speak for the sludge that the tanks get."""

from designopt.arrays import Value, at_most
from designopt.processes import thresholds
from designopt.processes.limits import at_most_of
from designopt.processes.record import Doubt
from designopt.processes.removal import model_of
from designopt.processes.return_sludge import underflow_within
from designopt.processes.settling.zone import shown, within_safety_factor
from designopt.rules.declaring import unlisted
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.rule import Criterion
from designopt.spec.settling.batch import BatchCurve
from designopt.spec.stage import Stage
from designopt.units import kinds


def feed_solids(stage: Stage) -> float | None:
    """The concentration that the stage is said to be fed [kg/m3]."""
    return stage.mlss or stage.influent_tss


def _test_of(tanks: StageTanks) -> BatchCurve:
    assert isinstance(tanks.stage.settling, BatchCurve)
    return tanks.stage.settling


@unlisted("last_height", "Last height of the batch test", kinds.LENGTH, "stage")
def _last_height(at: OperatingPoint) -> Value:
    return model_of(at, BatchCurve).curve().height[-1]


def _reaches_underflow(tanks: StageTanks) -> Criterion:
    return at_most_of(tanks, _last_height, _test_of(tanks).curve().underflow_height, thresholds.BATCH_LAST_HEIGHT)


def _scaled_terms(at: OperatingPoint) -> str:
    feed, tested = (shown(at, one, kinds.CONCENTRATION) for one in (feed_solids(at.stage), _test_of(at.tanks).initial))
    return f"{at['thickening_ratio']:.5g} × {feed} / {tested}"


@unlisted(
    "scaled_thickening_ratio",
    "Thickening ratio for the solids in the feed",
    kinds.RATIO,
    "flow",
    trend=1,
    method="thickening_ratio × feed / initial",
    uses=("thickening_ratio",),
    substituted=_scaled_terms,
)
def _scaled_ratio(at: OperatingPoint) -> Value:
    return at["thickening_ratio"] * feed_solids(at.stage) / _test_of(at.tanks).initial


def _thickens_feed(tanks: StageTanks) -> Criterion | None:
    fed = feed_solids(tanks.stage)
    if not fed or at_most(fed, thresholds.BATCH_FEED * _test_of(tanks).initial):
        return None
    return within_safety_factor(tanks, _scaled_ratio)


DOUBTS = (
    Doubt(
        "batch-underflow",
        "The return flow carries the solids at the batch test's underflow",
        "fail",
        "More solids enter than the return flow takes out at the underflow that the tanks were judged for. "
        "Raise the return flow, or settling.underflow.",
        lambda tanks: underflow_within(tanks, _test_of(tanks).underflow, thresholds.BATCH_UNDERFLOW),
    ),
    Doubt(
        "batch-short",
        "The batch test reaches the underflow height",
        "unknown",
        "The test stops well short of the underflow, so nothing shows that the sludge thickens that far. "
        "Run it for longer, or lower settling.underflow.",
        _reaches_underflow,
        keys=("stage.settling.height",),
        sizes_can_mend=False,
    ),
    Doubt(
        "batch-feed",
        "The tanks thicken a feed that is thicker than the batch test's",
        "unknown",
        "The area to thicken grows at least with the solids, and the tanks lack that area. "
        "Test the sludge at the feed's concentration, or add area.",
        _thickens_feed,
        keys=("stage.settling.initial",),
    ),
)
