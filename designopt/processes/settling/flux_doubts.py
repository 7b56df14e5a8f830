"""Where zone settling tests do not reach the concentrations that decide the verdict."""

from functools import partial

from designopt.arrays import Value
from designopt.processes import thresholds
from designopt.processes.limits import at_most_of
from designopt.processes.record import Doubt
from designopt.processes.removal import model_of, where_loaded
from designopt.processes.settling.zone import active_area
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.declaring import unlisted
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.rules.quantity import Quantity
from designopt.rules.rule import Criterion
from designopt.spec.settling.flux import SolidsFlux
from designopt.units import kinds


@unlisted(
    "limiting_concentration",
    "Concentration that limits the flux",
    kinds.CONCENTRATION,
    "flow",
    trend=-1,
    method="the C ≥ mlss at which (v0 exp(−k C) + return_flow / active area) × C is least",
    uses=("return_flow", "total_area"),
)
def _limiting_concentration(at: OperatingPoint) -> Value:
    sludge = model_of(at, SolidsFlux).sludge()
    mlss, returned = at.need("mlss", "return_flow")
    limiting = partial(sludge.limiting_concentration, mlss=mlss)
    return where_loaded(lambda velocity: limiting(underflow_velocity=velocity), returned / active_area(at))


def _within_tests(quantity: Quantity, factor: float, tanks: StageTanks) -> Criterion | None:
    model = tanks.stage.settling
    assert isinstance(model, SolidsFlux)
    if model.concentration is None:
        return None  # an SVI's correlation stands for many sludges, over the whole range
    return at_most_of(tanks, quantity, model.sludge().thickest, factor)


DOUBTS = (
    Doubt(
        "zone-mlss",
        "The zone tests reach the MLSS",
        "unknown",
        "How this mixed liquor settles was never measured. Add a zone test at the MLSS or above.",
        lambda tanks: _within_tests(BUILT_IN["mlss"], 1.0, tanks),
        keys=("stage.settling.concentration",),
        sizes_can_mend=False,
    ),
    Doubt(
        "zone-flux",
        "The zone tests come near the concentration that limits the flux",
        "unknown",
        "The limiting flux rests on Vesilind's law alone, far past the tests. "
        "Test a thicker sample, or raise the return flow.",
        partial(_within_tests, _limiting_concentration, thresholds.ZONE_FLUX_REACH),
        keys=("stage.settling.concentration",),
    ),
)
