"""The solids loading of a thickener or a flotation tank, which has a feed of its own and no mixed liquor."""

import numpy as np

from designopt.arrays import Value
from designopt.processes.record import Process
from designopt.rules.declaring import Quantities
from designopt.rules.operating_point import OperatingPoint
from designopt.spec.stage import Stage
from designopt.units import kinds

QUANTITIES = Quantities()


def stated_feed(stage: Stage) -> float | None:
    """The solids in the feed [kg/m3]: the stage's own, or else those that its batch test began at."""
    model = stage.settling
    return stage.mlss or stage.influent_tss or (model.initial if model and model.model == "batch_curve" else None)


@QUANTITIES.computed("feed_solids", "Solids in the feed", kinds.CONCENTRATION, "stage")
def feed_solids(at: OperatingPoint) -> Value:
    """The stage's `mlss` or `influent_tss`, or else its batch test's `initial` [kg/m3]."""
    if at.stage.mlss:
        return at["mlss"]
    if at.stage.influent_tss or not stated_feed(at.stage):
        return at["influent_tss"]
    at.assume("the feed is as thick as the batch test was at its start (influent_tss)")
    return np.float64(stated_feed(at.stage))


QUANTITIES.derived("solids_load", "Solids in the feed, a day", kinds.MASS_RATE, "flow * feed_solids", worst="highest")
QUANTITIES.derived_variant("solids_loading", "flow * feed_solids / total_area", title="Solids loading")

PROCESS = Process(quantities=QUANTITIES)
